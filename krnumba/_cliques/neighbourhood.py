"""The out-neighbourhood of one vertex, renumbered from zero, as a small bit matrix."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.orient import Oriented, out_start, out_stop
from krnumba._cliques.sieve import SIEVE_SIZE, sift
from krnumba._runtime.arrays import Bytes, Ints32, Words
from krnumba._runtime.intrinsics import bit, prefetch, prefetch_span, unsigned, wide
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import Job

_AHEAD = 6
# A neighbour's byte of the sieve is its local number plus one. If that is too large for a byte, or
# two neighbours share the byte, it is _SHARED, and their numbers are in `local`.
_SHARED = 255


class Neighbourhood(NamedTuple):
    """One thread's scratch. Local vertex i is the root's i-th out-neighbour.

    With w = words_for(out-degree), its row is matrix[i * w : (i + 1) * w]. Two spare rows follow.
    """

    matrix: Words
    local: Ints32  # per vertex: its local number, if it is a neighbour whose byte is _SHARED
    sieve: Bytes
    passed: Ints32  # the entries of one row that passed the sieve


def new_neighbourhood(graph: Oriented, job: Job) -> Neighbourhood:
    n, cells = len(graph.spans), (graph.widest + 2) * words_for(graph.widest)
    job.memory.claim(8 * cells + 4 * n, "a thread's scratch space", "use fewer threads")
    return Neighbourhood(
        np.empty(cells, np.uint64),
        np.zeros(n, np.int32),
        np.zeros(SIEVE_SIZE, np.uint8),
        np.empty(graph.widest + 1, np.int32),
    )


@inline
def words_for(size: int) -> int:
    return (size + 63) >> 6


@helper
def load_neighbourhood(graph: Oriented, root: int, hood: Neighbourhood, symmetric: bool) -> int:
    """Fill the matrix and return its number of edges. Unless `symmetric`, they are directed."""
    matrix, local, sieve, passed = hood
    row = graph.heads[out_start(graph, root) : out_stop(graph, root)]
    size = len(row)
    words = words_for(size)
    for index in range(size):
        slot = unsigned(row[index] & (SIEVE_SIZE - 1))
        byte = sieve[slot]
        if byte == 0 and index + 1 < _SHARED:
            sieve[slot] = index + 1
        else:
            if 0 < byte < _SHARED:  # the neighbour that had this byte moves to `local` too
                local[row[byte - 1]] = byte - 1
            local[row[index]], sieve[slot] = index, _SHARED
        prefetch(graph.spans, row[index])
    for index in range(min(size, _AHEAD)):
        _prefetch_row(graph, row[index])
    for cell in range(size * words):
        matrix[cell] = 0
    edges = 0
    for index in range(size):
        if index + _AHEAD < size:
            _prefetch_row(graph, row[index + _AHEAD])
        start, stop = out_start(graph, row[index]), out_stop(graph, row[index])
        count = sift(sieve, graph.heads, start, stop, passed)
        for place in range(count):
            other = wide(sieve[unsigned(passed[place] & (SIEVE_SIZE - 1))]) - 1
            if other + 1 == _SHARED:
                other = wide(local[unsigned(passed[place])])
            # The sieve lets a few other vertices pass, and their numbers mean nothing.
            if other < size and row[np.uint64(other)] == passed[place]:
                edges += 1
                matrix[np.uint64(index * words + (other >> 6))] |= bit(other)
                if symmetric:
                    matrix[np.uint64(other * words + (index >> 6))] |= bit(index)
    for index in range(size):
        sieve[row[index] & (SIEVE_SIZE - 1)] = 0
    return edges


@inline
def _prefetch_row(graph: Oriented, vertex: int) -> None:
    prefetch_span(graph.heads, out_start(graph, vertex), out_stop(graph, vertex))
