"""Sorted adjacency rows from pairs so few that all of them stay in the cache.

Scattered writes are then cheap, and one kernel call costs less than setting up `csr`'s buckets.
"""

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

# The most pairs, and the most vertices.
FEW = 1 << 10
# No graph of that size takes more, with its scratch arrays and the room that a question needs.
MOST_BYTES = 64 * FEW


def adjacency_of_few(pairs: Ints32, n: int, job: Job) -> Adjacency:
    """As `build_adjacency`, once the caller has seen that MOST_BYTES fit."""
    ends = pairs.ravel()
    ends.setflags(write=False)  # the caller's may be read-only, and one type is compiled once
    job.memory.claim(8 * n + 4 * len(ends), "a small graph")
    indptr, indices = np.empty(n + 1, np.int64), np.empty(len(ends), np.int32)
    return Adjacency(indptr, indices[: _fill_rows(ends, indptr, indices)])


@kernel
def _fill_rows(ends: Ints32, indptr: Ints64, indices: Ints32) -> int:
    """Each vertex signs the rows of its neighbours in turn, so rows come out sorted."""
    n = len(indptr) - 1
    cursors, unsorted = np.empty(n + 1, np.int64), np.empty(len(ends), np.int32)
    for vertex in range(n + 1):
        indptr[vertex] = 0
    for vertex in ends:
        indptr[vertex + 1] += 1
    for vertex in range(n):
        indptr[vertex + 1] += indptr[vertex]
        cursors[vertex] = indptr[vertex + 1]
    for place in range(len(ends)):
        cursors[ends[place]] -= 1
        unsorted[cursors[ends[place]]] = ends[place ^ 1]
    for vertex in range(n):
        for other in unsorted[indptr[vertex] : indptr[vertex + 1]]:
            place = cursors[other]
            if other != vertex and (place == indptr[other] or indices[place - 1] != vertex):
                indices[place] = vertex
                cursors[other] = place + 1
    total = 0
    for vertex in range(n):
        start, indptr[vertex] = indptr[vertex], total
        for place in range(start, cursors[vertex]):
            indices[total] = indices[place]
            total += 1
    indptr[n] = total
    return total
