"""Plain graphs, grids, given points, large graphs and matrices."""

import re
from itertools import combinations

import families
import matplotlib
import naive
import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from panels import names_at, read_back, roles_of
from shell import ROOT

import krnumba as kr
from krnumba._drawing import matrix
from krnumba._drawing.layout import layout
from krnumba._drawing.paint import round_colours

PATH = [(0, 1), (1, 2)]


@pytest.fixture(autouse=True)
def no_window():
    pyplot.switch_backend("Agg")
    yield
    pyplot.close("all")


def strip(n):
    return families.path_power(range(n), 2)


def edges_of(ax):
    return set().union(*roles_of(ax).values())


def legends(figure):
    found = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    return [[text.get_text() for text in legend.get_texts()] for legend in found]


@pytest.mark.parametrize(
    "make",
    [list, tuple, iter, np.array, kr.Graph, nx.Graph, lambda pairs: list(np.array(pairs))],
)
@pytest.mark.parametrize("pairs", [PATH, [[0, 1]], strip(5)])
def test_pairs_are_one_graph_with_no_legend(make, pairs):
    ax = kr.draw(make(pairs))
    assert edges_of(ax) == naive.edge_set(pairs) and legends(ax.figure) == []


@pytest.mark.parametrize("make", [list, tuple, iter])
def test_any_other_list_is_a_grid(make):
    things = [kr.Graph(PATH), strip(4), np.array(PATH), "Bg", nx.Graph(PATH), kr.closure(strip(4))]
    axes = kr.draw(make(things))
    assert isinstance(axes, np.ndarray) and axes.tolist() == axes[0].figure.axes
    path, whole = set(PATH), set(combinations(range(4), 2))
    assert [edges_of(ax) for ax in axes] == [path, set(strip(4)), path, path, path, whole]
    assert [ax.get_title() for ax in axes] == ["", "", "", "Bg", "", "The closure, r = 4"]
    assert kr.draw(make(things[:1])).shape == (1,)


def test_lists_that_are_neither_are_refused():
    with pytest.raises((TypeError, ValueError)):  # these are pairs of names, and not 12 graphs
        kr.draw(list(nx.grid_2d_graph(3, 3).edges))
    with pytest.raises((TypeError, ValueError)) as refusal:
        kr.draw([kr.Graph(PATH), None])
    assert "item 1 of a grid" in refusal.value.__notes__[0]
    with pytest.raises(ValueError, match="at most 400"):
        kr.draw(["C^"] * 401)


@pytest.mark.parametrize(("columns", "shape"), [(None, (2, 3)), (2, (3, 2)), (9, (1, 5))])
def test_columns(columns, shape):
    axes = kr.draw(["Bg"] * 5, columns=columns)
    cells = [ax.get_subplotspec().get_geometry()[:3] for ax in axes]
    assert cells == [(*shape, index) for index in range(5)]
    with pytest.raises(ValueError, match="columns"):
        kr.draw(["Bg"], columns=0)


@pytest.mark.parametrize("given", [False, True])
def test_a_grid_has_one_legend_and_nothing_overlaps(given):
    results = [kr.probe(strip(4)), kr.probe(strip(5), nonprobes=[0, 3]), kr.probe(strip(5))] * 2
    axes = kr.draw(results, ax=pyplot.subplots(2, 3, figsize=(9, 7))[1] if given else None)
    figure = axes[0].figure
    (entries,) = legends(figure)
    assert sorted(entries) == sorted({e for ax in axes for e in ax.get_legend_handles_labels()[1]})
    figure.draw_without_rendering()
    marks = [figure.legends[0], *axes, *(ax.title for ax in axes)]
    boxes = [mark.get_window_extent() for mark in marks]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_title_that_all_share_stands_once():
    axes = kr.draw([kr.probe(strip(5))] * 2)
    assert axes[0].figure.get_suptitle() == "Not a probe graph, r = 4"
    assert [ax.get_title() for ax in axes] == ["", ""]


