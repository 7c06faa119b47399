"""The closures of many small graphs in one call, round by round, straight from the definition.

At this size the engines spend all their time setting up, and a census asks about millions.
"""

from typing import Any, NamedTuple

import numpy as np

from krnumba._graph.bit_rows import WORD
from krnumba._runtime.arrays import Bytes, Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, unsigned
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import stopped

NO, YES, UNDECIDED = range(3)

# Clique search is exponential in r. Giving up on a graph keeps each call short enough for Ctrl-C.
SEARCH_STEPS = 50_000

# A closure is followed until the graph proves not to be free, or not to be probe, or to its end.
_FREE, _PROBE, _END = range(3)
_UNTIL = {"free": _FREE, "probe": _PROBE, "percolates": _END}


class Counts(NamedTuple):
    """An entry for each graph. `num_added` is -1 where it is left to an engine."""

    m: Ints64
    num_added: Ints64
    num_rounds: Ints64
    is_probe: Ints64


class _Scratch(NamedTuple):
    """The pair u < v is written 64 v + u."""

    closed: Words  # and a last row of zero, which is where `lowest_bit` of no vertices leads
    stack: Words  # stack[d]: the candidates not yet tried, once d vertices of a clique are chosen
    missing: Ints64  # the pairs not yet added
    forced: Ints64  # the pairs that this round adds


def close_batch(sizes: Ints64, rows: Words, r: int, control: Ints64, until: int = _END) -> Counts:
    """`sizes` and `rows` are those of `BitRows`."""
    counts = np.zeros((len(Counts._fields), len(sizes)), np.int64)
    scratch = _Scratch(*np.zeros((2, WORD + 1), np.uint64), *np.empty((2, WORD**2 // 2), np.int64))
    # Every r above the word size gives the same answers, and this one fits a machine integer.
    _close_each(sizes, rows, min(r, WORD + 1), until, SEARCH_STEPS, scratch, counts, control)
    return Counts(*counts)


def answer_batch(sizes: Ints64, rows: Words, question: str, r: int, control: Ints64) -> Bytes:
    """NO, YES or UNDECIDED for each graph. The question is "free", "probe" or "percolates"."""
    counts = close_batch(sizes, rows, r, control, _UNTIL[question])
    if question == "percolates":
        answers = counts.m + counts.num_added == sizes * (sizes - 1) // 2
    else:
        answers = counts.is_probe if question == "probe" else counts.num_added == 0
    return np.where(counts.num_added < 0, UNDECIDED, answers).astype(np.uint8)


def minimal_batch(sizes: Ints64, rows: Words, question: str, r: int, control: Ints64) -> Bytes:
    """Whether each graph fails to be "free" or "probe", but is so less any one vertex."""
    whole = answer_batch(sizes, rows, question, r, control)
    answers = np.array([YES, NO, UNDECIDED], np.uint8)[whole]
    width = sizes.max(initial=0)
    for v in range(width):
        chosen = np.flatnonzero((answers == YES) & (sizes > v))
        if not len(chosen):
            break
        # An isolated vertex is in no K_r - e, so to isolate v is as good as to delete it.
        smaller = np.ascontiguousarray(rows[chosen, :width] & ~np.uint64(1 << v))
        smaller[:, v] = 0
        answers[chosen] = answer_batch(sizes[chosen], smaller, question, r, control)
    return answers


@kernel
def _close_each(
    sizes: Ints64,
    rows: Words,
    r: int,
    until: int,
    steps: int,
    scratch: _Scratch,
    counts: Ints64,
    control: Ints64,
) -> None:
    for i in range(len(sizes)):
        if sizes[i] < 0 or stopped(control):
            counts[1, i] = -1
        else:
            found = _close(rows[i], sizes[i], r, until, steps, scratch)
            counts[0, i], counts[1, i], counts[2, i], counts[3, i] = found


@inline
def _close(
    graph: Words, n: int, r: int, until: int, steps: int, scratch: _Scratch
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
    while left and not (until == _PROBE and nonprobes & their_neighbours):
        kept = new = 0
        for place in range(left):
            pair = missing[place]
            common = closed[unsigned(pair >> 6)] & closed[unsigned(pair & 63)]
            is_forced, steps = _holds_clique(closed, common, r - 2, steps, stack)
            if steps < 0:
                return m, -1, 0, 0
            if until == _FREE and is_forced:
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
        return vertices != 0 if size == 1 else _holds_edge(graph, vertices), steps - 1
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
    """Four vertices at a time, there or not: most sets then take one pass, which is predicted."""
    rest, neighbours = vertices, np.uint64(0)
    while True:
        for _ in range(4):
            neighbours |= graph[unsigned(lowest_bit(rest))]
            rest &= rest - np.uint64(1)
        if not rest:
            return bool(neighbours & vertices != 0)
