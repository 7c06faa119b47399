"""Graphs of other libraries, in and out."""

import sys
import tracemalloc
from collections import deque
from decimal import Decimal
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from files import edges, pairs, vertices
from scipy import sparse

import krnumba as kr

DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
MESSY = [*DIAMOND, (1, 0), (0, 1), (3, 3)]
NAMED = [("abcd"[u], "abcd"[v]) for u, v in MESSY]
MATRIX = sparse.coo_array((np.ones(len(MESSY)), np.transpose(MESSY)), shape=(4, 4))
FRAMES = [pd.DataFrame, pl.DataFrame, pl.LazyFrame]


def columns(rows, *names):
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


@pytest.mark.parametrize(
    "source",
    [
        *(MATRIX.asformat(format) for format in ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"]),
        sparse.csr_matrix(MATRIX),
        *(kind(MESSY[::-1]) for kind in [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
        *(igraph.Graph(MESSY, directed=directed) for directed in [False, True]),
        *(frame(columns(MESSY, "a", "b")) for frame in FRAMES),
        pd.DataFrame(MESSY).astype({0: float, 1: "Int64"}),
        pd.DataFrame(MESSY).astype("category"),
        pl.DataFrame(columns(MESSY, "a", "b"), schema={"a": pl.UInt8, "b": pl.Int128}),
    ],
    ids=lambda source: type(source).__name__,
)
def test_each_library_gives_the_simple_graph(source):
    assert kr.Graph(source) == kr.Graph(DIAMOND)
    assert kr.closure(source).added().tolist() == [[0, 3]]
    assert not kr.sandwich(source, source)
    assert kr.count_cliques(source, 3) == 2


@pytest.mark.parametrize(
    "source",
    [
        nx.MultiDiGraph(NAMED),
        igraph.Graph.TupleList(NAMED),
        *(f(columns([(1, *row) for row in NAMED], "w", "Target", "source")) for f in FRAMES),
        pl.DataFrame(columns(NAMED, "a", "b")).cast(pl.Categorical),
    ],
    ids=lambda source: type(source).__name__,
)
def test_names_become_labels(source):
    assert edges(kr.Graph(source)) == pairs("ab", "ac", "bc", "bd", "cd")


def test_isolated_vertices_and_odd_nodes_go_there_and_back():
    graph = nx.grid_2d_graph(2, 3)
    graph.add_nodes_from(["alone", 7])
    assert nx.utils.graphs_equal(kr.Graph(graph).to_networkx(), graph)
    assert kr.Graph(igraph.Graph(5, [(0, 1)])).n == 5
    assert kr.Graph(nx.Graph()).to_networkx().number_of_nodes() == 0


def test_to_scipy_is_symmetric_and_the_callers_own():
    graph = kr.Graph(DIAMOND, 5)
    matrix = graph.to_scipy()
    assert kr.Graph(matrix) == graph
    assert (matrix != matrix.T).nnz == 0
    assert sparse.csgraph.connected_components(matrix)[0] == 2
    matrix.indices[:] = 0
    assert graph == kr.Graph(DIAMOND, 5)


def test_a_stored_zero_is_no_edge():
    matrix = sparse.csr_array(([1, 0], ([0, 1], [1, 2])), shape=(3, 3))
    assert edges(kr.Graph(matrix)) == pairs((0, 1))


def test_large_ids_in_columns_of_two_types_stay_apart():
    frame = pd.DataFrame({"a": np.array([2**60], np.int64), "b": np.array([2**60 + 1], np.uint64)})
    assert vertices(kr.Graph(frame)) == [2**60, 2**60 + 1]


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"a": [1], "b": [2], "c": [3]}, "source and target"),
        ({"a": [1, 2], "b": [2, None]}, "'b' has a missing value in row 1"),
        ({"a": ["x", None], "b": ["y", "z"]}, "'a' has a missing value"),
        ({"a": [1.0], "b": [float("nan")]}, "missing value"),
        ({"u": [1, 2], "v": ["2", "x"]}, "one vertex or two"),
    ],
)
def test_a_bad_frame_is_refused(frame, data, message):
    with pytest.raises(ValueError, match=message):
        kr.Graph(frame(data))


