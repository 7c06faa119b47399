"""Collect the edges of a model whose number of edges is itself random."""

import math
from collections.abc import Callable

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import inline
from krnumba._runtime.job import Job

REMEDY = "ask for a smaller or sparser graph"


@inline
def put(pairs: Ints32, count: int, u: int, v: int) -> int:
    """Count one more pair, and store it if there is room."""
    if count < len(pairs):
        pairs[count, 0], pairs[count, 1] = u, v
    return count + 1


def require_room(n: int, edges: float, scratch: int, job: Job) -> None:
    """Raise MemoryError now if the graph will not fit. Claim `scratch` bytes for the model."""
    what = f"a random graph with {n:,} vertices and about {edges:,.0f} edges"
    job.memory.require(scratch + 32 * n + 16 * int(edges), what, REMEDY)
    job.memory.claim(scratch, what, REMEDY)


def draw_rows(n: int, expected: float, model: Callable[[Ints32], int], job: Job) -> Adjacency:
    """Build the graph whose edges model(pairs) stores with `put`, returning their number.

    If `pairs` was too short, the model is called again, and must draw the same edges.
    """
    room = math.ceil(expected + 4 * math.sqrt(expected))
    while True:
        job.memory.claim(8 * room, f"a random graph with about {room:,} edges", REMEDY)
        job.phase("drawing edges", round(expected))
        pairs = np.empty((room, 2), np.int32)
        count = model(pairs)
        job.check()
        if count <= room:
            return build_adjacency(pairs[:count], n, job)
        del pairs
        job.memory.release(8 * room)
        room = count
