"""Graphs that are hard on the block engine: very many small blocks, shared hubs, and apexes."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np

import krnumba as kr
from benchmarks.generators import (
    PROCESSES,
    Edges,
    Instance,
    binomial,
    path_powers,
    permutation,
    rook,
    scrambled,
)


def nearest_neighbours(n: int) -> Edges:
    """Random points of a cube, each joined to the eight nearest."""
    from scipy.spatial import KDTree

    points = np.random.default_rng(0).random((n, 3))
    nearest = KDTree(points).query(points, 9)[1][:, 1:]
    return np.column_stack([np.arange(n).repeat(8), nearest.ravel()])


def clique_union(n: int) -> Edges:
    """Random sets of eight vertices, made cliques: five edges for each vertex."""
    return path_powers(np.random.default_rng(0).integers(n, size=(5 * n // 28, 8)), 7)


def grid_of_lines(n: int) -> Edges:
    """A cube in which each line along an axis has just enough edges to close at r = 4."""
    side = int(math.cbrt(n))
    cube = np.arange(side**3).reshape(side, side, side)
    return path_powers(np.concatenate([cube.swapaxes(a, 2).reshape(-1, side) for a in range(3)]), 2)


def line_graph(n: int) -> Edges:
    """The line graph of a random bipartite multigraph with n edges, and ten at each vertex."""
    sides = [permutation(n // 10 * 10, seed).reshape(-1, 10) for seed in (3, 4)]
    return path_powers(np.concatenate(sides), 9)


def small_world(n: int) -> Edges:
    """A ring, each vertex joined to the next three, with a fifth of the edges led elsewhere."""
    rng = np.random.default_rng(0)
    tails = np.arange(n).repeat(3)
    heads = (tails + np.tile([1, 2, 3], n)) % n
    moved = rng.random(3 * n) < 0.2
    return np.column_stack([tails, np.where(moved, rng.integers(n, size=3 * n), heads)])


Family = tuple[int, int, Callable[[int], Edges]]

# name: (r, vertices at full size, edges(n)). Each has about 1.5 million edges at full size.
SMALL_BLOCKS: dict[str, Family] = {
    "nearest4": (4, 320_000, nearest_neighbours),
    "nearest6": (6, 320_000, nearest_neighbours),
    "union4": (4, 300_000, clique_union),
    "union6": (6, 300_000, clique_union),
    "cube4": (4, 260_000, grid_of_lines),
    "line4": (4, 165_000, line_graph),
    "line5": (5, 165_000, line_graph),
    "ring4": (4, 500_000, small_world),
    "ring5": (5, 500_000, small_world),
}

APEX_BASES: dict[str, Family] = {
    "rook": (4, 250_000, lambda n: rook(n, 4)),
    "line": SMALL_BLOCKS["line4"],
    "cube": SMALL_BLOCKS["cube4"],
}

# name: (r, vertices, the pairs of them that are not edges). One copy stands in each cell of a grid.
# A vertex belongs to the whole Grid, to a Row, to a Column, or is Private to its cell.
GADGETS = {
    "cross5": (5, "GRCPPP", [(1, 2)]),
    "cross6": (6, "GGRCPPP", [(0, 1), (2, 3)]),
    "loose5": (5, "GRCPPP", [(0, 3), (1, 4), (1, 2)]),
    "twins5": (5, "RRCPPP", [(0, 2), (0, 3), (1, 4)]),
    "twins6": (6, "GRRCPPP", [(1, 3), (2, 4)]),
    "square6": (6, "RRCCPPP", [(0, 2), (4, 5)]),
}
# Their copies share r - 2 vertices, so they end in one block for each row, or in one for all.
MERGING = {
    "rows5": (5, "RRRPPP", [(0, 3), (4, 5)]),
    "whole6": (6, "GGRRCCPPP", [(0, 2), (4, 6), (7, 8)]),
}


def small_blocks(name: str, scale: float = 1.0) -> Instance:
    r, full, edges = SMALL_BLOCKS[name]
    n = round(full * scale)
    return _instance(n, r, edges(n))


def coned(name: str, apexes: int, missed: int = 0, scale: float = 1.0) -> Instance:
    """One of APEX_BASES, with apexes that are each joined to all but `missed` earlier vertices.

    r rises by one for each apex, so the blocks stay the same, but for the apexes in them.
    """
    r, full, edges = APEX_BASES[name]
    n = round(full * scale)
    spokes = [
        np.column_stack([permutation(apex, seed=apex)[missed:], np.full(apex - missed, apex)])
        for apex in range(n, n + apexes)
    ]
    return _instance(n + apexes, r + apexes, np.concatenate([edges(n), *spokes]))


def gadgets(name: str, scale: float = 1.0) -> Instance:
    """One of GADGETS or MERGING, copied 22,500 times at full size."""
    r, kinds, missing = (GADGETS | MERGING)[name]
    side = math.isqrt(round(22_500 * scale))
    cells = np.arange(side * side)
    owners = {"G": 0 * cells, "R": cells // side, "C": cells % side, "P": cells}
    starts = np.cumsum([0, *(owners[kind].max() + 1 for kind in kinds)])
    copies = np.column_stack([owners[kind] for kind in kinds]) + starts[:-1]
    pattern = [pair for pair in combinations(range(len(kinds)), 2) if pair not in missing]
    return _instance(int(starts[-1]), r, copies[:, pattern].reshape(-1, 2))


def multipartite(scale: float = 1.0, parts: int = 3) -> Instance:
    """A complete multipartite graph, which is free. Its edges come in lexicographic order."""
    side = math.isqrt(round(200_000 * scale / math.comb(parts, 2)))
    pairs = np.column_stack(np.triu_indices(parts * side, 1))
    return Instance(parts * side, parts + 2, pairs[pairs[:, 0] // side != pairs[:, 1] // side])


def path_under_hubs(scale: float = 1.0, hubs: int = 2) -> Instance:
    """Hubs that are not adjacent, over a path. It is free, and the path's edges come last."""
    path = np.arange(hubs, hubs + round(1_000_000 * scale / (hubs + 1)))
    spokes = np.column_stack([np.arange(hubs).repeat(len(path)), np.tile(path, hubs)])
    return Instance(hubs + len(path), 5, np.concatenate([spokes, path_powers(path[None], 1)]))