def test_igraph_names_must_tell_the_vertices_apart():
    with pytest.raises(ValueError, match="named 'a'"):
        kr.Graph(igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}))


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_the_edge_view_of_a_networkx_graph(kind):
    assert kr.Graph(kind(["ab", "bc"]).edges) == kr.Graph.from_labels([("a", "b"), ("b", "c")])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("name", [int, "v{}".format, "a rather long name, number {:040}".format])
@pytest.mark.parametrize("n", [1000, 10**6])
@pytest.mark.slow
def test_a_frame_is_read_within_any_budget_that_it_accepts(frame, name, n):
    ends = np.random.default_rng(0).integers(n, size=(2, 100_000)).tolist()
    source = frame({key: list(map(name, column)) for key, column in zip("ab", ends, strict=True)})
    whole = kr.Graph(source)
    tracemalloc.start()
    kr.Graph(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert kr.Graph(source, max_memory=1 << 27) == whole
    with pytest.raises(MemoryError, match="max_memory"):
        kr.Graph(source, max_memory=19 * peak // 20)


@pytest.mark.parametrize("names", ["abcd", range(4), [5, 3, 9, 1]])
@pytest.mark.parametrize("dtype", [float, bool, "Int64"])
def test_an_adjacency_frame(names, dtype):
    graph = nx.relabel_nodes(nx.Graph(DIAMOND), dict(enumerate(names)))
    frame = nx.to_pandas_adjacency(graph).astype(dtype)
    assert edges(kr.Graph(frame)) == pairs(*graph.edges)


def test_the_columns_of_an_adjacency_frame_are_matched_by_name():
    frame = pd.DataFrame([[1, 0, 0], [0, 0, 0], [0, 0, 0]], list("abc"), list("cab"))
    assert edges(kr.Graph(frame)) == pairs("ac")


def test_a_square_frame_of_edges_is_no_matrix():
    assert edges(kr.Graph(pd.DataFrame([[5, 6], [6, 7]]))) == pairs((5, 6), (6, 7))
    with pytest.raises(ValueError, match=r"Graph\.from_adjacency"):
        kr.Graph(pd.DataFrame([[0, 1, 9], [1, 2, 9], [2, 3, 9]]))


def test_an_arrow_table():
    assert kr.Graph(pa.table(columns(MESSY, "a", "b"))) == kr.Graph(DIAMOND)


@pytest.mark.parametrize(
    ("library", "kind", "methods"),
    [
        ("networkit", "Graph", ["iterNodes", "iterEdges", "numberOfEdges"]),
        ("rustworkx", "PyDiGraph", ["node_indices", "edge_list", "num_edges"]),
    ],
)
def test_libraries_that_number_their_nodes(monkeypatch, library, kind, methods):
    """Stand-ins with the three methods that are called, after the removal of node 1."""
    answers = [lambda _: [0, 2, 3], lambda _: [(3, 0)], lambda _: 1]
    stand_in = type(kind, (), dict(zip(methods, answers, strict=True)))
    monkeypatch.setitem(sys.modules, library, SimpleNamespace(**{kind: stand_in}))
    graph = kr.Graph(stand_in())
    assert (vertices(graph), edges(graph)) == ([0, 2, 3], pairs((0, 3)))


KING = nx.strong_product(nx.path_graph(3), nx.path_graph(3))


class IteratesOverVertices:
    """Each vertex is a pair, so that the graph looks like a list of edges."""

    def __iter__(self):
        return iter(KING)

    def __len__(self):
        return len(KING)


class IndexesVertices:
    def __getitem__(self, place):
        return list(KING)[place]

    def __len__(self):
        return len(KING)


class UnknownFrame:
    columns = ("to", "weight")

    def __array__(self, *_, **__):
        return np.array([[1, 2]])


@pytest.mark.parametrize(
    "source",
    [
        IteratesOverVertices(),
        IndexesVertices(),
        UnknownFrame(),
        KING.nodes,
        KING.adj,
        nx.path_graph(3).degree,
        type("Graph", (), {})(),
    ],
    ids=lambda source: type(source).__name__,
)
@pytest.mark.parametrize(
    "ask",
    [
        kr.is_free,
        kr.Graph.from_labels,
        kr.hitting_time,
        lambda source: kr.sandwich(nx.Graph(NAMED), forbidden=source),
        lambda source: kr.IncrementalClosure(9).add_edges(source),
    ],
)
def test_what_is_not_known_to_be_edges_is_refused(ask, source):
    with pytest.raises(TypeError, match=f"{type(source).__name__}.*list of pairs"):
        ask(source)


def test_a_graph_is_neither_a_matrix_nor_a_list_of_edges():
    graph = nx.Graph([((0, 1), (1, 0))])
    for ask in [kr.Graph.from_adjacency, kr.IncrementalClosure(2).add_edges]:
        with pytest.raises(TypeError, match="a Graph"):
            ask(graph)


@pytest.mark.parametrize(
    "source",
    [deque(DIAMOND), dict.fromkeys(DIAMOND).keys(), nx.MultiGraph(DIAMOND).edges()],
    ids=lambda source: type(source).__name__,
)
def test_other_collections_of_pairs(source):
    assert kr.Graph(source) == kr.Graph.from_labels(source) == kr.Graph(DIAMOND)


def test_a_graph_of_sagemath_is_read_by_its_edges(monkeypatch):
    class GenericGraph(IteratesOverVertices):
        def size(self):
            return KING.size()

        def edge_iterator(self, labels=True):
            return ((u, v, None) if labels else (u, v) for u, v in KING.edges)

    module = SimpleNamespace(GenericGraph=GenericGraph)
    monkeypatch.setitem(sys.modules, "sage.graphs.generic_graph", module)
    king = type("Graph", (GenericGraph,), {})()
    assert kr.Graph(king) == kr.Graph(KING) and not kr.is_free(king)


def test_whole_numbers_of_any_type_are_integer_labels():
    graph = kr.Graph.from_labels([(Decimal(7), np.uint8(3)), (3.0, 5)])
    assert (graph.labels.dtype, graph.labels.tolist()) == (np.int64, [3, 5, 7])


@pytest.mark.parametrize("names", ["abcde", range(5), range(1, 6), list(KING)[:5]])
def test_igraph_keeps_the_names_of_a_networkx_graph(names):
    lower = nx.empty_graph(names)
    lower.add_edges_from((names[u], names[v]) for u, v in DIAMOND)
    never = nx.empty_graph([names[v] for v in (0, 1, 2, 4, 3)])
    never.add_edge(names[0], names[3])
    lower, never = map(igraph.Graph.from_networkx, (lower, never))
    assert kr.sandwich(lower, forbidden=never).conflicts(labels=True).tolist() == [
        [names[0], names[3]]
    ]


def test_graphs_that_are_read_by_index_must_agree_about_it(monkeypatch):
    class PyGraph(SimpleNamespace):
        def node_indices(self):
            return range(4)

        def num_edges(self):
            return len(self.edge_list())

    def of_rustworkx(edges, names):
        return PyGraph(edge_list=lambda: edges, nodes=lambda: list(names))

    def of_igraph(edges, names):
        return igraph.Graph(4, edges, vertex_attrs={"id": list(names)})

    monkeypatch.setitem(sys.modules, "rustworkx", SimpleNamespace(PyGraph=PyGraph))
    for build in (of_rustworkx, of_igraph):
        assert not kr.sandwich(build(DIAMOND, "abcd"), forbidden=build([(0, 3)], "abcd"))
        with pytest.raises(ValueError, match="vertex 2 is 'c' in one and 'd' in the other"):
            kr.sandwich(build(DIAMOND, "abcd"), forbidden=build([(0, 2)], "abdc"))
        with pytest.raises(ValueError, match="matched by index"):
            kr.sandwich(nx.Graph(DIAMOND), forbidden=build([(0, 2)], [0, 1, 3, 2]))
