"""Testing grown blocks against what a question allows, while the closure is still growing.

A block is tested when it appears and whenever it has doubled, so the tests cost at most a few times
what testing the final blocks once would.

Cost: for each member tested, the lesser of its row and of a binary search for each other member.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.run import ClosureRun
from krnumba._blocks.state import StoreState
from krnumba._graph.csr import Adjacency, degree, has_edge
from krnumba._graph.subsets import count_neighbours
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped

# What `Restriction.graph` is: the allowed pairs, the forbidden ones, or a probe question's input.
UPPER, FORBIDDEN, FIND_NONPROBES, GIVEN_NONPROBES = range(4)
_FIRST_PART = 16
_NONE = -1


class Restriction(NamedTuple):
    kind: int
    graph: Adjacency
    nonprobes: BoolArray  # those given, or those found so far
    inside: BoolArray  # scratch, all false
    names: Ints32  # the caller's number for each vertex, or empty if they are the same
    members: Ints32  # scratch: the block under test, in the caller's numbers


def grow_until_conflict(
    run: ClosureRun, kind: int, against: Adjacency, nonprobes: BoolArray | None, job: Job
) -> tuple[int, int] | None:
    n = len(against.indptr) - 1
    job.memory.claim(6 * n, "testing the blocks")
    marks = np.zeros(n, np.bool_) if nonprobes is None else np.ascontiguousarray(nonprobes)
    rule = Restriction(
        kind, against, marks, np.zeros(n, np.bool_), run.names, np.empty(n, np.int32)
    )
    tested = np.zeros(len(run.engine.store.sizes), np.int32)
    for _ in filter(None, run.steps()):
        store = run.engine.store
        if len(tested) < len(store.sizes):
            tested = np.concatenate([tested, np.zeros(len(store.sizes) - len(tested), np.int32)])
        conflict = _find_conflict(
            rule,
            store.state,
            store.sizes,
            store.blocks,
            store.members,
            tested,
            run.finished,
            job.control,
        )
        job.check()
        if conflict != _NONE:
            return divmod(conflict, 1 << 32)
    return None


@lean_kernel
def _find_conflict(
    rule: Restriction,
    state: StoreState,
    sizes: Ints32,
    blocks: AnyArray,
    stored: Ints32,
    tested: Ints32,
    final: bool,
    control: Ints64,
) -> int:
    """A conflict as u << 32 | v, or -1. `tested` has each block's size at its last test."""
    for block in range(state.next_id):
        size = wide(sizes[block])
        if size <= tested[block] or blocks[block].is_input:
            continue
        if size < 2 * tested[block] and not final:
            continue
        # The earliest members first: a conflict among them has a short certificate.
        length = max(tested[block], _FIRST_PART // 4)
        while tested[block] < size:
            length = tested[block] = min(4 * length, size)
            for place in range(length):
                member = stored[blocks[block].start + place]
                rule.members[place] = rule.names[member] if len(rule.names) else member
                state.work += 1 + min(degree(rule.graph, rule.members[place]), length)
            conflict = _test_clique(rule, rule.members[:length])
            if conflict != _NONE or stopped(control):
                return conflict
    return _NONE


@helper
def _test_clique(rule: Restriction, members: Ints32) -> int:
    for vertex in members:
        rule.inside[vertex] = True
        prefetch(rule.graph.indices, rule.graph.indptr[vertex])
    conflict = _NONE
    for place in range(len(members)):
        if conflict == _NONE:
            conflict = _test_member(rule, members, members[place])
    for vertex in members:
        rule.inside[vertex] = False
    return conflict


@inline
def _test_member(rule: Restriction, members: Ints32, vertex: int) -> int:
    kind, graph, nonprobes, inside, _, _ = rule
    if kind >= FIND_NONPROBES and nonprobes[vertex]:
        return _NONE
    neighbours = count_neighbours(graph, vertex, members, inside)
    if neighbours == (0 if kind == FORBIDDEN else len(members) - 1):
        return _NONE
    if kind == FIND_NONPROBES:
        nonprobes[vertex] = True
        for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
            if nonprobes[other]:
                return int(vertex << 32 | other)
        return _NONE
    place, sought = 0, kind == FORBIDDEN
    while members[place] == vertex or has_edge(graph, vertex, wide(members[place])) != sought:
        place += 1
    return int(vertex << 32 | members[place])


@lean_kernel
def first_obstruction(graph: Adjacency, members: Ints32, found: Ints32) -> None:
    """Fill `found` with the first non-adjacent pair of members, and r - 2 common neighbours.

    The first block to grow did so by input edges alone, so those neighbours are the input's.
    """
    count, found[1] = len(found) - 2, _NONE
    while found[1] == _NONE:
        count += 1
        found[0], filled = members[count], 2
        for other in members[:count]:
            if not has_edge(graph, wide(members[count]), wide(other)):
                found[1] = other if found[1] == _NONE else found[1]
            elif filled < len(found):
                found[filled] = other
                filled += 1
