"""`bootstrap` and its result, as a user meets them."""

import pickle
from itertools import combinations

import networkx
import numpy as np
import pytest
from edge_sets import path_power

import krnumba as kr

PATH = [(0, 1), (1, 2), (2, 3)]
NAMED = [("a", "b"), ("b", "c"), ("c", "d")]


def test_the_result_is_not_the_closure_cut_down_to_the_host():
    result = kr.bootstrap(PATH, 3, host=[*PATH, (0, 3)])
    assert (result.num_rounds, result.num_edges, result.num_added) == (0, 3, 0)
    assert result.is_stable and not result.is_complete
    assert result.counts.dtype == np.int64 and result.added().shape == (0, 2)
    assert result.to_graph() == result.base
    result.verify()


def test_a_forbidden_pair_is_skipped_and_the_process_goes_on():
    result = kr.bootstrap(PATH, np.int64(3), forbidden=[(0, 2)])
    assert (result.r, result.counts.tolist()) == (3, [1, 1])
    assert result.added().tolist() == [[0, 3], [1, 3]]
    assert result.is_complete and not result.has_edge(2, 0) and result.has_edge(3, 0) is True
    with pytest.raises(ValueError, match="read-only"):
        result.counts[0] = 2


@pytest.mark.parametrize(("n", "complete"), [(0, True), (1, True), (3, False)])
def test_a_graph_with_no_edges(n, complete):
    result = kr.bootstrap(kr.Graph([], n), 5)
    assert (result.num_rounds, result.is_stable, result.is_complete) == (0, True, complete)
    assert result.edges().shape == (0, 2)
    result.verify()


def test_a_host_brings_its_vertices():
    result = kr.bootstrap(PATH, 3, host=list(combinations(range(6), 2)))
    assert (result.base.n, result.num_edges, result.is_complete) == (6, 6, False)


def test_names_go_in_and_come_out():
    graph = kr.Graph.from_labels(NAMED)
    result = kr.bootstrap(graph, 3, host=[("d", "b"), *NAMED])
    assert result.added(labels=True).tolist() == [["b", "d"]]
    assert result.edges(labels=True).tolist() == [["a", "b"], ["b", "c"], ["b", "d"], ["c", "d"]]
    assert result.has_edge("d", ["b", "a"], labels=True).tolist() == [True, False]
    assert result.to_graph().labels.tolist() == list("abcd")
    marks = networkx.get_edge_attributes(result.to_networkx(), "added")
    assert marks == dict.fromkeys(NAMED, False) | {("b", "d"): True}
    added, round_of = kr.rounds(graph, 3, forbidden=[("a", "c")], labels=True)
    assert (added.tolist(), round_of.tolist()) == ([["a", "d"], ["b", "d"]], [2, 1])


def test_a_large_array_beside_integer_labels_is_refused():
    names = 1000 + np.arange(200)
    host = names[np.array(list(combinations(range(200), 2)))]
    path = kr.Graph.from_labels(names[path_power(200, 1)])
    with pytest.raises(ValueError, match="host is an array"):
        kr.bootstrap(path, 3, host=host)
    result = kr.bootstrap(path, 3, host=kr.Graph.from_labels(host))
    assert result.base.n == 200 and result.is_complete


@pytest.mark.parametrize("protocol", [2, 5])
@pytest.mark.parametrize("n", [12, 200])
def test_a_result_pickles(n, protocol):
    host = np.array(list(combinations(range(n), 2)))[2:-2]
    result = kr.bootstrap(path_power(n, 1)[1:-2], 3, host=host, max_rounds=2)
    copy = pickle.loads(pickle.dumps(result, protocol))
    assert repr(copy) == repr(result) and "rounds=2" in repr(copy) and not copy.is_stable
    assert np.array_equal(copy.edges(), result.edges()) and copy.has_edge(1, 5)
    copy.verify()


def test_verify_finds_a_wrong_count():
    result = kr.bootstrap(PATH, 3)
    result._counts[:] = result._counts[::-1].copy()
    with pytest.raises(RuntimeError, match=r"counts .* bug in krnumba"):
        result.verify()


@pytest.mark.parametrize("call", [kr.bootstrap, kr.rounds])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r": 2}, "r is 2"),
        ({"host": PATH, "forbidden": []}, "both host and forbidden"),
        ({"host": PATH[:2]}, r"edge \(2, 3\) is missing from the host"),
        ({"host": []}, r"edge \(0, 1\) is missing from the host"),
        ({"forbidden": [(2, 1)]}, r"edge \(1, 2\) is also forbidden"),
        ({"host": np.array(list(combinations(range(200), 2))[1:])}, r"\(0, 1\) is missing"),
        ({"forbidden": np.array(list(combinations(range(2, 200), 2)))}, r"\(2, 3\) is also"),
        ({"host": np.full((20_000, 2), -1)}, "-1"),
        ({"host": np.zeros((20_000, 3), int)}, "shape"),
    ],
)
def test_bad_input_is_named(call, options, message):
    with pytest.raises(ValueError, match=message):
        call(PATH, **options)


@pytest.mark.parametrize(("value", "error"), [(-1, ValueError), ("2", TypeError)])
def test_bad_max_rounds_is_named(value, error):
    with pytest.raises(error, match="max_rounds"):
        kr.bootstrap(PATH, max_rounds=value)


@pytest.mark.compiled
def test_what_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match="50,000 vertices that depend on each other needs"):
        kr.bootstrap(path_power(50_000, 2), max_memory=10**8)
    result = kr.bootstrap(path_power(3000, 2), max_memory=10**7)
    assert result.is_complete and result.has_edge(0, 2999)
    for write in (result.edges, result.added, result.to_graph, result.verify):
        with pytest.raises(MemoryError, match="do not write the edges out"):
            write()


def test_a_progress_bar_is_drawn(capsys):
    kr.bootstrap(path_power(30, 2), progress=True)
    assert "playing rounds" in capsys.readouterr().err
