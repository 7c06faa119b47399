"""One round on a board: order the rows, let each gain its pairs, and add them.

A pair belongs to the end that comes first in the round's order. Vertices of low degree come first,
as their searches are short, and a growing core is left with few pairs.
"""

import math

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
from krnumba._rounds.board import Board, Log, Player, contains
from krnumba._rounds.copies import close_pairs
from krnumba._rounds.rule import Rule, is_clique
from krnumba._rounds.search import close_targets
from krnumba._rounds.waking import add_edge, is_worth_tracing, wake_all, wake_near_movers
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import atomic_add, unsigned
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import advance, stopped, take

_FEW_MOVERS = 8  # the largest vertex cover of the new edges that serves as the movers
_ROWS_A_TURN = 16


@helper
def play_round(board: Board, rule: Rule, player: Player, control: Ints64) -> int:
    """A whole round on one thread. Returns the number of edges that it adds."""
    count = order_round(board)
    gained = play_rows(board, count, rule, player, control)
    end_round(board, count, gained, rule, player, control)
    return gained


@helper
def play_out(board: Board, rule: Rule, player: Player, control: Ints64) -> int:
    """Play until the end. Returns the work done: how often a vertex was awake."""
    work = awake = size_of(board.awake)
    while awake and play_round(board, rule, player, control):
        awake = size_of(board.awake)
        work += awake
    return work


@lean_kernel
def order_round(board: Board) -> int:
    """Put in order those who are awake, and return how many there are."""
    movers_first = size_of(board.movers) <= _FEW_MOVERS  # or pairs would be missed: see `waking`
    awake = board.listed[: list_members(board.awake, board.listed)]
    tally = board.tally[: int(math.sqrt(len(board.edges))) + 3]
    for bucket in range(len(tally)):
        tally[bucket] = 0
    for u in awake:
        tally[unsigned(_bucket(board, u, movers_first) + 1)] += 1
    for bucket in range(1, len(tally)):
        tally[bucket] += tally[bucket - 1]
    for u in awake:
        bucket = unsigned(_bucket(board, u, movers_first))
        board.order[unsigned(tally[bucket])] = u
        tally[bucket] += 1
    return len(awake)


@inline
def _bucket(board: Board, u: int, movers_first: bool) -> int:
    """A rough order of degrees is enough, and makes for a short counting sort."""
    if movers_first and contains(board.movers, u):
        return 0
    return 1 + int(math.sqrt(board.degrees[unsigned(u)]))


@lean_kernel
def share_rows(board: Board, count: int, rule: Rule, player: Player, control: Ints64) -> int:
    """One thread's part of a round. Returns the number of edges that its rows gained."""
    fill(player.later, len(board.edges))
    gained = passed = 0
    start = take(control, _ROWS_A_TURN)
    while start < count:
        for u in board.order[passed:start]:
            remove(player.later, u)
        passed = min(start + _ROWS_A_TURN, count)
        new = _play_rows(board, start, passed, rule, player, control)
        advance(control, new)
        gained += new
        start = take(control, _ROWS_A_TURN)
    return gained


@inline
def play_rows(board: Board, count: int, rule: Rule, player: Player, control: Ints64) -> int:
    """As `share_rows`, for a thread that has the board to itself."""
    fill(player.later, len(board.edges))
    return _play_rows(board, 0, count, rule, player, control)


@helper
def _play_rows(
    board: Board, start: int, stop: int, rule: Rule, player: Player, control: Ints64
) -> int:
    """Fill in `fresh` and `gains` for order[start:stop], and return the sum of those gains."""
    edges, later, targets = board.edges, player.later, player.targets[: len(board.movers)]
    gained = 0
    for u in board.order[start:stop]:
        remove(later, u)
        board.gains[u] = 0
        own, allowed = edges[u], board.allowed[u if len(board.allowed) > 1 else 0]
        # A mover may gain any pair, by any clique. Another vertex needs a clique with a mover in
        # it, and the pair's other end is then awake too.
        firsts, near = (own, later) if contains(board.movers, u) else (board.movers, board.awake)
        any_open = np.uint64(0)
        for index in range(len(own)):
            word = np.uint64(index)
            open_pairs = allowed[word] & ~own[word] & later[word] & near[word]
            targets[word] = open_pairs
            any_open |= open_pairs
        if not any_open or board.degrees[u] < rule.least_degree:
            continue
        fresh = board.fresh[u]
        if is_clique(rule):
            board.gains[u] = close_targets(
                edges, own, firsts, targets, rule.size - 2, player.search, fresh, control
            )
        else:
            board.gains[u] = close_pairs(
                edges, board.degree_sets, rule.plans, u, targets, player.matcher, fresh, control
            )
        gained += board.gains[u]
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
def end_round(
    board: Board, count: int, gained: int, rule: Rule, player: Player, control: Ints64
) -> bool:
    """Move `fresh` into `edges`, and wake for the next round. Returns whether movers are few."""
    if gained and is_clique(rule):
        are_movers_few = _add_fresh(board, count)
        wake_near_movers(board, rule)
        return are_movers_few
    if gained and not is_worth_tracing(board, rule, gained):
        _add_fresh(board, count)
        wake_all(board, rule)
        return False
    clear(board.awake)
    clear(board.movers)
    for u in board.order[:count]:
        if board.gains[u]:
            for v in board.listed[: list_members(board.fresh[u], board.listed)]:
                add_edge(board, u, v, rule, player, control)
            clear(board.fresh[u])
    return False


@inline
def _add_fresh(board: Board, count: int) -> bool:
    """Move `fresh` into `edges`. The movers become the ends of the new edges.

    If those edges have a small vertex cover, it alone is the movers, and this returns True.
    """
    cover = board.awake  # borrowed
    clear(cover)
    clear(board.movers)
    # A row joins the cover unless the cover has the other end of each of its new edges. Last rows
    # first: the last round's movers play first, and would otherwise be put in the cover again.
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
