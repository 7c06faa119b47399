"""Instances built round a hidden free graph, so that their answer is known.

The hidden graph is disjoint cliques, and for r > 3 a matching between them. A matching edge lies
in no triangle, so the graph is diamond-free, and hence free for every r from 4 up.

For a "no", the first clique is replaced by the (r - 2)-th power of a path through it, which closes
to the whole clique. With r vertices or more, that forces the pair of the path's two ends. With
more than r, it forces new edges at both of the first two vertices, which are adjacent.
"""

import math
from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._random.pairs import REMEDY, put
from krnumba._random.process import arrivals
from krnumba._random.stream import fill_permutation, uniform
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, stopped


class Planting(NamedTuple):
    n: int
    r: int
    size: int  # of each clique, at most n; the last may be smaller
    feasible: bool


class Hidden(NamedTuple):
    order: Ints32  # the cliques are consecutive runs of this permutation
    mates: Ints32  # the matching joins the places mates[2i] and mates[2i + 1] of `order`


def sandwich_rows(
    plan: Planting, keep: float, noise: int, stream: Words, job: Job
) -> tuple[Adjacency, Adjacency]:
    hidden = _hide(plan, int((2 + keep) * _most_edges(plan)) + 2 * noise, stream, job)
    pairs = np.empty((_most_edges(plan) + noise, 2), np.int32)
    job.memory.claim(pairs.nbytes, "a planted sandwich", REMEDY)
    count = _write_hidden(plan, hidden, keep, stream, pairs, job.control)
    lower = build_adjacency(pairs[:count], plan.n, job)

    count = _write_hidden(plan._replace(feasible=True), hidden, 1.0, stream, pairs, job.control)
    pairs[count : count + noise] = arrivals(plan.n, noise, stream, job)
    job.memory.release(8 * noise)
    pairs = pairs[: count + noise]
    if not plan.feasible:  # forbid the pair that the path forces
        ends = np.zeros(plan.n, np.bool_)
        ends[hidden.order[[0, plan.size - 1]]] = True
        _erase_inside(ends, pairs)
    return lower, build_adjacency(pairs, plan.n, job)


def probe_rows(plan: Planting, share: float, stream: Words, job: Job) -> tuple[Adjacency, Ints32]:
    hidden = _hide(plan, 2 * _most_edges(plan), stream, job)
    pairs = np.empty((_most_edges(plan), 2), np.int32)
    job.memory.claim(pairs.nbytes, "a planted probe graph", REMEDY)
    pairs = pairs[: _write_hidden(plan, hidden, 1.0, stream, pairs, job.control)]
    is_nonprobe = np.empty(plan.n, np.bool_)
    _toss_coins(stream, share, is_nonprobe)
    if not plan.feasible:
        is_nonprobe[hidden.order[: plan.size]] = False
    _erase_inside(is_nonprobe, pairs)
    return build_adjacency(pairs, plan.n, job), np.flatnonzero(is_nonprobe).astype(np.int32)


def _most_edges(plan: Planting) -> int:
    cliques, rest = divmod(plan.n, plan.size)
    return cliques * math.comb(plan.size, 2) + math.comb(rest, 2) + plan.n // 2


def _hide(plan: Planting, pairs_held: int, stream: Words, job: Job) -> Hidden:
    """Choose the cliques and the matching, if there will be room for `pairs_held` pairs too."""
    what = f"planting cliques of {plan.size:,} among {plan.n:,} vertices"
    job.memory.require(8 * pairs_held + 32 * plan.n, what, REMEDY)
    job.memory.claim(21 * plan.n, what, REMEDY)  # two permutations, a mask and its members
    job.phase("planting cliques")
    hidden = Hidden(np.empty(plan.n, np.int32), np.empty(plan.n if plan.r > 3 else 0, np.int32))
    for permutation in hidden:
        fill_permutation(stream, permutation, job.control)
    job.check()
    return hidden


@kernel
def _write_hidden(
    plan: Planting, hidden: Hidden, keep: float, stream: Words, pairs: Ints32, control: Ints64
) -> int:
    """Write the matching, and each clique edge with chance `keep`. Returns how many pairs."""
    order, mates = hidden
    count = 0
    for place in range(plan.n):
        is_path = place < plan.size and not plan.feasible
        stop = min((place // plan.size + 1) * plan.size, plan.n)  # the end of its clique
        if is_path:
            stop = min(place + plan.r - 1, stop)
        for other in range(place + 1, stop):
            if is_path or keep == 1 or uniform(stream) < keep:
                count = put(pairs, count, order[place], order[other])
        if stopped(control):
            return 0
    for pair in range(len(mates) // 2):
        place, other = mates[2 * pair], mates[2 * pair + 1]
        if place // plan.size != other // plan.size:
            count = put(pairs, count, order[place], order[other])
    return count


@kernel
def _toss_coins(stream: Words, chance: float, coins: BoolArray) -> None:
    for coin in range(len(coins)):
        coins[coin] = uniform(stream) < chance


@kernel
def _erase_inside(is_member: BoolArray, pairs: Ints32) -> None:
    """Turn each pair of members into a loop, which no graph keeps."""
    for pair in range(len(pairs)):
        if is_member[pairs[pair, 0]] and is_member[pairs[pair, 1]]:
            pairs[pair, 1] = pairs[pair, 0]
