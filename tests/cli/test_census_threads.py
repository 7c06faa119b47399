"""`survey` and `filter` on several files and several threads."""

import gzip
import signal
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import krnumba as kr
from krnumba._files.formats import graph6_stream
from krnumba._rounds import small

K4, DIAMOND = "C~\n", "C^\n"
COMMANDS = ["survey", "survey --by n num_rounds", "filter --probe", "filter --percolates --count"]


def random_lines(count, seed=0):
    """Of nine vertices, whose 36 pairs fill six characters."""
    body = np.random.default_rng(seed).integers(63, 127, (count, 6), np.uint8)
    return "".join(f"H{row.tobytes().decode()}\n" for row in body)


def with_files(command, files):
    name, _, flags = command.partition(" ")
    return f"{name} {files} {flags}"


@pytest.mark.parametrize("command", COMMANDS)
def test_several_files_are_read_as_one(krnumba, command):
    Path("b.gz").write_bytes(gzip.compress(b">>graph6<<DU{\r\nC^"))
    ran = krnumba(with_files(command, "a empty b.gz - a"), "DV{\n", a=K4 + "C^", empty="")
    assert ran.status == 0
    assert ran == krnumba(command, "C~\nC^\n>>graph6<<DU{\nC^\nDV{\nC~\nC^\n")


def test_errors_with_several_files(krnumba):
    ran = krnumba("filter --free a b", a=K4 * 3, b=K4 + "C\n")
    assert (ran.status, ran.out) == (2, K4 * 4) and "b, line 2" in ran.err
    assert krnumba("survey a missing").is_error("missing", "No such file")
    assert krnumba("survey a b -o b").is_error("named twice")
    assert krnumba("survey - -").is_error("standard input")


@pytest.mark.compiled
@pytest.mark.parametrize("command", COMMANDS)
def test_threads_keep_the_order(krnumba, command, monkeypatch):
    large = nx.to_sparse6_bytes(nx.path_graph(70), header=False).decode()
    text = random_lines(9000) + "\n# a remark\n" + large + random_lines(9000, 1)
    alone = krnumba(with_files(command, "g --threads 1"), g=text)
    monkeypatch.setattr(graph6_stream, "_CHUNK", 9000)
    assert alone.status == 0 and krnumba(with_files(command, "g --threads 4")) == alone


@pytest.mark.compiled
def test_the_rows_are_those_of_the_library(krnumba):
    lines = [*random_lines(20_000).split(), kr.Graph([(0, 1)], 1234).to_graph6()]
    columns = [map(int, column) for column in kr.survey(lines).values()]
    rows = [",".join(map(str, row)) for row in zip(lines, *columns, strict=True)]
    assert krnumba("survey g --threads 3", g="\n".join(lines)).out.splitlines()[1:] == rows


@pytest.mark.compiled
def test_two_batches_are_answered_at_once(krnumba, monkeypatch):
    meeting, close = threading.Barrier(2, timeout=60), small.close_batch
    arrivals = iter([False, True, True])  # the first batch may be short, and answered alone

    def waiting(*arguments):
        if next(arrivals, None):
            meeting.wait()
        return close(*arguments)

    monkeypatch.setattr(small, "close_batch", waiting)
    assert krnumba("filter --free --count g --threads 2", g=K4 * 10**5).out == "100000\n"


@pytest.mark.compiled
def test_all_before_a_fault_is_written_and_nothing_after(krnumba):
    ran = krnumba("filter --free g --threads 3", g=K4 * 99_999 + "C\n" + K4 * 99_999)
    assert (ran.status, len(ran.out)) == (2, 3 * 99_999) and "line 100000" in ran.err
    Path("cut").write_bytes(gzip.compress(K4.encode() * 99_999)[:-4])
    ran = krnumba("filter --free cut --threads 3")
    assert (ran.status, len(ran.out)) == (2, 3 * 99_999) and "cut short" in ran.err


@pytest.mark.slow
@pytest.mark.compiled
def test_memory_is_bounded_on_threads(krnumba):
    Path("g").write_text(random_lines(10_000) * 450)
    krnumba("survey", K4)
    tracemalloc.start()
    assert krnumba("survey g -o out --threads 2").status == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 32 << 20 < Path("g").stat().st_size


@pytest.mark.slow
@pytest.mark.compiled
@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
@pytest.mark.parametrize(("ending", "status"), [("ctrl-c", 130), ("closed pipe", 141)])
def test_a_source_that_pauses_gets_all_its_answers(ending, status):
    words = [sys.executable, "-m", "krnumba", "filter", "--free", "--threads", "2"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(words, bufsize=0, **pipes) as process:
        process.stdin.write((DIAMOND * 200_000 + K4 + "C").encode())
        assert process.stdout.readline() == K4.encode()
        if ending == "ctrl-c":
            process.send_signal(signal.SIGINT)
        else:
            process.stdout.close()
            process.stdin.write(b"~\n")
        assert (process.wait(60), process.stderr.read()) == (status, b"")


@pytest.mark.compiled
def test_a_binary_code_whose_first_graph_is_long(krnumba):
    n = 20_000
    rows = [[v + 1, 0] for v in range(1, n)]
    data = b"\0" + np.array([n, *np.ravel(rows)], "<u2").tobytes()
    assert krnumba("filter --free --count", data).out == "1\n"
