"""Sorted adjacency rows."""

from typing import NamedTuple

import numpy as np

from krnumba._graph.buckets import MOST_NARROW, Entries, fill_buckets, is_crowded, sort_buckets
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64
from krnumba._runtime.intrinsics import unsigned
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job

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
def lower_bound(values: AnyArray, start: int, stop: int, wanted: int) -> int:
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

    # Few pairs fill few buckets, however many there are.
    is_wide = is_crowded(n) and len(pairs) > MOST_NARROW and job.memory.fits(16 * len(pairs))
    buckets = fill_buckets(pairs, n, True, is_wide, job)
    entries, bounds, id_bits, low_bits = buckets
    indptr = np.zeros(n + 1, np.int64)

    def unpack(first: int, part: Entries) -> None:
        _unpack(part, part.view(np.uint32), id_bits, indptr[1 + first :])

    sort_buckets(buckets, unpack, job)
    rows = entries.view(np.uint32)
    total = _close_gaps(rows, 2 * bounds if is_wide else bounds, low_bits, indptr)
    indices = rows[:total].view(np.int32)
    if 4 * total < 3 * len(rows) and job.memory.fits(4 * total):
        job.memory.release(8 * len(pairs) - 4 * total)
        indices = indices.copy()
    return Adjacency(indptr, indices)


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
