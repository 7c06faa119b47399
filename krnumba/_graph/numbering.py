"""Positions for integer ids, however thinly they are spread."""

import numpy as np

from krnumba._graph.csr import lower_bound
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, popcount, wide
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job

# Below this many ids, numpy alone is done before a kernel has loaded.
_MANY_IDS = 1 << 11
_IDS_AT_ONCE = 1 << 18
_IN_FLIGHT = 256
_BITS_AN_ID = 16
_WORK = "numbering the vertices"


def number_ids(ids: AnyArray, job: Job) -> tuple[Ints32, Ints64]:
    """The rank of each id, and the distinct ids in order.

    `ids` is flat, and its values fit in int64. The caller releases what this claims.
    """
    if len(ids) < _MANY_IDS:
        job.memory.require(52 * len(ids), _WORK)
        labels, positions = np.unique(ids, return_inverse=True)
        return positions.astype(np.int32), labels.astype(np.int64)
    kind = np.int32 if np.can_cast(ids.dtype, np.int32) else np.int64
    if ids.dtype != kind or not ids.flags.carray:
        job.memory.claim(8 * len(ids), _WORK)
        ids = ids.astype(kind)
    least, most = int(ids.min()), int(ids.max())
    job.phase(_WORK, len(ids))
    if most - least > _BITS_AN_ID * len(ids):
        return _by_search(ids, job)
    return _by_rank(ids, least, most, job)


def _by_rank(ids: AnyArray, least: int, most: int, job: Job) -> tuple[Ints32, Ints64]:
    """Mark the ids in a bitmap, which stays in cache where a table would not, and count bits."""
    words = (most - least) // 64 + 1
    job.memory.require(24 * words, _WORK)
    seen = np.zeros(words, np.uint64)
    _mark(ids, least, seen)
    counts = np.bitwise_count(seen)
    before = np.cumsum(counts, dtype=np.int64) - counts
    n = int(before[-1]) + int(counts[-1])
    job.memory.require(24 * words + 8 * n + 4 * len(ids), _WORK)
    positions, labels = np.empty(len(ids), np.int32), np.empty(n, np.int64)
    job.check()
    _rank(ids, least, seen, before, positions, labels)
    return positions, labels


def _by_search(ids: AnyArray, job: Job) -> tuple[Ints32, Ints64]:
    """Look each id up among the sorted labels, within the bucket of its high bits."""
    job.memory.require((2 * ids.itemsize + 1) * len(ids), _WORK)
    labels = np.sort(ids)
    labels = labels[np.concatenate([[True], labels[1:] != labels[:-1]])]
    n, span = len(labels), int(labels[-1]) - int(labels[0])
    job.memory.require(20 * n + 4 * len(ids), _WORK)
    shift = min(max(span.bit_length() - n.bit_length() + 1, 0), 63)
    starts = np.empty((span >> shift) + 2, np.int32)
    _find_starts(labels, shift, starts)
    positions = np.empty(len(ids), np.int32)
    turns = iter(range(0, len(ids), _IDS_AT_ONCE))

    def look_up(_worker: int) -> None:
        for start in turns:
            part = slice(start, start + _IDS_AT_ONCE)
            _look_up(ids[part], labels, shift, starts, positions[part])
            job.advance(_IDS_AT_ONCE)
            job.check()

    job.parallel(look_up, job.workers(len(ids), _IDS_AT_ONCE))
    return positions, labels.astype(np.int64, copy=False)


@kernel
def _mark(ids: AnyArray, least: int, seen: Words) -> None:
    for item in range(len(ids)):
        offset = wide(ids[item]) - least
        seen[np.uint64(offset >> 6)] |= bit(offset)


@kernel
def _rank(
    ids: AnyArray, least: int, seen: Words, before: Ints64, found: Ints32, labels: Ints64
) -> None:
    one = np.uint64(1)
    for item in range(len(ids)):
        offset = wide(ids[item]) - least
        at = np.uint64(offset >> 6)
        found[item] = before[at] + popcount(seen[at] & bit(offset) - one)
    for index in range(len(seen)):
        word = seen[index]
        for place in range(before[index], before[index] + popcount(word)):
            labels[place] = least + 64 * index + popcount(~word & word - one)
            word &= word - one


@kernel
def _find_starts(labels: AnyArray, shift: int, starts: Ints32) -> None:
    bucket = 0
    for place in range(len(labels)):
        while bucket <= _bucket(labels[place], labels[0], shift):
            starts[bucket] = place
            bucket += 1
    starts[bucket] = len(labels)


@kernel
def _look_up(ids: AnyArray, labels: AnyArray, shift: int, starts: Ints32, found: Ints32) -> None:
    """In batches and in three passes, so that the cache misses of each pass overlap."""
    firsts, stops = np.empty(_IN_FLIGHT, np.int64), np.empty(_IN_FLIGHT, np.int64)
    for base in range(0, len(ids), _IN_FLIGHT):
        batch = ids[base : base + _IN_FLIGHT]
        for item in range(len(batch)):
            bucket = _bucket(batch[item], labels[0], shift)
            firsts[item], stops[item] = starts[bucket], starts[bucket + 1]
        for item in range(len(batch)):
            firsts[item] += labels[np.uint64(firsts[item])] < batch[item]
        for item in range(len(batch)):
            found[base + item] = lower_bound(labels, firsts[item], stops[item], batch[item])


@inline
def _bucket(value: int, least: int, shift: int) -> int:
    return int(np.int64((np.uint64(value) - np.uint64(least)) >> np.uint64(shift)))
