"""Sorting pairs without scattered writes.

A pair is filed under one end, its owner, in the bucket of that end's high bits. An entry packs the
owner's low bits above the other end, so sorting a bucket, which fits in cache, sorts its pairs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from krnumba._runtime.arrays import AnyArray, Ints32, Ints64, read_only
from krnumba._runtime.intrinsics import prefetch, unsigned
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job

Entries = NDArray[np.uint32 | np.int64]

MOST_NARROW = 1 << 13  # buckets of 32-bit entries that can be filled at once
_BUCKET_ENTRIES = 1 << 15
_MOST_BUCKETS = 1 << 11
_PAIRS_A_THREAD = 1 << 16
_ENTRIES_A_SORTING_THREAD = 1 << 15
# Between the cursors of two threads, so that they share no cache line.
_MARGIN = 16


class Buckets(NamedTuple):
    """Bucket b is entries[bounds[b] : bounds[b + 1]], and its owners start at b << low_bits."""

    entries: Entries
    bounds: Ints64
    id_bits: int
    low_bits: int


def is_crowded(n: int) -> bool:
    """Whether ids leave a 32-bit entry so few low bits that the buckets are too many to cache."""
    return n >> (32 - _id_bits(n)) > MOST_NARROW


def _id_bits(n: int) -> int:
    return max(n - 1, 1).bit_length()


def fill_buckets(pairs: Ints32, n: int, both_ways: bool, is_wide: bool, job: Job) -> Buckets:
    """File each pair but the loops under its lower end, or both. A wide entry has 64 bits."""
    id_bits, count = _id_bits(n), len(pairs)
    wanted = min((1 + both_ways) * count // _BUCKET_ENTRIES, _MOST_BUCKETS)
    low_bits = max(id_bits - wanted.bit_length(), 0)
    if not is_wide:
        low_bits = min(low_bits, 32 - id_bits)
    workers, pairs = job.workers(count, _PAIRS_A_THREAD), read_only(pairs)
    cuts = [count * worker // workers for worker in range(workers + 1)]
    shares = [pairs[cuts[worker] : cuts[worker + 1]].reshape(-1) for worker in range(workers)]
    cursors = np.zeros((workers, (max(n - 1, 0) >> low_bits) + 1 + _MARGIN), np.int64)
    job.parallel(lambda own: _count(shares[own], both_ways, low_bits, cursors[own]), workers)
    bounds = np.empty(cursors.shape[1] - _MARGIN + 1, np.int64)
    entries: AnyArray = np.empty(_lay_out(cursors, bounds), np.int64 if is_wide else np.uint32)
    buckets = Buckets(entries, bounds, id_bits, low_bits)
    job.parallel(lambda own: _scatter(shares[own], both_ways, cursors[own], buckets), workers)
    return buckets


def sort_buckets(buckets: Buckets, visit: Callable[[int, Entries], None], job: Job) -> None:
    """Sort each that is not empty, and `visit` it with its first owner while it is in the cache."""
    entries, bounds, _, low_bits = buckets
    filled = np.flatnonzero(bounds[1:] > bounds[:-1])
    turns = iter(range(len(filled)))

    def work(_worker: int) -> None:
        for turn in turns:
            bucket = int(filled[turn])
            start, stop = bounds[bucket : bucket + 2].tolist()
            part = entries[start:stop]
            part.sort()
            visit(bucket << low_bits, part)
            job.advance(stop - start)
            job.check()

    job.parallel(work, job.workers(len(entries), _ENTRIES_A_SORTING_THREAD))


@lean_kernel
def _count(ends: Ints32, both_ways: bool, low_bits: int, counts: Ints64) -> None:
    for pair in range(len(ends) // 2):
        u, v = unsigned(ends[np.uint64(2 * pair)]), unsigned(ends[np.uint64(2 * pair + 1)])
        if u != v:
            counts[unsigned(min(u, v) >> low_bits)] += 1
            counts[unsigned(max(u, v) >> low_bits)] += both_ways


@lean_kernel
def _lay_out(cursors: Ints64, bounds: Ints64) -> int:
    """Turn each worker's counts into the places where it writes. Returns their sum."""
    total = 0
    for bucket in range(len(bounds)):
        bounds[bucket] = total
        for worker in range(len(cursors)):
            count = cursors[worker, bucket]
            cursors[worker, bucket] = total
            total += count
    return total


@lean_kernel
def _scatter(ends: Ints32, both_ways: bool, cursors: Ints64, buckets: Buckets) -> None:
    for pair in range(len(ends) // 2):
        u, v = unsigned(ends[np.uint64(2 * pair)]), unsigned(ends[np.uint64(2 * pair + 1)])
        if u != v:
            if both_ways:
                _file(u, v, cursors, buckets)
                _file(v, u, cursors, buckets)
            else:
                _file(min(u, v), max(u, v), cursors, buckets)


@inline
def _file(owner: int, other: int, cursors: Ints64, buckets: Buckets) -> None:
    entries, _, id_bits, low_bits = buckets
    bucket = unsigned(owner >> low_bits)
    place = cursors[bucket]
    cursors[bucket] = place + 1
    prefetch(entries, place + 16)  # the buckets are too many for the CPU to follow
    entries[np.uint64(place)] = (owner & ((1 << low_bits) - 1)) << id_bits | other
