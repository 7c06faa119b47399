"""The measure "rounds", against brute force, and its plots."""

import itertools
import math
from pathlib import Path

import naive
import networkx as nx
import numpy as np
import pytest
from sweeping import Inline, assert_file_holds, graph_of, python, sweep, timeless

import krnumba as kr
from krnumba._experiments.plots import sweep_figure

pytestmark = pytest.mark.no_kernels

HITTING = {"measure": "rounds", "relative": None}
HOSTED = {"measure": "rounds", "relative": None, "density": [0, 0.25, 0.45], "allowed": [0.4, 0.8]}


def played(n, edges, r, host):
    """The number of rounds, and the edges at the end."""
    for count in itertools.count():
        if not (new := set(naive.forced_pairs(n, edges, r)) & host):
            return count, edges
        edges = edges | new


def test_with_no_density_it_stops_the_process_at_its_hitting_time():
    grid = {"r": [3, 4, 5], "n": [2, 13], "relative": None}
    times = sweep(measure="hitting_time", **grid).rows
    for row, own in zip(sweep(measure="rounds", **grid).rows, times, strict=True):
        n, pairs = row["n"], set(itertools.combinations(range(row["n"]), 2))
        assert (row["seed"], row["m"]) == (own["seed"], own["hitting_time"])
        edges = naive.edge_set(kr.random.process(n, row["m"], seed=row["seed"]))
        assert played(n, edges, row["r"], pairs) == (row["num_rounds"], pairs)
        assert (row["num_edges"], row["percolates"], row["filled"]) == (len(pairs), 1, 1)


def test_for_triangles_each_round_halves_the_diameter():
    for row in sweep(**HITTING, r=3, n=200).rows:
        graph = nx.Graph(kr.random.process(200, row["m"], seed=row["seed"]).tolist())
        assert row["num_rounds"] == math.ceil(math.log2(nx.diameter(graph)))


@pytest.mark.parametrize("allowed", [None, [0, 0.5, 0.8, 1]])
def test_rows_at_given_densities(allowed):
    models = ["gnp", "gnm", "geometric", "power_law", "process"]
    rows = sweep(**HOSTED | {"allowed": allowed}, model=models, r=[3, 4], n=11, trials=2).rows
    assert {row["percolates"] for row in rows} == {0, 1}
    for row in rows:
        edges, q = naive.edge_set(graph_of(row).edges()), 1 if allowed is None else row["allowed"]
        drawn = naive.edge_set(kr.random.gnp(11, min(q, 1 - q), seed=row["seed"] + 1).edges())
        host = edges | (drawn if q <= 0.5 else set(itertools.combinations(range(11), 2)) - drawn)
        count, end = played(11, edges, row["r"], host)
        assert (row["m"], row["num_rounds"], row["num_edges"]) == (len(edges), count, len(end))
        assert row["percolates"] == (end == host)
        assert row["filled"] == (len(end) / len(host) if host else 1)


def test_one_file_holds_every_kind_and_resumes(tmp_path):
    path, executor = tmp_path / "runs.csv", Inline()
    kinds = [HITTING, HOSTED, {"measure": "rounds", "model": "process"}]
    rows = [row for kind in kinds for row in sweep(path, **kind).rows]
    again = [row for kind in kinds for row in sweep(path, **kind, executor=executor).rows]
    assert (repr(again), executor.trials) == (repr(rows), 0)
    assert_file_holds(path, rows)
    assert len(sweep_figure(rows).axes) == 3 + 3 + 1 + 3


@pytest.mark.parametrize("kind", [HITTING, HOSTED])
def test_verifying(kind, monkeypatch):
    assert timeless(sweep(**kind, verify=True).rows) == timeless(sweep(**kind).rows)
    monkeypatch.setattr(type(kr.bootstrap([(0, 1)])), "verify", lambda result: 1 / 0)
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError"):
        assert not sweep(**kind, verify=True).rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"allowed": 0.5}, "give density or relative"),
        ({"model": "gnp"}, "with no density is 'gnp'"),
    ],
)
def test_what_needs_a_density(options, message):
    with pytest.raises(ValueError, match=message):
        sweep(**HITTING, **options)


def test_the_panels_show_rounds_against_n_and_the_share_filled():
    rows = sweep(**HITTING).rows
    (axes,) = sweep_figure(rows).axes
    means = np.reshape([row["num_rounds"] for row in rows], (2, 3)).mean(axis=1)
    assert pytest.approx(np.array([[12, 20], means])) == axes.lines[0].get_xydata().T
    assert kr.SweepResult(rows, []).thresholds()[0]["density"] == np.median(
        [row["m"] / 66 for row in rows[:3]]
    )
    assert len(sweep_figure(rows, "threshold").axes) == 2

    rows = sweep(**HOSTED | {"allowed": 0.8}).rows
    *_, axes = sweep_figure(rows, absolute=True).axes
    means = np.reshape([row["filled"] for row in rows], (2, 3, 3)).mean(axis=2)
    for line, own in zip(axes.lines, means, strict=True):
        assert pytest.approx(np.array([HOSTED["density"], own])) == line.get_xydata().T
    assert "percolation" in sweep_figure(rows, "probability").axes[0].get_ylabel()


@pytest.mark.slow
def test_the_table_of_running_times_is_what_its_script_makes(tmp_path):
    files = ["--data", tmp_path / "rows.csv", "--docs", tmp_path]
    with python("scripts/running_times.py", "--largest=10", "--workers=1", *files) as child:
        assert child.communicate()[0].splitlines()[-1].startswith("| 10 |")
    made, published = (
        (folder / "thresholds.md").read_text(encoding="utf-8").splitlines()
        for folder in (tmp_path, Path(__file__).parents[2] / "docs")
    )
    assert set(made) < set(published)
