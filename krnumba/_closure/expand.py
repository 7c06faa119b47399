"""Writing out a closure's edges, a cache-sized batch at a time."""

import sys

import numpy as np

from krnumba._closure.cover import Cover
from krnumba._graph.csr import lower_bound
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

_BATCH = 1 << 16


def write_edges(cover: Cover, count: int, only_added: bool, job: Job) -> Ints32:
    """The `count` edges, in lexicographic order."""
    n = len(cover.starts) - 1
    remedy = "use .blocks, .num_edges and .has_edge, which do not write the edges out"
    job.memory.claim(8 * count + 4 * n + 16 * min(count, n + _BATCH), f"{count:,} edges", remedy)
    job.phase("writing edges", count)
    edges = np.empty((count, 2), np.int32)
    keys = np.empty(min(count, n + _BATCH), np.int64)
    seen_from, next_vertex = np.zeros(n, np.int32), np.zeros(1, np.int64)
    written = 0
    while written < count:
        batch = keys[: _gather_keys(cover, only_added, next_vertex, seen_from, keys)]
        if not (batch[1:] > batch[:-1]).all():
            batch.sort()
        halves = batch.view(np.int32).reshape(-1, 2)
        high = int(sys.byteorder == "little")
        edges[written : written + len(batch), 0] = halves[:, high]
        edges[written : written + len(batch), 1] = halves[:, 1 - high]
        written += len(batch)
        job.advance(len(batch))
        job.check()
    return edges


@kernel
def _gather_keys(
    cover: Cover, only_added: bool, next_vertex: Ints64, seen_from: Ints32, keys: Ints64
) -> int:
    """The edges u < v of the next few vertices u, as u << 32 | v. Returns how many."""
    (indptr, indices), offsets, members, starts, holders = cover
    count = 0
    u = next_vertex[0]
    while u < len(seen_from) and count < _BATCH:
        for block in holders[starts[u] : starts[u + 1]]:
            if only_added and block == holders[starts[u]]:
                for v in indices[indptr[u] : indptr[u + 1]]:
                    seen_from[v] = u + 1
            stop = offsets[block + 1]
            for v in members[lower_bound(members, offsets[block], stop, u + 1) : stop]:
                if seen_from[v] != u + 1:
                    seen_from[v] = u + 1
                    keys[count] = u << 32 | v
                    count += 1
        if not only_added:
            for v in indices[indptr[u] : indptr[u + 1]]:
                if v > u and seen_from[v] != u + 1:
                    keys[count] = u << 32 | v
                    count += 1
        u += 1
    next_vertex[0] = u
    return count
