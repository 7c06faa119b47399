"""Testing links against what a question allows, while the closure is still growing.

A link is tested when it appears and whenever it has doubled, so the tests cost at most a few times
what testing the final blocks once would.
"""

from typing import NamedTuple

from krnumba._blocks.store import BLOCKS, PLAIN, Store
from krnumba._graph.csr import Adjacency, has_edge
from krnumba._graph.subsets import count_neighbours
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import stopped

# What `Rule.graph` is: the allowed pairs, the forbidden ones, or the input of a probe question.
UPPER, FORBIDDEN, FIND_NONPROBES, GIVEN_NONPROBES = range(4)
_FIRST_PART = 16
_NONE = -1


class Rule(NamedTuple):
    kind: int
    graph: Adjacency
    nonprobes: BoolArray  # those given, or those found so far
    inside: BoolArray  # scratch, all false


@kernel
def find_conflict(rule: Rule, store: Store, tested: Ints32, final: bool, control: Ints64) -> int:
    """A conflict as u << 32 | v, or -1. `tested` has each block's size at its last test."""
    for block in range(store.used[BLOCKS]):
        size = store.sizes[block]
        if size <= tested[block] or store.kinds[block] == PLAIN:
            continue
        if size < 2 * tested[block] and not final:
            continue
        # The earliest members first: a conflict among them has a short certificate.
        length = max(tested[block], _FIRST_PART // 4)
        while tested[block] < size:
            length = tested[block] = min(4 * length, size)
            start = store.starts[block]
            conflict = _test_clique(rule, store.members[start : start + length])
            if conflict != _NONE or stopped(control):
                return conflict
    return _NONE


@helper
def _test_clique(rule: Rule, members: Ints32) -> int:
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
def _test_member(rule: Rule, members: Ints32, vertex: int) -> int:
    kind, graph, nonprobes, inside = rule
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
    for other in members:
        if other != vertex and has_edge(graph, vertex, wide(other)) == (kind == FORBIDDEN):
            return int(vertex << 32 | other)
    return _NONE
