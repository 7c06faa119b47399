"""Chains on request. The closure is grown again, with a log: near the pair first, then further."""

from collections.abc import Iterator

import numpy as np

from krnumba._blocks.trace import trace
from krnumba._graph.csr import Adjacency
from krnumba._proofs.history import History
from krnumba._proofs.nearby import ball
from krnumba._proofs.shorten import shortened
from krnumba._proofs.steps import Pair, Steps, collect, is_input_edge, pair_of
from krnumba._runtime.arrays import MAX_VERTICES, Ints32
from krnumba._runtime.job import Job

_FIRST_VOLUME = 64
# Each ball is this many times the last, and the whole graph at least as many times the largest.
_WIDENING = 4
_SMALL_VOLUME = 1 << 14


def chain_for_pair(graph: Adjacency, r: int, pair: Pair, job: Job) -> Ints32:
    """The chain that ends with a pair of the closure. It is empty for an input edge."""
    pair = pair_of(*pair)
    steps = {} if is_input_edge(graph, pair) else _steps_to(graph, r, list(pair), job)
    return _as_array(shortened(graph, steps, [pair], job), r)


def chain_for_ends(graph: Adjacency, r: int, ends: Pair, job: Job) -> Ints32:
    """A chain that forces a new edge at each of two vertices, both of which gain one."""
    steps: Steps = {}
    for end in ends:
        if not any(end in pair for pair in steps):
            for pair, witnesses in _steps_to(graph, r, [end], job).items():
                steps.setdefault(pair, witnesses)
    if not all(any(end in pair for pair in steps) for end in ends):
        return _as_array(steps, r)  # the engine was wrong, and replaying this will say so
    steps = shortened(graph, steps, _first_at(steps, ends), job)
    while len(pruned := _pruned(steps, ends, job)) < len(steps):
        steps = pruned
    return _as_array(steps, r)


def _pruned(steps: Steps, ends: Pair, job: Job) -> Steps:
    """The steps behind the first pair at each end, or behind one if that reaches both ends."""
    first, second = _first_at(steps, ends)
    parts = (collect(goals, steps.get, job) for goals in ([first], [second], [first, second]))
    return next(part for part in parts if all(any(end in pair for pair in part) for end in ends))


def _first_at(steps: Steps, ends: Pair) -> list[Pair]:
    return [next(pair for pair in steps if end in pair) for end in ends]


def _steps_to(graph: Adjacency, r: int, ends: list[int], job: Job) -> Steps:
    """Steps that end with a forced pair that has the given ends, one or two."""
    for volume in _volumes(len(graph.indices)):
        with job.memory.scope():
            vertices, part = ball(graph, ends, volume, job)
            steps = _traced(part, r, list(range(len(ends))), job) if len(vertices) >= r else {}
        if steps:
            name = vertices.tolist()
            return {
                pair_of(name[u], name[v]): tuple(name[w] for w in witnesses)
                for (u, v), witnesses in steps.items()
            }
    with job.memory.scope():
        return _traced(graph, r, ends, job)


def _volumes(whole: int) -> Iterator[int]:
    """A small graph is searched to its end this way, as the engine then starts near the pair."""
    volume = _FIRST_VOLUME
    while volume <= max(whole // _WIDENING**2, min(_WIDENING * whole, _SMALL_VOLUME)):
        yield volume
        volume *= _WIDENING


def _traced(graph: Adjacency, r: int, ends: list[int], job: Job) -> Steps:
    found = trace(graph, r, ends, job)
    return {} if found is None else History(graph, found[1], job).chain(pair_of(*found[0]))


def _as_array(steps: Steps, r: int) -> Ints32:
    rows = [(*pair, *sorted(witnesses)) for pair, witnesses in steps.items()]
    # r has no bound, but even an array with no rows has one on its width.
    return np.array(rows, np.int32).reshape(len(rows), min(r, MAX_VERTICES))
