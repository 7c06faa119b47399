"""The benchmark inputs, as raw edge arrays. Each depends on its name and size alone."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import krnumba as kr

Edges = NDArray[Any]


class Instance(NamedTuple):
    n: int
    r: int
    lower: Edges
    upper: Edges | None = None


def k4_threshold(n: int) -> float:
    return 1 / math.sqrt(3 * n * math.log(n))


def k5_threshold(n: int) -> float:
    return float((6 * 8**8 / 9**9) ** (1 / 8) * n ** (-3 / 8))


def binomial(n: int, p: float) -> Edges:
    return kr.random.gnp(n, p, seed=0).edges()


def geometric(n: int, degree: float) -> Edges:
    return kr.random.geometric(n, math.sqrt(degree / (math.pi * n)), seed=0).edges()


def power_law(n: int, degree: float) -> Edges:
    return kr.random.power_law(n, degree, 7 / 3, seed=0).edges()


def hub(n: int) -> Edges:
    """Vertex 0 joined to everything, and paths on three vertices: diamonds round one centre."""
    others = np.arange(1, 1 + (n - 1) // 3 * 3)
    spokes = np.column_stack([np.zeros_like(others), others])
    return np.concatenate([spokes, path_powers(others.reshape(-1, 3), 1)])


def rook(n: int, r: int) -> Edges:
    """A square grid in which each line has just enough edges to close to a clique."""
    grid = np.arange(math.isqrt(n) ** 2).reshape(math.isqrt(n), -1)
    return path_powers(np.concatenate([grid, grid.T]), r - 2)


def near_cliques(n: int, size: int, keep: float) -> Edges:
    """Cliques that lost some edges, with about one more edge for each vertex between them."""
    lower, _ = kr.random.planted_sandwich(n, size=size, keep=keep, noise=0, seed=0)
    return kr.Graph(np.concatenate([lower.edges(), kr.random.process(n, n // 2, seed=1)])).edges()


# name: (r, vertices at full size, edges(n))
WORKLOADS: dict[str, tuple[int, int, Callable[[int], Edges]]] = {
    "gnp4-sub": (4, 100_000, lambda n: binomial(n, 0.8 * k4_threshold(n))),
    "gnp4-super": (4, 100_000, lambda n: binomial(n, 1.6 * k4_threshold(n))),
    "gnp5-sub": (5, 10_000, lambda n: binomial(n, 0.4 * k5_threshold(n))),
    "gnp5-super": (5, 10_000, lambda n: binomial(n, 0.9 * k5_threshold(n))),
    "geo4": (4, 500_000, lambda n: geometric(n, 6)),
    "geo6": (6, 200_000, lambda n: geometric(n, 12)),
    "power4": (4, 1_000_000, lambda n: power_law(n, 6)),
    "power6": (6, 500_000, lambda n: power_law(n, 12)),
    "hub": (4, 1_000_000, hub),
    "rook4": (4, 490_000, lambda n: rook(n, 4)),
    "rook5": (5, 250_000, lambda n: rook(n, 5)),
    "planted6": (6, 50_000, lambda n: near_cliques(n, 100, 0.8)),
}

# name: (r, vertices at full size, size of the hidden cliques, share of their edges in `lower`)
SANDWICHES = {
    "sand4": (4, 300_000, 12, 0.4),
    "sand5": (5, 60_000, 12, 0.6),
    "sand6": (6, 24_000, 12, 0.75),
    "sand4-dense": (4, 20_000, 200, 0.1),
}


def workload(name: str, scale: float = 1.0) -> Instance:
    """One of WORKLOADS or SANDWICHES, with `scale` times its vertices. Sandwiches are feasible."""
    if name in SANDWICHES:
        r, full, size, keep = SANDWICHES[name]
        return planted_sandwich(round(full * scale), r, size, keep)
    r, full, edges = WORKLOADS[name]
    n = round(full * scale)
    return Instance(n, r, scrambled(edges(n), n))


# r: (vertices at full size, a density at which a random graph all but surely percolates)
PROCESSES: dict[int, tuple[int, Callable[[int], float]]] = {
    4: (300_000, lambda n: 2 * k4_threshold(n)),
    5: (30_000, k5_threshold),
    6: (10_000, lambda n: n ** (-4 / 13)),
}


def process(r: int, scale: float = 1.0) -> Instance:
    """Random edges in their order of arrival, and enough of them to percolate."""
    full, density = PROCESSES[r]
    n = round(full * scale)
    return Instance(n, r, kr.random.process(n, round(density(n) * math.comb(n, 2)), seed=1))


def feed(edges: Edges, r: int, n: int, batch: int = 10_000) -> Any:
    """An IncrementalClosure that has taken the edges in batches, until it was complete."""
    live = kr.IncrementalClosure(n, r)
    for start in range(0, len(edges), batch):
        live.add_edges(edges[start : start + batch])
        if live.is_complete:
            break
    return live


def planted_sandwich(n: int, r: int, size: int = 12, keep: float = 0.75) -> Instance:
    lower, upper = kr.random.planted_sandwich(n, r, size=size, keep=keep, seed=0)
    return Instance(n, r, scrambled(lower.edges(), n), scrambled(upper.edges(), n))


def small_probe_graphs(n: int, r: int, each: int = 16) -> tuple[kr.Graph, NDArray[np.int32]]:
    """A probe graph and its nonprobes, in components small enough for the paper's engine."""
    edges, nonprobes = [], []
    for start in range(0, n - each + 1, each):
        graph, chosen = kr.random.planted_probe(each, r, size=each // 2, seed=start)
        edges.append(graph.edges() + start)
        nonprobes.append(chosen + start)
    return kr.Graph(np.concatenate(edges), n), np.concatenate(nonprobes)


def path_powers(paths: Edges, power: int) -> Edges:
    """Join each entry of each row to the next `power` entries."""
    pairs = [np.dstack([paths[:, :-gap], paths[:, gap:]]) for gap in range(1, power + 1)]
    return np.concatenate([block.reshape(-1, 2) for block in pairs])


def scrambled(edges: Edges, n: int) -> Edges:
    """Generators number nearby vertices alike and sort their edges. Real files need not."""
    return permutation(n, seed=1)[edges][permutation(len(edges), seed=2)]


def permutation(count: int, seed: int) -> NDArray[np.int32]:
    # From raw bits, which numpy keeps the same between releases, unlike Generator.permutation.
    return np.argsort(np.random.PCG64(seed).random_raw(count)).astype(np.int32)
