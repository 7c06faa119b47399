"""The edges of H that a loose clique can use, found without writing the blocks out.

An edge is *exposed* unless some block holds both its ends and all their common neighbours. Every
edge of a loose clique is exposed, and so is every edge that lies in two blocks.

A block is split into a few *hubs*, whose edges are simply taken as exposed, and its *body*. So H
is a clique on each body, plus some *written* edges: those of the hubs, and the input's that lie in
no body. An edge of a body is exposed only if it is in a triangle with an outsider of the block.
Each such triangle is found from the first body that has one of its edges, so a body reads only the
later, smaller ones. A *contact* is an edge from that outsider to a member. Two bodies *cross* if
they share a vertex.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.faults import unsaturated
from krnumba._checkers.sets import (
    Family,
    Spans,
    at,
    chosen_rows,
    count_common,
    count_holders,
    family_of,
    holds,
    in_spans,
    owners,
    row,
)
from krnumba._graph.csr import Adjacency, build_adjacency, edge_array
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, unsigned
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job

# No answer depends on these. A hub has HUB_RATIO neighbours for each member of its block.
HUB_RATIO = 4
MOST_HUBS = 8
FIRST_CONTACTS = 1 << 12

_LISTING = "listing the exposed edges"


class _Marks(NamedTuple):
    met: Ints32  # for each body: the last block whose body it was seen to cross
    wanted: Ints32  # for each body: the last block for which it must be read
    reached: Ints32  # for each vertex: the last block whose body it was adjacent to,
    last: Ints32  # its last neighbour there,
    tally: Ints32  # and how many it had
    contacts: Ints32  # rows (block, outsider, member), for outsiders with two neighbours or more


def hubs_of(graph: Graph, blocks: Family, r: int, job: Job) -> Adjacency:
    """The hubs of each block, by falling degree. The degree in H is only estimated."""
    offsets, members = blocks.members
    job.memory.require(24 * graph.n + 64 * len(members), "finding the hubs")
    block_of, sizes = owners(offsets), np.diff(offsets)
    block_size = sizes[block_of]
    degrees = (np.diff(graph.indptr) + np.bincount(members, block_size, graph.n))[members]
    heavy = np.flatnonzero(degrees > HUB_RATIO * block_size)
    heavy = heavy[np.lexsort((-degrees[heavy], block_of[heavy]))]
    most = max(MOST_HUBS, r - 3)
    # A block keeps only its first `most`.
    is_surplus = block_of[heavy[most:]] == block_of[heavy[:-most]]
    heavy = np.concatenate([heavy[:most], heavy[most:][~is_surplus]])
    counts = np.bincount(block_of[heavy], minlength=len(sizes))
    job.memory.claim(4 * len(heavy) + 8 * len(offsets), "finding the hubs")
    return Adjacency(np.concatenate([[0], np.cumsum(counts)]), members[heavy])


def _bodies_of(blocks: Family, hubs: Adjacency, job: Job) -> Family:
    if len(hubs.indices) == 0:
        return blocks
    (offsets, members), n = blocks.members, len(blocks.sets.indptr) - 1
    job.memory.claim(8 * n + 24 * len(members), "splitting the blocks")
    keys = owners(offsets).astype(np.int64) << 32 | members
    places = keys.searchsorted(owners(hubs.indptr).astype(np.int64) << 32 | hubs.indices)
    return family_of(offsets - hubs.indptr, np.delete(members, places), n)


def exposed_edges(
    graph: Graph, blocks: Family, hubs: Adjacency, r: int, job: Job
) -> tuple[Adjacency, int]:
    """A subgraph of H that has every exposed edge, and the number of edges of H."""
    if len(blocks.members.indices) == 0:
        return graph._adjacency, graph.m
    bodies = _bodies_of(blocks, hubs, job)
    extra = _hub_edges(blocks, hubs, job)
    is_one_body = len(row(bodies.members, 0)) == graph.n
    exposed = extra if is_one_body else _merged(graph._adjacency, bodies, extra, job)
    contacts = _contacts(blocks, bodies, exposed, r, job)
    if len(contacts):
        pairs = [edge_array(extra, job), *_triangle_edges(graph, blocks, contacts, r, job)]
        extra = build_adjacency(np.concatenate(pairs), graph.n, job)
        exposed = _merged(exposed, bodies, extra, job)
    # H is the bodies plus `exposed`. Only an edge of `extra` can be counted more than once.
    sizes = np.diff(bodies.members.indptr)
    repeats = int(count_holders(bodies, edge_array(extra, job), job).sum())
    return exposed, int((sizes * (sizes - 1) // 2).sum()) + len(exposed.indices) // 2 - repeats


def _hub_edges(blocks: Family, hubs: Adjacency, job: Job) -> Adjacency:
    """The edges of each hub to the rest of its block."""
    block_of, n = owners(hubs.indptr), len(blocks.sets.indptr) - 1
    count = int(np.diff(blocks.members.indptr)[block_of].sum())
    job.memory.require(24 * count, _LISTING)
    offsets, ends = chosen_rows(blocks.members, block_of)
    pairs = np.column_stack([np.repeat(hubs.indices, np.diff(offsets)), ends])
    return build_adjacency(pairs, n, job)


def _triangle_edges(
    graph: Graph, blocks: Family, contacts: Ints32, r: int, job: Job
) -> list[Ints32]:
    """The edges of the triangles that an outsider makes with two members of a body."""
    job.memory.claim(64 * len(contacts), _LISTING)
    contacts = contacts[np.lexsort((contacts[:, 1], contacts[:, 0]))]
    keys = contacts[:, 0].astype(np.int64) << 32 | contacts[:, 1]
    # A run of r - 2 equal keys is an outsider that the block would have to take in.
    for first in np.flatnonzero(keys[r - 3 :] == keys[: max(len(keys) - (r - 3), 0)]):
        block, outsider, _ = contacts[first]
        neighbours = contacts[first : first + r - 2, 2]
        raise unsaturated(graph, row(blocks.members, block), outsider, neighbours)
    pairs = [contacts[:, 1:]]
    for gap in range(1, r - 3):
        same = np.flatnonzero(keys[gap:] == keys[:-gap])
        job.memory.claim(16 * len(same), _LISTING)
        pairs.append(np.column_stack([contacts[same, 2], contacts[same + gap, 2]]))
    return pairs


def _merged(graph: Adjacency, bodies: Family, extra: Adjacency, job: Job) -> Adjacency:
    """The edges of `graph` that lie in no body, and those of `extra`."""
    n, room = len(graph.indptr) - 1, graph.indptr + extra.indptr
    job.memory.claim(8 * n + 4 * int(room[-1]), _LISTING)
    job.memory.require(24 * n, _LISTING)
    # Bodies come largest first, so the ends of an edge in a body mostly have the same first body.
    first_body = np.append(bodies.sets.indices, np.int32(-1))[bodies.sets.indptr[:-1]]
    first_body[np.diff(bodies.sets.indptr) == 0] = -1
    sizes, entries = np.zeros(n + 1, np.int64), np.empty(room[-1], np.int32)
    parts = {}

    def task(spans: Spans) -> None:
        for start, stop in spans:
            part = entries[room[start] : room[stop]]
            used = _merge_rows(graph, bodies.sets, first_body, extra, start, stop, sizes[1:], part)
            parts[start] = part[:used]

    in_spans(job, _LISTING, n, n + len(entries), task)
    offsets = np.cumsum(sizes)
    for start, part in sorted(parts.items()):
        entries[offsets[start] : offsets[start] + len(part)] = part
    return Adjacency(offsets, entries[: offsets[-1]])


def _contacts(blocks: Family, bodies: Family, written: Adjacency, r: int, job: Job) -> Ints32:
    count, n = len(blocks.members.indptr) - 1, len(written.indptr) - 1
    work = len(blocks.members.indices)
    job.memory.claim(8 * work, "the table of crossing blocks")
    # Bit c of row b is set if the bodies b and c cross. A short row wraps round, which is safe:
    # a false crossing only makes a body be read.
    crossings = np.zeros((count, min(count // 64 + 1, work // count)), np.uint64)

    def mark(spans: Spans) -> None:
        for start, stop in spans:
            _mark_crossings(bodies, start, stop, crossings)

    def scratch_for(capacity: int) -> _Marks:
        stamps = [np.full(length, -1, np.int32) for length in (count, count, n, n, n)]
        return _Marks._make([*stamps, np.empty((capacity, 3), np.int32)])

    def collect(spans: Spans) -> list[Ints32]:
        found, scratch = [np.empty((0, 3), np.int32)], scratch_for(FIRST_CONTACTS)
        for span in spans:
            while True:
                used, failed = _find_contacts(blocks, bodies, written, crossings, r, *span, scratch)
                job.memory.claim(24 * used, _LISTING)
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
def _merge_rows(
    graph: Adjacency,
    bodies_at: Adjacency,
    first_body: Ints32,
    extra: Adjacency,
    start: int,
    stop: int,
    sizes: Ints64,
    merged: Ints32,
) -> int:
    """Write some rows of `_merged` end to end, and return their total length."""
    used = 0
    for u in range(start, stop):
        before, body, place, end = used, first_body[u], extra.indptr[u], extra.indptr[u + 1]
        for v in graph.indices[at(graph, u)]:
            if body >= 0 and (body == first_body[unsigned(v)] or count_common(bodies_at, u, v)):
                continue
            while place < end and extra.indices[place] <= v:
                merged[used] = extra.indices[place]
                used += extra.indices[place] != v
                place += 1
            merged[np.uint64(used)] = v
            used += 1
        for v in extra.indices[place:end]:
            merged[used] = v
            used += 1
        sizes[u] = used - before
    return used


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
    scratch: _Marks,
) -> tuple[int, bool]:
    """Returns the number of contacts, stored or not, and whether an outsider has r - 2 of them."""
    used = 0
    for block in range(start, stop):
        _choose_bodies(blocks, bodies, written, crossings, block, scratch)
        for member in bodies.members.indices[at(bodies.members, block)]:
            # Turn -1 reads the member's written edges, and each later turn one of its bodies.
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
    scratch: _Marks,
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
