"""`survey`, and graph6 in and out of a Graph."""

import io
import itertools

import families
import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import krnumba as kr
from krnumba._questions import survey as module

COLUMNS = ["n", "m", "is_free", "is_probe", "percolates", "num_added", "num_rounds"]
K4, DIAMOND = "C~", "C^"


def truth(n, edges, r):
    m, added = len(naive.edge_set(edges)), naive.rounds(n, edges, r)
    complete, last = m + len(added) == n * (n - 1) // 2, max(added.values(), default=0)
    return n, m, not added, naive.is_probe(n, edges, r), complete, len(added), last


def rows(found):
    assert list(found) == COLUMNS
    return list(zip(*(column.tolist() for column in found.values()), strict=True))


def network(n, edges):
    graph = nx.empty_graph(n)
    graph.add_edges_from((int(u), int(v)) for u, v in edges)
    return graph


def graph6(graph):
    return nx.to_graph6_bytes(graph, header=False).decode().strip()


@pytest.fixture(scope="module")
def atlas():
    return [graph for graph in nx.graph_atlas_g() if len(graph) <= 6]


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_all_small_graphs_match_the_definitions(atlas, r):
    expected = [truth(len(graph), graph.edges, r) for graph in atlas]
    assert rows(kr.survey([graph6(graph) for graph in atlas], r)) == expected


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_every_form_matches_the_definitions_round_the_word_size(r):
    rng = np.random.default_rng(r)
    for n in (9, 32, 33, 64, 65):
        graphs = [families.critical(n, r, rng), families.hubs(n, r, rng)]
        graphs.append(families.shuffled(n, families.path_power(list(range(n)), r - 2), rng))
        graphs.append((n, families.path_power(list(range(n - r, n)), r - 2)))
        expected = [truth(*graph, r) for graph in graphs]
        networks = [network(*graph) for graph in graphs]
        for form in (graph6, nx.to_graph6_bytes, nx.to_sparse6_bytes, kr.Graph, nx.Graph):
            assert rows(kr.survey(map(form, networks), r)) == expected
        assert rows(kr.survey(np.array([nx.to_numpy_array(g) for g in networks]), r)) == expected


@pytest.mark.parametrize(("r", "n"), [(4, 14), (5, 14), (6, 14), (4, 64), (5, 80)])
def test_a_slow_family_takes_all_its_rounds(r, n):
    size = n - r + 4
    edges = [(0, 1), *((i, j) for i in range(2, size) for j in (i - 1, i % 2))]
    edges += [(u, v) for v in range(size, n) for u in range(v)]
    found = kr.survey([edges], r)
    assert (found["percolates"][0], found["num_rounds"][0]) == (True, n - r + 1)


def test_a_probe_graph_that_needs_two_rounds():
    assert rows(kr.survey(["JF}dLL_WJ@_"], 5))[0][2:] == (False, True, False, 3, 2)


@pytest.mark.compiled
@pytest.mark.parametrize("r", [4, 5])
def test_rows_of_many_words_agree_with_the_block_engine(r):
    """The last size is too large for bulk, and so is a sparse6 line with far fewer edges."""
    rng, sizes = np.random.default_rng(r), [128, 129, 300, 512, 513]
    makers = (families.critical, families.hubs, lambda n, *_: (n, [(0, n - 1)]))
    graphs = [kr.Graph(make(n, r, rng)[1], n) for n in sizes for make in makers]
    expected = []
    for graph in graphs:
        closure, rounds = kr.closure(graph, r), kr.bootstrap(graph, r).num_rounds
        answers = kr.is_free(graph, r), bool(kr.probe(graph, r)), closure.is_complete
        expected.append((graph.n, graph.m, *answers, closure.num_added, rounds))
    for form in (kr.Graph, kr.Graph.to_graph6, lambda g: nx.to_sparse6_bytes(g.to_networkx())):
        assert rows(kr.survey(map(form, graphs), r)) == expected


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.compiled
def test_many_graphs_keep_their_order(threads):
    matrices = np.random.default_rng(0).random((70_000, 7, 7)) < 0.3
    found = kr.survey(matrices, threads=threads)
    assert np.array_equal(found["m"], np.triu(matrices | matrices.mT, 1).sum(axis=(1, 2)))
    chosen = range(0, len(matrices), 499)
    expected = [truth(7, np.argwhere(matrices[i]), 4) for i in chosen]
    assert rows(found)[::499] == expected
    lines = [kr.Graph.from_adjacency(matrices[i]).to_graph6() for i in chosen]
    assert rows(kr.survey(iter(lines * 500), threads=threads)) == expected * 500


@pytest.mark.parametrize("dtype", [bool, np.int8, ">i4", np.float32, complex])
def test_matrices_of_any_type_and_stride(dtype):
    diamond = np.array([[1, 1, 1, 0], [0, 0, 1, 1], [0, 0, 1, -1], [0, 0, 0, 0]]).astype(dtype)
    stack = np.broadcast_to(diamond, (2, 4, 4))
    for matrices in (stack, stack.mT, np.asfortranarray(stack)):
        assert rows(kr.survey(matrices)) == [(4, 5, False, True, True, 1, 1)] * 2


