"""Seeded graphs whose closures have several blocks. Each maker returns (n, edges)."""

from itertools import combinations

import numpy as np


def shuffled(n, pairs, rng):
    pairs = np.array(pairs, np.int64).reshape(-1, 2)
    return n, rng.permutation(n)[rng.permutation(pairs)]


def near_clique(vertices, keep, rng):
    return [pair for pair in combinations(vertices, 2) if rng.random() < keep]


def path_power(vertices, power):
    """Closes to one clique at r = power + 2."""
    return [(u, v) for at, u in enumerate(vertices) for v in vertices[at + 1 : at + 1 + power]]


def critical(n, r, rng):
    """G(n, p) near the density at which it starts to percolate."""
    exponent = (r - 2) / (r * (r - 1) / 2 - 2)
    return shuffled(n, near_clique(range(n), rng.uniform(0.25, 0.7) * n**-exponent, rng), rng)


def geometric(n, r, rng):
    points = rng.random((n, 2))
    reach = rng.uniform(0.7, 1.5) * (1.7 * r - 2.5) / (np.pi * n)
    close = ((points[:, None] - points) ** 2).sum(axis=2) < reach
    return shuffled(n, np.argwhere(np.triu(close, 1)), rng)


def overlapping(n, r, rng):
    """Near-cliques on random sets, which meet in a few vertices."""
    pairs = []
    for _ in range(max(int(rng.uniform(0.3, 1.1) * n ** (0.45 + r / 25) / 1.5), 2)):
        size = min(int(rng.integers(r - 1, r + 6)), n)
        pairs += near_clique(rng.choice(n, size, replace=False), rng.uniform(0.7, 1.05), rng)
    return shuffled(n, pairs, rng)


