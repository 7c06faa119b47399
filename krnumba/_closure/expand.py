"""Writing out a closure's edges, a cache-sized batch at a time."""

import sys

import numpy as np

from krnumba._closure.cover import Cover
from krnumba._graph.csr import lower_bound
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

_BATCH = 1 << 14


def write_edges(cover: Cover, count: int, only_added: bool, span: range, job: Job) -> Ints32:
    """The `count` edges u < v with u in `span`, in lexicographic order."""
    n = len(cover.starts) - 1
    room = min(count, _BATCH) + n  # a row is begun only if the longest would fit
    remedy = "use .blocks, .num_edges and .has_edge, which do not write the edges out"
    job.memory.claim(8 * count + 4 * n + 9 * room, f"{count:,} edges", remedy)
    job.phase("writing edges", count)
    edges, keys = np.empty((count, 2), np.int32), np.empty(room, np.int64)
    seen_from, left = np.zeros(n, np.int32), np.array([span.start, span.stop], np.int64)
    written = 0
    while left[0] < span.stop:
        batch = keys[: _gather_keys(cover, only_added, left, seen_from, keys)]
        if written + len(batch) > count:
            raise _miscounted(count)
        if not (batch[1:] > batch[:-1]).all():
            batch.sort()
        halves = batch.view(np.int32).reshape(-1, 2)
        high = int(sys.byteorder == "little")
        edges[written : written + len(batch), 0] = halves[:, high]
        edges[written : written + len(batch), 1] = halves[:, 1 - high]
        written += len(batch)
        job.advance(len(batch))
        job.check()
    if written < count:
        raise _miscounted(count)
    return edges


def _miscounted(count: int) -> RuntimeError:
    return RuntimeError(
        f"the edges written out are not the {count:,} that were counted. "
        "This is a bug in krnumba: please report it, with the input"
    )


@kernel
def _gather_keys(
    cover: Cover, only_added: bool, left: Ints64, seen_from: Ints32, keys: Ints64
) -> int:
    """The edges u < v of the first few u in range(*left), as u << 32 | v. Returns how many."""
    (indptr, indices), offsets, members, starts, holders = cover
    count = 0
    u = left[0]
    while u < left[1] and count + len(seen_from) <= len(keys):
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
    left[0] = u
    return count
