"""Chains on request. The closure is grown again, with a log: near the pair first, then further."""

from collections.abc import Iterator

import numpy as np

from krnumba._blocks.trace import trace
from krnumba._checkers.sets import are_edges
from krnumba._graph.csr import Adjacency
from krnumba._proofs.history import chain_from_log, steps_behind
from krnumba._proofs.nearby import ball
from krnumba._proofs.shorten import shortened
from krnumba._proofs.steps import Pair
from krnumba._runtime.arrays import MAX_VERTICES, Ints32
from krnumba._runtime.job import Job

# The volume of a ball is the sum of its vertices' degrees.
_FIRST_VOLUME = 64
_WIDENING = 4  # from one ball to the next
_SMALL_VOLUME = 1 << 14


def chain_for_pair(graph: Adjacency, r: int, pair: Pair, job: Job) -> Ints32:
    """The chain that ends with a pair of the closure. It is empty for an input edge."""
    if are_edges(graph, np.array([pair], np.int32))[0]:
        return _no_steps(r)
    return _tidied(shortened(graph, _steps_to(graph, r, sorted(pair), job), [pair], job))


def chain_for_ends(graph: Adjacency, r: int, ends: Pair, job: Job) -> Ints32:
    """A chain that forces a new edge at each of two vertices, both of which gain one."""
    chain = _steps_to(graph, r, [ends[0]], job)
    if ends[1] not in chain[:, :2]:
        chain = np.concatenate([chain, _steps_to(graph, r, [ends[1]], job)])
        # Keep the first step for each pair.
        _, firsts = np.unique(chain[:, 0].astype(np.int64) << 32 | chain[:, 1], return_index=True)
        chain = chain[np.sort(firsts)]
    if not _reaches(chain, ends):
        return _tidied(chain)  # the engine was wrong, and replaying this will say so
    chain = shortened(graph, chain, _first_pairs_at(chain, ends), job)
    while len(pruned := _pruned(graph, chain, ends, job)) < len(chain):
        chain = pruned
    return _tidied(chain)


def _pruned(graph: Adjacency, chain: Ints32, ends: Pair, job: Job) -> Ints32:
    """The steps behind the first pair at each end, or behind just one if they reach both ends."""
    goals = _first_pairs_at(chain, ends)
    for goal in goals:
        if _reaches(part := steps_behind(graph, chain, [goal], job), ends):
            return part
    return steps_behind(graph, chain, goals, job)


def _reaches(chain: Ints32, ends: Pair) -> bool:
    return all(end in chain[:, :2] for end in ends)


def _first_pairs_at(chain: Ints32, ends: Pair) -> list[Pair]:
    steps = [(chain[:, :2] == end).any(axis=1).argmax() for end in ends]
    return [(u, v) for u, v in chain[steps, :2].tolist()]


def _steps_to(graph: Adjacency, r: int, ends: list[int], job: Job) -> Ints32:
    """Steps that end with a forced pair that has the given ends, one or two."""
    for volume in _volumes(len(graph.indices)):
        with job.memory.scope():
            vertices, part = ball(graph, ends, volume, job)
            if len(vertices) < r:
                continue
            chain = vertices[_traced(part, r, list(range(len(ends))), job)]
        if len(chain):
            chain[:, :2].sort(axis=1)
            return chain
    with job.memory.scope():
        return _traced(graph, r, ends, job)


def _volumes(whole: int) -> Iterator[int]:
    """The volumes of the balls to try before the whole graph, whose volume is `whole`.

    In a large graph they stop at a small part of it. In a small one the last ball holds it all,
    because a ball numbers its centre first, and the engine then starts there.
    """
    largest = max(whole // _WIDENING**2, min(_WIDENING * whole, _SMALL_VOLUME))
    volume = _FIRST_VOLUME
    while volume <= largest:
        yield volume
        volume *= _WIDENING


def _traced(graph: Adjacency, r: int, ends: list[int], job: Job) -> Ints32:
    found = trace(graph, r, ends, job)
    if found is None:
        return _no_steps(r)
    pair, log = found
    return chain_from_log(graph, log, pair, job)


def _no_steps(r: int) -> Ints32:
    # r may be any integer, but numpy limits the width even of an empty array.
    return np.empty((0, min(r, MAX_VERTICES)), np.int32)


def _tidied(chain: Ints32) -> Ints32:
    chain[:, 2:].sort(axis=1)
    return chain