def hubs(n, r, rng):
    """Small near-cliques that each take in some of a few hubs."""
    count = int(rng.integers(1, r + 2))
    pairs = near_clique(range(count), rng.random(), rng)
    for start in range(count, n - r, r - 1):
        chosen = rng.choice(count, min(int(rng.integers(r - 1)), count), replace=False)
        pairs += near_clique([*chosen, *range(start, start + r - 1)], 0.88, rng)
    return shuffled(n, [*pairs, *rng.integers(n, size=(int(rng.integers(n)) // 2, 2))], rng)


def lines(n, r, rng):
    """Long path powers that cross one another, with small cliques and stray edges between them."""
    pairs = []
    for _ in range(int(rng.integers(2, 7))):
        length = min(int(rng.uniform(0.4, 1.3) * (n * max(r - 3, 1)) ** 0.5) + r, n)
        pairs += path_power(rng.choice(n, length, replace=False).tolist(), r - 2)
    for _ in range(int(rng.integers(n // 8 + 1))):
        pairs += near_clique(rng.choice(n, min(int(rng.integers(2, r + 1)), n), False), 0.95, rng)
    return shuffled(n, pairs, rng)


def grid(n, r, rng):
    """A rook's graph in the making, with a few edges missing and a few added."""
    side = int(n**0.5)
    cells = np.arange(side * side).reshape(side, side)
    pairs = [pair for line in [*cells, *cells.T] for pair in path_power(line.tolist(), r - 2)]
    pairs = [pair for pair in pairs if rng.random() < 0.97]
    return shuffled(n, [*pairs, *rng.integers(n, size=(int(rng.integers(r * r - 8)), 2))], rng)


def joined_triangles(triangles):
    """Three sets of disjoint triangles, fully joined: free at r = 9, with triangles**3 blocks."""
    n = 9 * triangles
    pairs = combinations(range(n), 2)
    return n, np.array([(u, v) for u, v in pairs if u // 3 == v // 3 or 3 * u // n != 3 * v // n])


def gadget_grid(kinds, pattern, side):
    """A copy of a small graph in each cell of a square.

    Each of its vertices is global (G), shared by a row (R) or a column (C), or private (P).
    """
    cells, ids, n = np.arange(side * side), [], 0
    for kind in kinds:
        ids.append(n + {"G": 0 * cells, "R": cells // side, "C": cells % side, "P": cells}[kind])
        n = int(ids[-1].max()) + 1
    return n, np.column_stack(ids)[:, np.array(pattern, int).reshape(-1, 2)].reshape(-1, 2)


def gadgets(n, r, rng):
    """A grid of near-cliques, with a hub in each row and each column."""
    kinds = ["R", "C", "P", "P", *rng.choice(list("GRCPP"), r - 4 + int(rng.integers(1, 4)))]
    pattern = near_clique(range(len(kinds)), rng.uniform(0.6, 0.9), rng)
    n, pairs = gadget_grid(kinds, pattern, max(round((n / kinds.count("P")) ** 0.5), 2))
    return shuffled(n, pairs[rng.random(len(pairs)) < rng.choice([1, 0.95])], rng)


def with_apexes(n, pairs, apexes, keep, rng):
    """Each new vertex sees about a share `keep` of those before it."""
    earlier = np.tri(apexes, n + apexes, n - 1, dtype=bool)
    spokes = np.argwhere(earlier & (rng.random(earlier.shape) < keep))
    return shuffled(n + apexes, np.concatenate([pairs, spokes + np.array([n, 0])]), rng)


def coned(n, r, rng):
    """Another family, for a smaller r, under apexes that may miss some vertices."""
    apexes = int(rng.integers(1, 3))
    below = [grid, lines, overlapping, geometric][rng.integers(4)](n, max(r - apexes, 4), rng)
    return with_apexes(*below, apexes, rng.choice([1, 0.9, 0.6]), rng)


def satellites(n, r, rng):
    """A core, and small paths that meet what came before in vertices far apart.

    Each closes by itself before it can merge, so that small cliques run into a large block.
    """
    core = count = max(2 * n // 5, r)
    pairs = path_power(range(core), r - 2) + near_clique(range(core), 8 / core, rng)
    while count < n:
        own = list(range(count, min(count + int(rng.choice([1, 2, r - 1, r - 1, r])), n)))
        pool = core if rng.random() < 0.5 else count
        old = rng.choice(pool, r - 2 - (rng.random() < 0.25), replace=False).tolist()
        pairs += path_power([*old[1:], *own, *old[:1]], r - 2)
        count += len(own)
    return shuffled(n, pairs, rng)


def hubs_and_lines(n, r, rng):
    """Two long paths and a few hubs, and many small paths that each take in some of them."""
    hubs, length = int(rng.integers(1, r)), n // 5
    pairs = [*path_power(range(length), r - 2), *path_power(range(length, 2 * length), r - 2)]
    centres = rng.choice(2 * length + 2 * hubs * hubs, hubs, replace=False)
    count, shared = 2 * length + 2 * hubs * hubs, rng.uniform(0.5, 1)
    while count < n - r:
        old = [*centres[rng.random(hubs) < shared], *rng.integers(count, size=rng.integers(3))]
        old = rng.permutation(old)[: r - 3 + (rng.random() < 0.05)].tolist()
        own = range(count, count + r - len(old) + (rng.random() < 0.1))
        pairs += path_power(rng.permutation([*old, *own]).tolist(), r - 2)
        count = own.stop
    return shuffled(max(n, count), [*pairs, *rng.integers(n, size=(rng.integers(n // 3), 2))], rng)


FAMILIES = [critical, geometric, overlapping, hubs, lines, grid]
ALL_FAMILIES = [*FAMILIES, gadgets, coned, satellites]


def drawn(seed, n, r=None):
    """(n, edges, r, rng). Seeds in a row go through every family at every r from 4 to 7."""
    rng = np.random.default_rng([seed, n])
    r = r or 4 + seed // len(ALL_FAMILIES) % 4
    return *ALL_FAMILIES[seed % len(ALL_FAMILIES)](n, r, rng), r, rng
