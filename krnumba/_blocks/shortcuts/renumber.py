"""Working on a copy of the graph in which neighbours have nearby numbers.

Skips: waiting for memory at each step from a vertex to its neighbours, when ids are in no order.
Safe: the answer is given back in the caller's numbers.
Gains: on large clustered graphs, where breadth-first numbers keep most steps in the cache.
"""

import numpy as np

from krnumba._graph.csr import Adjacency, degree, has_edge
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import prefetch, unsigned, wide
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job

_SAMPLES, _NEIGHBOURS_TRIED = 64, 32
_AHEAD, _FEW_PARTS = 16, 64
# The search does not go on through a vertex with this many times the mean degree.
_HUB = 16


def renumbered(graph: Adjacency, unsorted: int, job: Job) -> tuple[Adjacency, Ints32] | None:
    """The copy and each vertex's old number, or None. Rows longer than `unsorted` are sorted."""
    n, entries = len(graph.indptr) - 1, len(graph.indices)
    size = 16 * n + 4 * entries
    if not entries or not job.memory.fits(8 * size) or not _is_clustered(graph):
        return None
    job.memory.claim(size, "renumbering the graph")
    copy = Adjacency(np.empty(n + 1, np.int64), np.empty(entries, np.int32))
    order = np.empty(n + 1, np.int32)  # with a spare place, which the search may write
    _search(graph, _HUB * (1 + entries // n), np.zeros(n, np.int32), order, copy)
    for vertex in np.flatnonzero(np.diff(copy.indptr) > unsorted).tolist():
        copy.indices[copy.indptr[vertex] : copy.indptr[vertex + 1]].sort()
        job.check()
    return copy, order[:n]


@kernel
def _is_clustered(graph: Adjacency) -> bool:
    """Whether half of some evenly spaced edges are seen to lie in a triangle."""
    indptr, indices = graph
    count = 0
    for sample in range(_SAMPLES):
        u = wide(indices[sample * len(indices) // _SAMPLES])
        v = wide(indices[indptr[u] + sample % degree(graph, u)])
        u, v = (u, v) if degree(graph, u) < degree(graph, v) else (v, u)
        found = False
        for place in range(indptr[u], min(indptr[u + 1], indptr[u] + _NEIGHBOURS_TRIED)):
            found = found or has_edge(graph, v, indices[place])
        count += found
        if 2 * (sample + 1 - count) > _SAMPLES:
            break
    return 2 * count >= _SAMPLES


@kernel
def _search(graph: Adjacency, most: int, number: Ints32, order: Ints32, copy: Adjacency) -> None:
    """A breadth-first search. `number` becomes each vertex's new number, plus one."""
    indptr, indices = graph
    n = len(number)
    numbered = start = filled = parts = 0
    for taken in range(n):
        # With many components, several are started at once, so that there are rows to prefetch.
        # With few, one start is used, or distant vertices would get nearby numbers.
        parts += numbered == taken
        queued = _AHEAD + 1 if parts > _FEW_PARTS else 1
        while numbered < min(taken + queued, n):
            order[numbered] = start
            numbered += number[start] == 0
            number[start] = number[start] or numbered
            start += 1
        _prefetch_ahead(graph, number, order, taken, numbered)
        vertex = unsigned(order[taken])
        copy.indptr[taken] = filled
        first, stop = indptr[vertex], indptr[vertex + 1]
        filled += stop - first
        if stop - first > most:  # a hub, whose row is copied below, once all have numbers
            continue
        for place in range(first, stop):
            other = unsigned(indices[np.uint64(place)])
            known = number[other]
            order[np.uint64(numbered)] = other
            numbered += known == 0
            known = known if known else numbered
            number[other] = known
            copy.indices[np.uint64(filled + place - stop)] = known - 1
    copy.indptr[n] = filled
    for vertex in range(n):
        first, stop = indptr[vertex], indptr[vertex + 1]
        if stop - first > most:
            shift = copy.indptr[number[vertex] - 1] - first
            for place in range(first, stop):
                copy.indices[shift + place] = number[unsigned(indices[place])] - 1


@inline
def _prefetch_ahead(graph: Adjacency, number: Ints32, order: Ints32, taken: int, stop: int) -> None:
    """Each step loads what the one before it points to."""
    indptr, indices = graph
    if taken + _AHEAD < stop:
        prefetch(indptr, order[taken + _AHEAD])
        vertex = unsigned(order[taken + _AHEAD // 2])
        prefetch(indices, indptr[vertex])
        prefetch(indices, indptr[vertex + 1] - 1)
        vertex = unsigned(order[taken + _AHEAD // 8])
        for place in range(indptr[vertex], min(indptr[vertex + 1], indptr[vertex] + 16)):
            prefetch(number, indices[np.uint64(place)])
