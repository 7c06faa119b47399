"""Small graphs under shrunk thresholds, against brute force. `.ci/coverage` runs these."""

import evidence
import naive
import prefixes
import pytest
from families import ALL_FAMILIES, drawn
from tunings import shrink

import krnumba as kr

pytestmark = pytest.mark.branches
ROUND = 4 * len(ALL_FAMILIES)


@pytest.mark.parametrize("seed", range(2 * ROUND))
def test_closures(seed, monkeypatch):
    n, edges, r, rng = drawn(seed, 40)
    graph, expected = kr.Graph(edges, n), naive.blocks(n, naive.closure(n, edges, r), r)
    for _ in range(2):
        tuned = shrink(monkeypatch, rng)
        assert evidence.as_lists(kr.closure(graph, r).blocks) == expected, tuned


@pytest.mark.parametrize("seed", range(0, ROUND, 3))
@pytest.mark.parametrize("r", [3, None])
def test_questions(seed, r, monkeypatch):
    n, edges, r, rng = drawn(seed, 14, r)
    shrink(monkeypatch, rng)
    evidence.check_every_question(n, edges, r, rng, "blocks")


@pytest.mark.parametrize("seed", range(ROUND))
def test_arrivals(seed, monkeypatch):
    n, edges, r, rng = drawn(seed, 24)
    sequence = prefixes.in_some_order(n, edges, rng, strays=n)
    expected = prefixes.by_brute_force(n, sequence, r)
    shrink(monkeypatch, rng)
    prefixes.check_trajectory(n, sequence, r, expected)
    if seed % 3 == 0:
        times = sorted(rng.integers(len(sequence), size=5).tolist())
        live, snapshots = prefixes.check_incremental(n, sequence, r, expected, times)
        assert (live.has_edge(*sequence.T) == snapshots[-1].has_edge(*sequence.T)).all()
