"""A degeneracy order: each vertex has at most d later neighbours, for the least possible d."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from krnumba._cliques.orient import COUNT_BITS, Oriented
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, advance, stopped

Nodes = NDArray[np.uint32]


class Order(NamedTuple):
    """vertices[rank[v]] == v."""

    vertices: Ints32
    rank: Ints32
    degeneracy: int


class _DegreeLists(NamedTuple):
    """The vertices that remain, in a circular list for each degree d, headed by node n + d."""

    degrees: Ints32  # negative once the vertex is removed
    previous: Nodes
    next: Nodes


def degeneracy_order(graph: Adjacency, job: Job) -> Order:
    """Matula and Beck's order: remove a vertex of least degree, and repeat. O(n + m) time.

    Ties go to the vertex touched last. So the vertices of a clique tend to get consecutive ranks,
    and whatever is stored in this order stays close together in memory.
    """
    n = len(graph.indptr) - 1
    job.memory.claim(24 * n, f"ordering {n:,} vertices")
    job.phase("ordering vertices", n)
    degrees = np.diff(graph.indptr).astype(np.int32)
    nodes = n + int(degrees.max(initial=0)) + 1
    lists = _DegreeLists(degrees, np.empty(nodes, np.uint32), np.empty(nodes, np.uint32))
    vertices = np.empty(n, np.int32)
    degeneracy = _peel(graph, lists, vertices, job.control)
    job.check()
    job.memory.release(16 * n)
    return Order(vertices, np.invert(degrees, out=degrees), degeneracy)


@kernel
def _peel(graph: Adjacency, lists: _DegreeLists, vertices: Ints32, control: Ints64) -> int:
    """Returns the degeneracy, and leaves ~rank in place of each degree."""
    n, degrees = len(vertices), lists.degrees
    for head in range(n, len(lists.next)):
        lists.previous[head] = lists.next[head] = head
    for vertex in range(n - 1, -1, -1):
        _link(lists, vertex, n + degrees[vertex])
    least = degeneracy = 0
    for rank in range(n):
        if stopped(control):
            break
        while lists.next[n + least] >= n:  # an empty list leads back to its head
            least += 1
        vertex = vertices[rank] = lists.next[n + least]
        _unlink(lists, vertex)
        degrees[vertex] = ~rank
        for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
            if degrees[other] >= 0:
                degrees[other] -= 1
                prefetch(graph.indptr, other)
                _unlink(lists, other)
                _link(lists, other, n + degrees[other])
        degeneracy, least = max(degeneracy, least), max(least - 1, 0)
        advance(control, 1)
    return degeneracy


@inline
def _link(lists: _DegreeLists, vertex: int, head: int) -> None:
    first = lists.next[head]
    lists.previous[vertex], lists.next[vertex] = head, first
    lists.previous[first] = lists.next[head] = vertex


@inline
def _unlink(lists: _DegreeLists, vertex: int) -> None:
    before, after = lists.previous[vertex], lists.next[vertex]
    lists.next[before], lists.previous[after] = after, before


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
    """In rank order, append each vertex to its earlier neighbours' rows, which come out sorted."""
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
        spans[own] = filled << COUNT_BITS | later
        filled += later
        widest = max(widest, later)
    return widest
