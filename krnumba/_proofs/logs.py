"""The log that shows a closure to be least, from a second run of the block engine."""

import numpy as np

from krnumba._blocks.trace import joinings
from krnumba._checkers.sets import chosen_rows
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job

_LARGEST_PART = 1 / 3  # of the graph's volume. Copying out a larger subgraph saves no time.


def log_of_blocks(graph: Adjacency, members: Ints32, r: int, job: Job) -> Ints32:
    """A forced pair lies in one block with its witnesses, so only the blocks' members matter."""
    n = len(graph.indptr) - 1
    job.memory.require(24 * n, "logging the blocks")
    is_member = np.zeros(n, np.bool_)
    is_member[members] = True
    volume = int(np.diff(graph.indptr).sum(where=is_member))
    if volume > _LARGEST_PART * len(graph.indices) or not job.memory.fits(32 * (n + volume)):
        return joinings(graph, r, job)
    job.memory.claim(8 * n + 4 * volume, "logging the blocks")
    vertices = np.flatnonzero(is_member).astype(np.int32)
    log = joinings(induced_rows(graph, vertices, job), r, job)
    for column in (log[:, 0], *log.T[2:]):
        np.copyto(column, vertices[column], where=column >= 0)
    return log


def induced_rows(graph: Adjacency, vertices: Ints32, job: Job) -> Adjacency:
    """The subgraph on some sorted vertices, which are numbered anew from 0."""
    n, volume = len(graph.indptr) - 1, (graph.indptr[vertices + 1] - graph.indptr[vertices]).sum()
    job.memory.require(4 * n + 24 * int(volume), "an induced subgraph")
    number = np.full(n, -1, np.int32)
    number[vertices] = np.arange(len(vertices))
    offsets, ends = chosen_rows(graph, vertices)
    ends = number[ends]
    kept = np.flatnonzero(ends >= 0)
    return Adjacency(kept.searchsorted(offsets).astype(np.int64), ends[kept])