@pytest.mark.parametrize("legend", [True, False])
def test_a_round_has_one_colour_in_a_grid(legend):
    axes = kr.draw([kr.closure(strip(6)), kr.closure(strip(40))], rounds=True, legend=legend)
    small, large = (
        {lines.get_label(): tuple(lines.get_color()[0]) for lines in ax.collections} for ax in axes
    )
    assert 2 < len(small) < len(large) and small.items() <= large.items()
    assert legends(axes[0].figure) == [["input edge"]] * legend
    assert len(axes[0].figure.axes) == 2 + legend  # the colour bar


def test_a_grid_on_given_axes():
    given = Figure().subplots(2, 2)
    axes = kr.draw([strip(3), strip(4), strip(5)], ax=given)
    assert axes.tolist() == given.ravel()[:3].tolist() and edges_of(given[1, 0]) == set(strip(5))
    with pytest.raises(ValueError, match="axes for 1"):
        kr.draw(["C^", "C~"], ax=given[1, 1])
    with pytest.raises(TypeError, match="ax is a Figure"):
        kr.draw("C^", ax=Figure())


def test_pos_is_by_name():
    graph = kr.Graph.from_labels([(2, 5), (5, 1), (1, 0)])
    pos = {0: (0, 0), 1: [100, 0], 2: np.array([0, 50.5]), 5: (7, 7), "spare": (1, 1)}
    for ax in kr.draw([graph, kr.closure(graph, 3)], pos=pos):
        assert names_at(ax) == {(0, 0): "0", (100, 0): "1", (0, 50.5): "2", (7, 7): "5"}


def test_an_obstruction_keeps_its_points():
    edges = [(u + 30, v + 30) for u, v in strip(5)]
    ax = kr.draw(kr.probe(edges), pos={v: (v, v * v) for v in range(35)})
    assert names_at(ax) == {(v, v * v): str(v) for v in range(30, 35)}


@pytest.mark.parametrize("point", [None, (1, 2, 3), (np.nan, 0), "ab", ("1", "2")])
def test_a_bad_point_is_named(point):
    with pytest.raises(ValueError, match=r"pos\[2\]"):
        kr.draw(PATH, pos={0: (0, 0), 1: (1, 1), 2: point})


def test_a_bad_pos_is_refused_before_a_figure_is_opened():
    with pytest.raises(ValueError, match="vertex 2"):
        kr.draw(PATH, pos={0: (0, 0), 1: (1, 1)})
    with pytest.raises(TypeError, match="dict"):
        kr.draw(PATH, pos=np.zeros((3, 2)))
    with pytest.raises(ValueError, match="matrix"):
        kr.draw(kr.bootstrap(kr.Graph(PATH, 201)), pos={})
    assert pyplot.get_fignums() == []


def test_names_stay_text(tmp_path):
    names = ["$x_1$", r"$\no{$", "<b>&"]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        kr.draw([kr.Graph.from_labels(combinations(names, 2))] * 2, tmp_path / "names.svg")
    written = re.findall(r">([^<]+)</text>", (tmp_path / "names.svg").read_text())
    assert written == ["$x_1$", r"$\no{$", "&lt;b&gt;&amp;"] * 2
    with matplotlib.rc_context({"text.usetex": True}):
        assert not any(text.get_usetex() for text in kr.draw(PATH).texts)


@pytest.mark.slow
@pytest.mark.parametrize("is_long", [False, True])
def test_two_hundred_vertices_get_smaller_marks_that_do_not_touch(is_long):
    graph = kr.Graph(strip(200)) if is_long else kr.random.geometric(200, 0.1, seed=1)
    ax = kr.draw(graph)
    assert len(names_at(ax)) == 200 and edges_of(ax) == naive.edge_set(graph.edges())
    assert ax.texts[0].get_fontsize() < 0.7 * kr.draw(PATH).texts[0].get_fontsize()
    ax.figure.draw_without_rendering()
    centres = ax.transData.transform(list(names_at(ax)))
    nearest = np.sort(np.linalg.norm(centres[:, None] - centres, axis=2))[:, 1]
    assert nearest.min() > max(text.get_bbox_patch().get_window_extent().width for text in ax.texts)
    with pytest.raises(ValueError, match="201 vertices"):
        kr.draw(kr.Graph(PATH, 201))


