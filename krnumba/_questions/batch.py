"""The closures of many small graphs in one call, round by round, straight from the definition.

At this size the engines spend all their time setting up, and a census asks about millions.
"""

from typing import Any, NamedTuple

import numpy as np

from krnumba._graph.bit_rows import WORD
from krnumba._runtime.arrays import Bytes, Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount
from krnumba._runtime.jit import helper, inline, kernel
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


def close_batch(
    sizes: Ints64, rows: Words, r: int, control: Ints64 | None = None, until: int = _END
) -> Counts:
    """`sizes` and `rows` are those of `BitRows`."""
    counts = np.zeros((len(Counts._fields), len(sizes)), np.int64)
    control = np.zeros(1, np.int64) if control is None else control
    scratch = np.empty((4, WORD), np.uint64)
    # Every r above the word size gives the same answers, and this one fits a machine integer.
    _close_each(sizes, rows, min(r, WORD + 1), until, SEARCH_STEPS, scratch, counts, control)
    return Counts(*counts)


def answer_batch(sizes: Ints64, rows: Words, question: str, r: int) -> Bytes:
    """NO, YES or UNDECIDED for each graph. The question is "free", "probe" or "percolates"."""
    counts = close_batch(sizes, rows, r, until=_UNTIL[question])
    if question == "percolates":
        answers = counts.m + counts.num_added == sizes * (sizes - 1) // 2
    else:
        answers = counts.is_probe if question == "probe" else counts.num_added == 0
    return np.where(counts.num_added < 0, UNDECIDED, answers).astype(np.uint8)


def minimal_batch(sizes: Ints64, rows: Words, question: str, r: int) -> Bytes:
    """Whether each graph fails to be "free" or "probe", but is so less any one vertex."""
    whole = answer_batch(sizes, rows, question, r)
    answers = np.array([YES, NO, UNDECIDED], np.uint8)[whole]
    width = sizes.max(initial=0)
    for v in range(width):
        chosen = np.flatnonzero((answers == YES) & (sizes > v))
        if not len(chosen):
            break
        # An isolated vertex is in no K_r - e, so to isolate v is as good as to delete it.
        smaller = np.ascontiguousarray(rows[chosen, :width] & ~np.uint64(1 << v))
        smaller[:, v] = 0
        answers[chosen] = answer_batch(sizes[chosen], smaller, question, r)
    return answers


@kernel
def _close_each(
    sizes: Ints64,
    rows: Words,
    r: int,
    until: int,
    steps: int,
    scratch: Words,
    counts: Ints64,
    control: Ints64,
) -> None:
    for i in range(len(sizes)):
        if sizes[i] < 0 or stopped(control):
            counts[1, i] = -1
        else:
            found = _close(rows[i], sizes[i], r, until, steps, scratch)
            counts[0, i], counts[1, i], counts[2, i], counts[3, i] = found


@helper
def _close(
    graph: Words, n: int, r: int, until: int, steps: int, scratch: Words
) -> tuple[int, int, int, int]:
    """The fields of `Counts` for one graph."""
    closed, forced = scratch[0], scratch[1]
    degrees = added = rounds = 0
    for v in range(n):
        closed[v] = graph[v]
        degrees += popcount(graph[v])
    m, is_probe = degrees // 2, 1
    nonprobes = their_neighbours = np.uint64(0)
    while m + added < n * (n - 1) // 2:
        before = added
        for v in range(n):
            strangers = ~closed[v] & (bit(v) - np.uint64(1))
            forced[v], steps = _forced_among(closed, v, strangers, r - 2, steps, scratch)
            if steps < 0:
                return m, -1, 0, 0
            added += popcount(forced[v])
            if until == _FREE and added:
                return m, added, 1, 0
        if added == before:
            break
        rounds += 1
        for v in range(n):
            ends = forced[v]
            closed[v] |= ends
            while ends:
                u = lowest_bit(ends)
                ends ^= bit(u)
                closed[u] |= bit(v)
                nonprobes |= bit(u) | bit(v)
                their_neighbours |= graph[u] | graph[v]
        is_probe = 0 if nonprobes & their_neighbours else 1
        if until == _PROBE and not is_probe:
            break
    return m, added, rounds, is_probe


@inline
def _forced_among(
    graph: Words, v: int, strangers: Any, size: int, steps: int, scratch: Words
) -> tuple[Any, int]:
    """The strangers that share a clique of `size` neighbours with v, and the steps left.

    One depth-first search over the cliques round v serves all the strangers.
    """
    stacked_candidates, stacked_joined = scratch[2], scratch[3]
    # With `depth` vertices chosen: who may come next, and the strangers joined to all of them.
    depth, candidates, joined = 0, graph[v], strangers
    found = np.uint64(0)
    while steps >= 0:
        steps -= 1
        joined &= ~found
        if joined and popcount(candidates) >= size - depth:
            if depth < size - 1:
                w = lowest_bit(candidates)
                stacked_candidates[depth], stacked_joined[depth] = candidates ^ bit(w), joined
                depth, candidates, joined = depth + 1, candidates & graph[w], joined & graph[w]
                continue
            while joined:
                u = lowest_bit(joined)
                joined ^= bit(u)
                found |= bit(u) * np.uint64(graph[u] & candidates != 0)
        if depth == 0:
            break
        depth -= 1
        candidates, joined = stacked_candidates[depth], stacked_joined[depth]
    return found, steps
