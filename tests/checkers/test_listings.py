"""`verify()` finds a fault planted in anything that gives a closure's edges out."""

import families
import numpy as np
import pytest

import krnumba as kr
from krnumba._checkers import listings
from krnumba._closure import expand
from krnumba._questions import closure_result

# Two blocks with added edges, an edge in neither, and an isolated vertex.
EDGES = [*families.path_power(range(5), 2), (4, 5), *families.path_power(range(5, 9), 2)]
GRAPH = kr.Graph(EDGES, 10)
NAMED = kr.Graph.from_labels((f"v{u}", f"v{v}") for u, v in EDGES)

ROW_FAULTS = {
    "the last row is lost": lambda rows: rows[:-1],
    "a row comes twice": lambda rows: np.concatenate([rows[:1], rows[:-1]]),
    "the rows are out of order": lambda rows: rows[::-1],
    "the ends are swapped": lambda rows: rows[:, ::-1],
    "an end is off by one": lambda rows: np.concatenate([rows[:-1], rows[-1:] + np.array([0, 1])]),
    "an end is no vertex": lambda rows: np.concatenate([rows[:-1], rows[-1:] + 10**6]),
}


def plant(monkeypatch, module, name, fault):
    sound = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given, **named: fault(sound, *given, **named))


def refuses(result, words):
    with pytest.raises(RuntimeError, match=f"{words}.*a bug in krnumba"):
        result.verify()
    return True


@pytest.fixture(params=["whole", "in short spans", "a sample"])
def extent(request, monkeypatch):
    if request.param != "whole":
        monkeypatch.setattr(listings, "SPAN_ENTRIES", 20)
    if request.param == "a sample":
        monkeypatch.setattr(listings, "MOST_ENTRIES", 0)
        monkeypatch.setattr(listings, "_ENTRIES_AN_EDGE", 0)


@pytest.mark.parametrize("r", [3, 4, 5])
def test_right_edges_pass(r, extent):
    for family in families.FAMILIES:
        n, edges = family(70, r, np.random.default_rng(r))
        assert kr.closure(kr.Graph(edges, n), r).verify() is None
    for graph in (NAMED, kr.Graph([], 0), kr.Graph([], 1), kr.Graph([], 100)):
        assert kr.closure(graph, r).verify() is None


@pytest.mark.parametrize("fault", ROW_FAULTS)
@pytest.mark.parametrize("method", ["edges", "added"])
def test_wrong_rows(fault, method, extent, monkeypatch):
    def faulty(sound, cover, count, only_added, *rest):
        rows = sound(cover, count, only_added, *rest)
        return ROW_FAULTS[fault](rows) if only_added == (method == "added") else rows

    plant(monkeypatch, closure_result, "write_edges", faulty)
    for result in (kr.closure(GRAPH), kr.sandwich(NAMED)):
        assert refuses(result, rf"{method}\(\)")


@pytest.mark.parametrize(
    "fault",
    [
        lambda sound, *given: max(sound(*given) - 1, 0),
        lambda sound, cover, only_added, *rest: sound(cover, False, *rest),
        lambda sound, cover, only_added, *rest: sound(cover, True, *rest),
    ],
    ids=["one key is lost", "input edges are called added", "input edges are left out"],
)
def test_a_kernel_that_gathers_too_few_or_too_many_neither_hangs_nor_passes(
    fault, extent, monkeypatch
):
    plant(monkeypatch, expand, "_gather_keys", fault)
    assert refuses(kr.closure(GRAPH), "were counted")


@pytest.mark.parametrize("pair", [(0, 4), (4, 0), (4, 5), (3, 3), (9, 1), (3, 5)])
def test_has_edge_wrong_about_one_pair(pair, extent, monkeypatch):
    def faulty(sound, cover, us, vs, found, control):
        sound(cover, us, vs, found, control)
        found ^= (us == pair[0]) & (vs == pair[1])

    plant(monkeypatch, closure_result, "look_up_pairs", faulty)
    assert refuses(kr.closure(GRAPH), "has_edge is wrong")


