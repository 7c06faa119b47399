"""The edges of H that a loose clique can use, found without writing the blocks out.

An edge is *exposed* unless some block holds both its ends and all their common neighbours. Every
edge of a loose clique is exposed, and so is every edge that lies in two blocks.

A block is split into a few *hubs*, whose edges are simply taken as exposed, and its *body*. So H
is some written edges plus a clique on each body. An edge of a body is exposed only if it is in a
triangle with an outsider of the block. Each such triangle is found from the first body that has
one of its edges, so a body reads only the later, smaller ones.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.faults import unsaturated
from krnumba._checkers.sets import (
    Family,
    Spans,
    at,
    chosen_rows,
    count_holders,
    family_of,
    holds,
    in_spans,
    owners,
    row,
)
from krnumba._graph.csr import Adjacency, build_adjacency, edge_array
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job

# No answer depends on these. A hub has this many times more neighbours than its block has members.
HUB_RATIO = 4
MOST_HUBS = 8
FIRST_CONTACTS = 1 << 12


class _Scratch(NamedTuple):
    met: Ints32  # for each body: the last block that it was seen to cross
    wanted: Ints32  # for each body: the last block for which it must be read
    reached: Ints32  # for each vertex: the last block whose body it was adjacent to,
    last: Ints32  # its last neighbour there,
    tally: Ints32  # and how many it had
    contacts: Ints32  # rows (block, outsider, member), for outsiders with two neighbours or more


def hubs_of(graph: Graph, blocks: Family, r: int, job: Job) -> Adjacency:
    """The hubs of each block, heaviest first."""
    offsets, members = blocks.members
    job.memory.require(24 * graph.n + 64 * len(members), "finding the hubs")
    block_of, sizes = owners(offsets), np.diff(offsets)
    room = sizes[block_of]
    weights = (np.diff(graph.indptr) + np.bincount(members, room, graph.n))[members]
    heavy = np.flatnonzero(weights > HUB_RATIO * room)
    heavy = heavy[np.lexsort((-weights[heavy], block_of[heavy]))]
    most = max(MOST_HUBS, r - 3)
    heavy = np.concatenate(
        [heavy[:most], heavy[most:][block_of[heavy[most:]] != block_of[heavy[:-most]]]]
    )
    counts = np.bincount(block_of[heavy], minlength=len(sizes))
    job.memory.claim(4 * len(heavy) + 8 * len(offsets), "finding the hubs")
    return Adjacency(np.concatenate([[0], np.cumsum(counts)]), members[heavy])


def bodies_of(blocks: Family, hubs: Adjacency, job: Job) -> Family:
    if len(hubs.indices) == 0:
        return blocks
    (offsets, members), n = blocks.members, len(blocks.sets.indptr) - 1
    job.memory.claim(8 * n + 24 * len(members), "splitting the blocks")
    keys = owners(offsets).astype(np.int64) << 32 | members
    places = keys.searchsorted(owners(hubs.indptr).astype(np.int64) << 32 | hubs.indices)
    return family_of(offsets - hubs.indptr, np.delete(members, places), n)


def exposed_edges(
    graph: Graph, blocks: Family, hubs: Adjacency, bodies: Family, r: int, job: Job
) -> Adjacency:
    """A subgraph of H that has every exposed edge."""
    if len(blocks.members.indices) == 0:
        return graph._adjacency
    written = _written_edges(graph, blocks, hubs, bodies, job)
    contacts = _contacts(blocks, bodies, written, r, job)
    if len(contacts) == 0:
        return written
    job.memory.claim(64 * len(contacts), "listing the exposed edges")
    contacts = contacts[np.lexsort((contacts[:, 1], contacts[:, 0]))]
    keys = contacts[:, 0].astype(np.int64) << 32 | contacts[:, 1]
    for first in np.flatnonzero(keys[r - 3 :] == keys[: max(len(keys) - (r - 3), 0)]):
        block, outsider, _ = contacts[first]
        neighbours = contacts[first : first + r - 2, 2]
        raise unsaturated(graph, row(blocks.members, block), outsider, neighbours)
    pairs = [edge_array(written, job), contacts[:, 1:]]
    for gap in range(1, r - 3):
        same = np.flatnonzero(keys[gap:] == keys[:-gap])
        job.memory.claim(16 * len(same), "listing the exposed edges")
        pairs.append(np.column_stack([contacts[same, 2], contacts[same + gap, 2]]))
    return build_adjacency(np.concatenate(pairs), graph.n, job)


def _written_edges(
    graph: Graph, blocks: Family, hubs: Adjacency, bodies: Family, job: Job
) -> Adjacency:
    """The input edges that lie in no body, and the edges of each hub to the rest of its block."""
    block_of = owners(hubs.indptr)
    with job.memory.scope():
        count = int(np.diff(blocks.members.indptr)[block_of].sum())
        job.memory.claim(24 * count + 16 * graph.m, "listing the exposed edges")
        edges = edge_array(graph._adjacency, job)
        edges = edges.compress(count_holders(bodies, edges, job) == 0, axis=0)
        offsets, ends = chosen_rows(blocks.members, block_of)
        spokes = np.column_stack([np.repeat(hubs.indices, np.diff(offsets)), ends])
        written = build_adjacency(np.concatenate([edges, spokes]), graph.n, job)
    job.memory.claim(8 * (graph.n + len(edges) + count), "listing the exposed edges")
    return written


def _contacts(blocks: Family, bodies: Family, written: Adjacency, r: int, job: Job) -> Ints32:
    count, n = len(blocks.members.indptr) - 1, len(written.indptr) - 1
    work = len(blocks.members.indices)
    job.memory.claim(8 * work, "the table of crossing blocks")
    # Bit c of row b, modulo the row's length, is set if the bodies b and c share a vertex.
    crossings = np.zeros((count, min(count // 64 + 1, work // count)), np.uint64)

    def mark(spans: Spans) -> None:
        for start, stop in spans:
            _mark_crossings(bodies, start, stop, crossings)

    def scratch_for(capacity: int) -> _Scratch:
        stamps = [np.full(length, -1, np.int32) for length in (count, count, n, n, n)]
        return _Scratch._make([*stamps, np.empty((capacity, 3), np.int32)])

    def collect(spans: Spans) -> list[Ints32]:
        found, scratch = [np.empty((0, 3), np.int32)], scratch_for(FIRST_CONTACTS)
        for span in spans:
            while True:
                used, failed = _find_contacts(blocks, bodies, written, crossings, r, *span, scratch)
                job.memory.claim(24 * used, "listing the exposed edges")
                if used <= len(scratch.contacts):
                    break
                scratch = scratch_for(2 * used)
            found.append(scratch.contacts[:used].copy())
            if failed:
                break
        return found

    in_spans(job, "crossing the blocks", count, work, mark)
    parts = in_spans(job, "checking the blocks", count, work, collect, 12 * n + 8 * count)
    return np.concatenate([rows for part in parts for rows in part])


@lean_kernel
def _mark_crossings(bodies: Family, start: int, stop: int, crossings: Words) -> None:
    for body in range(start, stop):
        for member in bodies.members.indices[at(bodies.members, body)]:
            for other in bodies.sets.indices[at(bodies.sets, member)]:
                if other != body:
                    crossings[body, (other >> 6) % crossings.shape[1]] |= bit(other)


@lean_kernel
def _find_contacts(
    blocks: Family,
    bodies: Family,
    written: Adjacency,
    crossings: Words,
    r: int,
    start: int,
    stop: int,
    scratch: _Scratch,
) -> tuple[int, bool]:
    """The number of contacts, and whether it stopped at an outsider with r - 2 neighbours."""
    used = 0
    for block in range(start, stop):
        _choose_bodies(blocks, bodies, written, crossings, block, scratch)
        for member in bodies.members.indices[at(bodies.members, block)]:
            # The first turn reads the member's written edges, and the others its bodies.
            others = bodies.sets.indices[at(bodies.sets, member)]
            for turn in range(-1, len(others)):
                if turn >= 0 and scratch.wanted[others[turn]] != block:
                    continue
                rows, index = (written, member) if turn < 0 else (bodies.members, others[turn])
                for vertex in rows.indices[at(rows, index)]:
                    if scratch.reached[vertex] != block:
                        scratch.reached[vertex], scratch.tally[vertex] = block, 1
                    elif scratch.last[vertex] != member and not holds(blocks, block, vertex):
                        scratch.tally[vertex] += 1
                        if scratch.tally[vertex] == 2:
                            used = _note(
                                scratch.contacts, used, block, vertex, scratch.last[vertex]
                            )
                        used = _note(scratch.contacts, used, block, vertex, member)
                        if scratch.tally[vertex] >= r - 2:
                            return used, True
                    scratch.last[vertex] = member
    return used, False


@helper
def _choose_bodies(
    blocks: Family,
    bodies: Family,
    written: Adjacency,
    crossings: Words,
    block: int,
    scratch: _Scratch,
) -> None:
    """Mark the later bodies that cross this one, and may hold a vertex with two neighbours in it.

    The second neighbour comes by the same body, by a third that crosses both, or by a written edge.
    """
    unwanted = 0
    for member in bodies.members.indices[at(bodies.members, block)]:
        for other in bodies.sets.indices[at(bodies.sets, member)]:
            if other > block:
                common = np.uint64(scratch.met[other] == block)
                scratch.met[other] = block
                for word in range(crossings.shape[1]):
                    common |= crossings[block, word] & crossings[other, word]
                if common:
                    scratch.wanted[other] = block
                else:
                    unwanted += 1
    if unwanted:
        for member in bodies.members.indices[at(bodies.members, block)]:
            for vertex in written.indices[at(written, member)]:
                if not holds(blocks, block, vertex):
                    for other in bodies.sets.indices[at(bodies.sets, vertex)]:
                        if scratch.met[other] == block:
                            scratch.wanted[other] = block


@inline
def _note(contacts: Ints32, used: int, block: int, outsider: int, member: int) -> int:
    if used < len(contacts):
        contacts[used, 0], contacts[used, 1], contacts[used, 2] = block, outsider, member
    return used + 1
