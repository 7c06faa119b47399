"""The hitting time: when a sequence of edges first closes to the complete graph."""

from typing import Any

import numpy as np

from krnumba._blocks.online.hitting import completing_edge
from krnumba._graph.foreign import foreign_pairs
from krnumba._graph.graph import Graph
from krnumba._graph.ids import checked_pairs, drained, vertex_count
from krnumba._runtime.arrays import Ints32, read_only
from krnumba._runtime.checks import whole_number
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, run


def hitting_time(
    edges: Any,
    r: int = 4,
    *,
    n: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> int | None:
    """The least t such that edges[:t] closes to K_n, or None if there is none.

    `edges` is an (m, 2) array or a list of pairs, in order of arrival. Repeats and loops count
    towards t. n defaults to the largest id + 1.
    """
    r, edges = whole_number(r, "r", 3), drained(edges, max_memory)

    def work(job: Job) -> int | None:
        pairs, count = _ordered_pairs(edges, n, job)
        if count <= 1:
            return 0
        least = min(r, count + 1)  # from there on, nothing is ever added
        if len(pairs) < (least - 2) * count - (least - 1) * (least - 2) // 2:
            return None  # no graph with fewer edges percolates
        if r > count:
            return _last_new_pair(pairs, count, job)
        if r == 3:
            job.memory.claim(4 * count, f"the components of {count:,} vertices")
            return _connecting_edge(read_only(pairs), np.arange(count, dtype=np.int32)) or None
        return completing_edge(read_only(pairs), count, r, job)

    return run(work, threads=threads, max_memory=max_memory, progress=progress)


def _ordered_pairs(edges: Any, n: int | None, job: Job) -> tuple[Ints32, int]:
    foreign = foreign_pairs(edges, job)
    is_frame = foreign is not None and hasattr(edges, "columns")
    if isinstance(edges, Graph | set | frozenset) or (foreign is not None and not is_frame):
        raise TypeError(
            f"a {type(edges).__name__} has no order of arrival: "
            "give an (m, 2) array or a list of pairs, such as random.process makes"
        )
    if foreign is None:
        return checked_pairs(edges, n, job)
    if n is not None and vertex_count(n) < foreign[1]:
        raise ValueError(f"n is {n}, but the frame names {foreign[1]} vertices: leave n out")
    return checked_pairs(foreign[0], n, job)


def _last_new_pair(pairs: Ints32, n: int, job: Job) -> int | None:
    job.memory.claim(48 * len(pairs), f"sorting {len(pairs):,} pairs")
    low, high = pairs.min(axis=1).astype(np.int64), pairs.max(axis=1)
    _, firsts = np.unique(low * n + high, return_index=True)
    firsts = firsts[low[firsts] != high[firsts]]
    return int(firsts.max()) + 1 if len(firsts) == n * (n - 1) // 2 else None


@kernel
def _connecting_edge(pairs: Ints32, parent: Ints32) -> int:
    """How many pairs it takes to connect the graph, or 0. This is union-find with path halving."""
    components = len(parent)
    for edge in range(len(pairs)):
        u, v = pairs[edge, 0], pairs[edge, 1]
        while parent[u] != u or parent[v] != v:
            parent[u], parent[v] = parent[parent[u]], parent[parent[v]]
            u, v = parent[u], parent[v]
        parent[max(u, v)] = min(u, v)
        components -= u != v
        if components == 1:
            return edge + 1
    return 0
