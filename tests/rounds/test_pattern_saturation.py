"""Weak saturation for any pattern, and exhaustive search for hosts with few edges."""

import pickle
from itertools import combinations
from math import comb, gcd

import naive
import networkx
import numpy as np
import pytest
from filling import all_patterns, copies_in_complete_graph, least_for_pattern, play_pattern
from stopping import stop_at_every_poll

import krnumba as kr
from krnumba._questions.pattern import as_pattern
from krnumba._random.stream import new_stream
from krnumba._rounds.rule import pattern_rule
from krnumba._rounds.saturation import exhaustive, patterns, windows
from krnumba._rounds.saturation.bounds import find_bounds
from krnumba._runtime.job import Job


def complete(n):
    return list(combinations(range(n), 2))


def assert_bounds(n, host, pattern):
    result, masks = kr.weak_saturation(host, pattern=pattern), copies_in_complete_graph(n, pattern)
    chosen = naive.edge_set(result.graph.edges())
    assert chosen | play_pattern(n, chosen, masks, host).keys() == naive.edge_set(host)
    assert result.lower <= least_for_pattern(host, masks) <= result.upper
    result.verify()
    return result.is_exact


@pytest.mark.slow
@pytest.mark.compiled
@pytest.mark.parametrize("searches_all", [False, True])
@pytest.mark.parametrize("part", range(3))
def test_every_pattern_on_up_to_six_vertices(monkeypatch, searches_all, part):
    monkeypatch.setattr(windows, "EFFORT", 0)
    monkeypatch.setattr(exhaustive, "MOST_EDGES", 21 * searches_all)
    for pattern in all_patterns(6)[part::3]:
        rng = np.random.default_rng(pattern.ravel())
        host = rng.permutation(complete(7))[: min(len(pattern) + 6, 21)]
        assert assert_bounds(7, host, pattern) or not searches_all


@pytest.mark.branches
@pytest.mark.parametrize("name", ["K2", "P3", "C`", "C4", "K4-e", "K3", "W4", "C6"])
def test_some_patterns(monkeypatch, name):
    monkeypatch.setattr(windows, "EFFORT", 0)
    monkeypatch.setattr(windows, "EFFORT_AN_EDGE", 0)
    host = [*complete(5)[1:], (4, 5)]
    assert assert_bounds(6, host, as_pattern(name).edges())


@pytest.mark.branches
@pytest.mark.parametrize("lower", [0, 4])
def test_exhaustive_search_improves_on_any_witness(lower):
    host, rule = np.array(complete(4), np.int32), pattern_rule(as_pattern("C4"))
    witness = exhaustive.least_witness(host, rule, lower, 6, Job())
    assert len(witness) == 4 and kr.bootstrap(witness, pattern="C4").is_complete


def test_the_bounds_meet_for_a_clique_where_the_rank_falls_short():
    result = kr.weak_saturation(kr.Graph.from_graph6("GCz^bs"), 3)
    assert result.lower == result.upper == 8
    result.verify()


@pytest.mark.branches
@pytest.mark.parametrize(
    ("name", "dimension"),
    [
        ("P5", 0),
        ("C5", 1),
        ("K3,3", 1),
        ("K3,4", 2),
        ("W5", 2),
        ("K6-e", 3),
        ("G~?GW[", 2),
        ("Q3", 1),
    ],
)
def test_the_dimension_in_which_the_rank_is_a_bound(name, dimension):
    assert patterns.rigid_dimension(as_pattern(name), Job()) == dimension


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("name", "n", "known"),
    [
        *[("Q3", n, least) for n, least in [(8, 15), (9, 16), (10, 18), (11, 19)]],
        # (t - 1)(n + 1 - t / 2), from arXiv 2004.01289
        *[("K3,3", 30, 59), ("K2,2", 40, 40), ("K4,4", 12, 33)],
        # arXiv 2211.10939
        *[(f"K{s},{t}", s + t, comb(s + t - 1, 2) + (gcd(s, t) > 1)) for s, t in [(3, 5), (3, 6)]],
    ],
)
@pytest.mark.slow
def test_published_values_are_found(name, n, known):
    result = kr.weak_saturation(complete(n), pattern=name)
    assert result.lower <= result.upper == known
    result.verify()


@pytest.mark.compiled
def test_a_large_host_with_edges_in_no_copy():
    wheel, tail = networkx.wheel_graph(150), networkx.path_graph(range(149, 400))
    result = kr.weak_saturation(networkx.compose(wheel, tail), pattern="K4-e")
    assert 149 + 250 == result.lower <= result.upper <= 150 + 250
    loaded = pickle.loads(pickle.dumps(result))
    assert repr(loaded).startswith("WeakSaturation(pattern='C^', n=400, 399")
    loaded.verify()


@pytest.mark.branches
def test_a_stopped_search_gives_no_answer(monkeypatch):
    monkeypatch.setattr(windows, "EFFORT", 0)
    host, cycle = kr.Graph(complete(3)), as_pattern("P3")

    def work(job):
        return find_bounds(host, pattern_rule(cycle), cycle, new_stream(0), job).lower

    assert stop_at_every_poll(work) == 1