@pytest.mark.parametrize("said", [True, False])
def test_has_edge_with_one_answer_for_all_on_a_larger_graph(said, monkeypatch):
    monkeypatch.setattr(closure_result, "look_up_pairs", lambda *given: given[3].fill(said))
    assert refuses(kr.closure(kr.random.geometric(200, 0.08, seed=1)), "has_edge is wrong")


def named_backwards(_sound, graph, positions, labels, _job):
    return graph.labels[::-1][positions] if labels else positions


def test_wrong_names_on_the_way_out_and_in(monkeypatch):
    with monkeypatch.context() as patch:
        plant(patch, kr.Graph, "_named", named_backwards)
        assert refuses(kr.closure(NAMED), r"edges\(labels=True\)")
    plant(monkeypatch, kr.Graph, "index", lambda sound, *given: (sound(*given) + 1) % NAMED.n)
    assert refuses(kr.closure(NAMED), r"has_edge\(labels=True\)")


@pytest.mark.parametrize("name", ["num_added", "is_complete", "num_blocks", "largest_block"])
def test_a_wrong_count(name, monkeypatch):
    closure = kr.closure(GRAPH)
    assert closure.num_edges == 17
    monkeypatch.setattr(kr.Closure, name, 1)
    assert refuses(closure, f"{name} is 1")


def test_a_miscount_is_found_before_anyone_has_asked_for_it(monkeypatch):
    plant(monkeypatch, closure_result, "count_edges", lambda sound, *given: sound(*given) + 1)
    assert refuses(kr.closure(GRAPH), "17 edges, not 18")


@pytest.mark.compiled
@pytest.mark.parametrize(("n", "max_memory"), [(30_000, None), (2000, 2 << 20)])
def test_a_closure_too_large_to_write_out_is_sampled_alike_each_time(n, max_memory, monkeypatch):
    closure, spans = kr.closure(families.path_power(range(n), 2), max_memory=max_memory), []

    def watched(sound, cover, count, only_added, span, job):
        if len(cover.starts) == n + 1:  # a thread of an earlier, failed check may still be ending
            spans.append((span.start, span.stop))
        return sound(cover, count, only_added, span, job)

    plant(monkeypatch, closure_result, "write_edges", watched)
    closure.verify()
    first = sorted(spans)
    closure.verify()
    assert sorted(spans) == sorted(2 * first) and max(stop - start for start, stop in spans) < 100
    assert (first[0][0], first[-1][1]) == (0, n)
    plant(monkeypatch, closure_result, "write_edges", lambda sound, *given: sound(*given) | 1)
    assert refuses(closure, r"edges\(\) does not have")


@pytest.mark.compiled
@pytest.mark.parametrize("threads", [1, 3])
def test_one_wrong_row_anywhere_in_a_large_list(threads, monkeypatch):
    closure = kr.closure(kr.random.gnp(20_000, 0.0014, seed=1), threads=threads)
    closure.verify()
    edges = closure.edges()
    for row in np.linspace(0, len(edges) - 2, 6).astype(int):
        swapped, doubled = edges.copy(), edges.copy()
        swapped[[row, -1]], doubled[row] = edges[[-1, row]], edges[row + 1]
        for wrong in (swapped, doubled):
            monkeypatch.setattr(kr.Closure, "edges", lambda _, wrong=wrong: wrong)
            assert refuses(closure, r"edges\(\)")


def test_a_pair_of_hubs_is_asked_about_once():
    graph = kr.Graph([(0, leaf) for leaf in range(1, 500)])
    pairs = listings._pairs_to_ask(graph, graph.edges(), np.random.default_rng(0)).tolist()
    assert pairs.count([0, 0]) == 1 and [0, 499] in pairs
