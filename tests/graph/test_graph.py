"""The Graph and the gate that all input passes."""

import copy
import pickle
import sqlite3
from contextlib import closing

import naive
import numpy as np
import pytest
from scipy import sparse

import krnumba as kr
from krnumba._graph.numbering import number_ids
from krnumba._runtime.job import Job

PAIRS = [(3, 1), (0, 1), (1, 0), (2, 2), (1, 3), (0, 3)]
EDGES = [[0, 1], [0, 3], [1, 3]]


def frozen(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "edges",
    [
        PAIRS,
        tuple(PAIRS),
        set(PAIRS),
        [{0, 1}, {0, 3}, {1, 3}],
        *(
            np.array(PAIRS, kind)
            for kind in ["i1", "u1", ">i2", ">i4", "u4", "u8", "f2", ">f8", "O"]
        ),
        np.asfortranarray(np.array(PAIRS, np.int32)),
        np.repeat(np.array(PAIRS, np.int32), 2, axis=1)[::-1, ::2],
        frozen(np.array(PAIRS, np.int32)),
        np.frombuffer(b"." + np.array(PAIRS, np.int32).tobytes(), np.int32, offset=1).reshape(
            -1, 2
        ),
        np.ma.array(PAIRS),
    ],
)
def test_any_form_of_pairs_gives_the_same_simple_graph(edges):
    before = copy.deepcopy(edges)
    graph = kr.Graph(edges)
    assert (graph.n, graph.m, graph.labels, graph.edges().tolist()) == (4, 3, None, EDGES)
    assert graph.indptr.tolist() == [0, 2, 4, 4, 6]
    assert graph.indices.tolist() == [1, 3, 0, 3, 0, 1]
    assert np.array_equal(before, edges)


def test_an_iterator_of_pairs_will_do():
    assert kr.Graph(iter(PAIRS)) == kr.Graph(PAIRS)


@pytest.mark.parametrize(
    "ask",
    [
        *(kr.Graph, kr.Graph.from_labels, kr.closure, kr.sandwich, kr.probe, kr.find_obstruction),
        *(kr.rounds, kr.hitting_time),
        lambda pairs: kr.cliques(pairs, 3),
        lambda pairs: kr.count_cliques(pairs, 3),
        lambda pairs: kr.sandwich([], pairs),
        lambda pairs: kr.sandwich([], forbidden=pairs),
        lambda pairs: kr.probe(PAIRS, nonprobes=(u for u, _ in pairs)),
        lambda pairs: kr.probe(PAIRS, nonprobe_labels=(u for u, _ in pairs)),
    ],
)
def test_an_iterator_is_read_on_the_thread_that_gave_it(ask):
    with closing(sqlite3.connect(":memory:")) as database:
        cursor = database.execute("values " + ", ".join(map(str, PAIRS)))
        assert repr(ask(cursor)) == repr(ask(PAIRS))


def test_a_long_list_is_checked_to_its_end():
    pairs = [(v, v + 1) for v in range(1 << 17)]
    assert np.array_equal(kr.Graph(pairs).edges(), pairs)
    for last, words in [((0, 0.5), "0.5"), ((0, "x"), "'x'"), ((0, 1, 2), "unequal")]:
        with pytest.raises((TypeError, ValueError), match=words):
            kr.Graph([*pairs, last])


@pytest.mark.parametrize("ask", [kr.hitting_time, kr.trajectory])
def test_a_call_that_refuses_a_graph_does_not_advise_one(ask):
    with pytest.raises(ValueError, match=r"give one pair a row$"):
        ask(np.zeros((4, 4)))


def test_a_dense_array_is_an_edge_list_even_when_square():
    assert kr.Graph(np.array([[0, 2], [2, 1]])).edges().tolist() == [[0, 2], [1, 2]]