def test_components_lie_apart():
    parts = [nx.cycle_graph(9), nx.complete_graph(4), nx.path_graph(2), *[nx.empty_graph(1)] * 3]
    graph = nx.disjoint_union_all(parts)
    points = layout(len(graph), np.array(graph.edges))
    for one, other in combinations(map(list, nx.connected_components(graph)), 2):
        low = np.maximum(points[one].min(axis=0), points[other].min(axis=0))
        high = np.minimum(points[one].max(axis=0), points[other].max(axis=0))
        assert (low - high).max() > 0.5


def image_of(rounds_in_cell, rows, last):
    """White for no edge, dark for the input, and else the colour of the round."""
    image = np.ones((rows, rows, 4))
    for (u, v), number in rounds_in_cell.items():
        image[u, v] = image[v, u] = round_colours(last)[number - 1] if number else to_rgba("#333")
    return image


@pytest.mark.parametrize("limit", [{}, {"max_rounds": 2}, {"forbidden": [(0, 3)]}])
def test_a_large_run_is_its_matrix(limit):
    edges = [*strip(12), (100, 200)]
    result = kr.bootstrap(edges, **limit)
    added, numbers = kr.rounds(edges, forbidden=limit.get("forbidden"))
    expected = dict.fromkeys(edges, 0) | dict(zip(map(tuple, added), numbers, strict=True))
    expected = {pair: k for pair, k in expected.items() if k <= result.num_rounds}
    ax = read_back(result)[2]
    assert np.array_equal(ax.images[0].get_array(), image_of(expected, 201, result.num_rounds))
    assert legends(ax.figure)[0][:2] == ["input edge", "added in round 1"]


def test_a_cell_of_many_pairs_has_their_mean_round(monkeypatch):
    monkeypatch.setattr(matrix, "_MOST_ROWS", 30)
    monkeypatch.setattr(matrix, "_EDGES_AT_ONCE", 100)
    edges = [*strip(40), (100, 200)]
    rounds, cells = dict.fromkeys(edges, 0) | naive.rounds(40, strip(40), 4), {}
    for (u, v), number in rounds.items():
        cells.setdefault((u // 7, v // 7), []).append(number)
    means = {cell: round(np.mean(numbers)) for cell, numbers in cells.items()}
    ax = read_back(kr.bootstrap(edges))[2]
    assert np.array_equal(ax.images[0].get_array(), image_of(means, 29, max(rounds.values())))
    assert "7 by 7" in ax.get_title() and ax.get_xlim() == (-0.5, 200.5)


def test_the_figure_of_the_census_shows_the_17_minimal_graphs():
    script = (ROOT / "scripts/pictures.py").read_text(encoding="utf-8")
    lines = "".join(re.findall('"(.*)"', script.split("NON_PROBE = (")[1].split(")")[0])).split()
    graphs = [nx.from_graph6_bytes(line.encode()) for line in lines]
    assert len(graphs) == 17 and not any(nx.is_isomorphic(*two) for two in combinations(graphs, 2))
    for graph in graphs:
        assert not naive.is_probe(len(graph), graph.edges, 4)
        for v in graph:
            assert naive.is_probe(len(graph), [edge for edge in graph.edges if v not in edge], 4)


def test_a_run_of_any_pattern():
    """C4 joins the ends of each path of three edges, so a path fills the pairs of odd distance."""
    path = families.path_power(range(6), 1)
    _, roles, ax = read_back(kr.bootstrap(path, pattern="C4"), rounds=True)
    by_round = {"added in round 1": {(0, 3), (1, 4), (2, 5)}, "added in round 2": {(0, 5)}}
    assert roles == {"input edge": set(path), **by_round}
    assert ax.get_title() == "Stable after 2 rounds"
    result = kr.bootstrap(kr.Graph(path, 201), pattern="C4", max_rounds=1)
    expected = dict.fromkeys(path, 0) | dict.fromkeys(by_round["added in round 1"], 1)
    assert np.array_equal(read_back(result)[2].images[0].get_array(), image_of(expected, 201, 1))


def test_a_witness_for_any_pattern():
    host = set(combinations(range(5), 2))
    _, roles, ax = read_back(kr.weak_saturation(host, pattern="C4"))
    assert roles["added edge"] == host - roles["edge of the witness"]
    assert ax.get_title() == "Weak saturation number = 5"
