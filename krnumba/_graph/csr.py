"""Sorted adjacency rows, built from pairs without scattered writes.

Each pair is filed twice, once under each end, in the bucket of that end's high bits. An entry
packs the end's low bits above the other end, so sorting a bucket, which fits in cache, sorts all
its rows at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job

Entries = NDArray[np.uint32 | np.int64]

_BUCKET_ENTRIES = 1 << 15
_MOST_BUCKETS = 1 << 11
_CROWDED = 1 << 13
_PAIRS_A_THREAD = 1 << 16
_PAIRS_A_SORTING_THREAD = 1 << 14
# Between the cursors of two threads, so that they share no cache line.
_MARGIN = 16
# No question takes less for each vertex, so a graph without this much room is refused unbuilt.
_WORKING_BYTES_A_VERTEX = 32


class Adjacency(NamedTuple):
    """The neighbours of v are indices[indptr[v] : indptr[v + 1]], in increasing order."""

    indptr: Ints64
    indices: Ints32


@inline
def degree(graph: Adjacency, vertex: int) -> int:
    return int(graph.indptr[vertex + 1] - graph.indptr[vertex])


@inline
def lower_bound(values: Ints32, start: int, stop: int, wanted: int) -> int:
    """The first place in the sorted values[start:stop] that holds `wanted` or more."""
    length = stop - start
    while length > 1:
        half = length >> 1
        start += half if values[np.uint64(start + half - 1)] < wanted else 0
        length -= half
    return start + 1 if length == 1 and values[np.uint64(start)] < wanted else start


@helper
def is_in_sorted(values: Ints32, start: int, stop: int, value: int) -> bool:
    place = lower_bound(values, start, stop, value)
    return bool(place < stop and values[np.uint64(place)] == value)


@inline
def has_edge(graph: Adjacency, u: int, v: int) -> bool:
    if degree(graph, u) > degree(graph, v):
        u, v = v, u
    return is_in_sorted(graph.indices, graph.indptr[u], graph.indptr[u + 1], v)


def build_adjacency(pairs: Ints32, n: int, job: Job) -> Adjacency:
    """`pairs` is a contiguous (m, 2) array of checked ids. Repeats and loops are dropped."""
    what = f"a graph with {n:,} vertices and {len(pairs):,} pairs"
    remedy = "renumber sparse ids with Graph.from_labels" if n > 2 * len(pairs) else ""
    job.memory.require(_WORKING_BYTES_A_VERTEX * n + 8 * len(pairs), what, remedy)
    job.memory.claim(8 * (n + len(pairs)), what, remedy)
    job.phase("building the graph", 2 * len(pairs))

    id_bits = max(n - 1, 1).bit_length()
    wanted_buckets = min(2 * len(pairs) // _BUCKET_ENTRIES, _MOST_BUCKETS)
    low_bits = max(id_bits - wanted_buckets.bit_length(), 0)
    # Long ids leave 32-bit entries so few low bits that the buckets would be too many to cache.
    crowded = min(n >> (32 - id_bits), len(pairs)) > _CROWDED
    width = 2 if crowded and job.memory.fits(16 * len(pairs)) else 1
    if width == 1:
        low_bits = min(low_bits, 32 - id_bits)
    workers = job.workers(len(pairs), _PAIRS_A_THREAD)
    entries, bounds = _fill_buckets(read_only(pairs), n, id_bits, low_bits, workers, job, width)

    indptr = np.zeros(n + 1, np.int64)
    filled = np.flatnonzero(bounds[1:] > bounds[:-1])
    turns = iter(range(len(filled)))

    def sort_buckets(_worker: int) -> None:
        for turn in turns:
            bucket = int(filled[turn])
            start, stop = bounds[bucket : bucket + 2].tolist()
            part = entries[start:stop]
            part.sort()
            _unpack(part, part.view(np.uint32), id_bits, indptr[1 + (bucket << low_bits) :])
            job.advance(stop - start)
            job.check()

    job.parallel(sort_buckets, job.workers(len(pairs), _PAIRS_A_SORTING_THREAD))
    rows = entries.view(np.uint32)
    total = _close_gaps(rows, width * bounds, low_bits, indptr)
    indices = rows[:total].view(np.int32)
    if 4 * total < 3 * len(rows) and job.memory.fits(4 * total):
        job.memory.release(8 * len(pairs) - 4 * total)
        indices = indices.copy()
    return Adjacency(indptr, indices)


def _fill_buckets(
    pairs: Ints32, n: int, id_bits: int, low_bits: int, workers: int, job: Job, width: int
) -> tuple[Entries, Ints64]:
    """The entries by bucket, and where each bucket starts."""
    buckets = (max(n - 1, 0) >> low_bits) + 1
    cuts = [len(pairs) * worker // workers for worker in range(workers + 1)]
    shares = [pairs[cuts[worker] : cuts[worker + 1]].reshape(-1) for worker in range(workers)]
    cursors = np.zeros((workers, buckets + _MARGIN), np.int64)
    job.parallel(lambda worker: _count(shares[worker], low_bits, cursors[worker]), workers)
    bounds = _lay_out(cursors)
    entries = np.empty(bounds[-1], np.uint32 if width == 1 else np.int64)
    job.parallel(
        lambda worker: _scatter(shares[worker], id_bits, low_bits, cursors[worker], entries),
        workers,
    )
    return entries, bounds


@kernel
def _count(ends: Ints32, low_bits: int, counts: Ints64) -> None:
    for pair in range(len(ends) // 2):
        u, v = unsigned(ends[np.uint64(2 * pair)]), unsigned(ends[np.uint64(2 * pair + 1)])
        if u != v:
            counts[unsigned(u >> low_bits)] += 1
            counts[unsigned(v >> low_bits)] += 1


@kernel
def _lay_out(cursors: Ints64) -> Ints64:
    """Turn each worker's counts into the places where it writes."""
    workers, buckets = len(cursors), cursors.shape[1] - _MARGIN
    bounds = np.empty(buckets + 1, np.int64)
    total = 0
    for bucket in range(buckets):
        bounds[bucket] = total
        for worker in range(workers):
            count = cursors[worker, bucket]
            cursors[worker, bucket] = total
            total += count
    bounds[buckets] = total
    return bounds


