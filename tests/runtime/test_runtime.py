"""The memory budget, Ctrl-C, threads, progress and the layers."""

import itertools
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from child import ROOT, linux_only, python
from families import joined_triangles, path_power

import krnumba as kr

PACKAGE = Path(kr.__file__).parent


def test_one_huge_id_is_refused_with_a_remedy():
    with pytest.raises(MemoryError, match=r"2,147,483,647 vertices.*GiB.*from_labels"):
        kr.closure([(0, 2**31 - 2)], max_memory=16 << 30)


@pytest.mark.parametrize("ask", [kr.Graph, kr.closure, kr.sandwich, kr.probe, kr.hitting_time])
def test_an_endless_iterator_is_refused(ask):
    with pytest.raises(MemoryError, match=r"listing an iterator.*max_memory"):
        ask(itertools.pairwise(itertools.count()), max_memory=20 << 20)


@pytest.mark.compiled
def test_blocks_that_cannot_fit_are_refused():
    with pytest.raises(
        MemoryError, match=r"blocks needs at least.*max_memory is 1(.0 MiB|,048,576)"
    ):
        kr.closure(joined_triangles(30)[1], 9, max_memory=1 << 20)


@pytest.mark.parametrize("r", [4, 6])
@pytest.mark.compiled
def test_the_block_engine_stays_within_any_budget_that_it_accepts(r):
    edges = kr.random.geometric(40_000, 0.0035 + 0.001 * r, seed=1).edges()
    kr.closure(edges, r)
    accepted = []
    for budget in range(2 << 20, 20 << 20, 1 << 20):
        tracemalloc.start()
        try:
            accepted.append(kr.closure(edges, r, max_memory=budget) is not None)
        except MemoryError:
            accepted.append(False)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak <= budget + (1 << 18)
    assert accepted == sorted(accepted) and not accepted[0] and accepted[-1]


@linux_only
@pytest.mark.no_kernels
@pytest.mark.compiled
@pytest.mark.slow
def test_ulimit_is_honoured():
    code = """
import resource, psutil, krnumba as kr
kr.closure([(0, 1), (1, 2), (2, 3)])
most = psutil.Process().memory_info().vms + (600 << 20)
resource.setrlimit(resource.RLIMIT_AS, (most, most))
try:
    kr.closure([(0, 1), (1, 2), (2, 12_000_000)])
except MemoryError as error:
    print(error)
"""
    assert "this process can get" in " ".join(python(code))


@linux_only
@pytest.mark.no_kernels
@pytest.mark.parametrize("n", [300, 1200])
@pytest.mark.compiled
@pytest.mark.slow
def test_ctrl_c_ends_endless_work_and_its_threads(n):
    """The smaller graph runs on the calling thread, and the larger on a worker."""
    code = f"""
import os, signal, threading, time, krnumba as kr
kr.closure(kr.random.gnp(500, 0.1, seed=1), 9)
graph = kr.random.gnp({n}, 0.73, seed=1)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    while True:
        kr.closure(graph, {n} // 60 + 21)
except KeyboardInterrupt:
    while threading.active_count() > 1:
        time.sleep(0.05)
    print("stopped", kr.closure([(0, 1), (1, 2)], 3).num_added)
"""
    assert python(code) == ["stopped", "1"]


@linux_only
@pytest.mark.no_kernels
@pytest.mark.compiled
@pytest.mark.slow
@pytest.mark.parametrize("numba", ["auto", "stock"])
def test_ctrl_c_in_a_callback_of_the_compiler_is_not_lost(numba):
    """ctypes swallows what a callback raises, and LLVM calls back into Python that way."""
    code = """
import ctypes, os, signal, time
from numba.core import event
from krnumba._runtime.jit import kernel

@ctypes.CFUNCTYPE(None)
def press():
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(0.5)

class Listener(event.Listener):
    def on_start(self, _): press()
    def on_end(self, _): pass

event.register("numba:compile", Listener())
seven = kernel(lambda: 7)
try:
    seven()
except KeyboardInterrupt:
    print("stopped", seven())
"""
    assert python(code, KRNUMBA_NUMBA=numba) == ["stopped", "7"]


@linux_only
@pytest.mark.no_kernels
@pytest.mark.compiled
@pytest.mark.slow
def test_a_forked_child_can_use_threads():
    code = """
import os, warnings, krnumba as kr
edges = kr.random.process(20_000, 500_000, seed=1)
count = kr.closure(edges, threads=2).num_edges
warnings.simplefilter("ignore", DeprecationWarning)  # of a fork among threads
if os.fork() == 0:
    os._exit(int(kr.closure(edges, threads=2).num_edges != count))
print(os.wait()[1])
"""
    assert python(code) == ["0"]


@pytest.mark.compiled
def test_calls_on_several_threads_do_not_meet():
    graphs = [kr.random.geometric(30_000, 0.009, seed=seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(kr.closure, graphs))
    assert [one.blocks for one in together] == [kr.closure(graph).blocks for graph in graphs]


@pytest.mark.parametrize("method", ["blocks", "worlds"])
def test_progress_goes_to_stderr_only_when_asked(method, capsys):
    edges = np.array(path_power(range(30), 2))
    kr.closure(edges, method=method)
    assert capsys.readouterr() == ("", "")
    kr.closure(edges, method=method, progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "/s]" in printed.err


def test_imports_point_down_the_layers():
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`_.*?) \|", page)
    height = {name: -row for row, text in enumerate(rows) for name in re.findall(r"\w+", text)}
    height["random"] = height["_questions"]
    upward = {
        (part, imported)
        for path in PACKAGE.rglob("*.py")
        if (part := path.relative_to(PACKAGE).parts[0].removesuffix(".py"))[:2] != "__"
        for imported in re.findall(r"(?:from|import) krnumba\.(\w+)", path.read_text())
        if imported != part and height[imported] >= height[part]
    }
    assert not upward
