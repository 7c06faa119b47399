"""Does a pair complete a copy of a pattern? Plain backtracking, one pair at a time.

Each vertex of the pattern has a set of candidates, and the one with the fewest is tried next. A
search that is not soon over starts again, and then weeds out at every step each candidate that has
no neighbour among the candidates of an adjacent vertex.
"""

from typing import NamedTuple

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, wide
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, advance, stopped, take

_NO, _YES, _GAVE_UP = range(3)
_PAIRS_A_TURN = 256


class Template(NamedTuple):
    """A pattern. `arcs` are the edges ab that the pair is tried as."""

    adjacent: BoolArray
    twins: BoolArray  # pairs with the same other neighbours, and each vertex with itself
    arcs: Ints64


class Candidates(NamedTuple):
    """At depth d, the vertices order[:d] of the pattern have their places."""

    sets: Words  # by depth, and by vertex of the pattern
    order: Ints64
    reach: Words  # for `_weed`: the neighbours of one vertex's candidates


def template_of(pattern: Graph, job: Job) -> Template:
    k, edges = pattern.n, pattern.edges()
    adjacent = np.zeros((k, k), np.bool_)
    adjacent[edges[:, 0], edges[:, 1]] = adjacent[edges[:, 1], edges[:, 0]] = True
    # Twins' rows differ nowhere, or only at the twins themselves if they are adjacent.
    differences = (adjacent[:, None] != adjacent).sum(axis=2)
    template = Template(adjacent, differences == 2 * adjacent, np.empty((0, 2), np.int64))
    # Skip an arc that a symmetry maps to a kept one: the kept arcs then find a copy through it.
    for arc in np.argwhere(adjacent):
        if not are_completed(as_bits(edges, k), template, arc[None].astype(np.int32), job)[0]:
            template = template._replace(arcs=np.vstack([template.arcs, arc]))
    return template


