"""The benchmark inputs are what they claim to be, and the scripts that measure run."""

import os
import re
import statistics
import subprocess
import sys
from importlib import import_module

import naive
import numpy as np
import pytest
from shell import ROOT, STRIP

import krnumba as kr

sys.path.append(str(ROOT / "asv_bench"))
generators, shapes = import_module("benchmarks.generators"), import_module("benchmarks.shapes")
workload = generators.workload


def run_script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=900)


def compare_peers(*arguments):
    return run_script("compare_peers.py", "--scale=0.01", "--repeats=1", *arguments)


@pytest.mark.compiled
@pytest.mark.parametrize("name", [*generators.WORKLOADS, *generators.SANDWICHES])
def test_a_workload_is_a_repeatable_shuffled_simple_graph(name):
    n, r, lower, upper = workload(name, 0.01)
    assert lower.dtype == np.int32 and np.array_equal(lower, workload(name, 0.01).lower)
    assert kr.Graph(lower, n).m == len(lower) > n
    assert lower.tolist() != sorted(lower.tolist())
    assert upper is None or kr.sandwich(lower, upper, r).closure.num_added > 0


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("name", "sizes"), [("hub", [4] * 3333), ("rook4", [70] * 140), ("rook5", [50] * 100)]
)
def test_the_structured_workloads_close_as_described(name, sizes):
    _, r, edges, _ = workload(name, 0.01)
    assert [len(block) for block in kr.closure(edges, r).blocks] == sizes


@pytest.mark.parametrize("name", shapes.SMALL_BLOCKS)
def test_a_graph_of_small_blocks_has_its_stated_size(name):
    n, _, edges, _ = shapes.small_blocks(name, 0.004)
    assert kr.Graph(edges, n).m == len(edges) == pytest.approx(6000, rel=0.15)


@pytest.mark.parametrize("name", shapes.GADGETS)
def test_each_copy_of_a_gadget_closes_to_a_block_of_its_own(name):
    _, r, edges, _ = shapes.gadgets(name, 0.004)
    closure = kr.closure(edges, r)
    assert len(closure.blocks) >= 81 and closure.num_added > 0


@pytest.mark.parametrize("apexes", [0, 1, 2])
def test_apexes_join_every_block_and_can_miss_vertices(apexes):
    n, r, edges, _ = shapes.coned("rook", apexes, scale=0.0004)
    assert (n, r) == (100 + apexes, 4 + apexes)
    assert kr.closure(edges, r).blocks.sizes.tolist() == [10 + apexes] * 20
    assert len(shapes.coned("rook", apexes, 5, 0.0004).lower) == len(edges) - 5 * apexes


@pytest.mark.parametrize("r", generators.PROCESSES)
def test_feeding_a_process_ends_with_the_batch_that_percolates(r):
    n, _, edges, _ = generators.process(r, 0.01)
    fed = generators.feed(edges, r, n, batch=100).closure()
    assert fed.is_complete and 0 <= fed.base.m - kr.hitting_time(edges, r, n=n) < 100


@pytest.mark.parametrize("r", [4, 5, 6])
def test_the_small_probe_graphs_are_probe(r):
    graph, nonprobes = generators.small_probe_graphs(160, r)
    assert naive.is_probe(160, graph.edges(), r, nonprobes)
    assert not naive.is_free(160, graph.edges(), r)


@pytest.mark.slow
@pytest.mark.no_kernels
def test_the_comparison_prints_a_row_for_each_graph():
    done = compare_peers("--only=components", "--only=small-blocks", "--only=igraph")
    assert done.returncode == 0, done.stderr
    rows = [line.split("|") for line in done.stdout.splitlines() if line.startswith("| `")]
    names = [*generators.WORKLOADS, *shapes.SMALL_BLOCKS, *generators.SANDWICHES]
    assert [row[1].strip(" `") for row in rows] == names
    ratios = [float(row[-2]) for row in rows[: len(generators.WORKLOADS)]]
    mean = float(re.search(r"Geometric mean.* ([\d.]+) ", done.stdout)[1])
    assert mean == pytest.approx(statistics.geometric_mean(ratios), rel=0.1)


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.no_kernels
def test_the_measurements_print_their_tables():
    tables = ["million", "scaling", "verify", "gadgets", "apexes", "processes", "tiny", "tasks"]
    tables += ["bootstrap", "orders"]
    done = run_script("measure.py", "--scale=0.02", "--repeats=1", *(f"--only={t}" for t in tables))
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("### ") == len(tables)
    assert "| 4 | 20,000 | 259,796 | 259,987 | 145 |" in done.stdout


@pytest.mark.slow
@pytest.mark.no_kernels
def test_a_checkout_is_timed_beside_another():
    done = run_script("compare_release.py", ROOT, "--only=random", "--scale=0.01", "--runs=1")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("| One trial of") == 2 and "Geometric mean" in done.stdout


@pytest.mark.slow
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
    assert sum(line.startswith(("| 5 | 300 |", "| 6 | 300 |")) for line in made) == 2
    assert set(made) < set(published)
    assert (tmp_path / "images/threshold-r5.png").exists()
