"""The search for any pattern, against the definition and against the engine for cliques."""

import importlib
import os
from itertools import combinations
from unittest import mock

import naive
import networkx
import numpy as np
import pytest
from edge_sets import path_power
from filling import all_patterns, copies_in_complete_graph, play_pattern, random_pairs
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._questions import rounds as question
from krnumba._questions.pattern import Pattern, as_pattern, clique
from krnumba._rounds import copies, dense, hitting
from krnumba._rounds.process import Process
from krnumba._rounds.rule import pattern_rule
from krnumba._runtime.jit import compiling
from krnumba._runtime.job import Job
from krnumba._runtime.plain import plain_twin

PATTERNS = all_patterns(6)
LARGE = [(question, "_WHOLE", 0), (dense, "SMALL", 0), (hitting, "ONE_BY_ONE", 0)]
# Each takes on small inputs the path that otherwise only large ones do.
WAYS = {
    "as it comes": [],
    "in components": [(question, "_WHOLE", 0)],
    "edge by edge": [*LARGE, (dense, "_WORDS_AN_EDGE", 0)],
    "transposing": [*LARGE, (dense, "_VERTICES_A_THREAD_FOR_A_PATTERN", 2)],
}


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    for setting in WAYS[request.param]:
        monkeypatch.setattr(*setting)


def array(pairs):
    return np.array(sorted(pairs), np.int32).reshape(-1, 2)


def as_dict(log, names=None):
    pairs = log[0] if names is None else np.sort(names[log[0]])
    return dict(zip(map(tuple, pairs.tolist()), log[1].tolist(), strict=True))


