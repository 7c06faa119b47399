"""One round on the bit matrices of a group: plan it, let each row gain its pairs, and add them.

A K_r that adds a pair now has an edge of the last round. So a round looks only near the *movers*,
a set of vertices that holds an end of each such edge. A pair belongs to the end that comes first
in the round's order, and that order is chosen so that the K_r has a mover either at that end or
among the r - 2 common neighbours:

- Usually the movers are both ends of every new edge. Vertices of low degree come first, as their
  searches are short, and a growing core is left with few pairs.
- If a few vertices hold an end of every new edge, those alone are the movers, and they come before
  all others. That keeps a process of thousands of small rounds cheap.
"""

import math
from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import (
    clear,
    copy,
    fill,
    insert,
    list_members,
    overlap,
    remove,
    size_of,
    unite,
)
from krnumba._rounds.search import Search, close_targets
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import atomic_add, bit, unsigned
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import advance, stopped, take

_FEW_MOVERS = 8
_ROWS_A_TURN = 16


class Board(NamedTuple):
    """A group's vertices, numbered from zero."""

    edges: Words  # a matrix, as it stood when the round began
    fresh: Words  # a matrix: this round's edges, each in the row that it belongs to
    allowed: Words  # a matrix, or one row that serves for all
    movers: Words
    awake: Words  # the movers and their neighbours
    degrees: Ints64
    gains: Ints64  # the size of each row of `fresh`, for those awake
    order: Ints64  # of those awake
    listed: Ints64  # scratch
    tally: Ints64  # scratch


class Player(NamedTuple):
    """One thread's scratch."""

    search: Search
    later: Words  # the vertices that come after the row being played
    targets: Words


class Log(NamedTuple):
    """A row (u, v, round) with u < v for each added edge, in no order. Threads may share it."""

    rows: Ints32
    used: Ints64  # one number


@inline
def _contains(bits: Words, member: int) -> bool:
    return bool(bits[unsigned(member >> 6)] & bit(member))


@lean_kernel
def plan_round(board: Board, movers_first: bool) -> int:
    """Put in order those who are awake, and return how many there are."""
    size = len(board.edges)
    copy(board.movers, board.awake)
    if 2 * size_of(board.movers) > size:
        fill(board.awake, size)
    else:
        for u in board.listed[: list_members(board.movers, board.listed)]:
            unite(board.awake, board.edges[u])
    awake = board.listed[: list_members(board.awake, board.listed)]
    tally = board.tally[: int(math.sqrt(size)) + 3]
    for rank in range(len(tally)):
        tally[rank] = 0
    for u in awake:
        tally[unsigned(_rank(board, u, movers_first) + 1)] += 1
    for rank in range(1, len(tally)):
        tally[rank] += tally[rank - 1]
    for u in awake:
        rank = unsigned(_rank(board, u, movers_first))
        board.order[unsigned(tally[rank])] = u
        tally[rank] += 1
    return len(awake)


@inline
def _rank(board: Board, u: int, movers_first: bool) -> int:
    """A rough order of degrees is enough, and makes for a short counting sort."""
    if movers_first and _contains(board.movers, u):
        return 0
    return 1 + int(math.sqrt(board.degrees[unsigned(u)]))


@lean_kernel
def share_rows(board: Board, count: int, r: int, player: Player, control: Ints64) -> int:
    """One thread's part of a round. Returns the number of edges that its rows gained."""
    fill(player.later, len(board.edges))
    gained = passed = 0
    start = take(control, _ROWS_A_TURN)
    while start < count:
        for u in board.order[passed:start]:
            remove(player.later, u)
        passed = min(start + _ROWS_A_TURN, count)
        gained += play_rows(board, start, passed, r, player, control)
        start = take(control, _ROWS_A_TURN)
    return gained


@helper
def play_rows(board: Board, start: int, stop: int, r: int, player: Player, control: Ints64) -> int:
    """Fill in `fresh` and `gains` for order[start:stop], and return the sum of those gains."""
    edges, later, targets = board.edges, player.later, player.targets[: len(board.movers)]
    gained = 0
    for u in board.order[start:stop]:
        remove(later, u)
        board.gains[u] = 0
        own, allowed = edges[u], board.allowed[min(u, len(board.allowed) - 1)]
        firsts, near = (own, later) if _contains(board.movers, u) else (board.movers, board.awake)
        some = np.uint64(0)
        for index in range(len(own)):
            word = np.uint64(index)
            open_pairs = allowed[word] & ~own[word] & later[word] & near[word]
            targets[word] = open_pairs
            some |= open_pairs
        if some and board.degrees[u] >= r - 2:
            board.gains[u] = close_targets(
                edges, own, firsts, targets, r - 2, player.search, board.fresh[u], control
            )
            gained += board.gains[u]
    advance(control, gained)
    return gained


@lean_kernel
def log_round(
    board: Board, count: int, members: Ints32, number: int, log: Log, control: Ints64
) -> None:
    for u in board.order[:count]:
        if board.gains[u] and not stopped(control):
            at = atomic_add(log.used, 0, board.gains[u])
            for v in board.listed[: list_members(board.fresh[u], board.listed)]:
                row = log.rows[at]
                row[0], row[1], row[2] = members[min(u, v)], members[max(u, v)], number
                at += 1


@lean_kernel
def add_one_by_one(board: Board, count: int) -> bool:
    """Move `fresh` into `edges`, both ways round. Returns whether the new movers come first."""
    cover = board.awake
    clear(cover)
    clear(board.movers)
    # Backwards, or a mover that came first, and so gained one edge of a star, would stay one.
    for u in board.order[:count][::-1]:
        if board.gains[unsigned(u)]:
            fresh = board.fresh[u]
            if overlap(fresh, cover) < board.gains[u]:
                insert(cover, u)
            for v in board.listed[: list_members(fresh, board.listed)]:
                insert(board.edges[unsigned(v)], u)
                board.degrees[unsigned(v)] += 1
            unite(board.edges[u], fresh)
            board.degrees[u] += board.gains[u]
            unite(board.movers, fresh)
            insert(board.movers, u)
            clear(fresh)
    if size_of(cover) > _FEW_MOVERS:
        return False
    copy(cover, board.movers)
    return True
