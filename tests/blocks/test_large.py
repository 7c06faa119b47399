"""Sizes at which the real thresholds are reached, and how the counted steps grow with size."""

import evidence
import naive
import numpy as np
import pytest
from families import path_power, with_apexes
from tunings import NO_SHORT_CUTS, tune

import krnumba as kr
from krnumba._arrivals.process import PrefixClosure
from krnumba._blocks.run import ClosureRun
from krnumba._blocks.tuning import Tuning
from krnumba._runtime.job import Job

pytestmark = pytest.mark.compiled


def rook(side):
    """Closes, at r = 4, to one block for each row and each column."""
    cells = np.arange(side * side).reshape(side, side)
    return side * side, np.concatenate([cells, cells.T])[:, path_power(range(side), 2)].reshape(
        -1, 2
    )


def steps_an_edge(n, edges, r):
    graph = kr.Graph(edges, n)
    run = ClosureRun(graph._adjacency, r, Job())
    run.finish()
    return run.engine.store.state["work"] / graph.m


@pytest.mark.parametrize("apexes", [0, 1, 2])
def test_every_question_on_a_renumbered_graph(apexes, monkeypatch):
    """Groups of twelve, which brute force can close one at a time, under some apexes."""
    rng, r, count = np.random.default_rng(apexes), 4 + apexes, Tuning().renumbered // 12 + 1
    pattern = [*path_power(range(7), 2), *path_power(range(6, 12), 2)]
    n, pairs = 12 * count, (12 * np.arange(count)[:, None, None] + pattern).reshape(-1, 2)
    n, edges = with_apexes(n, pairs, apexes, 1, rng)
    graph = kr.Graph(edges, n)
    assert len(ClosureRun(graph._adjacency, r, Job()).names) == n
    closure = kr.closure(graph, r)
    assert closure.num_added == count * len(naive.rounds(12, pattern, 4))
    closure.verify()
    pair = tuple(closure.added()[rng.integers(closure.num_added)].tolist())
    evidence.check_chain(graph, closure.explain(*pair), r, [pair])
    assert naive.is_obstruction(edges, kr.find_obstruction(graph, r).tolist(), r)

    full = closure.to_graph()
    assert kr.is_free(full, r) and kr.sandwich(graph, full, r).closure.blocks == closure.blocks
    upper = kr.Graph(full.edges()[(full.edges() != pair).any(axis=1)], n)
    for refusal in [kr.sandwich(graph, upper, r), kr.sandwich(graph, r=r, forbidden=[pair])]:
        assert sorted(refusal.conflict) == list(pair)
        evidence.check_chain(graph, refusal.certificate(), r, [pair])
        refusal.verify()
    for nonprobes in [None, [pair[0]]]:
        evidence.check_probe_refusal(kr.probe(graph, r, nonprobes=nonprobes), r, nonprobes)
    tune(monkeypatch, **NO_SHORT_CUTS)
    assert apexes or kr.closure(graph, r).blocks == closure.blocks


def test_a_probe_graph_that_is_renumbered():
    count, rng = Tuning().renumbered // 4 + 1, np.random.default_rng(0)
    groups = rng.permutation(4 * count).reshape(count, 4)
    graph = kr.Graph(groups[:, path_power(range(4), 2)].reshape(-1, 2))
    assert len(ClosureRun(graph._adjacency, 4, Job()).names) == graph.n
    ends = np.sort(groups[:, [0, 3]].ravel())
    for result in [kr.probe(graph), kr.probe(graph, nonprobes=ends)]:
        assert np.array_equal(result.nonprobes, ends)
        result.verify()


@pytest.mark.parametrize("keep", [1, 0.99])
@pytest.mark.parametrize("apexes", [1, 2])
def test_coned_rooks_graphs_take_about_linear_work(apexes, keep):
    """Nine times the edges. Reading each block at each of its members would triple the ratio."""
    rng = np.random.default_rng(apexes)
    small, large = (
        steps_an_edge(*with_apexes(*rook(side), apexes, keep, rng), 4 + apexes)
        for side in (130, 390)
    )
    assert large < 1.5 * small


def test_seeds_are_sought_among_the_edges_of_triangles(monkeypatch):
    graph = kr.random.gnp(40_000, 0.0009, seed=0)
    run = ClosureRun(graph._adjacency, 4, Job())
    assert len(run.engine.oriented.heads) < graph.m // 4
    closure = kr.closure(graph, 4)
    closure.verify()
    tune(monkeypatch, **NO_SHORT_CUTS)
    assert len(closure.blocks) > 100 and kr.closure(graph, 4).blocks == closure.blocks


def bipyramid(m, hubs):
    path = np.arange(hubs, m // (hubs + 1))
    spokes = np.column_stack([np.arange(hubs).repeat(len(path)), np.tile(path, hubs)])
    return path[-1] + 1, np.concatenate([spokes, np.column_stack([path[:-1], path[1:]])])


def tripartite(m, _hubs):
    side = int((m / 3) ** 0.5)
    pairs = np.column_stack(np.triu_indices(3 * side, 1))
    return 3 * side, pairs[pairs[:, 0] // side != pairs[:, 1] // side]


@pytest.mark.parametrize(
    ("shape", "hubs", "power"), [(bipyramid, 2, 1), (bipyramid, 5, 1), (tripartite, 0, 1.5)]
)
def test_batches_take_steps_in_proportion_to_the_triangles(shape, hubs, power, monkeypatch):
    steps, take = [], PrefixClosure._take

    def counted(*arguments):
        steps[-1] += (taken := take(*arguments))
        return taken

    def charged(process, edges, *rest):
        afresh(process, edges, *rest)
        steps[-1] += process._steps_afresh(len(edges))

    afresh = PrefixClosure.close_afresh
    monkeypatch.setattr(PrefixClosure, "_take", counted)
    monkeypatch.setattr(PrefixClosure, "close_afresh", charged)
    for m in [50_000, 200_000]:
        steps.append(0)
        n, edges = shape(m, hubs)
        live = kr.IncrementalClosure(n, 5)
        for start in range(0, len(edges), 2000):
            live.add_edges(edges[start : start + 2000])
        assert live.num_blocks == 0
    assert steps[1] < 1.5 * 4**power * steps[0]
