"""When a process stops running kernels uncompiled, and what it says then."""

import io
import sys
import types

import numpy as np
import pytest
from child import ROOT, python

from krnumba._runtime import notice, overrides
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, stopped
from krnumba._runtime.trial import Policy, policy

pytestmark = [pytest.mark.no_kernels, pytest.mark.compiled]


def count_up(counts, times, control):
    for step in range(times):
        if stopped(control):
            return -1
        counts[step % len(counts)] += 1
    return counts[0]


@pytest.fixture
def fresh(monkeypatch):
    """A kernel that has never run, in a process with a little patience."""
    monkeypatch.setattr(policy, "mode", "auto")
    monkeypatch.setattr(policy, "patience", 0.1)
    return kernel(count_up)


def test_a_hard_call_starts_again_compiled_from_the_arrays_as_they_were(fresh):
    counts, control = np.zeros(4, np.int64), Job().control
    assert fresh(counts, 8, control) == 2 and fresh.compiled is None
    assert fresh(counts, 4 * 10**7, control) == 10**7 + 2
    assert counts.tolist() == [10**7 + 2] * 4 and not policy.patient


def test_a_record_is_put_back_too(fresh):
    @kernel
    def count(state, items, times):
        for step in range(times):
            state.total += items[step % len(items)]

    state = np.zeros(1, [("total", np.int64)])[0]
    count(state, np.ones(3, np.int64), 10**7)
    assert state["total"] == 10**7 and not policy.patient


def test_many_easy_calls_use_up_the_patience(fresh):
    counts, control, calls = np.zeros(1, np.int64), Job().control, 0
    while fresh.compiled is None:
        calls += 1
        assert fresh(counts, 100, control) == 100 * calls
    assert calls > 10


def test_a_large_input_is_compiled_at_once_and_so_is_all_that_follows(fresh):
    assert fresh(np.zeros(2**13, np.int64), 1, Job().control) == 1 and policy.patient
    assert fresh(np.zeros(2**15, np.int64), 1, Job().control) == 1
    assert len(fresh.compiled.signatures) == 1 and not policy.patient


def test_threads_mean_large_work(fresh):
    Job().parallel(abs, 1)
    assert policy.patient
    Job().parallel(abs, 2)
    assert not policy.patient


def test_ctrl_c_undoes_a_call_but_not_the_order_to_stop(fresh):
    job, counts = Job(), np.arange(3)

    def press():
        job.stop()
        raise KeyboardInterrupt

    @kernel
    def broken_off(pair, control):
        pair[0][1:] = 7
        pair[1][0] += 1
        press()

    with pytest.raises(KeyboardInterrupt):
        broken_off((counts, counts[1:]), job.control)
    assert counts.tolist() == [0, 1, 2] and stopped(job.control)


@pytest.mark.parametrize(("name", "choices"), [("COMPILE", "always, never"), ("NUMBA", "stock")])
def test_an_unknown_setting_is_named(name, choices, monkeypatch):
    monkeypatch.setenv(f"KRNUMBA_{name}", "yes")
    with pytest.raises(ValueError, match=f"KRNUMBA_{name} is 'yes': choose auto, {choices}"):
        Policy()


@pytest.mark.parametrize(("place", "lines"), [("terminal", 1), ("notebook", 1), ("log", 0)])
def test_a_person_is_told_once(place, lines, monkeypatch):
    monkeypatch.setattr(overrides, "notice", notice.Notice())
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    sys.stderr.isatty = lambda: place == "terminal"
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    assert kernel(lambda: 1)() + kernel(lambda: 2)() == 3
    said = sys.stderr.getvalue()
    assert said.count("krnumba: compiling") == said.count("\n") == lines


def test_small_questions_need_no_numba_and_leave_nothing_behind(tmp_path):
    code = f"""
import sys, threading, psutil, krnumba as kr
from krnumba._cli.main import main
diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
for method in ("blocks", "worlds"):
    assert kr.closure(diamond, method=method).added().tolist() == [[0, 3]]
    assert kr.sandwich(diamond, diamond, method=method).certificate().tolist() == [[0, 3, 1, 2]]
    assert kr.probe(diamond, method=method) and not kr.is_free(diamond, method=method)
assert kr.hitting_time(diamond) == 5 and kr.count_cliques(diamond, 3) == 2
assert kr.rounds(diamond)[1].tolist() == [1]
assert kr.closure(kr.random.geometric(60, 0.16, seed=1)).num_added
assert main(["sandwich", *{[str(path) for path in sorted(ROOT.glob("scripts/example/*"))]}]) == 0
print("numba" in sys.modules, len(psutil.Process().children()))
"""
    assert python(code, KRNUMBA_COMPILE="", NUMBA_CACHE_DIR=tmp_path)[-2:] == ["False", "0"]
    assert not list(tmp_path.iterdir())


def test_numba_disable_jit_holds_for_large_inputs_too():
    code = """
import sys, krnumba as kr
print(kr.Graph([(0, 1), (1, 0), (2, 150_000)]).m, "numba" in sys.modules)
"""
    assert python(code, NUMBA_DISABLE_JIT=1) == ["2", "False"]
