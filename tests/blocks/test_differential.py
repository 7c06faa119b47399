"""Both engines against the brute-force twin, and every "no" against its own certificate."""

import evidence
import naive
import numpy as np
import pytest
from families import ALL_FAMILIES, joined_triangles
from tunings import NO_SHORT_CUTS, shrink, tune

import krnumba as kr

METHODS = ["blocks", "worlds"]


def instances(family, r, sizes):
    for number, n in enumerate(sizes):
        rng = np.random.default_rng([ALL_FAMILIES.index(family), r, n, number])
        yield *family(n, r, rng), rng


@pytest.fixture(params=ALL_FAMILIES, ids=lambda family: family.__name__)
def family(request):
    return request.param


@pytest.mark.parametrize("r", range(3, 8))
def test_every_question_under_both_engines(family, r, monkeypatch):
    for n, edges, rng in instances(family, r, [10, 15, 20]):
        shrink(monkeypatch, rng)
        for method in METHODS:
            evidence.check_every_question(n, edges, r, rng, method)


@pytest.mark.compiled
@pytest.mark.parametrize("r", range(3, 8))
def test_every_path_of_the_block_engine(family, r, monkeypatch):
    for n, edges, rng in instances(family, r, [30, 50, 70, 100]):
        tune(monkeypatch)
        graph, closed = kr.Graph(edges, n), naive.closure(n, edges, r)
        expected = naive.blocks(n, closed, r)
        evidence.check_closure(kr.closure(graph, r), n, edges, r, closed)
        added = sorted(closed - naive.edge_set(edges))
        for turn in range(12):
            tuned = shrink(monkeypatch, rng)
            closure = kr.closure(graph, r)
            assert evidence.as_lists(closure.blocks) == expected, tuned
            if added and turn < 3:
                pair = added[rng.integers(len(added))]
                evidence.check_chain(graph, closure.explain(*pair), r, [pair])


@pytest.mark.compiled
@pytest.mark.parametrize("r", range(4, 8))
def test_large_graphs_against_plain_scanning(family, r, monkeypatch):
    """At this size the real thresholds are reached. The second opinion takes no short cut."""
    for n, edges, rng in instances(family, r, [700]):
        graph = kr.Graph(edges, n)
        closure = kr.closure(graph, r, threads=2)
        assert closure.blocks == kr.closure(graph, r, threads=1).blocks
        tune(monkeypatch, **NO_SHORT_CUTS)
        assert closure.blocks == kr.closure(graph, r).blocks
        shrink(monkeypatch, rng)
        assert closure.blocks == kr.closure(graph, r).blocks
        assert kr.is_free(closure.to_graph(), r)
        assert closure.has_edge(*graph.edges().T).all()


@pytest.mark.compiled
@pytest.mark.parametrize("r", [4, 5, 6])
def test_planted_sandwiches_are_identical_under_both_engines(r):
    rng = np.random.default_rng(r)
    groups = rng.permutation(60_000).reshape(-1, 10)
    upper = groups[:, np.transpose(np.triu_indices(10, 1))].reshape(-1, 2)
    lower = upper[rng.random(len(upper)) < 0.14 * r - 0.2]
    paper = kr.sandwich(lower, upper, r, method="worlds").closure
    assert len(paper.blocks) > 1000
    for threads in [1, 3]:
        grown = kr.sandwich(lower, upper, r, threads=threads).closure
        assert grown.blocks == paper.blocks
        assert np.array_equal(grown.edges(), paper.edges())


@pytest.mark.compiled
def test_blocks_can_outnumber_edges():
    n, edges = joined_triangles(12)
    closure = kr.closure(edges, 9)
    assert (len(closure.blocks), closure.num_added) == (12**3, 0)
    assert kr.is_free(edges, 9) and closure.base.n == n
