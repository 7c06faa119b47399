"""Writing out a closure's edges, a cache-sized batch at a time."""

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
    room = min(count, _BATCH) + n  # so that any one vertex's edges fit
    remedy = "use .blocks, .num_edges and .has_edge, which do not write the edges out"
    job.memory.claim(8 * count + 4 * n + 9 * room, f"{count:,} edges", remedy)
    job.phase("writing edges", count)
    edges, keys = np.empty((count, 2), np.int32), np.empty(room, np.int64)
    seen_from, to_do = np.zeros(n, np.int32), np.array([span.start, span.stop], np.int64)
    written = 0
    while to_do[0] < span.stop:
        batch = keys[: _gather_keys(cover, only_added, to_do, seen_from, keys)]
        if written + len(batch) > count:
            raise _miscounted(count)
        if not (batch[1:] > batch[:-1]).all():
            batch.sort()
        rows = edges[written : written + len(batch)]
        rows[:, 0], rows[:, 1] = batch >> 32, batch  # the cast keeps the low half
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
    cover: Cover, only_added: bool, to_do: Ints64, seen_from: Ints32, keys: Ints64
) -> int:
    """Write the edges u < v, as u << 32 | v, for as many u of range(*to_do) as are sure to fit.

    Returns their number, and moves to_do[0] on. seen_from[v] is u + 1 once uv is dealt with.
    """
    (indptr, indices), offsets, members, starts, holders = cover
    count = 0
    u = to_do[0]
    while u < to_do[1] and count + len(seen_from) <= len(keys):
        is_in_a_block = starts[u] < starts[u + 1]
        if only_added and is_in_a_block:
            for v in indices[indptr[u] : indptr[u + 1]]:
                seen_from[v] = u + 1
        for block in holders[starts[u] : starts[u + 1]]:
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
    to_do[0] = u
    return count
