"""Early rejection of a graph that is not probe: the ends of forced edges must stay independent."""

from typing import NamedTuple

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.jit import inline


class Nonprobes(NamedTuple):
    graph: Adjacency
    marked: BoolArray  # per vertex: N_F so far. Empty when the question is a sandwich


@inline
def mark(nonprobes: Nonprobes, vertex: int, conflict: Ints32) -> bool:
    """Put a vertex in N_F. False, with the edge in `conflict`, if a neighbour is there already."""
    graph, marked = nonprobes
    if marked[vertex]:
        return True
    marked[vertex] = True
    for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
        if marked[other]:
            conflict[0], conflict[1] = vertex, other
            return False
    return True