def as_bits(edges: Ints32, n: int) -> Words:
    bits = np.zeros((n, (n + 63) // 64), np.uint64)
    set_bits(bits, edges)
    return bits


@lean_kernel
def set_bits(bits: Words, edges: Ints32) -> None:
    for edge in range(len(edges)):
        u, v = wide(edges[edge, 0]), wide(edges[edge, 1])
        bits[u, v >> 6] |= bit(v)
        bits[v, u >> 6] |= bit(u)


def are_completed(graph: Words, template: Template, pairs: Ints32, job: Job) -> BoolArray:
    """For each pair, whether the graph with it has a copy through it."""
    found = np.zeros(len(pairs), np.bool_)
    job.parallel(
        lambda _: _judge(
            graph, template, pairs, new_candidates(graph, template), found, job.control
        ),
        job.workers(len(pairs), 4 * _PAIRS_A_TURN),
    )
    return found


def new_candidates(graph: Words, template: Template) -> Candidates:
    k, words = len(template.adjacent), graph.shape[1]
    candidates = np.empty((k + 1, k, words), np.uint64)
    return Candidates(candidates, np.empty(k, np.int64), np.empty(words, np.uint64))


@lean_kernel
def _judge(
    graph: Words,
    template: Template,
    pairs: Ints32,
    stack: Candidates,
    found: BoolArray,
    control: Ints64,
) -> None:
    first = take(control, _PAIRS_A_TURN)
    while first < len(pairs) and not stopped(control):
        for pair in range(first, min(first + _PAIRS_A_TURN, len(pairs))):
            u, v = wide(pairs[pair, 0]), wide(pairs[pair, 1])
            found[pair] = completes(graph, template, u, v, stack, control)
        advance(control, min(_PAIRS_A_TURN, len(pairs) - first))
        first = take(control, _PAIRS_A_TURN)


@helper
def completes(
    graph: Words, template: Template, u: int, v: int, stack: Candidates, control: Ints64
) -> bool:
    if len(graph) < len(template.adjacent):
        return False
    for arc in template.arcs:
        verdict = _embed(graph, template, arc, u, v, False, stack, control)
        if verdict == _GAVE_UP:
            verdict = _embed(graph, template, arc, u, v, True, stack, control)
        if verdict == _YES:
            return True
    return False


@helper
def _embed(
    graph: Words,
    template: Template,
    arc: Ints64,
    u: int,
    v: int,
    weeds: bool,
    stack: Candidates,
    control: Ints64,
) -> int:
    """Place the arc's ends at u and v, and then the others."""
    candidates, order, k = stack.sets, stack.order, len(stack.order)
    _start(candidates[0], order, len(graph), arc, u, v)
    depth = steps = 0
    while 0 <= depth < k and not stopped(control):
        steps += 1
        if steps > 4 * len(graph) + 64 and not weeds:
            return _GAVE_UP
        x = order[depth]
        place = _pop(candidates[depth, x])
        if place < 0:
            depth -= 1
            continue
        for y in order[depth + 1 :]:
            if depth >= 2 and template.twins[x, y]:  # what fails for one twin fails for the others
                candidates[depth, y, place >> 6] &= ~bit(place)
            is_the_pair = depth == 0 and y == arc[1]  # which the graph may lack
            needs_edge = template.adjacent[x, y] and not is_the_pair
            here, below = candidates[depth, y], candidates[depth + 1, y]
            for word in range(len(here)):
                below[word] = here[word] & graph[place, word] if needs_edge else here[word]
            below[place >> 6] &= ~bit(place)
        if weeds:
            _weed(graph, template, candidates[depth + 1], order[depth + 1 :], stack.reach)
        if depth == 0 or _choose_next(template, candidates[depth + 1], order[depth + 1 :]):
            depth += 1
    return _YES if depth == k else _NO


@inline
def _start(candidates: Words, order: Ints64, n: int, arc: Ints64, u: int, v: int) -> None:
    count = 2
    for x in range(len(order)):
        is_end = x == arc[0] or x == arc[1]
        for word in range(candidates.shape[1]):
            everyone = bit(n) - np.uint64(1) if word == n >> 6 else ~np.uint64(0)
            candidates[x, word] = np.uint64(0) if is_end else everyone
        if not is_end:
            order[count] = x
            count += 1
    order[0], order[1] = arc[0], arc[1]
    candidates[arc[0], u >> 6], candidates[arc[1], v >> 6] = bit(u), bit(v)


@inline
def _pop(members: Words) -> int:
    for word in range(len(members)):
        if members[word]:
            member = 64 * word + lowest_bit(members[word])
            members[word] ^= bit(member)
            return int(member)
    return -1


@inline
def _choose_next(template: Template, candidates: Words, unplaced: Ints64) -> bool:
    """Move the vertex with the fewest candidates to the front. False if twins lack one each."""
    best, fewest = 0, 1 << 62
    for place in range(len(unplaced)):
        count = twins = 0
        for word in candidates[unplaced[place]]:
            count += popcount(word)
        for y in unplaced:
            twins += template.twins[unplaced[place], y]
        if count < twins:
            return False
        if count < fewest:
            best, fewest = place, count
    if len(unplaced):
        unplaced[0], unplaced[best] = unplaced[best], unplaced[0]
    return True


@helper
def _weed(
    graph: Words, template: Template, candidates: Words, unplaced: Ints64, reach: Words
) -> None:
    has_changed = True
    while has_changed:
        has_changed = False
        for x in unplaced:
            for word in range(len(reach)):
                reach[word] = 0
            for place in range(len(graph)):
                if candidates[x, place >> 6] & bit(place):
                    for word in range(len(reach)):
                        reach[word] |= graph[place, word]
            for y in unplaced:
                if template.adjacent[x, y]:
                    for word in range(len(reach)):
                        has_changed |= candidates[y, word] & ~reach[word] != 0
                        candidates[y, word] &= reach[word]
