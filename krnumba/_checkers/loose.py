"""List the loose cliques, and check that no face of one lies in a block or in another.

A face's key is the sum of its vertices' random keys. Faces with equal keys are then compared
exactly. If the cliques are too many to hold, they are listed again for each class of keys.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.faults import name, named, unsaturated
from krnumba._checkers.sets import (
    Family,
    Spans,
    adjacent,
    at,
    first_holder,
    holds,
    in_spans,
    row,
    size,
)
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch_span, unsigned
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped

# No answer depends on these.
FIRST_CAPACITY = 1 << 12  # vertices of the loose cliques that one thread holds
_AMPLE_CAPACITY = 1 << 20
KEY_BITS = 62
_LOOK_UP_COST = 8  # of a binary search, in entries of a row that could be read instead
_MOST_COLOURS = 62  # the bits of a word
_GROUP = 8  # entries of a row that `_drop_sparse` skips with one branch
_MOST_EDGES = 254  # that `_drop_sparse` counts, so that a tally fits in a byte


class _Branching(NamedTuple):
    """At depth d the clique has d + 1 vertices, and the candidates are adjacent to them all."""

    clique: Ints32
    candidates: Ints32  # a row for each depth
    counts: Ints32  # at each depth: how many candidates are left,
    idle: Ints32  # and how many of the first need not be branched on, as `_enter` explains
    level: Ints32  # for each vertex: at how many depths it is a candidate,
    colour: Ints32  # and its colour at the last depth entered
    found: Ints32  # the loose cliques, a row for each
    tally: Bytes  # for each vertex: zero, outside `_drop_sparse`
    state: Ints64


# Slots of `state`. A clique is kept if it has a face whose key is _RESIDUE modulo _MODULUS.
_USED, _MODULUS, _RESIDUE = 0, 1, 2


def check_loose_cliques(graph: Graph, blocks: Family, exposed: Adjacency, r: int, job: Job) -> None:
    job.memory.claim(24 * graph.n, "listing the cliques outside the blocks")
    keys = np.random.default_rng(0).integers(max((1 << KEY_BITS) // r, 1), size=graph.n)
    # A root's candidates have at least its degree, so their number is at most the degrees' h-index.
    at_least = np.cumsum(np.bincount(np.diff(exposed.indptr))[::-1])[::-1]
    widest = int(np.count_nonzero(at_least[1:] >= np.arange(1, len(at_least))))
    if widest < r - 2:
        return
    classes = [(1, 0)]  # of keys still to check, as (modulus, residue)
    # A listing that runs out of room starts again, so the first should seldom do so.
    capacity = max(len(exposed.indices) // 8, FIRST_CAPACITY)
    while capacity > FIRST_CAPACITY and not _fits(capacity, job):
        capacity //= 8
    while classes:
        with job.memory.scope():
            cliques, are_all = _listed(
                graph, blocks, exposed, keys, r, widest, capacity, classes[-1], job
            )
            _check_faces(graph, cliques, keys, job)
        if are_all:
            classes.pop()
        elif capacity < max(len(exposed.indices), _AMPLE_CAPACITY) and _fits(8 * capacity, job):
            capacity *= 8
        else:
            modulus, residue = classes.pop()
            classes += [(4 * modulus, residue + step * modulus) for step in range(4)]


def _fits(capacity: int, job: Job) -> bool:
    return job.memory.fits(48 * capacity * job.threads)


def _listed(
    graph: Graph,
    blocks: Family,
    exposed: Adjacency,
    keys: Ints64,
    r: int,
    widest: int,
    capacity: int,
    key_class: tuple[int, int],
    job: Job,
) -> tuple[Ints32, bool]:
    """The loose cliques with a face in one class of keys, and whether those are all."""
    rows = max(capacity // r, 2)

    def task(spans: Spans) -> Ints32:
        shapes = [r - 1, (r - 1, widest + 1), r - 1, r - 1, graph.n, graph.n, (rows, r - 1)]
        arrays = [np.zeros(shape, np.int32) for shape in shapes]
        tally, state = np.zeros(graph.n, np.uint8), np.array([0, *key_class], np.int64)
        search = _Branching._make([*arrays, tally, state])
        for start, stop in spans:
            outsider = _search(blocks, exposed, keys, start, stop, search, job.control)
            if outsider >= 0:
                block = row(blocks.members, first_holder(blocks, search.clique, outsider))
                raise unsaturated(graph, block, outsider, search.clique[search.clique != outsider])
            if search.state[_USED] == rows:
                break
        return search.found[: search.state[_USED]]

    scratch = 9 * graph.n + 4 * r * (widest + rows + 4)
    phase = "checking the other cliques"
    parts = in_spans(job, phase, graph.n, len(exposed.indices), task, scratch)
    return np.concatenate(parts), all(len(part) < rows for part in parts)


def _check_faces(graph: Graph, cliques: Ints32, keys: Ints64, job: Job) -> None:
    job.memory.claim(40 * cliques.size, "comparing the cliques outside the blocks")
    faces = keys[cliques]
    faces = faces.sum(axis=1, keepdims=True) - faces
    ordered = np.sort(faces, axis=None)
    for key in np.unique(ordered[1:][ordered[1:] == ordered[:-1]]):
        seen: dict[frozenset[int], int] = {}
        for index, column in np.argwhere(faces == key):
            apex = int(cliques[index, column])
            face = frozenset(cliques[index].tolist()) - {apex}
            if seen.setdefault(face, apex) != apex:
                u, v = sorted([apex, seen[face]])
                raise ValueError(
                    f"{name(graph, u)} and {name(graph, v)} are both adjacent to the clique "
                    f"{named(graph, face)}, but no block holds these {len(face) + 2} vertices"
                )
        job.check()


@lean_kernel
def _search(
    blocks: Family,
    exposed: Adjacency,
    keys: Ints64,
    start: int,
    stop: int,
    search: _Branching,
    control: Ints64,
) -> int:
    """List each loose clique from its *root*, its least vertex by degree and then by position.

    It stops when `found` is full. Returns -1, or else a vertex of `search.clique` whose removal
    leaves a face in a block.
    """
    clique, candidates, counts, idle, level, _, found, tally, state = search
    for root in range(start, stop):
        degree = size(exposed, root)
        if degree < len(clique) - 1:
            continue
        count = 0
        for vertex in exposed.indices[at(exposed, root)]:
            is_after_root = size(exposed, unsigned(vertex)) + (vertex > root) > degree
            candidates[0, count] = vertex
            count += is_after_root
        if 1 + count < len(clique):
            continue
        depth, clique[0] = 0, root
        counts[0] = _drop_sparse(exposed, candidates[0, :count], len(clique) - 2, tally)
        if 1 + counts[0] < len(clique):
            continue
        _enter(blocks, exposed, search, 0)
        while depth >= 0:
            count = counts[depth]
            if count == idle[depth]:
                for vertex in candidates[depth, :count]:
                    level[vertex] = depth
                depth -= 1
                continue
            if stopped(control):
                return -1
            chosen = candidates[depth, count - 1]
            clique[depth + 1], counts[depth], level[chosen] = chosen, count - 1, depth
            if depth + 2 < len(clique):
                counts[depth + 1] = _narrow(exposed, search, depth, count - 1, chosen)
                if depth + 2 + counts[depth + 1] >= len(clique):
                    depth += 1
                    _enter(blocks, exposed, search, depth)
            elif first_holder(blocks, clique, -1) < 0:
                total, kept = 0, False
                for vertex in clique:
                    total += keys[vertex]
                for place in range(len(clique)):
                    vertex = clique[place]
                    if first_holder(blocks, clique, vertex) >= 0:
                        return int(vertex)
                    kept |= (total - keys[vertex]) % state[_MODULUS] == state[_RESIDUE]
                    found[state[_USED], place] = vertex
                state[_USED] += kept
                if state[_USED] == len(found):
                    return -1
    return -1


@helper
def _drop_sparse(exposed: Adjacency, candidates: Ints32, needed: int, tally: Bytes) -> int:
    """Move to the front the sorted candidates that have `needed` neighbours among the others.

    Returns their number. No other candidate is in a clique with the root, and in a sparse random
    graph nearly all go. All are kept if a row is too long to read, or if they have many edges.
    """
    edges_left = min(needed * len(candidates), _MOST_EDGES)
    for v in candidates:
        tally[v] = 1  # marks a candidate. Each neighbour among the others adds one
        start, length = exposed.indptr[v], size(exposed, v)
        # Only the neighbours below v are read, and this is a guess at how many they are.
        prefetch_span(exposed.indices, start, start + min(length * v // len(tally) + 20, length))
        if length > 4 * _LOOK_UP_COST * len(candidates):
            edges_left = 0  # which keeps them all
    for v in candidates:
        if edges_left == 0:
            break
        place, stop = exposed.indptr[v], exposed.indptr[v + 1]
        while place + _GROUP <= stop and _is_unmarked(exposed.indices, place, v, tally):
            place += _GROUP
        for w in exposed.indices[place:stop]:
            if w > v:
                break
            if tally[unsigned(w)] and edges_left:
                tally[v] += 1
                tally[w] += 1
                edges_left -= 1
    kept = 0
    for v in candidates:
        candidates[kept] = v
        kept += tally[v] > needed or edges_left == 0
        tally[v] = 0
    return kept


@inline
def _is_unmarked(entries: Ints32, place: int, limit: int, tally: Bytes) -> bool:
    """Whether a group of entries starts below `limit`, and none of them has a tally."""
    if entries[np.uint64(place)] > limit:
        return False
    marks = 0
    for offset in range(_GROUP):
        marks |= tally[unsigned(entries[np.uint64(place + offset)])]
    return marks == 0


@helper
def _narrow(exposed: Adjacency, search: _Branching, depth: int, count: int, chosen: int) -> int:
    """Copy the neighbours of `chosen` among the first `count` candidates to the next depth."""
    kept, length = search.candidates[depth + 1], 0
    if size(exposed, chosen) <= _LOOK_UP_COST * count:
        for vertex in exposed.indices[at(exposed, chosen)]:
            if search.level[vertex] > depth:
                kept[length] = vertex
                length += 1
    else:
        for vertex in search.candidates[depth, :count]:
            if adjacent(exposed, chosen, vertex):
                kept[length] = vertex
                length += 1
    return length


@helper
def _enter(blocks: Family, exposed: Adjacency, search: _Branching, depth: int) -> None:
    """Put first the candidates that cannot complete a loose clique without one of the others.

    Those are the members of a block that holds the clique so far. If there is no such block, they
    are those that take, greedily, fewer colours than the clique still needs vertices.
    """
    candidates = search.candidates[depth, : search.counts[depth]]
    block = first_holder(blocks, search.clique[: depth + 1], -1)
    colours, idle = min(len(search.clique) - depth - 2, _MOST_COLOURS), 0
    for place in range(len(candidates)):
        vertex, colour = candidates[place], 0
        if block < 0 and colours > 0:
            taken = 0
            for index in range(_narrow(exposed, search, depth, place, vertex)):
                taken |= 1 << search.colour[search.candidates[depth + 1, index]]
            while colour < colours and taken >> colour & 1:
                colour += 1
        search.level[vertex], search.colour[vertex] = depth + 1, colour
        is_idle = holds(blocks, block, vertex) if block >= 0 else colour < colours
        if is_idle:
            candidates[place], candidates[idle] = candidates[idle], vertex
            idle += 1
    search.idle[depth] = idle
