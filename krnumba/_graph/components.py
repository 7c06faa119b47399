"""Connected components."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, advance, stopped


class Components(NamedTuple):
    """Component c is members[offsets[c] : offsets[c + 1]], in increasing order."""

    label: Ints32  # per vertex
    offsets: Ints64
    members: Ints32


def connected_components(graph: Adjacency, job: Job) -> Components:
    """In O(n + m) time."""
    n = len(graph.indptr) - 1
    job.memory.claim(16 * n, f"finding the components of {n:,} vertices")
    job.phase("finding components", n)
    found = Components(np.full(n, -1, np.int32), np.zeros(n + 1, np.int64), np.empty(n, np.int32))
    count = _search(graph, found, job.control)
    job.check()
    return found._replace(offsets=found.offsets[: count + 1])


@kernel
def _search(graph: Adjacency, found: Components, control: Ints64) -> int:
    """Breadth first, with `members` as the queue. Returns the number of components."""
    label, offsets, members = found
    count = visited = reached = 0
    for source in range(len(label)):
        if label[source] >= 0:
            continue
        offsets[count + 1] = reached  # the start for now: filing the members moves it to the stop
        label[source] = count
        members[reached] = source
        reached += 1
        while visited < reached < len(label):
            if stopped(control):
                return 0
            vertex = members[visited]
            visited += 1
            for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
                if label[other] < 0:
                    label[other] = count
                    members[reached] = other
                    reached += 1
        advance(control, reached - offsets[count + 1])
        count += 1
    for vertex in range(len(label)):
        members[offsets[label[vertex] + 1]] = vertex
        offsets[label[vertex] + 1] += 1
    return count


@inline
def find_root(parent: Ints32 | Ints64, item: int) -> int:
    """In a union-find forest, halving the path on the way."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item
