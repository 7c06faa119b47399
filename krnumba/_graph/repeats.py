"""Which pairs of a sequence add nothing to the graph of those before them."""

import numpy as np

from krnumba._graph.buckets import Entries, fill_buckets, is_crowded, sort_buckets
from krnumba._graph.csr import lower_bound
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words, read_only
from krnumba._runtime.intrinsics import bit, wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job, stopped

_WHAT = "finding the repeated pairs"
_NO_KEYS = np.empty(0, np.int64)


def repeated_pairs(pairs: Ints32, n: int, job: Job) -> Ints64:
    """The places of the loops, and of the pairs that have come before in either direction."""
    with job.memory.scope():
        keys, count = _repeated_keys(pairs, n, job)
        words = 2 << len(keys).bit_length()
        job.memory.claim(8 * (count + words) + len(keys), _WHAT)
        places = np.empty(count, np.int64)
        if count:
            sieve, seen = np.zeros(words, np.uint64), np.zeros(len(keys), np.bool_)
            _find_repeats(read_only(pairs), keys, sieve, seen, places, job.control)
            job.check()
    job.memory.claim(8 * count, _WHAT)
    return places


def _repeated_keys(pairs: Ints32, n: int, job: Job) -> tuple[Ints64, int]:
    """The pairs u < v that recur, as u << 32 | v in order, and how many pairs add nothing."""
    is_wide = is_crowded(n)
    size = (12 if is_wide else 8) * len(pairs)  # the entries, and a key for each two at most
    job.memory.claim(size, _WHAT)
    job.phase("finding repeats", len(pairs))
    buckets = fill_buckets(pairs, n, False, is_wide, job)
    id_bits, found, distinct = buckets.id_bits, [_NO_KEYS], [0]

    def visit(first: int, part: Entries) -> None:
        is_repeat = part[1:] == part[:-1]
        repeats = np.unique(part[1:][is_repeat]).astype(np.int64)
        owners, others = divmod(repeats, 1 << id_bits)
        found.append((first + owners) << 32 | others)
        distinct.append(len(part) - int(np.count_nonzero(is_repeat)))

    sort_buckets(buckets, visit, job)
    del buckets
    keys = np.concatenate(found)
    keys.sort()
    job.memory.release(size - keys.nbytes)
    return keys, len(pairs) - sum(distinct)


@inline
def _hashed(sieve: Words, key: int) -> int:
    """One of the sieve's bits, whose number is a power of two."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(24)
    return wide(mixed) & (64 * len(sieve) - 1)


@lean_kernel
def _find_repeats(
    pairs: Ints32, keys: Ints64, sieve: Words, seen: BoolArray, places: Ints64, control: Ints64
) -> None:
    """Only a pair that passes the sieve is sought among the keys."""
    for key in keys:
        sieve[_hashed(sieve, key) >> 6] |= bit(_hashed(sieve, key))
    count = 0
    for place in range(len(pairs)):
        u, v = wide(pairs[np.uint64(place), 0]), wide(pairs[np.uint64(place), 1])
        key, repeated = min(u, v) << 32 | max(u, v), u == v
        if sieve[np.uint64(_hashed(sieve, key) >> 6)] & bit(_hashed(sieve, key)):
            index = lower_bound(keys, 0, len(keys), key)
            if index < len(keys) and keys[index] == key:
                repeated, seen[index] = seen[index], True
        if repeated:
            places[count] = place
            count += 1
        if stopped(control):
            return


@lean_kernel
def drop_places(pairs: Ints32, places: Ints64) -> None:
    """Move the other pairs to the front. The places increase."""
    for dropped in range(len(places)):
        stop = places[dropped + 1] if dropped + 1 < len(places) else len(pairs)
        for place in range(places[dropped] + 1, stop):
            source, target = np.uint64(place), np.uint64(place - dropped - 1)
            pairs[target, 0], pairs[target, 1] = pairs[source, 0], pairs[source, 1]
