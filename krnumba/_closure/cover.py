"""Questions about a closure's edges that are answered without writing them out."""

from typing import NamedTuple

import numpy as np

from krnumba._closure.blocks import Blocks
from krnumba._graph.csr import Adjacency, has_edge, lower_bound
from krnumba._graph.subsets import count_neighbours
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job, stopped


class Cover(NamedTuple):
    """The input, its blocks, and the blocks of each vertex v: holders[starts[v] : starts[v+1]]."""

    graph: Adjacency
    offsets: Ints64
    members: Ints32
    starts: Ints64
    holders: Ints32


def build_cover(graph: Adjacency, blocks: Blocks, job: Job) -> Cover:
    n, total = len(graph.indptr) - 1, len(blocks.members)
    job.memory.claim(8 * n + 4 * total, "indexing the blocks")
    starts = np.zeros(n + 2, np.int64)
    cover = Cover(graph, blocks.offsets, blocks.members, starts[:-1], np.empty(total, np.int32))
    _list_holders(blocks.offsets, blocks.members, starts, cover.holders)
    return cover


@kernel
def _list_holders(offsets: Ints64, members: Ints32, starts: Ints64, holders: Ints32) -> None:
    """A counting sort, in which starts[v + 1] moves from the start of v's run to its end."""
    for vertex in members:
        starts[vertex + 2] += 1
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for block in range(len(offsets) - 1):
        for vertex in members[offsets[block] : offsets[block + 1]]:
            holders[starts[vertex + 1]] = block
            starts[vertex + 1] += 1


@inline
def _share_block(cover: Cover, u: int, v: int) -> bool:
    starts, holders = cover.starts, cover.holders
    if starts[u + 1] - starts[u] > starts[v + 1] - starts[v]:
        u, v = v, u
    place, stop = starts[v], starts[v + 1]
    for block in holders[starts[u] : starts[u + 1]]:
        place = lower_bound(holders, place, stop, block)
        if place < stop and holders[place] == block:
            return True
    return False


@inline
def _has_pair(cover: Cover, u: int, v: int) -> bool:
    return u != v and (_share_block(cover, u, v) or has_edge(cover.graph, u, v))


@lean_kernel
def look_up_pair(cover: Cover, u: int, v: int) -> bool:
    return _has_pair(cover, u, v)


@kernel
def look_up_pairs(cover: Cover, us: Ints32, vs: Ints32, found: BoolArray, control: Ints64) -> None:
    for pair in range(len(found)):
        found[pair] = _has_pair(cover, wide(us[pair]), wide(vs[pair]))
        if stopped(control):
            return


def count_edges(cover: Cover, r: int, job: Job) -> int:
    if r <= 4:  # no two blocks share a pair
        sizes = cover.offsets[1:] - cover.offsets[:-1]
        inside = int(sizes.dot(sizes - 1)) // 2
    else:
        job.memory.claim(12 * len(cover.starts), "counting the edges")
        inside = _count_pairs_in_blocks(cover, job.control)
    outside = _count_edges_in_no_block(cover, job.control)
    job.check()
    return inside + outside


@kernel
def _count_edges_in_no_block(cover: Cover, control: Ints64) -> int:
    indptr, indices = cover.graph
    count = len(indices) // 2
    for u in range(len(indptr) - 1):
        if cover.starts[u] == cover.starts[u + 1]:  # it is in no block
            continue
        for v in indices[indptr[u] : indptr[u + 1]]:
            count -= u < v and _share_block(cover, u, wide(v))
        if stopped(control):
            break
    return count


@kernel
def _count_pairs_in_blocks(cover: Cover, control: Ints64) -> int:
    """Each vertex counts its neighbours in blocks, without reading its largest block."""
    _, offsets, members, starts, holders = cover
    n = len(starts) - 1
    in_block, seen_from = np.zeros(n, np.int32), np.zeros(n, np.int32)
    largest = np.zeros(n, np.int32)  # of each vertex's blocks
    for vertex in range(n):
        most = 0
        for block in holders[starts[vertex] : starts[vertex + 1]]:
            if offsets[block + 1] - offsets[block] > most:
                most, largest[vertex] = offsets[block + 1] - offsets[block], block
    ends = 0
    for block in range(len(offsets) - 1):
        own = members[offsets[block] : offsets[block + 1]]
        for vertex in own:
            in_block[vertex] = block + 1
        for vertex in own:
            if largest[vertex] != block:
                continue
            ends += len(own) - 1
            for other in holders[starts[vertex] : starts[vertex + 1]]:
                if other != block:
                    for mate in members[offsets[other] : offsets[other + 1]]:
                        ends += (in_block[mate] != block + 1) & (seen_from[mate] != vertex + 1)
                        seen_from[mate] = vertex + 1
            if stopped(control):
                return 0
    return ends // 2


def gaining_vertices(graph: Adjacency, blocks: Blocks, job: Job) -> Ints32:
    """The paper's N_F: the vertices with a non-neighbour in one of their blocks."""
    if not blocks:
        return np.empty(0, np.int32)
    n = len(graph.indptr) - 1
    job.memory.claim(14 * n, "listing the nonprobes")
    gains = np.zeros(n, np.bool_)
    _mark_gaining(graph, blocks.offsets, blocks.members, np.zeros(n, np.bool_), gains, job.control)
    job.check()
    return gains.nonzero()[0].astype(np.int32)


@kernel
def _mark_gaining(
    graph: Adjacency,
    offsets: Ints64,
    members: Ints32,
    inside: BoolArray,
    gains: BoolArray,
    control: Ints64,
) -> None:
    for block in range(len(offsets) - 1):
        own = members[offsets[block] : offsets[block + 1]]
        for vertex in own:
            inside[vertex] = True
        for vertex in own:
            if not gains[vertex]:
                gains[vertex] = count_neighbours(graph, wide(vertex), own, inside) < len(own) - 1
        for vertex in own:
            inside[vertex] = False
        if stopped(control):
            return
