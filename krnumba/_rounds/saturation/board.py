"""The process on a bit matrix, taking one edge at a time.

A search for a witness asks only where the process ends, and asks again after each edge. So pairs
are added as soon as they are found, and rounds are not kept apart.
"""

from typing import NamedTuple

from krnumba._cliques.bitsets import (
    clear,
    copy,
    insert,
    list_members,
    overlap,
    remove,
    retain,
    size_of,
)
from krnumba._random.stream import below
from krnumba._rounds.search import Search, close_targets
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped


class Board(NamedTuple):
    """The first two arrays are bit matrices."""

    edges: Words
    missing: Words  # the pairs of the host that are in play, and are not edges yet
    woken: Words  # every pair that completes a K_r has an end in this set
    spare: Words
    awake: Ints64
    listed: Ints64
    search: Search
    r: int


@inline
def add_edge(board: Board, u: int, v: int) -> None:
    for one, other in ((u, v), (v, u)):
        insert(board.edges[one], other)
        remove(board.missing[one], other)
        insert(board.woken, one)
    for word in range(len(board.woken)):
        board.woken[word] |= board.edges[u, word] & board.edges[v, word]


@helper
def spread(board: Board, control: Ints64) -> int:
    """Add missing pairs until none completes a K_r. Returns the work done, in rows read."""
    work = 0
    while size_of(board.woken):
        count = list_members(board.woken, board.awake)
        clear(board.woken)
        for u in board.awake[:count]:
            if stopped(control):
                return work
            targets, pool, closed = board.missing[u], board.edges[u], board.spare
            wanted = size_of(targets)
            work += 1 + wanted
            if wanted:
                clear(closed)
                size = board.r - 2
                close_targets(board.edges, pool, pool, targets, size, board.search, closed, control)
                for v in board.listed[: list_members(closed, board.listed)]:
                    add_edge(board, u, v)
    return work


@helper
def best_partner(board: Board, u: int, stream: Words) -> int:
    """The other end of a missing pair at u that is likely to set off many more.

    It is adjacent to as many of u's neighbours as may be, and then to the most others that are.
    """
    pool = board.spare
    copy(board.missing[u], pool)
    for neighbour in board.listed[: list_members(board.edges[u], board.listed)]:
        if overlap(pool, board.edges[neighbour]):
            retain(pool, board.edges[neighbour])
    best = most = -1
    ties = 0
    for v in board.listed[: list_members(pool, board.listed)]:
        score = overlap(pool, board.edges[v])
        if score > most:
            most, ties = score, 0
        if score == most:
            ties += 1
            if below(stream, ties) == 0:
                best = v
    return best
