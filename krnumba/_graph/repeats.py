"""Which pairs of a sequence add nothing to the graph of those before them."""

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency, lower_bound
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, read_only
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job


def repeated_pairs(pairs: Ints32, n: int, job: Job) -> Ints64:
    """The places of the loops, and of the pairs that have come before in either direction."""
    with job.memory.scope():
        graph = build_adjacency(pairs, n, job)
        count = len(pairs) - len(graph.indices) // 2
        job.memory.claim(8 * (n + count) + len(graph.indices), "finding the repeated pairs")
        places = np.empty(count, np.int64)
        if count:
            seen = np.zeros(len(graph.indices), np.bool_)
            _find_repeats(read_only(pairs), graph, -np.diff(graph.indptr), seen, places)
    job.memory.claim(8 * count, "finding the repeated pairs")
    return places


@kernel
def _find_repeats(
    pairs: Ints32, graph: Adjacency, surplus: Ints64, seen: BoolArray, places: Ints64
) -> None:
    """Only a pair whose ends both occur more often than their degrees is looked up."""
    for edge in range(len(pairs)):
        surplus[pairs[edge, 0]] += 1
        surplus[pairs[edge, 1]] += 1
    count = 0
    for edge in range(len(pairs)):
        u, v = pairs[edge, 0], pairs[edge, 1]
        repeated = u == v
        if not repeated and surplus[u] and surplus[v]:
            u, v = min(u, v), max(u, v)
            entry = lower_bound(graph.indices, graph.indptr[u], graph.indptr[u + 1], v)
            repeated, seen[entry] = seen[entry], True
        if repeated:
            places[count] = edge
            count += 1
