"""The K_r rounds of tiny graphs, a pair at a time, straight from the definition.

A census asks about millions of graphs on ten vertices or so, where a board is far slower.
"""

from typing import Any, NamedTuple

import numpy as np

from krnumba._graph.bit_rows import BitRows
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, unsigned
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import stopped

TINY = 64  # vertices
# This search is exponential in r, so a graph that takes more steps is left to a board.
MOST_STEPS = 50_000
# The values of `until`. A process is played until that question is settled, or to its end.
FREE, PROBE, PERCOLATES, END = range(4)


class _TinyState(NamedTuple):
    """The pair u < v is written 64 v + u."""

    closed: Words  # and a last row of zero, which is where `lowest_bit` of no vertices leads
    stack: Words  # stack[d]: the candidates not yet tried, once d vertices of a clique are chosen
    missing: Ints64  # the pairs not yet added
    forced: Ints64  # the pairs that this round adds


def close_tiny(small: BitRows, r: int, until: int, counts: Ints64, control: Ints64) -> None:
    """Fill in the columns of `counts` for the graphs of up to TINY vertices that are easy."""
    scratch = _TinyState(*np.zeros((2, 65), np.uint64), *np.empty((2, 64 * 32), np.int64))
    _close_each(small, r, until, TINY, MOST_STEPS, scratch, counts, control)


@kernel
def _close_each(
    small: BitRows,
    r: int,
    until: int,
    most: int,
    steps: int,
    scratch: _TinyState,
    counts: Ints64,
    control: Ints64,
) -> None:
    for i in range(len(small.sizes)):
        if 0 <= small.sizes[i] <= most and not stopped(control):
            found = _close(small.cells[small.starts[i] :], small.sizes[i], r, until, steps, scratch)
            counts[0, i], counts[1, i], counts[2, i], counts[3, i] = found


@inline
def _close(
    graph: Words, n: int, r: int, until: int, steps: int, scratch: _TinyState
) -> tuple[int, int, int, int]:
    """The fields of `Counts` for one graph.

    No branch on an edge can be predicted. So a pair is always written at the end of a list, and
    the list grows by one or by none.
    """
    closed, stack, missing, forced = scratch
    left = added = rounds = 0
    for v in range(n):
        closed[v] = graph[v]
        for u in range(v):
            missing[unsigned(left)] = v << 6 | u
            left += graph[v] & bit(u) == 0
    m = n * (n - 1) // 2 - left
    nonprobes = their_neighbours = np.uint64(0)
    while left and not (until == PROBE and nonprobes & their_neighbours):
        kept = new = 0
        for place in range(left):
            pair = missing[place]
            common = closed[unsigned(pair >> 6)] & closed[unsigned(pair & 63)]
            is_forced, steps = _holds_clique(closed, common, r - 2, steps, stack)
            if steps < 0:
                return m, -1, 0, 0
            if until == FREE and is_forced:
                return m, 1, 1, 0
            missing[unsigned(kept)] = forced[unsigned(new)] = pair
            kept, new = kept + 1 - is_forced, new + is_forced
        if new == 0:
            break
        left, added, rounds = kept, added + new, rounds + 1
        for place in range(new):
            u, v = forced[place] & 63, forced[place] >> 6
            closed[unsigned(u)] |= bit(v)
            closed[unsigned(v)] |= bit(u)
            nonprobes |= bit(u) | bit(v)
            their_neighbours |= graph[unsigned(u)] | graph[unsigned(v)]
    return m, added, rounds, 0 if nonprobes & their_neighbours else 1


@inline
def _holds_clique(
    graph: Words, vertices: Any, size: int, steps: int, stack: Words
) -> tuple[bool, int]:
    """Whether `size` of the vertices form a clique, and the steps left (negative: gave up)."""
    if size <= 2:
        is_there = vertices != 0 if size == 1 else _holds_edge(graph, vertices)
        return is_there, steps - 1
    depth = 0
    while steps >= 0:
        steps -= 1
        if popcount(vertices) >= size - depth:
            v = lowest_bit(vertices)
            vertices ^= bit(v)
            if size - depth > 3:
                stack[depth] = vertices
                vertices &= graph[unsigned(v)]
                depth += 1
            elif _holds_edge(graph, vertices & graph[unsigned(v)]):
                return True, steps
        elif depth == 0:
            break
        else:
            depth -= 1
            vertices = stack[depth]
    return False, steps


@inline
def _holds_edge(graph: Words, vertices: Any) -> bool:
    """It reads four rows a pass, and the row of zero once the vertices run out.

    Most sets then take one pass, so the processor predicts the loop's branch.
    """
    rest, neighbours = vertices, np.uint64(0)
    while True:
        for _ in range(4):
            neighbours |= graph[unsigned(lowest_bit(rest))]
            rest &= rest - np.uint64(1)
        if not rest:
            return bool(neighbours & vertices != 0)
