"""Sweeps of patterns other than cliques, against the definition."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sweeping import Inline, assert_file_holds, graph_of, timeless

import krnumba as kr
from krnumba._cli.main import main
from krnumba._experiments.plots import sweep_figure

pytestmark = pytest.mark.no_kernels

SHAPES = {
    "C4": nx.cycle_graph(4),
    "K2,3": nx.complete_bipartite_graph(2, 3),
    "P2": nx.path_graph(2),
    **{line: nx.from_graph6_bytes(line.encode()) for line in ("C\\", "C`", "C^")},
}


def sweep(path=None, **options):
    options = {"n": 7, "trials": 3, "executor": Inline(), "progress": False, **options}
    return kr.sweep(path, **options)


def played(n, edges, shape):
    """The number of rounds, and of edges at the end."""
    places = itertools.permutations(range(n), len(shape))
    copies = [{frozenset((at[u], at[v])) for u, v in shape.edges} for at in places]
    edges = set(map(frozenset, edges.tolist()))
    for count in itertools.count():
        if not (new := [gap for copy in copies if len(gap := copy - edges) == 1]):
            return count, len(edges)
        edges = edges.union(*new)


@pytest.mark.parametrize("verify", [False, True])
def test_hitting_times_and_their_rounds(verify):
    times = sweep(pattern=SHAPES, verify=verify).rows
    for row, own in zip(sweep(pattern=SHAPES, measure="rounds").rows, times, strict=True):
        shape, t = SHAPES[row["pattern"]], own["hitting_time"]
        edges = kr.random.process(7, t, seed=own["seed"])
        assert played(7, edges, shape) == (row["num_rounds"], 21) and row["m"] == t
        assert t == 0 or played(7, edges[:-1], shape)[1] < 21
        assert (own["r"], own["hitting_relative"], own["hitting_density"]) == (None, None, t / 21)
    assert len({row["seed"] for row in times}) == 18


def test_rounds_at_given_densities():
    rows = sweep(measure="rounds", pattern=SHAPES, density=[0.2, 0.4], verify=True).rows
    for row in rows:
        found = played(7, graph_of(row).edges(), SHAPES[row["pattern"]])
        assert found == (row["num_rounds"], row["num_edges"])
    assert sweep(measure="rounds", pattern="C4", density=0.4, allowed=[0.3, 0.8], verify=True)


@pytest.mark.parametrize("grid", [{}, {"measure": "rounds", "relative": 2}])
def test_a_complete_pattern_is_its_r(grid):
    by_pattern = sweep(pattern=["K4", "C~", "D~{"], **grid).rows
    assert timeless(by_pattern) == timeless(sweep(r=[4, 5], **grid).rows)


def test_a_file_holds_patterns_as_text_beside_cliques(tmp_path):
    path, executor = tmp_path / "runs.csv", Inline()
    names = [*SHAPES, "K4"]
    rows = sweep(path, pattern=names).rows
    assert timeless(rows[-3:]) == timeless(row | {"pattern": "K4"} for row in sweep().rows)
    assert_file_holds(path, rows)
    pd.read_csv(path).to_csv(path, sep=";")
    assert timeless(sweep(path, pattern=names, executor=executor).rows) == timeless(rows)
    assert executor.trials == 0
    assert [row["pattern"] for row in sweep(path, r=[4, 5], trials=1).rows] == ["K4", "K5"]


def test_a_file_of_cliques_has_no_column_for_a_pattern(tmp_path):
    sweep(path := tmp_path / "runs.csv")
    with pytest.raises(ValueError, match=r"\(model, n, r\), not \(model, n, pattern, r\)"):
        sweep(path, pattern="C4")


def test_each_pattern_has_a_curve_and_no_formula():
    result = sweep(pattern=["C4", "K2,3", "K4"], n=[7, 12], trials=7)
    found = pd.DataFrame(result.thresholds())
    medians = pd.DataFrame(result.rows).groupby(["pattern", "n"])["hitting_density"].median()
    assert found.set_index(["pattern", "n"])["density"].to_dict() == medians.to_dict()
    first, *others = sweep_figure(result.rows).axes
    curves = {line.get_label(): line for line in first.lines if line.get_label()[0] != "_"}
    assert list(curves) == [axes.get_title("right") for axes in others] == ["C4", "K2,3", "K4"]
    for name, line in curves.items():
        assert line.get_xydata() == pytest.approx(np.array(list(medians[name].items())))
    for source in (result, sweep(measure="rounds", pattern=list(curves), n=[7, 12])):
        axes = kr.plot_sweep(source, ax=Figure().add_subplot())
        assert [line.get_label() for line in axes.lines] == list(curves)


@pytest.mark.slow
def test_the_command(tmp_path):
    path, names = tmp_path / "runs.csv", ["K3,3", "C\\", "C4"]
    command = ["sweep", "--pattern", *names[:2], "-n", "7", "--pattern", "C4", "--trials", "3"]
    assert main([*command, "--workers", "1", "-o", str(path)]) == 0
    assert_file_holds(path, sweep(pattern=names).rows)
    assert main(["plot", str(path)]) == 0
