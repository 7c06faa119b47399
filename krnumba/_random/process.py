"""The uniform random graph process: distinct pairs in order of arrival.

Up to half of all pairs, a pair is drawn afresh until it is new. From there on redrawing would be
slow, so the pairs that are left are listed and shuffled. The switch depends on n alone, so a
shorter run is a prefix of a longer one.
"""

import math

import numpy as np

from krnumba._random.pairs import REMEDY
from krnumba._random.stream import below
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, prefetch
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped

# The stream is left as if pairs were drawn so many at a time: later draws depend on it.
_BATCH = 64
_QUEUE = 512
_AHEAD = 32
# Every thread reads all the pairs, so more of them would gain little.
_PAIRS_A_THREAD, _MOST_THREADS = 1 << 17, 8


def arrivals(n: int, m: int, stream: Words, job: Job) -> Ints32:
    """The first m pairs, with u < v in each row."""
    pairs = math.comb(n, 2)
    half = pairs // 2
    rows = m if m <= half else pairs
    # The pairs seen are a bitmap, or a hash table if that is smaller.
    bitmap_words, table_words = pairs // 64 + 1, 3 * m // 2 + 1
    words = min(bitmap_words, table_words)
    job.memory.claim(8 * (rows + words) + m, f"a random sequence of {m:,} edges", REMEDY)
    job.phase("drawing edges", m)
    edges, seen = np.empty((rows, 2), np.int32), np.zeros(words, np.uint64)
    _draw_distinct(n, stream, seen, bitmap_words <= table_words, edges[: min(m, half)], job)
    if m > half:
        _shuffle_the_rest(n, stream, seen, edges[half:], m - half, job.control)
        job.check()
        edges.resize((m, 2), refcheck=False)
    job.memory.release(8 * (rows - m + words) + m)
    return edges


def _draw_distinct(
    n: int, stream: Words, seen: Words, is_bitmap: bool, edges: Ints32, job: Job
) -> None:
    """Draw as many pairs as are missing, drop the repeats, and do so again until none is missing.

    Drawing is cheap and serial. Looking for repeats waits on memory, so each thread takes a part of
    `seen`, and the pairs that belong there.
    """
    workers = min(job.workers(len(edges), _PAIRS_A_THREAD), _MOST_THREADS)
    cuts = [len(seen) * worker // workers for worker in range(workers + 1)]
    queues = np.zeros((workers, _QUEUE + _AHEAD, 2), np.int64)
    missing, drawn = edges, 0

    def strike(worker: int) -> None:
        part = cuts[worker], cuts[worker + 1]
        _strike_repeats(n, missing, struck, seen, is_bitmap, part, queues[worker], job.control)

    while len(missing):
        _draw_pairs(n, stream, missing, job.control)
        job.check()
        struck = np.zeros(len(missing), np.bool_)
        job.parallel(strike, workers)
        drawn += len(missing)
        missing = missing[_drop_struck(missing, struck) :]
    _draw_pairs(n, stream, np.empty((-drawn % _BATCH, 2), np.int32), job.control)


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


@lean_kernel
def _draw_pairs(n: int, stream: Words, pairs: Ints32, control: Ints64) -> None:
    for place in range(len(pairs)):
        u, v = below(stream, n), below(stream, n - 1)
        v += v >= u
        pairs[place, 0], pairs[place, 1] = min(u, v), max(u, v)
        if stopped(control):
            return


@lean_kernel
def _strike_repeats(
    n: int,
    pairs: Ints32,
    struck: BoolArray,
    seen: Words,
    is_bitmap: bool,
    part: tuple[int, int],
    queue: Ints64,
    control: Ints64,
) -> None:
    """Enter the pairs whose slots lie in this part, and strike those seen before."""
    # Ranks are uniform already, so scaling them is hash enough.
    slots_a_rank = (len(seen) - 1) / max(_rank(0, n), 1)
    own = seen[part[0] : part[1]]
    for start in range(0, len(pairs), _QUEUE):
        count = 0
        for place in range(start, min(start + _QUEUE, len(pairs))):
            u, v = pairs[np.uint64(place), 0], pairs[np.uint64(place), 1]
            slot = (_rank(u, v) >> 6 if is_bitmap else int(_rank(u, v) * slots_a_rank)) - part[0]
            queue[np.uint64(count), 0], queue[np.uint64(count), 1] = place, slot
            count += (slot >= 0) & (slot < len(own))
        for item in range(min(count, _AHEAD)):
            prefetch(own, queue[item, 1])
        for item in range(count):
            prefetch(own, queue[item + _AHEAD, 1])
            place, slot = queue[item, 0], queue[item, 1]
            rank = _rank(pairs[place, 0], pairs[place, 1])
            if not (_set_bit(seen, rank) if is_bitmap else _insert(own, slot, rank)):
                struck[place] = True
        advance(control, count)
        if stopped(control):
            return


@lean_kernel
def _drop_struck(pairs: Ints32, struck: BoolArray) -> int:
    """Move the others to the front, and return their number."""
    kept = 0
    for place in range(len(pairs)):
        u, v = pairs[place, 0], pairs[place, 1]
        pairs[np.uint64(kept), 0], pairs[np.uint64(kept), 1] = u, v
        kept += not struck[place]
    return kept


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