def lines_of_a_net(scale: float = 1.0) -> Instance:
    """The rows, columns and diagonals of a square, each of which closes to a clique at r = 6."""
    side = math.isqrt(round(4000 * scale))
    ids = np.arange(side)
    square = side * ids[:, None] + ids
    lines = np.concatenate([square, square.T, side * ids + (ids[:, None] + ids) % side])
    return _instance(side * side, 6, path_powers(lines, 4))


def nearly_percolating(r: int, scale: float = 1.0) -> Instance:
    """A random graph at r = 4, 5 or 6, a little short of the density at which it percolates."""
    full, density = PROCESSES[r]
    n = round(full * scale)
    return Instance(n, r, binomial(n, {4: 0.55, 5: 0.45, 6: 0.45}[r] * density(n)))


def joined_triangles(scale: float = 1.0) -> Instance:
    """Three sets of disjoint triangles, fully joined. Any three of them make a block at r = 9."""
    n = 9 * round(30 * math.cbrt(scale))
    pairs = np.column_stack(np.triu_indices(n, 1))
    u, v = pairs.T
    return _instance(n, 9, pairs[(u // 3 == v // 3) | (3 * u // n != 3 * v // n)])


def rival_hubs(scale: float = 1.0) -> Instance:
    """Two vertices of two large blocks. Each is in many K_5 - e, which the other nearly joins."""
    count, length = round(60_000 * scale), 200
    own = 2 * length + 4 * np.arange(count)[:, None] + np.arange(4)
    hubs = np.arange(count) % 2 * length
    near = np.column_stack([hubs, own])[:, list(combinations(range(5), 2))[1:]].reshape(-1, 2)
    across = np.column_stack([length - hubs.repeat(2), own[:, :2].ravel()])
    lines = path_powers(np.arange(2 * length).reshape(2, -1), 3)
    return _instance(2 * length + 4 * count, 5, np.concatenate([lines, near, across]))


OTHERS: dict[str, Callable[[float], Instance]] = {
    "tripartite": multipartite,
    "five parts": lambda scale: multipartite(scale / 4, 5),
    "bipyramid": path_under_hubs,
    "net": lines_of_a_net,
    "joined": joined_triangles,
    "rivals": rival_hubs,
    **{f"critical{r}": partial(nearly_percolating, r) for r in (4, 5, 6)},
}

# Orders of arrival that are hard on `_arrivals`.
ORDERS: dict[str, Callable[[float], Instance]] = {
    **{name: OTHERS[name] for name in ("bipyramid", "tripartite")},
    **{name: partial(gadgets, name) for name in ("cross5", *MERGING)},
}


def _instance(n: int, r: int, pairs: Edges) -> Instance:
    return Instance(n, r, scrambled(kr.Graph(pairs, n).edges(), n))
