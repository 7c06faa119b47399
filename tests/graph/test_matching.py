"""Two graphs at the gate, and vertices by name."""

from collections import deque
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files import edges, pairs, vertices

import krnumba as kr
from krnumba._graph.foreign import to_networkx
from krnumba._graph.matching import matched
from krnumba._runtime.job import run

pytestmark = pytest.mark.filterwarnings("error")

NUMBERED = nx.Graph([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)])
NAMED = nx.Graph(["ab", "ac", "bc", "bd", "cd"])
GRID = nx.grid_2d_graph(2, 2)
ROLES = ["upper", "forbidden", "host"]


def match(base, second, role="upper"):
    return run(lambda job: matched(base, second, role, job))


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("kind", [np.int32, np.int64, np.uint8, float, object])
@pytest.mark.parametrize("form", [np.asarray, list, deque])
@pytest.mark.parametrize("pair", [(1, 3), (1, 4)])
def test_an_array_beside_integer_labels_is_refused(role, kind, form, pair):
    array = np.array([pair], kind)
    with pytest.raises(ValueError, match=rf"{role} is an array.*array.tolist.*labels\[array\]"):
        match(NUMBERED, form(array), role)
    for by_name in (array.tolist(), kr.Graph.from_labels(array)):
        assert edges(match(NUMBERED, by_name, role)[1]) == pairs(pair)


def test_an_array_means_the_same_wherever_it_came_from():
    for labels in (True, False):
        with pytest.raises(ValueError, match="upper is an array"):
            match(NUMBERED, kr.Graph(NUMBERED).edges(labels=labels))


def test_an_array_is_refused_as_the_first_graph_too():
    for role in ROLES:
        with pytest.raises(ValueError, match="the first graph is an array"):
            match(np.array([[1, 2]]), NUMBERED, role)
    assert match(np.array([[0, 1], [2, 3]]), nx.Graph([(0, 3)]), "forbidden")[0].labels is None


def test_what_has_one_reading_is_read():
    for nothing in [np.empty((0, 2), int), []]:
        assert match(NUMBERED, nothing, "forbidden")[1].m == 0
    for upper in [nx.complete_graph(5), kr.Graph(combinations(range(5), 2))]:
        assert edges(match(NUMBERED, upper)[0]) == pairs(*NUMBERED.edges)
    assert vertices(match(nx.path_graph(3), NUMBERED)[0]) == [0, 1, 2, 3, 4]
    assert vertices(match(kr.Graph([(0, 1)]), nx.Graph([(0, 1), (1, 9)]))[0]) == [0, 1, 9]
    assert match(kr.Graph([(0, 1)]), np.array([[0, 5]]), "forbidden")[0].n == 6


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize(
    "build", [kr.Graph, kr.Graph.to_scipy, lambda graph: igraph.Graph(graph.edges().tolist())]
)
def test_a_graph_without_labels_that_may_be_by_position_is_refused(build, role):
    by_position = build(kr.Graph([(1, 3)], 4))
    for both in [(NUMBERED, by_position), (by_position, NUMBERED)]:
        with pytest.raises(ValueError, match=r"if these numbers are names.*if they are positions"):
            match(*both, role)


@pytest.mark.parametrize("shift", [0, -3, 10**7, 10**12, 10**30])
def test_pairs_bring_only_the_vertices_that_they_name(shift):
    graph = nx.relabel_nodes(NUMBERED, lambda v: v + shift)
    everything = list(combinations([*graph, shift + 9], 2))
    for base, second in [(graph, everything), (list(graph.edges), nx.Graph(everything))]:
        first, upper = match(base, second)
        assert vertices(first) == vertices(upper) == [*graph, shift + 9]
        assert (edges(first), edges(upper)) == (pairs(*graph.edges), pairs(*everything))


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("graph", [NAMED, GRID, nx.Graph([(0, "a"), ("a", 1)])])
@pytest.mark.parametrize("form", [list, set, tuple])
def test_pairs_of_names_serve_beside_a_labelled_graph(role, graph, form):
    missing = list(nx.non_edges(graph))
    first, second = match(graph, form(missing), role)
    assert first == kr.Graph(graph) and edges(second) == pairs(*missing)
    assert match(graph, second.edges(labels=True).tolist(), role)[1] == second


@pytest.mark.parametrize(
    ("base", "second", "error", "words"),
    [
        (NAMED, [(0, 3)], ValueError, "cannot be matched"),
        (NAMED, np.array([(0, 3)]), ValueError, r"labels\[array\]"),
        (NAMED, ["ad"], ValueError, "not a pair"),
        (NAMED, "pairs.txt", TypeError, "read_graph"),
        (NUMBERED, [("1", "4")], ValueError, "one type and spelling"),
        (NUMBERED, [(True, False)], TypeError, "True or False"),
        (NUMBERED, np.ones((4, 4)), ValueError, "from_adjacency"),
        ([(0, 1)], [("a", "b")], TypeError, "from_labels"),
    ],
)
def test_what_cannot_be_matched_is_refused(base, second, error, words):
    with pytest.raises(error, match=words):
        match(base, second, "forbidden")


