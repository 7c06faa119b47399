"""Each edge pointed at its higher-ranked end, so that a clique is found once, from its lowest."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job

COUNT_BITS = 24
_AHEAD = 32
_ENTRIES_A_THREAD = 1 << 17


class Oriented(NamedTuple):
    """The out-neighbours of each vertex, in the order of its row: heads[out_start : out_stop].

    A span packs a row's start above its length, so that one cache miss fetches both.
    """

    spans: Ints64
    heads: Ints32
    widest: int  # the greatest out-degree


@inline
def out_start(graph: Oriented, vertex: int) -> int:
    return int(graph.spans[unsigned(vertex)] >> COUNT_BITS)


@inline
def out_degree(graph: Oriented, vertex: int) -> int:
    return int(graph.spans[unsigned(vertex)] & ((1 << COUNT_BITS) - 1))


@inline
def out_stop(graph: Oriented, vertex: int) -> int:
    return out_start(graph, vertex) + out_degree(graph, vertex)


def orient(graph: Adjacency, rank: Ints32, job: Job, in_place: bool = False) -> Oriented:
    """Point each edge at the end with the larger (rank, id).

    The rank is the degree or a degeneracy order: either keeps out-degrees below sqrt(2m).
    `in_place` saves memory by putting the out-neighbours first in the graph's own rows.
    """
    n, entries = len(rank), len(graph.indices)
    job.memory.claim(8 * n + (0 if in_place else 4 * entries), "ordering the edges")
    spans, heads = np.empty(n, np.int64), graph.indices if in_place else np.empty(entries, np.int32)
    workers = job.workers(entries, _ENTRIES_A_THREAD)
    if workers == 1:
        return Oriented(spans, heads, _orient(graph, rank, 0, n, spans, heads, in_place))
    cuts = [0, *np.searchsorted(graph.indptr, np.arange(1, workers) * entries // workers), n]
    widths = job.parallel(
        lambda worker: _orient(graph, rank, cuts[worker], cuts[worker + 1], spans, heads, in_place),
        workers,
    )
    return Oriented(spans, heads, max(widths))


@lean_kernel
def _orient(
    graph: Adjacency,
    rank: Ints32,
    first: int,
    stop: int,
    spans: Ints64,
    heads: Ints32,
    in_place: bool,
) -> int:
    """Write the out-neighbours of the vertices first..stop-1, and return their greatest number.

    They go where those vertices' rows begin in the graph, so that threads do not overlap.
    """
    indptr, indices = graph
    filled = indptr[first]
    widest = 0
    for vertex in range(first, stop):
        if in_place:
            filled = indptr[vertex]
        start = filled
        own, ahead = unsigned(rank[vertex]), min(_AHEAD, len(indices) - indptr[vertex + 1])
        for place in range(indptr[vertex], indptr[vertex + 1]):
            other = unsigned(indices[np.uint64(place)])
            prefetch(rank, indices[np.uint64(place + ahead)])
            if in_place:  # swap, so that the row keeps its other neighbours
                heads[np.uint64(place)] = heads[np.uint64(filled)]
            # Every neighbour is written, and only a higher one is kept. That takes no branch.
            heads[np.uint64(filled)] = other
            wins_a_tie = np.uint32(other > np.uint32(vertex))
            is_higher = unsigned(rank[other]) + wins_a_tie > own
            filled += is_higher
        spans[vertex] = start << COUNT_BITS | (filled - start)
        widest = max(widest, filled - start)
    return int(widest)
