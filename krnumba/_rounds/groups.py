"""Groups of blocks whose rounds depend on nothing outside them.

The K_r that adds an edge lies in one block. So one block can help another only by an added edge
that they share, and such blocks are put in one group.
"""

from typing import NamedTuple

import numpy as np

from krnumba._closure.cover import Cover
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, stopped


class Groups(NamedTuple):
    """A union-find forest on the blocks. A root names its group, whose blocks form a ring."""

    parent: Ints32
    next_block: Ints32
    vertices: Ints32  # those of the group gathered last
    local: Ints32  # per vertex: its place in `vertices`; stale unless it is there


def group_blocks(cover: Cover, r: int, job: Job) -> Groups:
    n, blocks = len(cover.starts) - 1, len(cover.offsets) - 1
    job.memory.claim(8 * blocks + 16 * n, "grouping the blocks")
    parent = np.arange(blocks, dtype=np.int32)
    groups = Groups(parent, parent.copy(), np.empty(n, np.int32), np.zeros(n, np.int32))
    if r > 4:  # or else no two blocks share a pair
        job.phase("grouping blocks")
        _join_all(cover, groups, np.full(n, -1, np.int32), np.empty(n, np.int32), job.control)
        job.check()
    return groups


@kernel
def _join_all(
    cover: Cover, groups: Groups, seen_from: Ints32, seen_in: Ints32, control: Ints64
) -> None:
    (indptr, indices), offsets, members, starts, holders = cover
    for u in range(len(seen_from)):
        if starts[u + 1] - starts[u] < 2:
            continue
        seen_from[u], seen_in[u] = u, -1
        for v in indices[indptr[u] : indptr[u + 1]]:
            seen_from[v], seen_in[v] = u, -1
        for block in holders[starts[u] : starts[u + 1]]:
            if stopped(control):
                return
            for v in members[offsets[block] : offsets[block + 1]]:
                if seen_from[v] != u:
                    seen_from[v], seen_in[v] = u, block
                elif seen_in[v] >= 0:
                    _join(groups, block, seen_in[v])


@inline
def _join(groups: Groups, block: int, other: int) -> None:
    block, other = _root(groups.parent, block), _root(groups.parent, other)
    if block != other:
        ring = groups.next_block
        groups.parent[block] = other
        ring[block], ring[other] = ring[other], ring[block]


@inline
def _root(parent: Ints32, block: int) -> int:
    while parent[block] != block:
        parent[block] = parent[parent[block]]
        block = parent[block]
    return block


@inline
def is_gathered(groups: Groups, count: int, vertex: int) -> bool:
    place = groups.local[vertex]
    return bool(place < count and groups.vertices[place] == vertex)


@inline
def gather(cover: Cover, groups: Groups, root: int) -> int:
    """Number a group's vertices from zero, and return how many there are."""
    count, block = 0, root
    while True:
        for vertex in cover.members[cover.offsets[block] : cover.offsets[block + 1]]:
            if not is_gathered(groups, count, vertex):
                groups.vertices[count], groups.local[vertex] = vertex, count
                count += 1
        block = groups.next_block[block]
        if block == root:
            return count


@kernel
def largest_group(cover: Cover, groups: Groups) -> int:
    """The most vertices in one group."""
    largest = 0
    for block in range(len(groups.parent)):
        if groups.parent[block] == block:
            largest = max(largest, gather(cover, groups, block))
    return largest
