"""The uniform random graph process: distinct pairs in order of arrival.

Up to half of all pairs, a pair is drawn afresh until it is new. From there on redrawing would be
slow, so the pairs that are left are listed and shuffled. The switch depends on n alone, so a
shorter run is a prefix of a longer one.
"""

import math

import numpy as np

from krnumba._graph.repeats import drop_places, repeated_pairs
from krnumba._random.pairs import REMEDY
from krnumba._random.stream import below
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, prefetch, wide
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped

# The stream moves on by a multiple of _BATCH pairs. The shuffle draws from it next, so changing
# this would change the graph of a seed.
_BATCH = 64
_AHEAD = 32  # pairs, for a prefetch
# Spare pairs are drawn for the expected number of repeats, plus this many standard deviations.
_DEVIATIONS = 6


def arrivals(n: int, m: int, stream: Words, job: Job) -> Ints32:
    """The first m pairs, with u < v in each row."""
    # The dense method keeps a bit for every pair, and the answer takes 64 for each edge.
    draw = _draw_dense if math.comb(n, 2) // 64 <= m else _draw_sparse
    with job.memory.scope():
        edges = draw(n, m, stream, job)
    job.memory.claim(8 * m, _what(m), REMEDY)
    return edges


def _what(m: int) -> str:
    return f"a random sequence of {m:,} edges"


def _draw_sparse(n: int, m: int, stream: Words, job: Job) -> Ints32:
    """Draw a few more pairs than are wanted, and drop the repeats."""
    expected, start = m * m / (2 * math.comb(n, 2) - m), stream.copy()
    spare = int(expected + _DEVIATIONS * math.sqrt(expected))
    while True:
        with job.memory.scope():
            job.memory.require(16 * (m + spare), _what(m), REMEDY)
            job.memory.claim(8 * (m + spare), _what(m), REMEDY)
            job.phase("drawing edges", m)
            edges = np.empty((m + spare, 2), np.int32)
            _draw_pairs(n, stream, edges[:m], job.control)
            _draw_pairs(n, stream.copy(), edges[m:], job.control)
            repeats = repeated_pairs(edges, n, job)
        if len(repeats) <= spare:
            break
        del edges
        stream[:], spare = start, 2 * len(repeats)
    # The spares came from a copy of the stream. Move it past those used, and on to a whole batch.
    distinct_before = repeats - np.arange(len(repeats))
    used = int(distinct_before.searchsorted(m))  # one for each repeat before the m-th new pair
    _skip_pairs(n, stream, used + -(m + used) % _BATCH, job)
    drop_places(edges, repeats)
    job.check()
    edges.resize((m, 2), refcheck=False)
    return edges


def _draw_dense(n: int, m: int, stream: Words, job: Job) -> Ints32:
    """Draw as many pairs as are missing, drop those seen before, and so on until none is."""
    pairs = math.comb(n, 2)
    half, words = pairs // 2, pairs // 64 + 1
    rows = m if m <= half else pairs
    job.memory.claim(8 * (rows + words), _what(m), REMEDY)
    job.phase("drawing edges", m)
    edges, seen = np.empty((rows, 2), np.int32), np.zeros(words, np.uint64)
    missing, drawn = edges[: min(m, half)], 0
    while len(missing):
        _draw_pairs(n, stream, missing, job.control)
        drawn += len(missing)
        missing = missing[_keep_unseen(missing, seen, job.control) :]
        job.check()
    _skip_pairs(n, stream, -drawn % _BATCH, job)
    if m > half:
        _shuffle_the_rest(n, stream, seen, edges[half:], m - half, job.control)
        job.check()
        edges.resize((m, 2), refcheck=False)
    return edges


def _skip_pairs(n: int, stream: Words, count: int, job: Job) -> None:
    _draw_pairs(n, stream, np.empty((count, 2), np.int32), job.control)


@inline
def _rank(u: int, v: int) -> int:
    """Numbers the pairs u < v from 0 without gaps."""
    return (v * (v - 1) >> 1) + u


@inline
def _set_bit(bitmap: Words, rank: int) -> bool:
    """Set the bit, and return whether it was clear."""
    word = bitmap[rank >> 6]
    bitmap[rank >> 6] = word | bit(rank)
    return bool(word & bit(rank) == 0)


@lean_kernel
def _draw_pairs(n: int, stream: Words, pairs: Ints32, control: Ints64) -> None:
    for place in range(len(pairs)):
        u, v = below(stream, n), below(stream, n - 1)
        v += v >= u  # any vertex but u
        pairs[place, 0], pairs[place, 1] = min(u, v), max(u, v)
        if stopped(control):
            return


@lean_kernel
def _keep_unseen(pairs: Ints32, seen: Words, control: Ints64) -> int:
    """Move the pairs that are new to the front, and return their number."""
    kept, last = 0, len(pairs) - 1
    for place in range(len(pairs)):
        if stopped(control):
            break
        later = min(place + _AHEAD, last)
        prefetch(seen, _rank(wide(pairs[later, 0]), wide(pairs[later, 1])) >> 6)
        u, v = wide(pairs[place, 0]), wide(pairs[place, 1])
        pairs[np.uint64(kept), 0], pairs[np.uint64(kept), 1] = u, v
        kept += _set_bit(seen, _rank(u, v))
    advance(control, kept)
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