def cases(n, pattern, count):
    """Graphs near the threshold, with the pairs that are allowed: all, or most."""
    rng, everything = np.random.default_rng(pattern.ravel()), set(combinations(range(n), 2))
    for trial in range(count):
        allowed = set(random_pairs(everything, 0.85, rng)) if trial % 2 else everything
        size = len(pattern) - 1 + rng.integers(n * np.bincount(pattern.ravel()).min() // 2)
        yield naive.edge_set(rng.permutation(array(allowed))[:size]), allowed


def assert_as_defined(n, pattern, count):
    masks, longest = copies_in_complete_graph(n, pattern), 0
    for edges, allowed in cases(n, pattern, count):
        graph, right = kr.Graph(array(edges), n), play_pattern(n, edges, masks, allowed)
        options = {"host": array(allowed)} if 2 * len(allowed) < n * (n - 1) else {}
        assert as_dict(kr.rounds(graph, pattern=pattern, **options)) == right
        result = kr.bootstrap(graph, pattern=pattern, **options)
        assert result.counts.tolist() == np.bincount([0, *right.values()])[1:].tolist()
        assert np.array_equal(result.added(), array(right))
        longest = max(longest, result.num_rounds)
    result.verify()
    return longest


@pytest.mark.compiled
@pytest.mark.parametrize("part", range(3))
def test_every_pattern_on_up_to_six_vertices(way, part):
    assert len(PATTERNS) == 155
    assert max(assert_as_defined(8, pattern, 6) for pattern in PATTERNS[part::3]) >= 4


@pytest.mark.branches
@pytest.mark.parametrize("name", ["K2", "P4", "C5", "K2,3", "K5-e", "W4", "C`", "DwC"])
def test_some_patterns(way, name):
    assert assert_as_defined(7, as_pattern(name).edges(), 4)


@pytest.mark.compiled
@pytest.mark.parametrize("part", range(2))
def test_every_pattern_in_rows_of_several_words(part):
    """A host confines the process to some scattered vertices. With so many, each edge is traced."""
    n, size = 200, 8
    for pattern in PATTERNS[part::2]:
        masks = copies_in_complete_graph(size, pattern)
        places = np.random.default_rng(len(pattern)).choice(n, size, replace=False)
        local = np.zeros(n, int)
        local[places] = range(size)
        for edges, allowed in cases(size, pattern, 4):
            host = kr.Graph(places[array(allowed)], n)
            log = kr.rounds(places[array(edges)], pattern=pattern, host=host)
            assert as_dict(log, local) == play_pattern(size, edges, masks, allowed)
        if len(pattern) % 4 == 0:
            kr.bootstrap(places[array(edges)], pattern=pattern, host=host).verify()


@pytest.mark.branches
@pytest.mark.parametrize("name", ["C4", "K4-e", "K2,3"])
def test_a_few_new_edges_are_traced_in_a_wide_graph(name):
    edges = 3 * np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (1, 5), (2, 5), (5, 22)])
    host = kr.Graph(3 * array(combinations([0, 1, 2, 3, 4, 5, 22], 2)))
    result = kr.bootstrap(edges, pattern=name, host=host)
    assert result.num_rounds >= 2
    result.verify()


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("r", "n", "m"), [(3, 700, 900), (4, 1200, 6500), (5, 600, 11_000), (7, 90, 1500)]
)
@pytest.mark.parametrize("has_host", [False, True])
def test_the_general_search_agrees_with_the_engine_for_cliques(r, n, m, has_host):
    edges = kr.random.process(n, n * (n - 1) * 9 // 20, seed=r)
    graph, host = kr.Graph(edges[:m], n), kr.Graph(edges) if has_host else None
    found = question.logged(Process(graph, r, host, pattern=clique(r)), Job())
    right = kr.rounds(graph, r, host=host)
    assert right[1].max() > 2 and all(map(np.array_equal, found, right))
    assert hitting.hitting_time(edges, n, pattern_rule(clique(r)), Job()) == kr.hitting_time(
        edges, r
    )


@pytest.mark.compiled
@pytest.mark.skipif("KRNUMBA_WORKLOADS" not in os.environ, reason="KRNUMBA_WORKLOADS is not set")
@pytest.mark.parametrize(
    ("name", "n"), [("C7", 700), ("K3,3", 2100), ("W6", 400), ("Q3", 300), ("petersen", 130)]
)
def test_against_an_independent_program(monkeypatch, name, n):
    monkeypatch.syspath_prepend(os.environ["KRNUMBA_WORKLOADS"])
    counts_of = importlib.import_module("yardstick").pattern_counts
    edges, pattern = kr.random.process(n, n * n // 3, seed=5), as_pattern(name).edges()
    time = kr.hitting_time(edges, pattern=name, n=n)
    for count, host in [(time - 1, None), (time, None), (time + time // 8, edges)]:
        result = kr.bootstrap(kr.Graph(edges[:count], n), pattern=name, host=host)
        assert np.array_equal(result.counts, counts_of(n, edges[:count], pattern, host))
        assert host is not None or result.is_complete == (count == time)


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["C6", "C12", "K3,3", "Q4"])
def test_a_bipartite_start_ends_as_a_complete_bipartite_graph(name):
    side = 20 if name == "Q4" else 150
    across = [(u, side + v) for u in range(side) for v in range(side)]
    edges = random_pairs(across, 12 / side, np.random.default_rng(1))
    result = kr.bootstrap(edges, pattern=name)
    assert np.array_equal(result.edges(), array(across))


@pytest.mark.branches
def test_domains_are_made_consistent():
    """Without that, each of these takes millions of steps."""
    across = [(u, v) for u in range(8) for v in range(8, 16)]
    assert kr.bootstrap(across[1:], pattern="C14").num_added == 1
    short_of_a_cycle = [*combinations(range(11), 2), (0, 11), (12, 13)]
    assert kr.bootstrap(short_of_a_cycle, pattern="C13").num_added == 0


@pytest.mark.branches
@pytest.mark.parametrize("name", ["P4", "C5", "K2,3", "W4", "C`", "DwC"])
def test_domains_made_consistent_at_every_level_lose_no_copy(name):
    """Only an uncompiled kernel can be given other constants."""
    constants = plain_twin(copies._has_choice).__globals__
    with compiling("never"), mock.patch.dict(constants, _LEAST_STEPS=0, _ROWS_A_STEP=100):
        assert assert_as_defined(7, as_pattern(name).edges(), 4)


@pytest.mark.parametrize("k", [4, 5, 6, 7])
@pytest.mark.parametrize("n", [57, 200, 700])
@pytest.mark.compiled
def test_cycles_take_as_long_as_fabian_morris_and_szabo_say(k, n):
    """arXiv 2308.00498."""
    if k % 2:
        graph, reach = path_power(n, 1), n + k * k - 4 * k + 2
    else:
        graph, reach = [*path_power(n - 1, 1), (0, 2), (n - 3, n - 1)], 2 * n + k * k - 5 * k
    rounds = kr.bootstrap(graph, pattern=f"C{k}").num_rounds
    assert (k - 1) ** (rounds - 1) < reach <= (k - 1) ** rounds


@pytest.mark.compiled
def test_components_are_played_apart_unless_the_pattern_joins_them():
    paths = np.arange(400_000).reshape(-1, 4)[:, [[0, 1], [1, 2], [2, 3]]].reshape(-1, 2)
    assert kr.bootstrap(paths, pattern="C4", max_memory=10**8).counts.tolist() == [100_000]
    with pytest.raises(MemoryError, match="400,000 vertices that depend on each other needs"):
        kr.bootstrap(paths, pattern="P4", max_memory=10**9)
    with pytest.raises(MemoryError, match="hitting time on 400,000 vertices needs"):
        kr.hitting_time(paths, pattern="C4", max_memory=10**9)


def first_percolating(n, edges, masks):
    everything = list(combinations(range(n), 2))
    for time in range(len(edges) + 1):
        present = naive.edge_set([(u, v) for u, v in edges[:time] if u != v])
        if len(present) + len(play_pattern(n, present, masks, everything)) == len(everything):
            return time
    return None


def assert_hitting_times(n, pattern, count):
    masks, rng = copies_in_complete_graph(n, pattern), np.random.default_rng(pattern.ravel())
    for _ in range(count):
        edges = rng.integers(n, size=(rng.integers(n * n), 2))  # with loops and repeats
        assert kr.hitting_time(edges, pattern=pattern, n=n) == first_percolating(n, edges, masks)


@pytest.mark.compiled
@pytest.mark.parametrize("most_one_by_one", [0, 512])
@pytest.mark.parametrize("part", range(2))
def test_hitting_times_of_every_pattern(monkeypatch, most_one_by_one, part):
    monkeypatch.setattr(hitting, "ONE_BY_ONE", most_one_by_one)
    for pattern in PATTERNS[part::2]:
        assert_hitting_times(7, pattern, 2)


@pytest.mark.branches
@pytest.mark.parametrize("name", ["K2", "P3", "C4", "K4", "K5", "K6", "K2,3", "K5-e", "C8"])
def test_some_hitting_times(way, name):
    assert_hitting_times(7, as_pattern(name).edges(), 4)


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["C4", "C5", "K2,3", "K4-e", "K5-e", "W4", "P5", "K4", "K5"])
@pytest.mark.parametrize("n", [90, 600])
def test_hitting_times_of_slow_orders(name, n):
    """Two halves that are joined late, a bipartite graph, and a ring that comes first."""
    edges = kr.random.process(n, n * n // 8, seed=n)
    sides, ring = edges % 2, (np.arange(n)[:, None, None] + [[0, 7], [0, 19]]).reshape(-1, 2) % n
    for keys in (sides[:, 0] != sides[:, 1], sides[:, 0] == sides[:, 1], edges.max(axis=1)):
        order = edges[np.argsort(keys, kind="stable")]
        order = np.concatenate([ring, order]) if keys.dtype != bool else order
        time = kr.hitting_time(order, pattern=name, n=n)
        ends = [kr.bootstrap(kr.Graph(order[:t], n), pattern=name) for t in (time - 1, time)]
        assert [each.is_complete for each in ends] == [False, True]


@pytest.mark.branches
def test_ctrl_c_at_any_point_gives_no_answer(way):
    path, pattern = path_power(6, 1), Pattern(5, as_pattern("C5"))
    process = question.set_up([path, None, None], pattern, None, Job())
    right = as_dict(kr.rounds(path, pattern="C5"))
    assert as_dict(stop_at_every_poll(lambda job: question.logged(process, job), 7)) == right
    edges = np.array([*path, (0, 2)], np.int32)
    time = stop_at_every_poll(lambda job: hitting.hitting_time(edges, 6, process.rule, job), 7)
    assert time == kr.hitting_time(edges, pattern="C5")


@pytest.mark.parametrize(
    ("graph", "plans"),
    [
        (networkx.petersen_graph(), 1),
        (networkx.hypercube_graph(4), 1),
        (networkx.wheel_graph(9), 3),
        (networkx.complete_bipartite_graph(7, 9), 2),
        (networkx.path_graph(16), 15),
        (networkx.frucht_graph(), 36),
    ],
)
def test_there_is_one_plan_for_each_orbit_of_directed_edges(graph, plans):
    assert len(pattern_rule(as_pattern(graph)).plans) == plans