@kernel
def _scatter(ends: Ints32, id_bits: int, low_bits: int, cursors: Ints64, entries: Entries) -> None:
    low = (1 << low_bits) - 1
    for pair in range(len(ends) // 2):
        u, v = unsigned(ends[np.uint64(2 * pair)]), unsigned(ends[np.uint64(2 * pair + 1)])
        if u != v:
            for owner, other in ((u, v), (v, u)):
                bucket = unsigned(owner >> low_bits)
                place = cursors[bucket]
                cursors[bucket] = place + 1
                prefetch(entries, place + 16)  # the buckets are too many for the CPU to follow
                entries[np.uint64(place)] = (owner & low) << id_bits | other


@kernel
def _unpack(entries: Entries, rows: Entries, id_bits: int, row_stops: Ints64) -> None:
    """Turn a sorted bucket into its rows, in the same memory. Row ends count from its start."""
    mask = (1 << id_bits) - 1
    kept = 0
    previous = -1
    for place in range(len(entries)):
        entry = int(entries[place])
        rows[np.uint64(kept)] = entry & mask
        kept += entry != previous
        row_stops[unsigned(entry >> id_bits)] = kept
        previous = entry


@kernel
def _close_gaps(entries: Entries, bounds: Ints64, low_bits: int, indptr: Ints64) -> int:
    """Move the buckets together over what repeats left free, and finish `indptr`."""
    n = len(indptr) - 1
    total = 0
    for bucket in range(len(bounds) - 1):
        kept = 0
        for vertex in range(bucket << low_bits, min((bucket + 1) << low_bits, n)):
            kept = max(kept, indptr[vertex + 1])
            indptr[vertex + 1] = total + kept
        if total != bounds[bucket]:
            source, target = entries[bounds[bucket] :], entries[total:]
            for place in range(kept):
                target[place] = source[place]
        total += kept
    return total


def edge_array(graph: Adjacency, job: Job) -> Ints32:
    """The edges as rows u < v, in lexicographic order."""
    count = len(graph.indices) // 2
    job.memory.claim(8 * count, f"an array of {count:,} edges")
    edges = np.empty((count, 2), np.int32)
    _write_edges(graph, edges)
    return edges


@kernel
def _write_edges(graph: Adjacency, edges: Ints32) -> None:
    count = 0
    for u in range(len(graph.indptr) - 1):
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            if u < v:
                edges[count, 0] = u
                edges[count, 1] = v
                count += 1
