"""The checker of rounds passes the true log of a run, and no other."""

import itertools
from types import SimpleNamespace

import networkx
import numpy as np
import pytest
from filling import play, random_pairs
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._checkers.cliques import Dated, has_clique, new_stack
from krnumba._checkers.rounds import check_bootstrap, check_rounds
from krnumba._runtime.job import Job

STRIP = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
STRIP_ROUNDS = {(0, 3): 1, (0, 4): 2, (1, 4): 1}


def as_log(round_of):
    pairs = sorted(round_of)
    rounds = [round_of[pair] for pair in pairs]
    return np.array(pairs, np.int32).reshape(-1, 2), np.array(rounds, np.int32)


def check(n, edges, r, round_of, host=None, forbidden=None, stable=True, job=None):
    host, forbidden = (None if each is None else kr.Graph(each, n) for each in (host, forbidden))
    log = as_log(round_of)
    return check_rounds(kr.Graph(edges, n), host, forbidden, r, *log, stable, job or Job())


def random_run(seed):
    rng = np.random.default_rng(seed)
    n, r = int(rng.integers(6, 15)), int(rng.integers(3, 7))
    every = set(itertools.combinations(range(n), 2))
    allowed = random_pairs(every, [1, rng.uniform(0.5, 1), rng.uniform(0.7, 1)][seed % 3], rng)
    edges = random_pairs(allowed, rng.uniform(0.5, 1.3) * r / 8, rng)
    limit = [{}, {"host": allowed}, {"forbidden": sorted(every - set(allowed))}][seed % 3]
    return n, edges, r, play(n, edges, r, allowed), limit, every - set(edges)


@pytest.mark.parametrize("seed", range(45))
def test_only_the_true_log_passes(seed):
    n, edges, r, truth, limit, missing = random_run(seed)
    assert check(n, edges, r, truth, **limit).m == len(edges) + len(truth)
    last = max(truth.values(), default=0)
    for pair in sorted(missing)[seed % 2 :: 2]:
        for number in {0, 1, last, last + 1, truth.get(pair, 1) - 1, truth.get(pair, 0) + 1}:
            wrong = {each: at for each, at in (truth | {pair: number}).items() if at}
            if wrong != truth:
                with pytest.raises(ValueError, match=r"pair|rounds of the log"):
                    check(n, edges, r, wrong, **limit)


@pytest.mark.parametrize("seed", range(45))
def test_a_run_cut_short_is_right_but_not_stable(seed):
    n, edges, r, truth, limit, _ = random_run(seed)
    for played in range(max(truth.values(), default=0)):
        start = {pair: number for pair, number in truth.items() if number <= played}
        assert check(n, edges, r, start, stable=False, **limit).m == len(edges) + len(start)
        with pytest.raises(ValueError, match="but is not added"):
            check(n, edges, r, start, **limit)


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_a_forced_pair_is_found_under_hubs_in_a_sparse_graph(r):
    n = 100_000
    hubs = range(n - (r - 3), n)
    edges = [(0, 2), (1, 2), *((v, hub) for hub in hubs for v in range(hub))]
    assert check(n, edges, r, {(0, 1): 1}).m == len(edges) + 1
    with pytest.raises(ValueError, match=r"\{0, 1\} is allowed"):
        check(n, edges, r, {})


@pytest.mark.compiled
def test_a_long_run_in_a_sparse_host_takes_one_pass():
    n = 200_000
    band = [np.column_stack([np.arange(n - gap), np.arange(gap, n)]) for gap in (1, 2)]
    graph, host = kr.Graph(np.vstack([[0, 1], band[1]])), kr.Graph(np.vstack(band))
    added, round_of = band[0][1:].astype(np.int32), np.arange(1, n - 1, dtype=np.int32)
    assert check_rounds(graph, host, None, 3, added, round_of, True, Job()) == host
    round_of[-1] -= 1
    with pytest.raises(ValueError, match="completes no K_3 then"):
        check_rounds(graph, host, None, 3, added, round_of, True, Job())


@pytest.mark.parametrize(
    ("added", "round_of", "complaint"),
    [
        ([(0, 3), (0, 4), (1, 4)], [1, 2], "one round for each"),
        ([(0, 3), (0, 4), (1, 4)], [1, 2, 0], "do not lie in 1..3"),
        ([(0, 3), (0, 4), (1, 5)], [1, 2, 1], "not in 0..4"),
        ([(0, 3), (1, 4), (0, 4)], [1, 1, 2], "lexicographic"),
        ([(0, 3), (0, 4), (4, 1)], [1, 2, 1], "lexicographic"),
        ([(0, 3), (0, 3), (1, 4)], [1, 1, 1], "lexicographic"),
        ([(0, 1), (0, 3), (1, 4)], [1, 1, 1], "from the start"),
    ],
)
def test_a_malformed_log_is_refused(added, round_of, complaint):
    log = np.array(added, np.int32), np.array(round_of, np.int32)
    with pytest.raises(ValueError, match=complaint):
        check_rounds(kr.Graph(STRIP), None, None, 4, *log, True, Job())


