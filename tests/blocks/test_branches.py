"""Small graphs under shrunk thresholds, against brute force. `.ci/coverage` runs these."""

import evidence
import naive
import numpy as np
import prefixes
import pytest
from families import ALL_FAMILIES, drawn, hubs_and_lines
from tunings import NO_SHORT_CUTS, shrink, tune

import krnumba as kr

pytestmark = pytest.mark.branches
ROUND = 4 * len(ALL_FAMILIES)
# (seed, n) that take a branch which the seeds before them do not.
RARE_CLOSURES = [(1115, 130), (1815, 130), (948, 130), (1796, 60), (1838, 90), (248, 60)]
RARE_LOGS = [(1934, 90), (851, 60), (1340, 60)]
RARE_MIXTURES = [(1067, 220), (1715, 220), (1730, 220)]


def first(count, n, step=1):
    return [(seed, n) for seed in range(0, count, step)]


@pytest.mark.parametrize(("seed", "n"), first(2 * ROUND, 40) + RARE_CLOSURES)
def test_closures(seed, n, monkeypatch):
    n, edges, r, rng = drawn(seed, n)
    graph, expected = kr.Graph(edges, n), naive.blocks(n, naive.closure(n, edges, r), r)
    for _ in range(2):
        tuned = shrink(monkeypatch, rng)
        assert evidence.as_lists(kr.closure(graph, r).blocks) == expected, tuned


@pytest.mark.parametrize("seed", range(ROUND))
def test_the_core_alone(seed, monkeypatch):
    n, edges, r, _ = drawn(seed, 30)
    tune(monkeypatch, **NO_SHORT_CUTS)
    closure = kr.closure(kr.Graph(edges, n), r)
    evidence.check_closure(closure, n, edges, r)
    closure.verify()


@pytest.mark.parametrize(("seed", "n"), first(ROUND, 40, 4) + RARE_LOGS)
def test_logs_and_upper_graphs(seed, n, monkeypatch):
    n, edges, r, rng = drawn(seed, n)
    closed = naive.closure(n, edges, r)
    shrink(monkeypatch, rng)
    result = kr.sandwich(kr.Graph(edges, n), kr.Graph(sorted(closed), n), r, method="blocks")
    evidence.check_closure(result.closure, n, edges, r, closed)
    result.verify()


@pytest.mark.parametrize(("seed", "n"), first(3, 100) + RARE_MIXTURES)
def test_hubs_beside_large_blocks(seed, n, monkeypatch):
    rng, r = np.random.default_rng([seed, n]), 4 + seed % 3
    n, edges = hubs_and_lines(n, r, rng)
    expected = {len(edges): prefixes.at_once(n, edges, r)}
    shrink(monkeypatch, rng, large=9)
    assert evidence.as_lists(kr.closure(kr.Graph(edges, n), r).blocks) == expected[len(edges)][1]
    prefixes.check_trajectory(n, edges, r, expected)


@pytest.mark.parametrize("seed", range(0, ROUND, 3))
@pytest.mark.parametrize("r", [3, None])
def test_questions(seed, r, monkeypatch):
    n, edges, r, rng = drawn(seed, 14, r)
    shrink(monkeypatch, rng)
    evidence.check_every_question(n, edges, r, rng, "blocks")
