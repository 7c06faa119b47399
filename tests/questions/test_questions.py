"""The arguments and results of the public questions."""

import pickle
from itertools import combinations

import evidence
import naive
import numpy as np
import pytest
from families import overlapping, path_power

import krnumba as kr

DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
NAMED = kr.Graph.from_labels([("abcd"[u], "abcd"[v]) for u, v in DIAMOND])
QUESTIONS = [kr.closure, kr.sandwich, kr.probe, kr.is_free, kr.find_obstruction]


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"r": 2}, ValueError, "r is 2.*3 or more"),
        ({"r": 4.5}, ValueError, "r is 4.5"),
        ({"r": "4"}, TypeError, "r is '4'"),
        ({"r": True}, TypeError, "r is True"),
        ({"method": "fast"}, ValueError, "'fast'.*'blocks'"),
        ({"threads": 0}, ValueError, "threads is 0"),
        ({"max_memory": "1G"}, TypeError, "max_memory is '1G'"),
    ],
)
def test_bad_options_are_named(question, options, error, words):
    with pytest.raises(error, match=words):
        question(DIAMOND, **options)


@pytest.mark.parametrize("method", ["auto", "worlds"])
@pytest.mark.parametrize(
    ("graph", "r"),
    [([], 4), (kr.Graph([], 9), 3), (kr.Graph([(1, 1)]), 4), (DIAMOND, 5), (DIAMOND, 10**30)],
)
def test_graphs_with_nothing_to_add(graph, r, method):
    closure = kr.closure(graph, r, method=method)
    assert (closure.num_added, len(closure.blocks), closure.added().shape) == (0, 0, (0, 2))
    assert closure.to_graph() == kr.Graph(graph)
    assert kr.sandwich(graph, graph, r, method=method) and kr.is_free(graph, r, method=method)
    assert kr.probe(graph, r, method=method).nonprobes.tolist() == []


def test_a_lower_edge_that_is_not_allowed_is_named():
    with pytest.raises(ValueError, match=r"\(2, 3\) is missing from the upper"):
        kr.sandwich(DIAMOND, DIAMOND[:-1])
    with pytest.raises(ValueError, match=r"\('b', 'd'\) is also forbidden"):
        kr.sandwich(NAMED, forbidden=kr.Graph.from_labels([("d", "b")]))
    with pytest.raises(ValueError, match="both upper and forbidden"):
        kr.sandwich(DIAMOND, DIAMOND, forbidden=[])


def test_two_graphs_are_matched_by_label():
    upper = kr.Graph.from_labels(combinations("edcba", 2))
    result = kr.sandwich(NAMED, upper)
    assert sorted(result.base.labels) == list("abcde")
    assert result.base.labels[result.closure.added()].tolist() == [["a", "d"]]
    with pytest.raises(ValueError, match="cannot be matched"):
        kr.sandwich(NAMED, list(combinations(range(4), 2)))


def test_integer_labels_are_matched_by_value_and_unlabelled_graphs_by_position():
    shifted = kr.Graph.from_labels(np.array(DIAMOND) + 2)
    with pytest.raises(ValueError, match="name 0, which the graph lacks"):
        kr.sandwich(shifted, forbidden=[(0, 3)])
    assert kr.sandwich(shifted, forbidden=[(5, 2)]).conflicts(labels=True).tolist() == [[2, 5]]
    assert kr.sandwich(DIAMOND, forbidden=[(7, 8)]).base.n == 9


def test_numbers_are_not_silently_missed_by_the_same_numbers_as_text():
    diamond = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    as_text = [(str(u), str(v)) for u, v in diamond]
    for lower, forbidden in [(diamond, [("1", "4")]), ([*as_text, ("x", "y")], [(1, 4)])]:
        with pytest.raises(ValueError, match="only one graph has the name"):
            kr.sandwich(kr.Graph.from_labels(lower), forbidden=kr.Graph.from_labels(forbidden))
    both = kr.Graph.from_labels([*diamond, ("1", "4")], exact=True)
    assert kr.sandwich(both, forbidden=kr.Graph.from_labels([("1", 4)]))
    assert not kr.sandwich(both, forbidden=kr.Graph.from_labels([(1, 4)]))


