"""Small graphs as sets of pairs, for the tests of the paper's engine and of rounds."""

from itertools import combinations

import naive
import numpy as np

import krnumba as kr


def near_cliques(r, seed):
    """A few overlapping cliques that each lost some edges, and a few stray edges."""
    rng = np.random.default_rng([r, seed])
    n = int(rng.integers(r + 1, 2 * r + 16))
    edges = naive.edge_set(rng.integers(n, size=(rng.integers(n // 3 + 1), 2)))
    for _ in range(rng.integers(1, 7)):
        members = rng.permutation(n)[: rng.integers(r - 1, r + 2)]
        edges |= naive.edge_set(e for e in combinations(members, 2) if rng.random() < 1 - 0.9 / r)
    return n, edges, rng


def graph(n, edges):
    return kr.Graph(sorted(edges), n)


def path_power(n, power):
    return [(v, v + step) for step in range(1, power + 1) for v in range(n - step)]
