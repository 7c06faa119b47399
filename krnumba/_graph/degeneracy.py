"""A degeneracy order: each vertex has at most d later neighbours, for the least possible d."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency, degree
from krnumba._graph.orient import _COUNT_BITS, Oriented
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, advance, stopped


class Order(NamedTuple):
    """vertices[rank[v]] == v."""

    vertices: Ints32
    rank: Ints32
    degeneracy: int


def degeneracy_order(graph: Adjacency, job: Job) -> Order:
    """In O(n + m) time."""
    n = len(graph.indptr) - 1
    job.memory.claim(12 * n, f"ordering {n:,} vertices")
    job.phase("ordering vertices", n)
    vertices, rank = np.empty(n + 1, np.int32), np.empty(n, np.int32)
    degeneracy = _peel(graph, vertices, rank, np.empty(n, np.int32), job.control)
    job.check()
    job.memory.release(4 * n)
    return Order(vertices[:n], rank, degeneracy)


@kernel
def _peel(graph: Adjacency, vertices: Ints32, rank: Ints32, left: Ints32, control: Ints64) -> int:
    """Remove all vertices of degree `core` or less, for core = 0, 1, ... Returns the last core.

    A vertex stays in `left` for no more sweeps than it has edges, so the sweeps are linear.
    """
    n = len(rank)
    degrees = rank  # of the graph that remains; ranks are written over them at the end
    for vertex in range(n):
        degrees[vertex] = degree(graph, vertex)
        left[vertex] = vertex
    remaining, queued, removed, core = n, 0, 0, -1
    while queued < n:
        core += 1
        kept = 0
        for vertex in left[:remaining]:
            vertices[queued] = left[kept] = vertex
            queued += degrees[vertex] == core
            kept += degrees[vertex] > core
        remaining = kept
        before = removed
        while removed < queued < n:
            if stopped(control):
                return 0
            vertex = vertices[removed]
            removed += 1
            for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
                degrees[np.uint32(other)] -= 1
                vertices[np.uint64(queued)] = other
                queued += degrees[np.uint32(other)] == core
        advance(control, queued - before)
    for place in range(n):
        rank[vertices[place]] = place
    return max(core, 0)


def renumber(graph: Adjacency, order: Order, job: Job) -> Oriented:
    """The graph with each vertex replaced by its rank, and each edge pointing up."""
    n, m = len(order.rank), len(graph.indices) // 2
    job.memory.claim(16 * n + 4 * m, "renumbering the graph")
    spans, heads = np.empty(n, np.int64), np.empty(m, np.int32)
    widest = _renumber(graph, order, spans, heads, np.empty(n, np.int64), job.control)
    job.check()
    job.memory.release(8 * n)
    return Oriented(spans, heads, widest)


@kernel
def _renumber(
    graph: Adjacency, order: Order, spans: Ints64, heads: Ints32, cursors: Ints64, control: Ints64
) -> int:
    """Each vertex signs the rows of its earlier neighbours in turn, so rows come out sorted."""
    filled = widest = 0
    for own, vertex in enumerate(order.vertices):
        if stopped(control):
            break
        later = 0
        for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
            rank = order.rank[np.uint32(other)]
            if rank > own:
                later += 1
            else:
                heads[cursors[rank]] = own
                cursors[rank] += 1
        cursors[own] = filled
        spans[own] = filled << _COUNT_BITS | later
        filled += later
        widest = max(widest, later)
    return widest
