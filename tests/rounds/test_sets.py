"""Bit sets with marks, and the search on them, against Python's sets and brute force."""

from itertools import combinations

import numpy as np
import pytest

from krnumba._rounds import sets
from krnumba._rounds.search import close_targets, new_search
from krnumba._runtime.job import Job

pytestmark = pytest.mark.branches


def row_of(members, words):
    flags = np.zeros(64 * words, np.bool_)
    flags[list(members)] = True
    return np.packbits(flags, bitorder="little").view("<u8").astype(np.uint64)


@pytest.mark.parametrize("words", [1, 20, 64, 80, 130])
@pytest.mark.parametrize("seed", range(3))
def test_a_chain_of_ever_smaller_sets(words, seed):
    """The sets start full of rubbish, and pass from whole chunks to single words."""
    rng, store = np.random.default_rng(seed), sets.new_sets(2, words)
    store.words[:] = ~np.uint64(0)

    def some(share):
        return set(np.flatnonzero(rng.random(64 * words) < share).tolist())

    right, other = some(0.3), some(0.3)
    sets.load(store, row_of(right, words), row_of(other, words), 0)
    right, at = right & other, 0
    while right:
        assert store.sizes[at] == len(right)
        assert sets.pop(store, at) == min(right)
        right.remove(min(right))
        other, is_met = some(0.5), rng.random() < 0.5
        assert sets.least_in(store, at, row_of(other, words)) == min(right & other, default=-1)
        right = right & other if is_met else right - other
        size = (sets.meet if is_met else sets.avoid)(store, at, row_of(other, words), 1 - at)
        assert size == len(right)
        at = 1 - at
    assert not store.marks[at].any()


def closed_by_search(edges, n, pool, targets, size):
    words = (n + 63) // 64
    matrix = np.stack(
        [row_of({v for e in edges if u in e for v in e} - {u}, words) for u in range(n)]
    )
    pooled, closed = row_of(pool, words), row_of([], words)
    search, wanted = new_search(words, size + 2), row_of(targets, words)
    count = close_targets(matrix, pooled, pooled, wanted, size, search, closed, Job().control)
    return count, closed


@pytest.mark.parametrize("size", range(1, 6))
@pytest.mark.parametrize(("pool", "targets"), [(14, 4), (10, 60)])
def test_the_search_closes_the_targets_that_see_a_clique(size, pool, targets):
    n = pool + targets
    for seed, density in enumerate([0.3, 0.5, 0.65, 0.8]):
        rng = np.random.default_rng(seed)
        edges = {pair for pair in combinations(range(n), 2) if rng.random() < density}
        cliques = [c for c in combinations(range(pool), size) if edges >= {*combinations(c, 2)}]
        right = [v for v in range(pool, n) if any(edges >= {(u, v) for u in c} for c in cliques)]
        count, closed = closed_by_search(edges, n, range(pool), range(pool, n), size)
        assert count == len(right) and np.array_equal(closed, row_of(right, len(closed)))


def test_a_multipartite_pool_is_not_searched_through():
    """It has 12^5 cliques that all targets see, but a sixth vertex only where none does."""
    parts = {(u, v) for u, v in combinations(range(60), 2) if u % 5 != v % 5}
    spokes = {(u, v) for u in range(60) for v in range(60, 128)}
    assert closed_by_search(parts | spokes, 128, range(61), range(61, 128), 6)[0] == 0
