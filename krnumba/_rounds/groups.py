"""Groups of blocks whose rounds depend on nothing outside them.

The process stays inside the closure, with or without a host. There the K_r that adds an edge lies
in one block. So one block can help another only by an added edge that they share, and such blocks
are put in one group.
"""

from typing import NamedTuple

import numpy as np

from krnumba._closure.cover import Cover
from krnumba._graph.components import find_root
from krnumba._graph.csr import is_in_sorted
from krnumba._rounds.transpose import row_words
from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, stopped


class Groups(NamedTuple):
    """Group g has the sorted vertices members[offsets[g] : offsets[g + 1]], and so on."""

    offsets: Ints64
    members: Ints32
    block_offsets: Ints64
    blocks: Ints64
    cell_offsets: Ints64  # where its matrix lies in an array of all the groups' matrices


def group_blocks(cover: Cover, r: int, job: Job) -> Groups:
    n, count = len(cover.starts) - 1, len(cover.offsets) - 1
    job.memory.claim(64 * count, "grouping the blocks")
    offsets, members, blocks = cover.offsets, cover.members, np.arange(count, dtype=np.int64)
    block_offsets = np.arange(count + 1, dtype=np.int64)
    if r > 4 and count > 1:  # or else no two blocks share a pair
        job.memory.require(8 * n + 32 * len(members), "grouping the blocks")
        job.memory.claim(4 * len(members), "grouping the blocks")
        job.phase("grouping blocks")
        roots = blocks.copy()
        _join_all(cover, roots, np.full(n, -1, np.int32), np.empty(n, np.int32), job.control)
        job.check()
        group_of = np.cumsum(roots == blocks)[roots] - 1
        blocks, block_offsets = group_of.argsort(), _offsets(np.bincount(group_of))
        keys = np.sort(group_of.repeat(np.diff(offsets)) << 32 | members)
        keys = keys[np.diff(keys, prepend=-1) != 0]
        offsets, members = _offsets(np.bincount(keys >> 32)), keys.astype(np.int32)
    sizes = np.diff(offsets)
    cell_offsets = _offsets(sizes * row_words(sizes))
    return Groups(read_only(offsets), read_only(members), block_offsets, blocks, cell_offsets)


def _offsets(sizes: Ints64) -> Ints64:
    return np.concatenate([[0], np.cumsum(sizes)])


@kernel
def _join_all(
    cover: Cover, parent: Ints64, seen_from: Ints32, seen_in: Ints32, control: Ints64
) -> None:
    """Union-find on the blocks. Each block's `parent` ends as the root of its group.

    Two blocks are joined if both hold a pair uv that is no input edge. While u is in hand,
    seen_from[v] is u once v has been met, and seen_in[v] is a block that holds uv, or -1 if uv is
    an input edge. The members of u's largest block are never listed, as it may be the largest block
    of very many vertices: each v is looked up in it.
    """
    (indptr, indices), offsets, members, starts, holders = cover
    for u in range(len(seen_from)):
        own = holders[starts[u] : starts[u + 1]]
        if len(own) < 2:
            continue
        seen_from[u], seen_in[u] = u, -1
        for v in indices[indptr[u] : indptr[u + 1]]:
            seen_from[v], seen_in[v] = u, -1
        largest = own[0]
        for block in own:
            if offsets[block + 1] - offsets[block] > offsets[largest + 1] - offsets[largest]:
                largest = block
        for block in own:
            if stopped(control):
                return
            if block == largest:
                continue
            for v in members[offsets[block] : offsets[block + 1]]:
                if seen_from[v] != u:
                    is_shared = is_in_sorted(holders, starts[v], starts[v + 1], wide(largest))
                    seen_from[v], seen_in[v] = u, largest if is_shared else block
                if seen_in[v] >= 0 and seen_in[v] != block:
                    root = find_root(parent, seen_in[v])
                    parent[find_root(parent, block)] = root
    for block in range(len(parent)):
        parent[block] = find_root(parent, block)