def test_any_iterable_of_anything_that_stands_for_a_graph():
    graph = kr.Graph.from_graph6(DIAMOND)
    edges, named = graph.edges(), nx.relabel_nodes(graph.to_networkx(), dict(enumerate("abcd")))
    mixed = [DIAMOND, b"C^\r\n", graph, edges, edges.tolist(), iter(edges), named, graph.to_scipy()]
    lines = [DIAMOND] * 8
    for graphs in (mixed, np.array(lines), pd.Series(lines), io.StringIO(" C^ \n" * 8)):
        assert rows(kr.survey(graphs)) == [(4, 5, False, True, True, 1, 1)] * 8


def test_a_generator_may_reuse_one_object():
    def growing():
        graph = nx.empty_graph(4)
        for edge in itertools.combinations(range(4), 2):
            graph.add_edge(*edge)
            yield graph

    assert kr.survey(growing())["m"].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("graphs", [[], iter(()), np.empty((0, 5, 5))])
def test_no_graphs_give_empty_columns(graphs):
    frame = pd.DataFrame(kr.survey(graphs))
    assert (list(frame), len(frame)) == (COLUMNS, 0)
    assert frame.dtypes.tolist() == pd.DataFrame(kr.survey([K4])).dtypes.tolist()


def test_no_vertices_and_a_huge_r():
    assert rows(kr.survey(np.empty((1, 0, 0)))) == [(0, 0, True, True, True, 0, 0)]
    assert rows(kr.survey([DIAMOND], 10**30)) == [(4, 5, True, True, False, 0, 0)]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("D~", "too short"),
        ("", "empty"),
        ("Cé", "character"),
        ("C\ud800", "character"),
        ("C~\0", "character"),
        (b"C~\nC~", "several lines"),
        ("&C~~~", "digraph6"),
        (None, "no graph"),
        ([(0, -1)], "-1"),
        (np.ones((3, 3)), "from_adjacency"),
    ],
)
def test_a_bad_item_is_named_by_its_index(bad, cause, monkeypatch):
    monkeypatch.setattr(module, "_PIECE", 4)
    with pytest.raises(ValueError, match=rf"graphs\[7\]: .*{cause}"):
        kr.survey([[(0, 1)], *[K4] * 6, bad, K4])


@pytest.mark.compiled
def test_a_bad_matrix_is_named_by_its_index():
    matrices = np.zeros((70_000, 2, 2))
    matrices[69_000, 1, 1] = np.nan
    with pytest.raises(ValueError, match=r"graphs\[69000\].*NaN"):
        kr.survey(matrices)


@pytest.mark.parametrize(
    "graphs",
    [K4, 7, object(), nx.Graph([(K4, DIAMOND)]), {K4: 1}, pd.DataFrame({"A_": [K4]})],
    ids=type,
)
def test_what_is_no_collection_of_graphs_is_refused(graphs):
    with pytest.raises(TypeError, match="put a single graph in a list"):
        kr.survey(graphs)


@pytest.mark.compiled
def test_other_errors():
    with pytest.raises(ValueError, match=r"not \(count, n, n\)"):
        kr.survey(np.zeros((3, 5, 2)))
    with pytest.raises(TypeError, match="numbers or booleans"):
        kr.survey(np.full((1, 2, 2), "1"))
    with pytest.raises(TypeError, match="put a single graph in a list"):
        kr.survey(sparse.eye_array(3).tocsr())
    with pytest.raises(ValueError, match="r is 2"):
        kr.survey([K4], 2)
    with pytest.raises(MemoryError, match="a survey of"):
        kr.survey(itertools.repeat(K4), max_memory=1 << 20)
    with pytest.raises(MemoryError, match=r"graphs\[1\]"):
        kr.survey([K4, families.path_power(list(range(2000)), 2)], max_memory=1 << 22)


def test_the_bar_counts_graphs(capsys):
    kr.survey([K4] * 3, progress=True)
    assert "graphs" in capsys.readouterr().err


@pytest.mark.parametrize("n", [0, 1, 2, 4, 8, 16, 62, 63, 64, 150])
def test_graph6_agrees_with_networkx(n):
    theirs = nx.gnp_random_graph(n, 0.5, seed=n)
    graph = kr.Graph(list(theirs.edges), n)
    assert graph.to_graph6() == graph6(theirs)
    for text in (graph6(theirs), nx.to_graph6_bytes(theirs), nx.to_sparse6_bytes(theirs)):
        assert kr.Graph.from_graph6(text) == graph


def test_graph6_goes_by_position():
    assert kr.Graph.from_labels([("z", "y"), ("y", "x")]).to_graph6() == graph6(nx.path_graph(3))


def test_what_is_not_graph6_is_refused():
    with pytest.raises(ValueError, match=r"'D~' is not graph6 or sparse6: .*too short"):
        kr.Graph.from_graph6("D~")
    with pytest.raises(TypeError, match="text is a list"):
        kr.Graph.from_graph6([K4])
    with pytest.raises(MemoryError, match="write sparse6"):
        kr.Graph([], 10**7).to_graph6()


@pytest.mark.parametrize("nonedge", [-1, 99, np.inf])
def test_each_matrix_of_a_stack_is_held_to_the_rules_for_one(nonedge):
    path = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    doubtful = np.where(path + np.eye(3), path, nonedge)
    with pytest.raises(ValueError, match=r"graphs\[1\].*may stand for no edge"):
        kr.survey(np.array([-path, doubtful]))


def test_one_graph_of_any_library_is_no_collection_of_graphs():
    with pytest.raises(TypeError, match="put a single graph in a list"):
        kr.survey(nx.grid_2d_graph(2, 2).edges)
