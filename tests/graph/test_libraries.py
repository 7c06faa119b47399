"""Graphs of other libraries, in and out."""

import sys
import tracemalloc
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
        ({"a": [1, 2], "b": ["2", "x"]}, "both the text '2' and the number 2"),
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


def test_the_graph_of_an_unknown_library_is_told_what_to_call():
    with pytest.raises(TypeError, match=r"other's Graph.*from_labels"):
        kr.Graph(type("Graph", (), {"__module__": "other.core"})())
