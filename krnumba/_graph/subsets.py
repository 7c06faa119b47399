"""How a graph meets a set of vertices, or another graph on the same vertices."""

import numpy as np

from krnumba._graph.csr import Adjacency, degree, has_edge, is_in_sorted
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.intrinsics import unsigned, wide
from krnumba._runtime.jit import inline, kernel

# A binary search costs about as much as reading this many entries of a row.
_SEARCH_COST = 16


@inline
def count_neighbours(graph: Adjacency, vertex: int, members: Ints32, inside: BoolArray) -> int:
    """The neighbours of `vertex` among `members`, which `inside` marks. A hub's row is not read."""
    count = 0
    if degree(graph, vertex) > _SEARCH_COST * len(members):
        for member in members:
            count += has_edge(graph, vertex, wide(member))
    else:
        for place in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            count += inside[unsigned(graph.indices[np.uint64(place)])]
    return count


def find_edge(graph: Adjacency, other: Adjacency, *, in_other: bool) -> tuple[int, int] | None:
    """An edge of `graph` that is, or is not, an edge of `other`."""
    return _as_pair(_find_edge(graph, other, in_other))


def find_edge_within(graph: Adjacency, inside: BoolArray) -> tuple[int, int] | None:
    return _as_pair(_find_edge_within(graph, inside))


@kernel
def look_up_edges(graph: Adjacency, us: Ints32, vs: Ints32, found: BoolArray) -> None:
    for pair in range(len(found)):
        found[pair] = has_edge(graph, wide(us[pair]), wide(vs[pair]))


def _as_pair(key: int) -> tuple[int, int] | None:
    return None if key < 0 else divmod(key, 1 << 32)


@kernel
def _find_edge(graph: Adjacency, other: Adjacency, in_other: bool) -> int:
    for u in range(len(graph.indptr) - 1):
        start, stop = other.indptr[u], other.indptr[u + 1]
        for place in range(graph.indptr[u + 1] - 1, graph.indptr[u] - 1, -1):
            v = graph.indices[place]
            if v < u:
                break
            if is_in_sorted(other.indices, start, stop, v) == in_other:
                return int(u << 32 | v)
    return -1


@kernel
def _find_edge_within(graph: Adjacency, inside: BoolArray) -> int:
    for u in range(len(inside)):
        if inside[u]:
            for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
                if inside[v]:
                    return int(u << 32 | v)
    return -1