@pytest.mark.parametrize(
    ("n", "m"), [(1, 3), (40, 5000), (300, 200_000), (70_000, 150_000), (9_000_000, 140_000)]
)
@pytest.mark.parametrize("threads", [1, 2])
def test_rows_are_right_at_every_bucket_layout(n, m, threads):
    pairs = np.random.default_rng(n).integers(n, size=(m, 2))
    pairs[::3, 0] = n - 1
    graph = kr.Graph(pairs, n, threads=threads)
    both_ways = np.concatenate([pairs, pairs[:, ::-1]])
    keys = np.unique((both_ways[:, 0] * n + both_ways[:, 1])[both_ways[:, 0] != both_ways[:, 1]])
    assert np.array_equal(graph.indices, keys % n)
    assert np.array_equal(np.diff(graph.indptr), np.bincount(keys // n, minlength=n))


@pytest.mark.parametrize(
    ("edges", "n", "error", "words"),
    [
        ([0, 1, 2], None, ValueError, r"shape \(3,\)"),
        (np.zeros((3, 3)), None, ValueError, "from_adjacency"),
        (np.zeros((2, 5)), None, ValueError, "transpose"),
        ([(0, 1), (2,)], None, ValueError, "unequal length"),
        ([(0, -1)], None, ValueError, "-1"),
        (np.array([(0, -7)], np.int32), None, ValueError, "-7"),
        ([(0, 1.5)], None, ValueError, "1.5"),
        ([(0, np.nan)], None, ValueError, "NaN"),
        ([(0, np.inf)], None, ValueError, "inf"),
        ([(0, 2**31 - 1)], None, ValueError, "2147483647.*from_labels"),
        ([(0, 2**32 + 1)], None, ValueError, "4294967297"),
        ([(0, 10**30)], None, ValueError, str(10**30)),
        ([("a", "b")], None, TypeError, "'a'.*from_labels"),
        ([(0, 1), (2, "a")], None, TypeError, "hold 'a'"),
        ([(0, 1, 0.5)], None, ValueError, "weights"),
        (5, None, TypeError, "5 is no graph"),
        ([(0, None)], None, TypeError, "None"),
        ([(True, False)], None, TypeError, "True"),
        (np.ma.array([(0, 1)], mask=[(0, 1)]), None, ValueError, "masked"),
        ("graph.txt", None, TypeError, "read_graph"),
        ("C^", None, TypeError, "from_graph6"),
        ({0: [1]}, None, TypeError, "list of pairs"),
        (None, None, TypeError, "NoneType is no graph"),
        ([(0, 5)], 5, ValueError, "n=6"),
        ([], -1, ValueError, "n is -1"),
        ([], 2.5, ValueError, "n is 2.5"),
        ([], 2**31, ValueError, "at most"),
    ],
)
def test_bad_input_is_named(edges, n, error, words):
    with pytest.raises(error, match=words):
        kr.Graph(edges, n)


@pytest.mark.parametrize("form", [np.array, sparse.coo_array, sparse.csc_matrix, sparse.lil_array])
def test_from_adjacency(form):
    matrix = np.array([[1, 0.5, 0, -2, 0], [0] * 5, [0] * 5, [0, 7, 0, 0, 0], [0] * 5])
    assert kr.Graph.from_adjacency(form(matrix)) == kr.Graph(EDGES, 5)


def test_stored_zeros_and_entries_that_cancel_are_no_edges():
    matrix = sparse.coo_array(([0, 1, -1, 4], ([0, 1, 1, 0], [1, 2, 2, 2])), shape=(3, 3))
    assert kr.Graph(matrix).edges().tolist() == [[0, 2]]
    assert matrix.nnz == 4


def test_from_csr_takes_unsorted_one_way_rows():
    assert kr.Graph.from_csr([0, 2, 3, 3, 3], [3, 1, 3]) == kr.Graph(EDGES)


@pytest.mark.parametrize(
    ("build", "arguments", "words"),
    [
        (kr.Graph.from_adjacency, [np.zeros((2, 3))], "square"),
        (kr.Graph.from_adjacency, [[[0, np.nan], [0, 0]]], "NaN"),
        (kr.Graph.from_csr, [[0, 2, 1], [1]], "rise"),
        (kr.Graph.from_csr, [[1, 1], [0]], "from 0"),
        (kr.Graph.from_csr, [[0, 1], [1]], "hold 1"),
        (kr.Graph.from_csr, [[], []], "n \\+ 1"),
        (kr.Graph.from_labels, [["ab", "cd"]], "not a pair"),
        (kr.Graph.from_labels, [[{"u": 1, "v": 2}]], "not a pair"),
        (kr.Graph.from_csr, [[0, 1], [-1]], "-1.*below 1"),
        (kr.Graph.from_labels, [[("a", None)]], "missing"),
        (kr.Graph.from_labels, [np.array([[1, np.nan]])], "missing"),
    ],
)
def test_bad_input_to_the_other_constructors(build, arguments, words):
    with pytest.raises(ValueError, match=words):
        build(*arguments)


@pytest.mark.parametrize(
    ("pairs", "labels"),
    [
        ([(2, 0), (1, 2)], None),
        ([(10**12, -4), (7.0, 7)], [-4, 7, 10**12]),
        (np.array([(5, 3), (1, 3)], np.uint8), [1, 3, 5]),
        (np.array([(2**63, 3)], np.uint64), [3, 2**63]),
        ([("b", 1), ("1", "b")], ["b", 1, "1"]),
        ([((0, 1), (0, 0))], [(0, 1), (0, 0)]),
        ([(frozenset("ab"), "a")], [frozenset("ab"), "a"]),
        ([(True, False)], [True, False]),
    ],
)
def test_labels_and_index_are_inverse(pairs, labels):
    graph = kr.Graph.from_labels(pairs, exact=True)
    assert labels == (None if graph.labels is None else graph.labels.tolist())
    names = labels or list(range(graph.n))
    assert graph.index(names).tolist() == [graph.index(name) for name in names] == [*range(graph.n)]
    assert naive.edge_set(graph.index(pairs)) == naive.edge_set(graph.edges())
    with pytest.raises(ValueError, match="no vertex named 99"):
        graph.index(99)


def test_index_keeps_the_shape_of_nested_lists():
    graph = kr.Graph.from_labels([("a", "b"), ("b", ("a", "c"))])
    a, b, pair = (graph.index(name) for name in ("a", "b", ("a", "c")))
    assert graph.index([[("a", "b")], [["b", "a"]]]).tolist() == [[[a, b]], [[b, a]]]
    assert graph.index([("a", "c"), ("a", "c")]).tolist() == [pair, pair]
    with pytest.raises(ValueError, match="no vertex named 'z'"):
        graph.index([("a", "b"), ("a", "z")])
    with pytest.raises(ValueError, match="the labels"):
        graph.index([("a", "b"), ("a",)])


@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [-9, 4, 5, 100]])
@pytest.mark.parametrize("kind", ["i1", ">i4", "i8"])
def test_index_on_arrays_of_integers(labels, kind):
    names = np.array(labels, kind).reshape(2, 2)
    graph = kr.Graph.from_labels(names)
    found = graph.index(names[::-1])
    assert (found.dtype, found.tolist()) == (np.int32, [[2, 3], [0, 1]])
    for stranger in [-10, -1, 6, 101]:
        with pytest.raises(ValueError, match=f"no vertex named {stranger}"):
            graph.index(np.array([labels[0], stranger], kind))


