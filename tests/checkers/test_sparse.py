"""The check of a large sparse graph, where most vertices are dropped before any search."""

import numpy as np
import pytest

import krnumba as kr
from krnumba._checkers import exposed, free, loose, solutions
from krnumba._proofs import logs
from krnumba._runtime.job import Job

pytestmark = pytest.mark.compiled

N = 30_000


@pytest.fixture(scope="module")
def closure():
    return kr.closure(kr.random.gnp(N, 1.1 / np.sqrt(3 * N * np.log(N)), seed=1))


def test_each_block_that_is_left_out_is_missed(closure):
    blocks = list(closure.blocks)
    kr.verify_blocks(closure.base, blocks)
    assert len(blocks) > 100
    for lost in range(0, len(blocks), len(blocks) // 12):
        with pytest.raises(ValueError, match=r"are both adjacent|is missing from"):
            kr.verify_blocks(closure.base, blocks[:lost] + blocks[lost + 1 :])


@pytest.mark.parametrize("r", [4, 5])
def test_a_planted_near_clique_is_found_at_either_end_of_the_rows(closure, r):
    graph = closure.base
    blocks = kr.closure(graph, r).blocks
    by_degree = np.argsort(np.diff(graph.indptr))
    for vertices in (np.arange(r), N - 1 - np.arange(r), by_degree[:r], by_degree[-r:]):
        planted = vertices[np.column_stack(np.triu_indices(r, 1))[1:]]
        with pytest.raises(ValueError, match=r"are both adjacent|is missing from"):
            kr.verify_blocks(np.concatenate([graph.edges(), planted]), blocks, r)


def test_an_outsider_of_a_block_is_found_through_an_added_edge(closure):
    for u, v in closure.added()[:: closure.num_added // 4]:
        edges = np.concatenate([closure.base.edges(), [(u, N), (v, N)]])
        with pytest.raises(ValueError, match=f"the vertex {N} is missing from"):
            kr.verify_blocks(edges, closure.blocks)


def test_a_block_that_nothing_forces_is_refused_with_a_log_of_the_members_alone(closure):
    graph = kr.Graph(closure.base.edges(), N + 4)

    def check(blocks):
        members, job = np.concatenate(blocks), Job()
        log = logs.log_of_blocks(graph._adjacency, members, 4, job)
        assert np.isin(log[:, 0], members).all()
        return solutions.check_closure(graph, blocks, 4, lambda: log, job)

    assert check([*closure.blocks]).num_edges == closure.num_edges
    with pytest.raises(ValueError, match="nothing shows"):
        check([*closure.blocks, np.arange(N, N + 4)])


@pytest.mark.parametrize("threads", [1, 3])
def test_the_exposed_edges_are_edges_and_include_every_one_outside_the_blocks(closure, threads):
    graph, job = closure.base, Job(threads)
    blocks = free.block_family(graph, closure.blocks, 4, job)
    hubs = exposed.hubs_of(graph, blocks, 4, job)
    rows, count = exposed.exposed_edges(graph, blocks, hubs, 4, job)
    keys = np.repeat(np.arange(N), np.diff(rows.indptr)) * N + rows.indices
    assert count == closure.num_edges and (np.diff(keys) > 0).all()
    assert closure.has_edge(keys // N, keys % N).all()
    inside = [(block[:, None] * N + block).ravel() for block in closure.blocks]
    given = np.repeat(np.arange(N), np.diff(graph.indptr)) * N + graph.indices
    covered = np.sort(np.concatenate([keys, *inside]))
    assert (covered[covered.searchsorted(given)] == given).all()


@pytest.mark.parametrize("needed", [0, 1, 2, 3])
def test_a_candidate_is_dropped_only_if_it_has_too_few_neighbours_among_the_others(needed):
    rng, n, dropped = np.random.default_rng(needed), 600, 0
    tally = np.zeros(n, np.uint8)
    for p, count in [(0.01, 100), (0.05, 20), (0.05, 2), (0.3, 6), (0.9, 400)] * 4:
        graph = kr.random.gnp(n, p, seed=int(rng.integers(1000)))
        matrix = np.zeros((n, n), bool)
        matrix[np.repeat(np.arange(n), np.diff(graph.indptr)), graph.indices] = True
        given = np.sort(rng.choice(n, count, replace=False)).astype(np.int32)
        right = given[matrix[np.ix_(given, given)].sum(axis=1) >= needed]
        candidates = given.copy()
        kept = candidates[: loose._drop_sparse(graph._adjacency, candidates, needed, tally)]
        assert kept.tolist() in (right.tolist(), given.tolist()) and not tally.any()
        dropped += count - len(kept)
    assert (dropped > 0) == (needed > 0)