@pytest.mark.parametrize("form", [list, nx.Graph, pd.DataFrame, kr.Graph.from_labels])
@pytest.mark.parametrize(
    ("base", "pair"), [(NAMED, ("a", "z")), (NUMBERED, (1, 44)), (nx.path_graph(4), (1, 4))]
)
def test_a_forbidden_name_that_the_graph_lacks(form, base, pair):
    with pytest.raises(ValueError, match=f"name {pair[1]!r}, which the graph lacks"):
        match(base, form([pair]), "forbidden")
    assert match(base, form([pair]), "host")[0].n == 5


def test_a_forbidden_vertex_past_the_end_of_a_matrix():
    with pytest.raises(ValueError, match="name 9, which the graph lacks"):
        match(kr.Graph([(0, 1)]).to_scipy(), [(0, 9)], "forbidden")


def test_an_isolated_stranger_among_the_forbidden_is_no_slip():
    forbidden = nx.Graph(["ad"])
    forbidden.add_node("z")
    assert match(NAMED, forbidden, "forbidden")[0].n == 5


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("form", [list, nx.Graph])
@pytest.mark.parametrize(
    "slip", ["ann lee", "Ann  Lee", "AnnLee", " Ann Lee", "Ann\xa0Lee", b"Ann Lee"]
)
def test_a_slip_in_case_or_spaces_is_refused(role, form, slip):
    base = nx.Graph([("Ann Lee", "Bo"), ("Bo", "Cy")])
    second = [(slip, "Cy")] + ([] if role == "forbidden" else list(base.edges))
    with pytest.raises(ValueError, match=r"only one graph has the name.*'Ann Lee'"):
        match(base, form(second), role)
    base.add_edge(slip, slip)
    assert match(base, form(second), role)[0].n == 4


def test_an_array_of_text_holds_names():
    assert edges(match(NAMED, np.array([["a", "d"]]), "forbidden")[1]) == pairs("ad")


def test_a_slip_in_the_first_graph_is_refused():
    with pytest.raises(ValueError, match="only one graph has the name 'A'"):
        match(nx.compose(NAMED, nx.empty_graph("A")), NAMED)


def test_names_that_the_first_graph_has_are_no_slips():
    base = nx.Graph([("a", "A"), ("A", "nan"), ("nan", "a ")])
    assert edges(match(base, [("a", "nan")], "forbidden")[1]) == pairs(("a", "nan"))
    with pytest.raises(ValueError, match="'None' may stand for a missing value"):
        match(base, [*base.edges, ("a", "None")])


@pytest.mark.parametrize("twin", [NUMBERED, NAMED, GRID, nx.gnp_random_graph(30, 0.3, 1)])
def test_edges_and_has_edge_by_name(twin):
    graph, names = kr.Graph(twin), list(twin)
    assert pairs(*graph.edges(labels=True).tolist()) == pairs(*twin.edges)
    for u in names:
        expected = [twin.has_edge(u, v) for v in names]
        assert [graph.has_edge(u, v, labels=True) for v in names] == expected
        assert graph.has_edge(u, names, labels=True).tolist() == expected
    places = np.arange(graph.n)
    assert np.array_equal(
        graph.has_edge(places[:, None], places, labels=False), graph.to_scipy().toarray()
    )
    assert graph.has_edge(*graph.edges(labels=True).T, labels=True).all()
    with pytest.raises(ValueError, match="no vertex named 99"):
        graph.has_edge(names[0], 99, labels=True)
    with pytest.raises(ValueError, match="hold 99"):
        graph.has_edge(0, 99, labels=False)


def test_an_unknown_tuple_is_named_whole():
    with pytest.raises(ValueError, match=r"named \(5, 5\)"):
        kr.Graph(GRID).has_edge((0, 0), (5, 5), labels=True)


def test_added_edges_are_marked_for_networkx():
    graph = kr.Graph(NAMED)
    twin = to_networkx(graph.edges(), graph.n, graph.labels, np.array([[0, 3]]))
    marks = {u + v: added for u, v, added in twin.edges(data="added")}
    assert marks == {**dict.fromkeys(["ab", "ac", "bc", "bd", "cd"], False), "ad": True}


def test_two_files_are_matched_in_the_same_way(krnumba):
    ran = krnumba("sandwich a --forbidden b", a="1 2\n1 3\n2 3\n2 4\n3 4\n", b="1 44\n")
    assert ran.is_error("the forbidden pairs name 44")
    assert krnumba("sandwich a --forbidden b", a="0 1\n", b="0 1\n0 2\n").is_error("name 2")
    ran = krnumba("sandwich a b", a="10000001 10000002\n", b="10000001 10000002\n5 10000001\n")
    assert "3 vertices" in ran.out and not ran.err
