"""Maximum cardinality search: the next vertex is one with the most neighbours placed so far."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job, advance, stopped


class _Queues(NamedTuple):
    """A queue of vertices for each number of placed neighbours. Stale entries are passed over."""

    vertex: Ints32  # of each entry
    following: Ints32
    first: Ints32  # of each queue, or -1
    last: Ints32
    placed_neighbours: Ints32


def search_order(graph: Adjacency, job: Job) -> Ints32:
    """Each vertex's place, in O(m + n log n) time. A component starts at its highest degree."""
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    lists = [np.full(length, -1, np.int32) for length in (m, m, n, n)]
    place, by_degree = np.full(n, -1, np.int32), np.argsort(-np.diff(graph.indptr), kind="stable")
    job.phase("ordering vertices", n)
    _search(graph, by_degree, _Queues._make([*lists, np.zeros(n, np.int32)]), place, job.control)
    job.check()
    return place


@lean_kernel
def _search(
    graph: Adjacency, by_degree: Ints64, queues: _Queues, place: Ints32, control: Ints64
) -> None:
    placed = entries = most = unseen = 0
    while placed < len(place) and not stopped(control):
        if most == 0:
            vertex = by_degree[unseen]
            unseen += 1
        elif queues.first[most] < 0:
            most -= 1
            continue
        else:
            vertex = queues.vertex[queues.first[most]]
            queues.first[most] = queues.following[queues.first[most]]
        if place[vertex] >= 0:
            continue
        place[vertex] = placed
        placed += 1
        advance(control, 1)
        for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
            if place[other] < 0:
                queues.placed_neighbours[other] += 1
                queue = queues.placed_neighbours[other]
                if queues.first[queue] < 0:
                    queues.first[queue] = entries
                else:
                    queues.following[queues.last[queue]] = entries
                queues.vertex[entries], queues.last[queue] = other, entries
                entries += 1
                most = max(most, queue)