@pytest.mark.parametrize("kind", [np.int32, np.int64])
@pytest.mark.parametrize("count", [2000, 2100, 300_000])
@pytest.mark.parametrize("spread", [0.01, 1, 15, 17, 10**13])
def test_ids_are_numbered_in_order_however_they_are_spread(kind, count, spread):
    most = min(int(count * spread) // 2, np.iinfo(kind).max)
    ids = np.random.default_rng(count).integers(-most, most, count, kind)
    for shifted in (
        ids,
        ids - ids.min() + np.iinfo(kind).min,
        ids - ids.max() + np.iinfo(kind).max,
    ):
        labels, positions = np.unique(shifted, return_inverse=True)
        found = number_ids(shifted, Job())
        assert np.array_equal(found[0], positions) and np.array_equal(found[1], labels)


def test_a_list_is_refused_before_it_is_converted():
    with pytest.raises(MemoryError, match="reading 60,000 of the edges"):
        kr.Graph(PAIRS * 10_000, max_memory=1 << 20)


def test_index_reads_a_frame_by_its_rows():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"u": ["a", "b", "c"], "v": ["b", "c", "d"]})
    assert kr.Graph(frame).index(frame).tolist() == [[0, 1], [1, 2], [2, 3]]


def test_from_labels_keeps_a_graph_as_it_is():
    assert kr.Graph.from_labels(kr.Graph(EDGES, 9)) == kr.Graph(EDGES, 9)


def test_a_graph_is_immutable_and_pickles():
    source = np.array([(5, 7), (7, 9)])
    graph = kr.Graph.from_labels(source)
    source[:] = 0
    for twin in [graph, pickle.loads(pickle.dumps(graph, protocol=5)), copy.deepcopy(graph)]:
        assert twin == graph and hash(twin) == hash(graph) and twin.labels.tolist() == [5, 7, 9]
        for name in ["indptr", "indices", "labels"]:
            with pytest.raises(ValueError, match="read-only"):
                getattr(twin, name)[0] = 1
        with pytest.raises(AttributeError):
            twin.n = 1