def test_nothing_is_added_if_r_exceeds_n():
    assert check(5, STRIP, 10**12, {}).m == 7
    with pytest.raises(ValueError, match="hold no K_6"):
        check(5, STRIP, 6, STRIP_ROUNDS)


def strip_result(**changes):
    added = as_log(STRIP_ROUNDS)[0]
    edges = np.array(list(itertools.combinations(range(5), 2)), np.int32)
    sizes = {"counts": np.array([2, 1]), "num_rounds": 2, "num_edges": 10, "num_added": 3}
    views = {"edges": lambda: edges, "added": lambda: added, "has_edge": lambda u, v, **_: u != v}
    views["to_graph"] = lambda: kr.Graph(edges)
    flags = {"is_complete": True, "is_stable": True}
    return SimpleNamespace(base=kr.Graph(STRIP), r=4, **(sizes | views | flags | changes))


@pytest.mark.parametrize(
    ("changes", "max_rounds", "complaint"),
    [
        ({"counts": np.array([1, 2])}, None, "counts"),
        ({"num_rounds": 3}, None, "num_rounds is 3"),
        ({"num_edges": 9}, None, "num_edges is 9"),
        ({"num_added": 2}, None, "num_added is 2"),
        ({"is_complete": False}, None, "is_complete is False"),
        ({"is_stable": False}, None, "before it was over"),
        ({"is_stable": False}, 3, "before it was over"),
        ({}, 1, "max_rounds is 1"),
        ({"edges": lambda: np.array(STRIP, np.int32)}, None, r"edges\(\)"),
        ({"added": lambda: np.array([(0, 3), (0, 4)], np.int32)}, None, r"added\(\)"),
        ({"to_graph": lambda: kr.Graph(STRIP)}, None, r"to_graph\(\)"),
        ({"has_edge": lambda u, v, **_: (u != v) & (u - v != 4)}, None, "has_edge"),
        ({"has_edge": lambda u, v, **_: (u != v)[:-1] if np.ndim(u) else u != v}, None, "has_edge"),
        ({"has_edge": lambda u, v, **_: (u != v)[:0] if np.ndim(u) else u != v}, None, "has_edge"),
    ],
)
def test_a_result_must_say_what_its_log_does(changes, max_rounds, complaint):
    log = as_log(STRIP_ROUNDS)
    check_bootstrap(strip_result(), None, None, *log, 2, Job())
    with pytest.raises(ValueError, match=complaint):
        check_bootstrap(strip_result(**changes), None, None, *log, max_rounds, Job())


def test_the_check_keeps_to_its_memory():
    with pytest.raises(MemoryError, match="max_memory"):
        check(5, STRIP, 4, STRIP_ROUNDS, job=Job(max_memory=300))


def test_a_stopped_check_gives_no_verdict():
    assert stop_at_every_poll(lambda job: check(5, STRIP, 4, STRIP_ROUNDS, job=job)).m == 10


@pytest.mark.parametrize("method", ["edges", "added", "has_edge"])
def test_answers_by_name_are_checked_too(method, monkeypatch):
    graph = kr.Graph.from_labels([("abcde"[u], "abcde"[v]) for u, v in STRIP])
    result, right = kr.bootstrap(graph, forbidden=[("a", "e")]), getattr(kr.BootstrapResult, method)
    result.verify()

    def wrong(self, *pair, labels=False):
        found = right(self, *pair, labels=labels)
        return found[::-1] if labels else found

    monkeypatch.setattr(kr.BootstrapResult, method, wrong)
    with pytest.raises(RuntimeError, match=method):
        result.verify()


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_cliques_up_to_the_largest(seed):
    rng, n = np.random.default_rng(seed), 20
    graph = kr.Graph(random_pairs(itertools.combinations(range(n), 2), 0.3 + seed / 43, rng), n)
    dated = Dated(graph._adjacency, np.zeros(2 * graph.m, np.int32))
    largest = max(map(len, networkx.find_cliques(graph.to_networkx())))
    for size in (0, 1, largest, largest + 1):
        vertices, stack = rng.permutation(n).astype(np.int32), new_stack(size, n)
        assert has_clique(dated, 1, vertices, stack, Job().control) == (size <= largest)
        assert has_clique(dated, 0, vertices, stack, Job().control) == (size <= 1)
