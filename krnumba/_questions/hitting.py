"""The hitting time: when a sequence of edges first closes to the complete graph."""

from typing import Any

import numpy as np

from krnumba._arrivals.process import Process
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

    Parameters
    ----------
    edges : (m, 2) array or list of pairs
        In order of arrival, as `random.process` makes them. Repeats and loops count towards t.
    r : int, default 4
        An edge is added whenever it completes a clique of r vertices.
    n : int, optional
        The number of vertices. The default is the largest id + 1.
    threads, max_memory : int, optional
        The most threads and bytes to use. The defaults are what the system has available.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    int or None

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed, or `edges` has no order, as a `Graph` has none.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.hitting_time([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (0, 3)])
    5
    """
    r, edges = whole_number(r, "r", 3), drained(edges, max_memory)

    def work(job: Job) -> int | None:
        pairs, count = ordered_pairs(edges, n, job)
        if count <= 1:
            return 0
        least = min(r, count + 1)  # from there on, nothing is ever added
        if len(pairs) < (least - 2) * count - (least - 1) * (least - 2) // 2:
            return None  # no graph with fewer edges percolates
        if r == 3:
            job.memory.claim(4 * count, f"the components of {count:,} vertices")
            return _connecting_edge(read_only(pairs), np.arange(count, dtype=np.int32)) or None
        process = Process(count, r, len(pairs), job)
        process.follow(read_only(pairs), job)
        return process.arrived if process.is_complete else None

    return run(work, threads=threads, max_memory=max_memory, progress=progress)


def ordered_pairs(edges: Any, n: int | None, job: Job) -> tuple[Ints32, int]:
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
