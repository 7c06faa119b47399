"""The paper's engine against brute force, and its refusals."""

import tracemalloc
from itertools import combinations

import naive
import numpy as np
import pytest
from edge_sets import graph, near_cliques, path_power

import krnumba as kr
from krnumba._runtime.job import Job
from krnumba._worlds import costs, engine


def marks(r, seed):
    if seed >= 6:
        return [pytest.mark.slow] if r >= 6 else []
    return [pytest.mark.branches] if r < 6 else []


CASES = [pytest.param(r, s, marks=marks(r, s)) for r in range(3, 8) for s in range(30)]


def blocks_of(outcome):
    assert outcome.conflict is None
    bounds = zip(outcome.offsets[:-1], outcome.offsets[1:], strict=True)
    return sorted(sorted(outcome.members[start:stop].tolist()) for start, stop in bounds)


def pair_of(outcome):
    return tuple(sorted(outcome.conflict))


def complete(n):
    return np.argwhere(np.tri(n, k=-1))


@pytest.mark.parametrize(("r", "seed"), CASES)
def test_closure_and_sandwich(r, seed):
    n, edges, rng = near_cliques(r, seed)
    lower, closed = graph(n, edges), naive.closure(n, edges, r)
    blocks = naive.blocks(n, closed, r)
    assert blocks_of(engine.solve_sandwich(lower, None, None, r, Job())) == blocks

    pairs = set(combinations(range(n), 2))
    for spared, share in [(closed, 0.5), (closed, 1), (edges, 0.1), (edges, 0.6)]:
        barred = {pair for pair in sorted(pairs - spared) if rng.random() < share}
        for upper, forbidden in [(graph(n, pairs - barred), None), (None, graph(n, barred))]:
            outcome = engine.solve_sandwich(lower, upper, forbidden, r, Job())
            if closed & barred:
                assert pair_of(outcome) in closed & barred
            else:
                assert blocks_of(outcome) == blocks


@pytest.mark.parametrize(("r", "seed"), CASES)
def test_probe(r, seed):
    n, edges, rng = near_cliques(r, seed)
    base, closed = graph(n, edges), naive.closure(n, edges, r)
    needed, blocks = naive.nonprobes(n, edges, r), naive.blocks(n, closed, r)
    outcome = engine.solve_probe(base, None, r, Job())
    if naive.is_probe(n, edges, r):
        assert blocks_of(outcome) == blocks
    else:
        assert pair_of(outcome) in edges
        assert set(outcome.conflict) <= set(needed)

    rows = naive.neighbours(n, edges)
    for first in (needed, []):
        given = np.zeros(n, bool)
        for v in [*first, *rng.permutation(n)]:
            given[v] = not given[list(rows[v])].any()
        outcome = engine.solve_probe(base, given, r, Job())
        if given[needed].all():
            assert blocks_of(outcome) == blocks
        else:
            assert pair_of(outcome) in closed - edges
            assert not given[list(outcome.conflict)].all()


@pytest.mark.parametrize(("r", "seed"), CASES)
def test_static_recognizer(r, seed):
    n, edges, _ = near_cliques(r, seed)
    closed = naive.closure(n, edges, r)
    for each in (edges, closed, set(sorted(closed)[1:])):
        found = engine.find_obstruction(graph(n, each), r, Job())
        if naive.is_free(n, each, r):
            assert found is None
        else:
            assert naive.is_obstruction(each, found.tolist(), r)


@pytest.mark.branches
@pytest.mark.parametrize("r", [4, 6])
def test_each_forced_pair_is_the_conflict_once_it_is_forbidden(r):
    n = 8 if r == 4 else 7
    edges = naive.edge_set(path_power(n, r - 2))
    for pair in sorted(naive.closure(n, edges, r) - edges):
        outcome = engine.solve_sandwich(graph(n, edges), None, graph(n, [pair]), r, Job())
        assert pair_of(outcome) == pair


@pytest.mark.branches
def test_the_conflict_need_not_be_at_the_vertex_that_names_a_component():
    edges = [(0, 1), (0, 2), (0, 4), (0, 6), (1, 2), (1, 6), (2, 3), (2, 4), (3, 4), (3, 5)]
    edges += [(3, 6), (5, 6)]
    barred = {(1, 3), (2, 6), (4, 5)}
    outcome = engine.solve_sandwich(graph(7, edges), None, graph(7, barred), 4, Job())
    assert pair_of(outcome) in barred & naive.closure(7, set(edges), 4)


@pytest.mark.branches
def test_a_nonprobe_may_gain_many_edges():
    book = [(0, 1)] + [(spine, page) for spine in (0, 1) for page in (2, 3, 4)]
    assert blocks_of(engine.solve_probe(graph(5, book), None, 4, Job())) == [list(range(5))]


