"""Adjacency rows that receive a sequence of edges, in order of arrival.

A stretch of edges is written ahead of time. An edge then arrives when its ends' rows are made to
stop one entry later.

Cost: amortised constant time for each edge.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.arrays import new_memo
from krnumba._blocks.store.graph import UNSORTED, Rows
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

_AHEAD = 24
_EDGES_A_CALL = 1 << 20
_EDGES_A_THREAD = 1 << 16


class GrowingRows(NamedTuple):
    now: Rows
    ahead: Rows  # the same rows, up to the end of the stretch
    limits: Ints64  # how far each row can extend in place; the last is where the free room starts


def lay_out(
    edges: Ints32, endless: bool, n: int, kept: GrowingRows | None, job: Job
) -> GrowingRows:
    """Rows with room for these edges, and if they are `endless` for as many again and more.

    They start empty, or with what has arrived in the rows that are `kept`.
    """
    spare = 4 * len(edges) + 8 * n if endless else 0
    job.memory.claim(8 * len(edges) + 4 * spare + 32 * n, f"holding {len(edges):,} edges")
    limits = np.zeros(n + 1, np.int64)
    _add_degrees(edges, limits, job)
    if endless:
        limits[:n] += limits[:n] + 4
    starts = np.concatenate([[0], np.cumsum(limits, out=limits)[: max(n - 1, 0)]])[:n]
    indices = np.empty(2 * len(edges) + spare, np.int32)
    now, ahead = (
        Rows(starts, starts.copy(), indices, UNSORTED, new_memo(len(edges))) for _ in range(2)
    )
    if kept:
        _copy_rows(kept.now, now)
        ahead.stops[:] = now.stops
    return GrowingRows(now, ahead, limits)


def size_of(rows: GrowingRows) -> int:
    return rows.now.indices.nbytes + 32 * len(rows.now.starts)


def write_ahead(rows: GrowingRows, edges: Ints32, job: Job) -> bool:
    """False if there is no room for them, and then the rows must be laid out again."""
    for first in range(0, len(edges), _EDGES_A_CALL):
        job.check()
        if not _append(rows, edges[first : first + _EDGES_A_CALL].reshape(-1)):
            return False
    return True


def write_laid_out(rows: GrowingRows, edges: Ints32, job: Job) -> None:
    """`write_ahead` on all threads, for edges that the rows were laid out for."""
    stops = rows.ahead.stops
    workers = job.workers(len(edges), max(_EDGES_A_THREAD, 8 * len(stops)))
    shares = np.array_split(edges, workers)
    with job.memory.scope():
        job.memory.claim(stops.nbytes * (workers - 1), "the threads' rows", "use fewer threads")
        cursors = [stops.copy() for _ in shares[1:]] + [stops]
        for worker, share in enumerate(shares[:-1]):
            cursors[worker + 1][:] = cursors[worker]
            _add_degrees(share, cursors[worker + 1], job)
        own = [rows._replace(ahead=rows.ahead._replace(stops=each)) for each in cursors]
        job.parallel(lambda worker: write_ahead(own[worker], shares[worker], job), workers)


def _add_degrees(edges: Ints32, counts: Ints64, job: Job) -> None:
    for first in range(0, len(edges), _EDGES_A_CALL):
        _count_ends(edges[first : first + _EDGES_A_CALL].reshape(-1), counts)
        job.check()


@kernel
def _count_ends(ends: Ints32, counts: Ints64) -> None:
    for place in range(0, len(ends), 2):
        u, v = unsigned(ends[np.uint64(place)]), unsigned(ends[np.uint64(place + 1)])
        counts[u] += u != v
        counts[v] += u != v


@kernel
def _copy_rows(old: Rows, new: Rows) -> None:
    for vertex in range(len(old.starts)):
        source = old.indices[old.starts[vertex] : old.stops[vertex]]
        target = new.indices[new.starts[vertex] :]
        for place in range(len(source)):
            target[place] = source[place]
        new.stops[vertex] += len(source)


@kernel
def _append(rows: GrowingRows, ends: Ints32) -> bool:
    starts, stops, indices, _, _ = rows.ahead
    limits, last = rows.limits, len(ends) - 1
    for place in range(len(ends)):
        prefetch(stops, ends[np.uint64(min(place + 2 * _AHEAD, last))])
        prefetch(limits, ends[np.uint64(min(place + 2 * _AHEAD, last))])
        prefetch(indices, stops[unsigned(ends[np.uint64(min(place + _AHEAD, last))])])
        vertex, other = unsigned(ends[np.uint64(place)]), ends[np.uint64(place ^ 1)]
        if vertex == other:
            continue
        stop = stops[vertex]
        if stop == limits[vertex]:  # move the row to the free room, and double it
            length, shift = stop - starts[vertex], limits[-1] - starts[vertex]
            if limits[-1] + 2 * length + 4 > len(indices):
                return False
            for entry in range(starts[vertex], stop):
                indices[entry + shift] = indices[entry]
            starts[vertex] += shift
            stop += shift
            rows.now.stops[vertex] += shift
            limits[-1] += 2 * length + 4
            limits[vertex] = limits[-1]
        indices[np.uint64(stop)] = other
        stops[vertex] = stop + 1
    return True
