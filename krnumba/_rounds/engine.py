"""Play each group of blocks in turn, and sort what they add."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, insert, remove, subtract, unite
from krnumba._cliques.neighbourhood import words_for
from krnumba._cliques.tuples import sort_rows
from krnumba._closure.cover import Cover
from krnumba._graph.csr import degree, has_edge
from krnumba._rounds.groups import (
    Groups,
    gather,
    group_blocks,
    is_gathered,
    largest_group,
)
from krnumba._rounds.play import Board, play
from krnumba._rounds.search import Search
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job, stopped

_REMEDY = "use closure, which does not write the edges out"
# A row this many times longer than the group is searched, and not read through.
_LONG_ROW = 16


class _Space(NamedTuple):
    """Room for the largest group. Each group lays its bit sets out afresh, at its own width."""

    matrices: Words  # three rows
    frames: Words  # two rows
    sets: Words  # two rows
    numbers: Ints64  # four rows
    flags: BoolArray


def play_rounds(cover: Cover, count: int, r: int, job: Job) -> tuple[Ints32, Ints32]:
    """The `count` edges that the closure adds, in lexicographic order, and the round of each."""
    # The log has 12 bytes an edge. Sorting it takes as much again, and then so does the answer.
    job.memory.claim(24 * count, f"giving a round to each of {count:,} added edges", _REMEDY)
    log = sort_rows(_play_all(cover, count, r, job), 2, len(cover.starts) - 1, job)
    return log[:, :2].copy(), log[:, 2].copy()


def _play_all(cover: Cover, count: int, r: int, job: Job) -> Ints32:
    groups = group_blocks(cover, r, job)
    size = largest_group(cover, groups)
    words = _row_words(size)
    job.memory.claim(
        8 * words * (3 * size + 2 * r) + 33 * size,
        f"playing the rounds of {size:,} vertices that depend on each other",
        _REMEDY,
    )
    space = _Space(
        np.empty((3, size * words), np.uint64),
        np.empty((2, (r - 1) * words), np.uint64),
        np.empty((2, words), np.uint64),
        np.zeros((4, size), np.int64),
        np.zeros(size, np.bool_),
    )
    log = np.empty((count, 3), np.int32)
    job.phase("playing rounds", count)
    logged = _play_groups(cover, groups, r, space, log, job.control)
    job.check()
    if logged != count:
        raise RuntimeError(
            f"the rounds added {logged} edges and the closure {count}: this is a bug"
        )
    return log


@inline
def _row_words(size: int) -> int:
    """Long rows are padded, so that vector loops leave no remainder."""
    words = words_for(size)
    return words if words < 32 else (words + 15) & -16


@kernel
def _play_groups(
    cover: Cover, groups: Groups, r: int, space: _Space, log: Ints32, control: Ints64
) -> int:
    logged = 0
    for root in range(len(groups.parent)):
        if groups.parent[root] != root or stopped(control):
            continue
        board, search = _lay_out(space, gather(cover, groups, root), r)
        _load_edges(cover, groups, board, control)
        _load_missing(cover, groups, root, board, search.spare)
        if stopped(control):
            break
        first = logged
        logged += play(board, search, log[first:], control)
        for edge in range(first, logged):
            u, v = groups.vertices[log[edge, 0]], groups.vertices[log[edge, 1]]
            log[edge, 0], log[edge, 1] = min(u, v), max(u, v)
    return logged


@kernel
def _lay_out(space: _Space, size: int, r: int) -> tuple[Board, Search]:
    words = _row_words(size)
    matrices, frames, sets, numbers, flags = space
    board = Board(
        matrices[0][: size * words].reshape(size, words),
        matrices[1][: size * words].reshape(size, words),
        matrices[2][: size * words].reshape(size, words),
        numbers[0],
        numbers[1],
        flags,
        numbers[2],
    )
    search = Search(
        frames[0][: (r - 1) * words].reshape(r - 1, words),
        frames[1][: (r - 1) * words].reshape(r - 1, words),
        sets[0][:words],
        sets[1][:words],
        numbers[3],
    )
    return board, search


@inline
def _load_edges(cover: Cover, groups: Groups, board: Board, control: Ints64) -> None:
    """Fill `edges` from the input, and clear the other two matrices."""
    graph, size = cover.graph, len(board.edges)
    for own in range(size):
        if stopped(control):
            return
        vertex, row = groups.vertices[own], board.edges[own]
        clear(row)
        clear(board.missing[own])
        clear(board.suspects[own])
        if degree(graph, vertex) > _LONG_ROW * size:
            for place in range(size):
                if has_edge(graph, vertex, groups.vertices[place]):
                    insert(row, place)
        else:
            for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
                if is_gathered(groups, size, other):
                    insert(row, groups.local[other])


@inline
def _load_missing(cover: Cover, groups: Groups, root: int, board: Board, inside: Words) -> None:
    block = root
    while True:
        clear(inside)
        for vertex in cover.members[cover.offsets[block] : cover.offsets[block + 1]]:
            insert(inside, groups.local[vertex])
        for vertex in cover.members[cover.offsets[block] : cover.offsets[block + 1]]:
            own = groups.local[vertex]
            unite(board.missing[own], inside)
            subtract(board.missing[own], board.edges[own])
            remove(board.missing[own], own)
        block = groups.next_block[block]
        if block == root:
            return
