"""The hitting time on a board, for a pattern or for a small graph.

A prefix that does not percolate is kept closed, as the start of every longer one. So edges arrive
in batches, and the first batch with which it percolates is undone and cut into smaller ones.
The last few edges, and all those of a small graph, arrive one by one. In a large graph with hubs,
that would cost a whole round for each.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, fill, size_of
from krnumba._rounds.board import Board, Player, contains, join, new_board, player_bytes
from krnumba._rounds.dense import most_workers, new_players, shared_rounds
from krnumba._rounds.filling import is_full, is_sure_to_fill
from krnumba._rounds.play import play_round
from krnumba._rounds.rule import Rule
from krnumba._rounds.transpose import row_words
from krnumba._rounds.waking import add_edge, is_worth_tracing, wake_all
from krnumba._runtime.arrays import Ints32, Ints64, read_only
from krnumba._runtime.intrinsics import unsigned, wide
from krnumba._runtime.jit import kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped

ONE_BY_ONE = 512  # vertices
_BATCHES = 16  # a batch has a 16th of the edges so far, or of the batch that was undone


class _Bracket(NamedTuple):
    closed: int  # the board holds the closure of so many edges
    first: int  # the time is no less than this
    last: int  # and no more than this, where one past the end stands for "never"


def hitting_time(edges: Ints32, n: int, rule: Rule, job: Job) -> int | None:
    """It needs n >= 2."""
    edges = read_only(edges)
    job.memory.claim(4 * n, f"the degrees of {n:,} vertices")
    start = _least_time(edges, np.zeros(n, np.int32), min(rule.least_degree, n - 1))
    if start < 0:
        return None
    matrix_bytes = 8 * n * row_words(n)
    job.memory.claim(
        3 * matrix_bytes + 48 * n + most_workers(n, rule, job) * player_bytes(n, rule),
        f"finding a hitting time on {n:,} vertices",
    )
    board = new_board(np.zeros((n, row_words(n)), np.uint64), 1, rule)
    players = new_players(board, rule, job)
    _begin(board, rule)
    known = _Bracket(0, start, len(edges) + 1)
    if n > ONE_BY_ONE:
        known = _narrow(board, rule, players, edges, known, job)
    job.phase("adding edges", len(edges))
    job.advance(known.closed)
    time = _one_by_one(board, rule, players[0], edges, known, job.control)
    job.check()
    return time if time <= len(edges) else None


def _narrow(
    board: Board, rule: Rule, players: list[Player], edges: Ints32, known: _Bracket, job: Job
) -> _Bracket:
    """Add batches, until one so small percolates that its edges can arrive one by one."""
    closed, first, last = known
    # `saved` is the closure of edges[:closed]. `step` is None until some batch has percolated.
    saved, time, step = np.zeros_like(board.edges), first, None
    while first < last and step != 1:
        job.phase(f"playing with {time:,} edges", len(saved) * (len(saved) - 1) // 2)
        _add_batch(board, rule, players[0], edges[closed:time], job.control)
        rounds = shared_rounds(board, rule, players, job)
        if any(is_sure_to_fill(board, rule, players[0]) for _ in rounds) or is_full(board):
            last, step = time, max((time - closed) // _BATCHES, 1)
            board.edges[:] = saved
            _begin(board, rule)
        else:
            closed, first = time, time + 1
            saved[:] = board.edges
        batch = closed // _BATCHES + 1 if step is None else step
        time = min(closed + batch, last - 1)
    return _Bracket(closed, first, last)


@kernel
def _least_time(edges: Ints32, degrees: Ints32, least_degree: int) -> int:
    """When every vertex has that many edges, repeats included, or -1. A bound from below."""
    short = len(degrees) if least_degree else 0  # the vertices that still have too few
    for time in range(len(edges)):
        if short == 0:
            return time
        for end in edges[time]:
            degrees[unsigned(end)] += 1
            short -= degrees[unsigned(end)] == least_degree
    return len(edges) if short == 0 else -1


@lean_kernel
def _begin(board: Board, rule: Rule) -> None:
    """Start from a graph that is closed, or has no edges."""
    fill(board.allowed[0], len(board.edges))
    wake_all(board, rule)
    if rule.size > 2:  # under K_2 every pair is added at once, so all must stay awake
        clear(board.awake)
        clear(board.movers)


@lean_kernel
def _add_batch(board: Board, rule: Rule, player: Player, pairs: Ints32, control: Ints64) -> None:
    one_by_one = is_worth_tracing(board, rule, len(pairs))
    for pair in range(len(pairs)):
        u, v = wide(pairs[pair, 0]), wide(pairs[pair, 1])
        if u == v or contains(board.edges[u], v):
            continue
        if one_by_one:
            add_edge(board, u, v, rule, player, control)
        else:
            join(board.edges, u, v)
    if not one_by_one:
        wake_all(board, rule)


@lean_kernel
def _one_by_one(
    board: Board, rule: Rule, player: Player, edges: Ints32, known: _Bracket, control: Ints64
) -> int:
    closed = known.closed
    for time in range(known.first, known.last):
        _add_batch(board, rule, player, edges[closed:time], control)
        advance(control, time - closed)
        closed = time
        while size_of(board.awake) and play_round(board, rule, player, control):
            if is_sure_to_fill(board, rule, player):
                return time
        if is_full(board) or stopped(control):
            return time
    return known.last
