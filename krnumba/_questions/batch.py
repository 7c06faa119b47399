"""Yes or no for many small graphs in one call, straight from the definition.

A graph is a row of 64-bit words: word v is the neighbourhood of v. At this size the engines spend
all their time setting up, and a census asks about millions of graphs.
"""

from typing import Any

import numpy as np

from krnumba._runtime.arrays import Bytes, Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount
from krnumba._runtime.jit import helper, kernel

FREE, PROBE, PERCOLATES = range(3)
_QUESTIONS = {"free": FREE, "probe": PROBE, "percolates": PERCOLATES}
NO, YES, UNDECIDED = range(3)

# Clique search is exponential in r. Giving up on a graph keeps each call short enough for Ctrl-C.
SEARCH_STEPS = 50_000

_WORD = 64


def answer_batch(sizes: Ints64, rows: Words, question: str, r: int) -> Bytes:
    """NO, YES or UNDECIDED for each graph. A negative size stands for no graph, left UNDECIDED.

    Graph i has sizes[i] <= 64 vertices and the neighbourhoods rows[i]; `rows` is (graphs, 64).
    """
    answers = np.empty(len(sizes), np.uint8)
    closed, stack = np.empty((2, _WORD), np.uint64)
    # Every r above the word size gives the same answers, and this one fits a machine integer.
    r = min(r, _WORD + 1)
    _answer_each(sizes, rows, _QUESTIONS[question], r, SEARCH_STEPS, closed, stack, answers)
    return answers


@kernel
def _answer_each(
    sizes: Ints64,
    rows: Words,
    question: int,
    r: int,
    steps: int,
    closed: Words,
    stack: Words,
    answers: Bytes,
) -> None:
    for i in range(len(sizes)):
        n = sizes[i]
        answers[i] = UNDECIDED if n < 0 else _answer(rows[i], n, question, r, steps, closed, stack)


@helper
def _answer(
    graph: Words, n: int, question: int, r: int, steps: int, closed: Words, stack: Words
) -> int:
    """Add forced pairs to `closed` until none is left, or one of them settles the question."""
    missing = n * (n - 1)
    for v in range(n):
        closed[v] = graph[v]
        missing -= popcount(graph[v])
    nonprobes = np.uint64(0)
    before = -1
    while missing != before:
        before = missing
        for v in range(n):
            strangers = ~closed[v] & (bit(v) - np.uint64(1))
            while strangers:
                u = lowest_bit(strangers)
                strangers ^= bit(u)
                forced, steps = _holds_clique(closed, closed[u] & closed[v], r - 2, steps, stack)
                if steps < 0:
                    return UNDECIDED
                if not forced:
                    continue
                nonprobes |= bit(u) | bit(v)
                if question == FREE or (question == PROBE and (graph[u] | graph[v]) & nonprobes):
                    return NO
                closed[u] |= bit(v)
                closed[v] |= bit(u)
                missing -= 2
    return NO if question == PERCOLATES and missing else YES


@helper
def _holds_clique(
    graph: Words, vertices: Any, size: int, steps: int, stack: Words
) -> tuple[bool, int]:
    """Whether `size` of the vertices form a clique, and the steps left (negative: gave up)."""
    depth = 0
    stack[0] = vertices  # stack[d]: the candidates not yet tried, once d vertices are chosen
    while depth >= 0 and steps >= 0:
        steps -= 1
        if popcount(stack[depth]) < size - depth:
            depth -= 1
        elif depth == size - 1:
            return True, steps
        else:
            v = lowest_bit(stack[depth])
            stack[depth] ^= bit(v)
            stack[depth + 1] = stack[depth] & graph[v]
            depth += 1
    return False, steps
