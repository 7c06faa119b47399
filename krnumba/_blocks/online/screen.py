"""Screening a stretch of arriving edges, on several threads, for those that may complete a seed.

The screen sees input edges only. It leaves each edge's common neighbours behind, so that the main
thread can finish the test against the blocks of that moment.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import Rows, is_input_edge
from krnumba._runtime.arrays import Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, popcount, prefetch
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import stopped, take

SUSPECT = 255
MOST_COMMON = 64
SIEVE_SIZE = 1 << 14
_CHUNK = 512
_AHEAD = 4
_LONGEST_ROW = 4096


class Stretch(NamedTuple):
    """Edge i joins ends[2i] and ends[2i + 1], whose rows had those `lengths` before it."""

    ends: Ints32
    lengths: Ints32
    verdicts: Bytes  # SUSPECT, or the number of common neighbours
    common: Ints32  # [k, i] is the k-th common neighbour of edge i


@lean_kernel
def screen(
    rows: Rows, stretch: Stretch, wanted: int, sieve: Bytes, matrix: Words, control: Ints64
) -> None:
    """An edge is suspect if its common neighbours may hold a clique of `wanted` vertices."""
    ends, lengths, verdicts, common = stretch
    tag = 0
    while not stopped(control):
        first = take(control, _CHUNK)
        if first >= len(verdicts):
            return
        for edge in range(first, min(first + _CHUNK, len(verdicts))):
            for end in range(2):
                prefetch(rows.starts, ends[2 * min(edge + 3 * _AHEAD, len(verdicts) - 1) + end])
                near = 2 * min(edge + _AHEAD, len(verdicts) - 1) + end
                start = rows.starts[ends[near]]
                for place in range(start, start + min(lengths[near], 256) + 15, 16):
                    prefetch(rows.indices, place)
            tag = tag % 255 + 1
            if tag == 1:
                for place in range(len(sieve)):
                    sieve[place] = 0
            count = _list_common(rows, stretch, edge, sieve, tag)
            if wanted <= count < SUSPECT and _may_hold_clique(
                rows, common, edge, count, wanted, matrix
            ):
                count = SUSPECT
            verdicts[edge] = count


@inline
def _list_common(rows: Rows, stretch: Stretch, edge: int, sieve: Bytes, tag: int) -> int:
    ends, lengths, _, common = stretch
    short = 2 * edge + (lengths[2 * edge] > lengths[2 * edge + 1])
    if lengths[short] == 0 or ends[short] == ends[short ^ 1]:
        return 0
    if lengths[short ^ 1] > min(16 * lengths[short] + 256, _LONGEST_ROW):
        return SUSPECT  # a hub: the engine looks its neighbours up instead
    marked = rows.indices[rows.starts[ends[short]] :][: lengths[short]]
    scanned = rows.indices[rows.starts[ends[short ^ 1]] :][: lengths[short ^ 1]]
    for place in range(len(marked)):
        sieve[marked[place] & (SIEVE_SIZE - 1)] = tag
    count = 0
    for place in range(len(scanned)):
        vertex = scanned[place]
        if sieve[vertex & (SIEVE_SIZE - 1)] == tag:
            found = len(rows.starts) <= SIEVE_SIZE
            for other in range(0 if found else len(marked)):
                found |= marked[other] == vertex
            if found:
                if count == len(common):
                    return SUSPECT
                common[count, edge] = vertex
                count += 1
    return count


@helper
def _may_hold_clique(
    rows: Rows, common: Ints32, edge: int, count: int, wanted: int, matrix: Words
) -> bool:
    """Whether anything is left once vertices with too few neighbours are peeled away."""
    left = np.uint64(0)
    for second in range(count):
        left |= bit(second)
        matrix[second] = 0
        for first in range(second):
            if is_input_edge(rows, common[first, edge], common[second, edge]):
                matrix[first] |= bit(second)
                matrix[second] |= bit(first)
    before = np.uint64(0)
    while left != before:
        before = left
        for local in range(count):
            if popcount(matrix[local] & left) < wanted - 1:
                left &= ~bit(local)
    return bool(left != 0)
