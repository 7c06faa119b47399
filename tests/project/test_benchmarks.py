"""The benchmark inputs are what they claim to be, and the scripts that measure run."""

import os
import runpy
import subprocess
import sys

import naive
import numpy as np
import pytest
from shell import ROOT, STRIP

import krnumba as kr

GENERATORS = runpy.run_path(str(ROOT / "asv_bench/benchmarks/generators.py"))
workload = GENERATORS["workload"]


def run_script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=900)


def compare_peers(*arguments):
    return run_script("compare_peers.py", "--scale=0.01", "--repeats=1", *arguments)


@pytest.mark.parametrize("name", [*GENERATORS["WORKLOADS"], *GENERATORS["SANDWICHES"]])
def test_a_workload_is_a_repeatable_shuffled_simple_graph(name):
    n, r, lower, upper = workload(name, 0.01)
    assert lower.dtype == np.int32 and np.array_equal(lower, workload(name, 0.01).lower)
    assert kr.Graph(lower, n).m == len(lower) > n
    assert lower.tolist() != sorted(lower.tolist())
    assert upper is None or kr.sandwich(lower, upper, r).closure.num_added > 0


@pytest.mark.parametrize(
    ("name", "sizes"), [("hub", [4] * 3333), ("rook4", [70] * 140), ("rook5", [50] * 100)]
)
def test_the_structured_workloads_close_as_described(name, sizes):
    _, r, edges, _ = workload(name, 0.01)
    assert [len(block) for block in kr.closure(edges, r).blocks] == sizes


@pytest.mark.parametrize("r", [4, 5, 6])
def test_the_small_probe_graphs_are_probe(r):
    graph, nonprobes = GENERATORS["small_probe_graphs"](160, r)
    assert naive.is_probe(160, graph.edges(), r, nonprobes)
    assert not naive.is_free(160, graph.edges(), r)


@pytest.mark.no_kernels
def test_the_comparison_prints_a_row_for_each_sandwich():
    done = compare_peers("--only=igraph")
    assert done.returncode == 0, done.stderr
    rows = [line.split("|") for line in done.stdout.splitlines() if line.startswith("| `")]
    assert [row[1].strip(" `") for row in rows] == list(GENERATORS["SANDWICHES"])


@pytest.mark.no_kernels
@pytest.mark.skipif(os.name != "posix", reason="the stand-in for kClist is a shell script")
@pytest.mark.parametrize(("count", "status"), [(0, 0), (1, 1)])
def test_the_comparison_stops_if_a_peer_disagrees(tmp_path, count, status):
    peer, graph = tmp_path / "peer", tmp_path / "graph.txt"
    peer.write_text(f'#!/bin/sh\necho "Number of $1-cliques: {count}"\n')
    peer.chmod(0o755)
    graph.write_text(STRIP)
    done = compare_peers("--only=kclist", peer, graph)
    assert (done.returncode, "answers differ" in done.stderr) == (status, bool(status))


@pytest.mark.no_kernels
def test_the_measurements_print_their_tables():
    tables = ("--only=million", "--only=scaling", "--only=tasks")
    done = run_script("measure.py", "--scale=0.02", "--repeats=1", *tables)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("### ") == len(tables)
    assert "| 4 | 20,000 | 259,796 | 259,987 | 145 |" in done.stdout


@pytest.mark.no_kernels
def test_the_threshold_page_is_what_its_script_makes(tmp_path):
    done = run_script(
        "thresholds.py", "--largest=300", "--data", tmp_path / "t.csv", "--docs", tmp_path
    )
    assert done.returncode == 0, done.stderr
    made, published = (
        (folder / "thresholds.md").read_text(encoding="utf-8").splitlines()
        for folder in (tmp_path, ROOT / "docs")
    )
    assert sum("| 300 |" in line for line in made) == 2
    assert set(made) < set(published)
    assert (tmp_path / "images/threshold-r5.png").exists()
