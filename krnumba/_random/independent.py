"""Models whose edges are independent. They jump from one edge to the next, in O(n + m) time."""

import math

import numpy as np
from numpy.typing import NDArray

from krnumba._graph.csr import Adjacency
from krnumba._random.pairs import draw_rows, put, require_room
from krnumba._random.stream import uniform
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, advance, stopped

# `_chung_lu` lowers its bound only once a chance is below this share of it: that costs a logarithm.
_SLACK = 0.8


def binomial_rows(n: int, p: float, stream: Words, job: Job) -> Adjacency:
    expected = p * math.comb(n, 2)
    require_room(n, expected, 0, job)
    return draw_rows(
        n, expected, lambda pairs: _binomial(n, p, stream.copy(), pairs, job.control), job
    )


def power_law_rows(n: int, degree: float, exponent: float, stream: Words, job: Job) -> Adjacency:
    expected = n * degree / 2
    require_room(n, expected, 8 * n, job)
    factors = np.empty(n)
    _fill_factors(degree, exponent, factors)
    return draw_rows(
        n, expected, lambda pairs: _chung_lu(factors, stream.copy(), pairs, job.control), job
    )


@inline
def _gap_scale(p: float) -> float:
    """With chance p, the failures before a success number floor(log(uniform) * this)."""
    if p >= 1:
        return 0.0
    return 1 / math.log1p(-p) if p > 0 else -math.inf


@inline
def _next_success(stream: Words, gap_scale: float, last: int, stop: int) -> int:
    """Toss a coin for each place after `last`. Returns the first success, or `stop` if none."""
    failures = math.log(uniform(stream)) * gap_scale
    return last + 1 + int(failures) if failures < stop - last - 1 else stop


@kernel
def _binomial(n: int, p: float, stream: Words, pairs: Ints32, control: Ints64) -> int:
    gap_scale = _gap_scale(p)
    count = 0
    for u in range(n):
        before = count
        v = _next_success(stream, gap_scale, u, n)
        while v < n:
            count = put(pairs, count, u, v)
            v = _next_success(stream, gap_scale, v, n)
        advance(control, count - before)
        if stopped(control):
            break
    return count


@kernel
def _fill_factors(degree: float, exponent: float, factors: NDArray[np.float64]) -> None:
    """factors[v] = w[v] / sqrt(sum(w)), so that the chance of uv is factors[u] * factors[v]."""
    total = 0.0
    for vertex in range(len(factors)):
        factors[vertex] = (vertex + 1.0) ** (-1 / (exponent - 1))
        total += factors[vertex]
    scale = math.sqrt(degree * len(factors)) / total
    for vertex in range(len(factors)):
        factors[vertex] *= scale


@kernel
def _chung_lu(factors: NDArray[np.float64], stream: Words, pairs: Ints32, control: Ints64) -> int:
    """Miller and Hagberg's method.

    The chance of uv falls as v grows, so an earlier chance is a bound on it. Jump to the next v as
    if every pair had that chance, and keep it with probability chance / bound.
    """
    n = len(factors)
    count = 0
    for u in range(n - 1):
        before = count
        bound = min(factors[u] * factors[u + 1], 1.0)
        gap_scale = _gap_scale(bound)
        v = _next_success(stream, gap_scale, u, n)
        while v < n and not stopped(control):
            chance = min(factors[u] * factors[v], 1.0)
            if uniform(stream) * bound < chance:
                count = put(pairs, count, u, v)
            if chance < _SLACK * bound:
                bound, gap_scale = chance, _gap_scale(chance)
            v = _next_success(stream, gap_scale, v, n)
        advance(control, count - before)
        if stopped(control):
            break
    return count
