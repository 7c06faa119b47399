"""The uniform random graph process: distinct pairs in order of arrival.

Up to half of all pairs, a pair is drawn afresh until it is new. From there on redrawing would be
slow, so the pairs that are left are listed and shuffled. The switch depends on n alone, so a
shorter run is a prefix of a longer one.
"""

import math

import numpy as np

from krnumba._random.pairs import REMEDY
from krnumba._random.stream import below
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, prefetch
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, advance, stopped

# Pairs are drawn a batch ahead, to fetch their slots in the meantime.
_BATCH = 64


def arrivals(n: int, m: int, stream: Words, job: Job) -> Ints32:
    """The first m pairs, with u < v in each row."""
    pairs = math.comb(n, 2)
    half = pairs // 2
    rows = m if m <= half else pairs
    # The pairs seen are a bitmap, or a hash table if that is smaller.
    bitmap_words, table_words = pairs // 64 + 1, 3 * m // 2 + 1
    is_bitmap = bitmap_words <= table_words
    words = min(bitmap_words, table_words)
    job.memory.claim(8 * (rows + words), f"a random sequence of {m:,} edges", REMEDY)
    job.phase("drawing edges", m)
    edges, seen = np.empty((rows, 2), np.int32), np.zeros(words, np.uint64)
    _draw_new_pairs(n, stream, seen, is_bitmap, edges[: min(m, half)], job.control)
    job.check()
    if m > half:
        _shuffle_the_rest(n, stream, seen, edges[half:], m - half, job.control)
        job.check()
        edges.resize((m, 2), refcheck=False)
    job.memory.release(8 * (rows - m + words))
    return edges


@inline
def _rank(u: int, v: int) -> int:
    """Numbers the pairs u < v from 0 without gaps."""
    return (v * (v - 1) >> 1) + u


@inline
def _set_bit(bitmap: Words, rank: int) -> bool:
    word = bitmap[rank >> 6]
    bitmap[rank >> 6] = word | bit(rank)
    return bool(word & bit(rank) == 0)


@inline
def _insert(table: Words, slot: int, rank: int) -> bool:
    key = np.uint64(rank + 1)
    while table[slot]:
        if table[slot] == key:
            return False
        slot = slot + 1 if slot + 1 < len(table) else 0
    table[slot] = key
    return True


@kernel
def _draw_new_pairs(
    n: int, stream: Words, seen: Words, is_bitmap: bool, edges: Ints32, control: Ints64
) -> None:
    # Ranks are uniform already, so scaling them is hash enough.
    slots_a_rank = (len(seen) - 1) / max(_rank(0, n), 1)
    batch = np.empty((_BATCH, 3), np.int64)
    count = 0
    while count < len(edges) and not stopped(control):
        for draw in range(_BATCH):
            u, v = below(stream, n), below(stream, n - 1)
            u, v = (u, v + 1) if v >= u else (v, u)
            slot = _rank(u, v) >> 6 if is_bitmap else int(_rank(u, v) * slots_a_rank)
            prefetch(seen, slot)
            batch[draw, 0], batch[draw, 1], batch[draw, 2] = u, v, slot
        before = count
        for draw in range(_BATCH):
            u, v, slot = batch[draw, 0], batch[draw, 1], batch[draw, 2]
            if _set_bit(seen, _rank(u, v)) if is_bitmap else _insert(seen, slot, _rank(u, v)):
                edges[count, 0], edges[count, 1] = u, v
                count += 1
                if count == len(edges):
                    break
        advance(control, count - before)


@kernel
def _shuffle_the_rest(
    n: int, stream: Words, bitmap: Words, rest: Ints32, wanted: int, control: Ints64
) -> None:
    """Fill `rest` with the pairs not yet seen, and bring `wanted` random ones to its front."""
    count = 0
    for v in range(n):
        for u in range(v):
            if _set_bit(bitmap, _rank(u, v)):
                rest[count, 0], rest[count, 1] = u, v
                count += 1
        if stopped(control):
            return
    for start in range(0, wanted, _BATCH):
        stop = min(start + _BATCH, wanted)
        for place in range(start, stop):
            other = place + below(stream, count - place)
            for end in range(2):
                rest[place, end], rest[other, end] = rest[other, end], rest[place, end]
        advance(control, stop - start)
        if stopped(control):
            return