def test_the_ways_to_give_nonprobes():
    mask = np.array([True, False, False, True])
    for nonprobes in [[0, 3], {3, 0}, np.array([0.0, 3, 3]), mask, mask.tolist(), range(0, 4, 3)]:
        assert kr.probe(DIAMOND, nonprobes=nonprobes).nonprobes.tolist() == [0, 3]
    assert kr.probe(NAMED, nonprobes=mask) and kr.probe(NAMED, nonprobe_labels={"a", "d"})
    assert kr.probe(DIAMOND, nonprobes=[]).conflict == (0, 3)
    assert kr.probe(DIAMOND, nonprobes=[0, 1, 3]).conflict in [(0, 1), (1, 3)]


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        (NAMED, {"nonprobes": [0, 3]}, "nonprobe_labels"),
        (NAMED, {"nonprobe_labels": ["z"]}, "no vertex named 'z'"),
        (NAMED, {"nonprobes": [], "nonprobe_labels": []}, "both"),
        (DIAMOND, {"nonprobes": [4]}, "hold 4"),
        (DIAMOND, {"nonprobes": [-1]}, "-1.*positions below 4"),
        (DIAMOND, {"nonprobe_labels": [True, False, False, True]}, "no vertex named True"),
        (DIAMOND, {"nonprobes": [True, False]}, "length 2"),
    ],
)
def test_bad_nonprobes(graph, options, words):
    with pytest.raises(ValueError, match=words):
        kr.probe(graph, **options)


@pytest.mark.parametrize("name", ["nonprobes", "nonprobe_labels"])
def test_a_dict_of_flags_is_not_read_as_its_keys(name):
    with pytest.raises(TypeError, match=f"{name} is a dict"):
        kr.probe(DIAMOND, **{name: {0: True, 1: False, 2: False, 3: True}})


def test_a_name_in_place_of_a_position_points_to_labels():
    closure = kr.closure(NAMED)
    for ask in [closure.has_edge, closure.explain]:
        with pytest.raises(TypeError, match=r"'alice'.*labels=True"):
            ask("alice", 0)


def test_a_closure_in_place_of_a_graph_points_to_to_graph():
    with pytest.raises(TypeError, match="to_graph"):
        kr.is_free(kr.closure(DIAMOND))


@pytest.mark.parametrize("r", [4, 6])
def test_has_edge_on_scalars_and_arrays(r):
    n, edges = overlapping(40, r, np.random.default_rng(2))
    closure, closed = kr.closure(kr.Graph(edges, n), r), naive.closure(n, edges, r)
    table = closure.has_edge(np.arange(n)[:, None], np.arange(n))
    assert naive.edge_set(np.argwhere(table)) == closed
    assert np.array_equal(table, table.T) and not table.diagonal().any()
    assert closure.has_edge(*min(closed)) is True and closure.has_edge(0, 0) is False
    with pytest.raises(ValueError, match="hold 40"):
        closure.has_edge(0, n)


def test_blocks_are_a_sequence_stored_flat():
    blocks = kr.closure([*DIAMOND, *(np.array(DIAMOND) + 3)]).blocks
    assert evidence.as_lists(blocks) == [[0, 1, 2, 3], [3, 4, 5, 6]] == blocks
    assert blocks[-1].tolist() == [3, 4, 5, 6] and [3, 4, 5, 6] in blocks and len(blocks[1:]) == 1
    assert (blocks.offsets.tolist(), blocks.sizes.tolist()) == ([0, 4, 8], [4, 4])
    assert (blocks.index([3, 4, 5, 6]), blocks.count(blocks[0]), blocks.count([3])) == (1, 1, 0)
    with pytest.raises(ValueError, match="not a block"):
        blocks.index(blocks[0], 1)
    with pytest.raises(IndexError):
        blocks[2]


def test_a_huge_closure_stays_compact():
    n = 400_000
    closure = kr.closure(kr.Graph(path_power(range(n), 3), n + 1), 5)
    assert closure.num_edges == n * (n - 1) // 2 and type(closure.num_added) is int
    assert closure.has_edge(0, [n - 1, n]).tolist() == [True, False] and not closure.is_complete
    for expand in [closure.edges, closure.added, closure.to_graph]:
        with pytest.raises(MemoryError, match=r"\.blocks"):
            expand()


def test_edges_are_written_right_across_batches():
    n, edges = 1200, path_power(range(0, 1200, 2), 2) + path_power(range(1, 1200, 2), 2)
    u, v = np.triu_indices(n, 1)
    assert np.array_equal(kr.closure(edges).edges(), np.stack([u, v], 1)[(v - u) % 2 == 0])


def test_results_print_as_one_line_and_pickle():
    wheel = kr.Graph.from_labels([*((0, v) for v in "abcd"), *zip("abcd", "bcda", strict=True)])
    results = [
        kr.closure(NAMED),
        kr.sandwich(NAMED),
        kr.sandwich(NAMED, NAMED),
        kr.probe(NAMED),
        kr.probe(wheel),
        kr.probe(NAMED, nonprobe_labels=["a"]),
    ]
    assert [bool(result) for result in results] == [True, True, False, True, False, False]
    assert "('a', 'd') is forced" in repr(results[2])
    for result in results:
        twin = pickle.loads(pickle.dumps(result))
        assert str(twin) == repr(result) and "\n" not in str(twin) and twin.base == result.base
