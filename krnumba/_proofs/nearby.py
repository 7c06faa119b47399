"""The part of a graph near some vertices, where a short reason is likeliest to be."""

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job


def ball(graph: Adjacency, centres: list[int], volume: int, job: Job) -> tuple[Ints32, Adjacency]:
    """The nearest vertices whose degrees add up to `volume` or less, and the graph they induce.

    The centres come first, whatever their degrees.
    """
    n = len(graph.indptr) - 1
    volume = max(volume, sum(graph.indptr[v + 1] - graph.indptr[v] for v in centres))
    job.memory.claim(4 * n + 8 * volume, "searching near a pair")
    vertices = np.empty(min(n, volume + len(centres)), np.int32)
    vertices[: len(centres)] = centres
    pairs = np.empty((volume // 2, 2), np.int32)
    size, edges = _search(graph, len(centres), volume, np.zeros(n, np.int32), vertices, pairs)
    return vertices[:size], build_adjacency(pairs[:edges], size, job)


@kernel
def _search(
    graph: Adjacency, size: int, volume: int, number: Ints32, vertices: Ints32, pairs: Ints32
) -> tuple[int, int]:
    """Breadth first. `number` becomes each vertex's place in the ball, plus one."""
    indptr, indices = graph
    for place in range(size):
        number[vertices[place]] = place + 1
        volume -= indptr[vertices[place] + 1] - indptr[vertices[place]]
    visited = edges = 0
    while visited < size:
        for entry in range(indptr[vertices[visited]], indptr[vertices[visited] + 1]):
            other = indices[entry]
            if number[other] == 0 and indptr[other + 1] - indptr[other] <= volume:
                volume -= indptr[other + 1] - indptr[other]
                vertices[size] = other
                size += 1
                number[other] = size
            if number[other] > visited + 1:
                pairs[edges, 0] = visited
                pairs[edges, 1] = number[other] - 1
                edges += 1
        visited += 1
    return size, edges
