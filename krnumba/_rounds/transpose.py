"""Adding a bit matrix to another both ways round, by transposing tiles of 64 x 64 bits."""

from typing import Any

import numpy as np

from krnumba._cliques.bitsets import clear, insert, remove, size_of, unite
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import unsigned
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job, stopped, take

# Eight tiles side by side fill a cache line of each row, and a vector.
_LANES = 8
_ROWS_A_THREAD = 1024


def row_words(size: Any) -> Any:
    """The width of a matrix for `size` vertices, or for an array. Long rows are whole vectors."""
    words = (size + 63) >> 6
    is_long, padding = words >= 4 * _LANES, -words % _LANES
    return words + is_long * padding


def add_both_ways(fresh: Words, edges: Words, degrees: Ints64, movers: Words, job: Job) -> None:
    """Move `fresh` into `edges`. The `movers` become the vertices whose `degrees` change."""
    workers = job.workers(len(edges), _ROWS_A_THREAD)
    job.parallel(lambda _: _add_transposed(fresh, edges, job.control), workers)
    job.parallel(lambda _: _move_rows(fresh, edges, degrees, movers, job.control), workers)


@kernel
def _add_transposed(fresh: Words, edges: Words, control: Ints64) -> None:
    """Each thread takes a band of columns of `fresh`, and so has some rows of `edges` to itself."""
    size, words = fresh.shape
    tiles = np.zeros(64 * _LANES, np.uint64)
    left = take(control, _LANES)
    while left < words and not stopped(control):
        lanes = min(_LANES, words - left)
        for top in range(0, size, 64):
            some = np.uint64(0)
            for row in range(min(64, size - top)):
                band, out = fresh[unsigned(top + row)][left:], tiles[_LANES * row :]
                for index in range(lanes):
                    lane = np.uint64(index)
                    out[lane] = band[lane]
                    some |= band[lane]
            if some:
                _transpose(tiles)
                for row in range(min(64 * lanes, size - 64 * left)):
                    word = tiles[unsigned(_LANES * (row & 63) + (row >> 6))]
                    edges[unsigned(64 * left + row), unsigned(top >> 6)] |= word
                clear(tiles)
        left = take(control, _LANES)


@inline
def _transpose(tiles: Words) -> None:
    """Swap the corners of each tile, then those of its quarters, and so on."""
    span, mask = 32, np.uint64(0xFFFFFFFF)
    for _ in range(6):
        shift = np.uint64(span)
        for first in range(0, 64, 2 * span):
            upper, lower = tiles[_LANES * first :], tiles[_LANES * (first + span) :]
            for index in range(_LANES * span):
                at = np.uint64(index)
                swapped = (upper[at] >> shift ^ lower[at]) & mask
                upper[at] ^= swapped << shift
                lower[at] ^= swapped
        span >>= 1
        mask ^= mask << np.uint64(span)


@lean_kernel
def _move_rows(fresh: Words, edges: Words, degrees: Ints64, movers: Words, control: Ints64) -> None:
    """Each thread takes 64 rows, and so has a word of `movers` to itself."""
    top = take(control, 64)
    while top < len(edges) and not stopped(control):
        for u in range(top, min(top + 64, len(edges))):
            unite(edges[u], fresh[u])
            clear(fresh[u])
            before, degrees[u] = degrees[u], size_of(edges[u])
            if degrees[u] == before:
                remove(movers, u)
            else:
                insert(movers, u)
        top = take(control, 64)
