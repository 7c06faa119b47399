"""The four edge states, and the pending queue."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.degeneracy import Order
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.jit import inline, kernel
from krnumba._worlds.dag import Dag
from krnumba._worlds.ids import as_id

# The fourth state, forbidden, is that of a pair outside the upper graph. It has no record.
RAW, PENDING, DONE = 0, 1, 2


class Edges(NamedTuple):
    """Edges are numbered as the upper graph's 2-cliques.

    Any order of service gives the same closure. The newest pending edge goes first, because the
    worlds that forced it are still in cache.
    """

    ends: Ints32  # (m, 2), in ranks, the later end first
    state: Bytes
    pending: Ints32  # the queue is pending[: waiting[0]]
    waiting: Ints64


def new_edges(lower: Adjacency, dag: Dag) -> Edges:
    """The lower graph's edges are pending, and the others raw."""
    ends = dag.faces[2]
    m = len(ends)
    edges = Edges(ends, np.full(m, RAW, np.uint8), np.empty(m + 1, np.int32), np.zeros(1, np.int64))
    _force_lower(lower, dag.order, edges, np.full(len(dag.order.rank), -1, np.int32))
    return edges


@kernel
def _force_lower(lower: Adjacency, order: Order, edges: Edges, marked_by: Ints32) -> None:
    """Edges are sorted by their earlier end, so its lower neighbours are marked only once."""
    earlier = -1
    for edge in range(len(edges.ends) - 1, -1, -1):
        if edges.ends[edge, 1] != earlier:
            earlier = edges.ends[edge, 1]
            vertex = order.vertices[earlier]
            for other in lower.indices[lower.indptr[vertex] : lower.indptr[vertex + 1]]:
                marked_by[order.rank[other]] = earlier
        if marked_by[edges.ends[edge, 0]] == earlier:
            force(edges, edge)


@inline
def force(edges: Edges, edge: int) -> None:
    """Make a raw edge pending, and leave any other as it is."""
    if edges.state[edge] == RAW:
        edges.state[edge] = PENDING
        edges.pending[edges.waiting[0]] = edge
        edges.waiting[0] += 1


@inline
def finish_next(edges: Edges) -> int:
    """Take an edge from the queue and make it done."""
    edges.waiting[0] -= 1
    edge = as_id(edges.pending[edges.waiting[0]])
    edges.state[edge] = DONE
    return edge
