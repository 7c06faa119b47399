"""Reading a chain out of a log of who joined which clique, as the block engine writes it.

A pair is forced at the first row that puts both its ends in one clique, by that row's witnesses.
A chain of only such steps can have one for every pair of the clique. So a second chain is made with
the clique's *anchor*, its first r - 2 members. There a pair with an end in the anchor takes the
row's witnesses, and any other pair takes the anchor as its witnesses. That is a few steps a member.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.replay import Joinings, indexed
from krnumba._checkers.sets import adjacent, find, size
from krnumba._graph.csr import Adjacency
from krnumba._proofs.steps import Pair
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import helper, lean_kernel
from krnumba._runtime.job import Job, stopped

FIRST_CAPACITY = 1 << 8  # steps; no chain depends on it
_TOO_LONG, _UNEXPLAINED = -1, -2
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # of 2^64, for hashing


class _Descent(NamedTuple):
    """A depth-first search from a step to the steps that force its premises."""

    premises: Ints64  # the two columns of each pair of a step, other than the forced one
    path: Ints32  # the steps that wait for their premises,
    left: Ints32  # and how many each has still to visit
    chain: Ints32  # the finished steps
    seen: Ints64  # a hash set of the pairs forced in `path` and `chain`, with 0 for an empty slot


def chain_from_log(graph: Adjacency, log: Ints32, pair: Pair, job: Job) -> Ints32:
    """The shorter of the chains with and without anchors."""
    joinings = indexed(log, len(graph.indptr) - 1, job)
    anchored = _whole_chain(graph, joinings, [pair], True, job)
    direct = _chain_within(len(anchored), graph, joinings, [pair], False, job)
    return anchored if direct is None else direct


def steps_behind(graph: Adjacency, chain: Ints32, goals: list[Pair], job: Job) -> Ints32:
    """The steps of a chain that the goals rest on, each once and after its premises.

    The chain is read as a log in which each step is a clique, which its first vertex joins last.
    """
    steps, r = chain.shape
    with job.memory.scope():
        job.memory.claim(4 * steps * r * r, f"a chain of {steps:,} steps")
        log = np.full((steps, r, r), -1, np.int32)
        log[:, :, 0] = chain[:, ::-1]
        log[:, :, 1] = np.arange(steps)[:, None]
        log[:, -1, 2:] = chain[:, 2:]
        joinings = indexed(log.reshape(-1, r), len(graph.indptr) - 1, job)
        return _whole_chain(graph, joinings, goals, False, job)


def _whole_chain(
    graph: Adjacency, joinings: Joinings, goals: list[Pair], anchored: bool, job: Job
) -> Ints32:
    capacity = FIRST_CAPACITY
    while (chain := _chain_within(capacity, graph, joinings, goals, anchored, job)) is None:
        capacity *= 4
    job.memory.claim(chain.nbytes, f"a chain of {len(chain):,} steps")
    return chain


def _chain_within(
    most: int, graph: Adjacency, joinings: Joinings, goals: list[Pair], anchored: bool, job: Job
) -> Ints32 | None:
    """None if the chain has more than `most` steps."""
    r = joinings.log.shape[1]
    job.memory.require(most * (12 * r + 20), f"room for a chain of {most:,} steps")
    descent = _Descent(
        premises=np.column_stack(np.triu_indices(r, 1))[1:],
        path=np.empty((most, r), np.int32),
        left=np.empty(most, np.int32),
        chain=np.empty((most, r), np.int32),
        seen=np.zeros(2 * most + 2, np.int64),
    )
    length = _collect(graph, joinings, np.array(goals, np.int32), anchored, descent, job.control)
    job.check()
    if length == _UNEXPLAINED:
        raise RuntimeError(
            "the log does not show why a pair is forced. "
            "This is a bug in krnumba: please report it, with the input"
        )
    return None if length == _TOO_LONG else descent.chain[:length].copy()


@lean_kernel
def _collect(
    graph: Adjacency,
    joinings: Joinings,
    goals: Ints32,
    anchored: bool,
    descent: _Descent,
    control: Ints64,
) -> int:
    """Write the steps that the goals rest on, and return their number."""
    premises, path, left, chain, seen = descent
    length = depth = next_goal = 0
    while (depth > 0 or next_goal < len(goals)) and not stopped(control):
        if depth == 0:
            u, v = goals[next_goal, 0], goals[next_goal, 1]
            next_goal += 1
        elif left[depth - 1] > 0:
            left[depth - 1] -= 1
            step, columns = path[depth - 1], premises[left[depth - 1]]
            u, v = step[columns[0]], step[columns[1]]
        else:
            depth -= 1
            for column in range(path.shape[1]):
                chain[length, column] = path[depth, column]
            length += 1
            continue
        u, v = min(u, v), max(u, v)
        if not adjacent(graph, u, v) and _add_if_new(seen, u, v):
            if length + depth == len(chain):
                return _TOO_LONG
            if not _write_step(joinings, u, v, anchored, path[depth]):
                return _UNEXPLAINED
            left[depth] = len(premises)
            depth += 1
    return length


@helper
def _add_if_new(seen: Ints64, u: int, v: int) -> bool:
    key = u << 32 | v
    slot = np.int64(np.uint64(key) * _GOLDEN_RATIO >> np.uint64(24)) % len(seen)
    while seen[slot] != 0:
        if seen[slot] == key:
            return False
        slot = (slot + 1) % len(seen)
    seen[slot] = key
    return True


@helper
def _write_step(joinings: Joinings, u: int, v: int, anchored: bool, step: Ints32) -> bool:
    """Write u, v and their witnesses. False if no row of the log forces the pair."""
    log, rows, cliques, when = joinings
    fewer, more = (u, v) if size(cliques, u) <= size(cliques, v) else (v, u)
    first = len(log)
    for place in range(cliques.indptr[fewer], cliques.indptr[fewer + 1]):
        other = find(cliques, more, cliques.indices[place])
        if other >= 0:
            first = min(first, max(when[place], when[other]))
    if first == len(log) or log[first, 2] < 0:
        return False
    seed = rows.indices[rows.indptr[log[first, 1]]]
    anchor = log[seed : seed + len(step) - 2, 0]
    for member in anchor:
        anchored &= member != u and member != v
    step[0], step[1] = u, v
    for place in range(len(anchor)):
        step[2 + place] = anchor[place] if anchored else log[first, 2 + place]
    return True
