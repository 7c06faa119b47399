"""Seeded, structured graphs of any size, for the stress test. Each maker returns (n, pairs).

Random graphs have no hubs and few blocks. These have many of both, which is where an engine's
short cuts run.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np


class Case(NamedTuple):
    n: int
    r: int
    edges: np.ndarray  # in a random order, with a few repeats and loops


def make_case(seed, size):
    """A graph of at most about `size` vertices, with some edges lost and some gained."""
    rng = np.random.default_rng(seed)
    r = int(rng.integers(4, 9))
    maker = MAKERS[seed % len(MAKERS)]
    n, pairs = maker(max(int(size * rng.uniform(0.1, 1)), 4 * r), r, rng)
    pairs = pairs[rng.random(len(pairs)) >= rng.choice([0, 0.001, 0.01, 0.1])]
    strays = int(n * rng.choice([0, 0.002, 0.02, 0.2]))
    # An end of a random edge is likely to be a hub.
    ends = rng.choice(np.append(pairs, np.arange(n)), (strays, 2))
    pairs = np.concatenate([pairs, ends])
    return Case(n, r, rng.permutation(n)[rng.permutation(pairs)].astype(np.int32))


def gadgets(size, r, rng):
    """One small dense graph in each cell of a grid.

    Each of its vertices is shared by all the copies, by a row, a column or a diagonal, or is the
    copy's own, or is borrowed from another copy.
    """
    count = r + int(rng.integers(5))
    kinds = rng.choice(6, count, p=[0.2, 0.11, 0.11, 0.03, 0.45, 0.1])
    cells = np.arange(max(size // max(np.count_nonzero(kinds >= 4), 2), 4))
    width = max(int(len(cells) ** rng.choice([0.3, 0.5, 0.5])), 2)
    rows, columns = np.divmod(cells, width)
    copies, n, own = [], 0, None
    for kind in kinds:
        if kind == 5 and own is not None:
            copies.append(np.roll(own, rng.choice([1, width])))
            continue
        ids = n + [0 * cells, rows, columns, (rows + columns) % width, cells, cells][kind]
        copies.append(ids)
        n, own = int(ids.max()) + 1, ids if kind >= 4 else own
    return n, _near_cliques(np.column_stack(copies), rng.uniform(0.55, 0.92), rng, alike=True)


def fans(size, r, rng):
    """Small near-cliques that each take in some of a few hubs, which may miss each other."""
    hubs, own = int(rng.integers(2, 3 * r)), int(rng.integers(2, r))
    blades = hubs + np.arange((size - hubs) // own * own).reshape(-1, own)
    favour = rng.random((len(blades), hubs)) * np.arange(1, hubs + 1) ** rng.uniform(0, 2)
    chosen = favour.argsort(axis=1)[:, : max(r - own + int(rng.integers(-1, 2)), 1)]
    between = _near_cliques(np.arange(hubs)[None], rng.random(), rng)
    groups = np.column_stack([chosen, blades])
    return size, np.concatenate([between, _near_cliques(groups, rng.uniform(0.7, 1), rng)])


def near_cliques(size, r, rng):
    """Near-cliques of several sizes on random sets, in which some vertices are far more popular."""
    parts = []
    for members in rng.integers(r - 1, 3 * r, size=3):
        shape = (int(size * rng.uniform(0.1, 0.9) / members) + 1, members)
        groups = (size * rng.random(shape) ** rng.choice([1, 2, 4])).astype(np.int64)
        parts.append(_near_cliques(groups, rng.uniform(0.6, 1), rng))
    return size, np.concatenate(parts)


def rook(size, r, rng):
    """A grid of two or three dimensions, whose lines each close to one large block."""
    sides = (size ** rng.dirichlet(np.full(rng.choice([2, 2, 3]), 6))).astype(int) + 1
    cells = np.arange(sides.prod()).reshape(sides)
    lines = (np.moveaxis(cells, axis, -1).reshape(-1, side) for axis, side in enumerate(sides))
    return cells.size, np.concatenate([_path_powers(each, r - 2) for each in lines])


def lines(size, r, rng):
    """Long paths on random vertices, which close to large blocks that cross at random."""
    length = int(size ** rng.uniform(0.35, 0.6)) + r
    count = int(size / length * rng.uniform(0.3, 0.5 * r)) + 1
    return size, _path_powers(rng.integers(size, size=(count, length)), r - 2)


def coned(size, r, rng):
    """Another shape, for a smaller r, under apexes that each miss some of the vertices."""
    apexes = int(rng.integers(1, r - 2))
    maker = (rook, lines, near_cliques, gadgets)[rng.integers(4)]
    n, pairs = maker(size, max(r - apexes, 4), rng)
    parts = [pairs]
    for apex in range(n, n + apexes):
        seen = np.flatnonzero(rng.random(apex) >= rng.choice([0, 0.01, 0.3]))
        parts.append(np.column_stack([seen, np.full_like(seen, apex)]))
    return n + apexes, np.concatenate(parts)


def _near_cliques(groups, keep, rng, alike=False):
    """Some pairs of each row. If `alike`, the same ones in every row."""
    pairs = groups[:, np.array(list(combinations(range(groups.shape[1]), 2)))]
    kept = rng.random(pairs.shape[1] if alike else pairs.shape[:2]) < keep
    return pairs[np.broadcast_to(kept, pairs.shape[:2])]


def _path_powers(paths, power):
    steps = [np.dstack([paths[:, :-gap], paths[:, gap:]]) for gap in range(1, power + 1)]
    return np.concatenate([step.reshape(-1, 2) for step in steps])


MAKERS = [gadgets, fans, near_cliques, gadgets, rook, lines, coned]
