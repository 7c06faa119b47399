"""Positions for the integer ids of a long edge list, however thinly they are spread."""

import numpy as np

from krnumba._files.source import Parsed, Source
from krnumba._graph.csr import lower_bound
from krnumba._graph.labels import encode
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import popcount
from krnumba._runtime.jit import inline, kernel

# Below this many ids, numpy alone is done before a kernel has loaded.
_MANY_IDS = 1 << 17
_IDS_AT_ONCE = 1 << 18
_IN_FLIGHT = 256
_BITS_AN_ID = 16


def number_ids(source: Source, ids: AnyArray) -> Parsed:
    """`ids` is an (m, 2) array of int32 or int64, which may be overwritten."""
    flat = ids.reshape(-1)
    source.job.phase("numbering the vertices", len(flat))
    if len(flat) >= _MANY_IDS:
        least, most = int(flat.min()), int(flat.max())
        if most - least > _BITS_AN_ID * len(flat):
            return _by_search(source, flat)
        if least < 0 or most > len(flat) // 4:
            return _by_rank(source, flat, least, most)
    source.require((32 if len(flat) < _MANY_IDS else 8) * len(flat))
    positions, labels, n = encode(flat)
    source.claim(8 * n)
    return Parsed(np.ascontiguousarray(positions).reshape(-1, 2), n, labels)


def _by_rank(source: Source, ids: AnyArray, least: int, most: int) -> Parsed:
    """Mark the ids in a bitmap, which stays in cache where a table would not, and count bits."""
    words = (most - least) // 64 + 1
    source.require(24 * words + 4 * len(ids))
    seen = np.zeros(words, np.uint64)
    _mark(ids, least, seen)
    counts = np.bitwise_count(seen)
    before = np.cumsum(counts, dtype=np.int64) - counts
    n = int(before[-1]) + int(counts[-1])
    source.claim(8 * n)
    labels = np.empty(n, np.int64)
    positions = ids if ids.dtype == np.int32 else np.empty(len(ids), np.int32)
    source.job.check()
    _rank(ids, least, seen, before, positions, labels)
    return _parsed(positions, labels)


def _by_search(source: Source, ids: AnyArray) -> Parsed:
    """Look each id up among the sorted labels, within the bucket of its high bits."""
    source.require((2 * ids.itemsize + 1) * len(ids))
    labels = np.sort(ids)
    labels = labels[np.concatenate([[True], labels[1:] != labels[:-1]])]
    n, span = len(labels), int(labels[-1]) - int(labels[0])
    source.claim(8 * n)
    source.require(12 * n + 4 * len(ids))
    shift = min(max(span.bit_length() - n.bit_length() + 1, 0), 63)
    starts = np.empty((span >> shift) + 2, np.int32)
    _find_starts(labels, shift, starts)
    positions = ids if ids.dtype == np.int32 else np.empty(len(ids), np.int32)
    turns = iter(range(0, len(ids), _IDS_AT_ONCE))

    def look_up(_worker: int) -> None:
        for start in turns:
            part = slice(start, start + _IDS_AT_ONCE)
            _look_up(ids[part], labels, shift, starts, positions[part])
            source.job.advance(_IDS_AT_ONCE)
            source.job.check()

    source.job.parallel(look_up, source.job.workers(len(ids), _IDS_AT_ONCE))
    return _parsed(positions, labels.astype(np.int64, copy=False))


def _parsed(positions: Ints32, labels: Ints64) -> Parsed:
    unlabelled = labels[0] == 0 and labels[-1] == len(labels) - 1
    return Parsed(positions.reshape(-1, 2), len(labels), None if unlabelled else labels)


@kernel
def _mark(ids: AnyArray, least: int, seen: Words) -> None:
    for item in range(len(ids)):
        bit = ids[item] - least
        seen[bit >> 6] |= np.uint64(1) << np.uint64(bit & 63)


@kernel
def _rank(
    ids: AnyArray, least: int, seen: Words, before: Ints64, found: Ints32, labels: Ints64
) -> None:
    one = np.uint64(1)
    for item in range(len(ids)):
        bit = ids[item] - least
        found[item] = before[bit >> 6] + popcount(
            seen[bit >> 6] & (one << np.uint64(bit & 63)) - one
        )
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