@pytest.mark.branches
def test_a_world_where_not_every_neighbour_leads_to_the_obstruction():
    for waist in range(5):
        a, b, c, d = sorted(set(range(5)) - {waist})
        edges = naive.edge_set([(a, b), (c, d), *((u, v) for u in (waist, 5) for v in range(5))])
        found = engine.find_obstruction(graph(6, edges), 4, Job())
        assert naive.is_obstruction(edges, found.tolist(), 4)


@pytest.mark.parametrize("r", range(3, 8))
def test_the_cases_have_every_kind_of_answer(r):
    cases = [near_cliques(r, seed)[:2] for seed in range(30)]
    assert {naive.is_free(n, edges, r) for n, edges in cases} == {True, False}
    assert {naive.is_probe(*case, r) for case in cases if not naive.is_free(*case, r)} == {
        True,
        False,
    }
    assert any(len(naive.blocks(n, naive.closure(n, edges, r), r)) > 1 for n, edges in cases)


@pytest.mark.parametrize(("r", "n"), [(4, 150), (5, 45), (6, 25)])
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.compiled
def test_a_path_power_closes_to_one_block(r, n, threads):
    lower = kr.Graph(np.random.default_rng(r).permutation(n)[np.array(path_power(n, r - 2))])
    assert blocks_of(engine.solve_sandwich(lower, None, None, r, Job(threads))) == [list(range(n))]


@pytest.mark.parametrize("n", [pytest.param(500, marks=pytest.mark.branches), 50_000])
def test_a_sparse_lower_graph_lists_no_cliques(n):
    lower, job = kr.Graph(path_power(n, 2)), lambda: Job(max_memory=40 * n)
    assert blocks_of(engine.solve_sandwich(lower, None, None, 5, job())) == []
    assert blocks_of(engine.solve_probe(lower, None, 5, job())) == []
    assert engine.find_obstruction(lower, 5, job()) is None


@pytest.mark.compiled
def test_a_dense_graph_with_no_large_clique_is_its_own_closure():
    bipartite = kr.Graph([(u, v) for u in range(300) for v in range(300, 600)])
    for r in (4, 300):
        assert blocks_of(engine.solve_sandwich(bipartite, bipartite, None, r, Job())) == []
        assert engine.find_obstruction(bipartite, r, Job()) is None


@pytest.mark.compiled
def test_only_the_lower_components_are_completed():
    diamonds = (np.array(path_power(4, 2)) + 4 * np.arange(100)[:, None, None]).reshape(-1, 2)
    for upper in (None, kr.Graph(complete(400))):
        outcome = engine.solve_sandwich(kr.Graph(diamonds), upper, None, 4, Job(max_memory=10**6))
        assert blocks_of(outcome) == np.arange(400).reshape(100, 4).tolist()


@pytest.mark.parametrize(
    "ask",
    [
        lambda job: engine.solve_sandwich(kr.Graph(path_power(20_000, 2)), None, None, 4, job),
        lambda job: engine.solve_probe(kr.Graph(path_power(20_000, 2)), None, 4, job),
        lambda job: engine.solve_sandwich(
            kr.Graph(path_power(5000, 2)), None, kr.Graph([(0, 4999)]), 4, job
        ),
        lambda job: engine.solve_sandwich(
            kr.Graph(path_power(400, 6)), kr.Graph(complete(400)), None, 8, job
        ),
        lambda job: engine.find_obstruction(kr.Graph(complete(400)), 8, job),
        lambda job: engine.find_obstruction(kr.Graph(complete(400)), 390, job),
        lambda job: engine.solve_sandwich(kr.Graph(complete(400)), None, None, 390, job),
    ],
)
@pytest.mark.compiled
def test_work_that_cannot_fit_is_refused_before_it_allocates(ask):
    def refused():
        with pytest.raises(MemoryError, match=r'needs at least .* method="blocks"'):
            ask(Job(max_memory=10**9))

    refused()  # compiles
    assert traced_peak(refused) < 2 * 10**7


def traced_peak(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("r", "n"), [(4, 100), (5, 40), (6, 25), (9, 15)])
@pytest.mark.compiled
def test_the_budget_is_close_to_the_real_peak(r, n):
    lower, whole = kr.Graph(path_power(n, r - 2)), kr.Graph(complete(n))
    for ask in (
        lambda job: engine.solve_sandwich(lower, None, None, r, job),
        lambda job: engine.find_obstruction(whole, r, job),
    ):
        ask(Job(1))
        peak = traced_peak(lambda ask=ask: ask(Job(1)))
        ask(Job(1, max_memory=peak * 5 // 4))
        with pytest.raises(MemoryError):
            ask(Job(1, max_memory=peak * 19 // 20))


@pytest.mark.branches
def test_more_cells_than_can_be_numbered_are_refused():
    most = costs.MOST_IDS // 6
    assert costs.require_cliques([0, 1, 1, most], [0, 1, 0, 0], Job()) == 1
    with pytest.raises(MemoryError, match="can number only"):
        costs.require_cliques([0, 1, 1, most + 1], [0, 1, 0, 0], Job())
