"""Why a pair was added: a copy for it among the edges of earlier rounds, and so on for those."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, insert, remove
from krnumba._graph.components import connected_components
from krnumba._graph.csr import Adjacency, build_adjacency, edge_array, is_in_sorted, lower_bound
from krnumba._rounds.added import find_key, keys_of
from krnumba._rounds.board import Board, Player, new_board, new_player
from krnumba._rounds.copies import close_pairs
from krnumba._rounds.process import Process
from krnumba._rounds.rule import ORIGIN, B, Rule, is_clique
from krnumba._rounds.transpose import row_words
from krnumba._rounds.waking import wake_all
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped

_FIRST_GUESS = 1 << 10  # steps


class Past(NamedTuple):
    """The graph at the end, and its added edges. An *entry* is a place in `keys`."""

    last: Adjacency
    keys: Ints64  # sorted
    round_of: Ints32
    latest_first: Ints64  # the entries


class _Lists(NamedTuple):
    """For a clique: rows[d, starts[d] : stops[d]] has the untried candidates for step[d]."""

    rows: Ints32
    starts: Ints64
    stops: Ints64


def past_of(base: Adjacency, added: Ints32, round_of: Ints32, job: Job) -> Past:
    job.memory.claim(24 * len(added) + 4 * len(base.indices), f"dating {len(added):,} added edges")
    pairs = np.concatenate([edge_array(base, job), added])
    last = build_adjacency(pairs, len(base.indptr) - 1, job)
    return Past(last, keys_of(added), round_of, np.argsort(round_of, kind="stable")[::-1].copy())


def chain_to(u: int, v: int, past: Past, process: Process, shape: Ints32, job: Job) -> Ints32:
    """The copies that lead to an added edge, by round. `shape` has the edges of the pattern."""
    rule, n = process.rule, process.base.n
    # A pattern is sought on a matrix, as the rounds were. A clique may lie in a huge sparse host.
    members, widest = np.empty(0, np.int32), 0
    if not process.pattern:
        widest = int(np.diff(past.last.indptr).max())
    elif rule.is_local:
        components = connected_components(past.last, job).label
        members = np.flatnonzero(components == components[u]).astype(np.int32)
    else:
        members = np.arange(n, dtype=np.int32)
    size = len(members)
    job.memory.claim(
        16 * size * row_words(size) + 4 * rule.size * widest + len(past.keys), "finding a chain"
    )
    job.phase("finding a chain")
    board = new_board(np.zeros((size, row_words(size)), np.uint64), 0, rule)
    lists = _Lists(np.empty((rule.size, widest), np.int32), *np.empty((2, rule.size), np.int64))
    scratch, room, count = (members, board, new_player(size, rule), lists), 0, _FIRST_GUESS
    while count > room:  # a chain longer than the guess is counted, and then traced again
        job.memory.claim(8 * rule.size * count, f"a chain of {count:,} steps")
        room, steps = count, np.empty((count + 1, rule.size), np.int32)
        is_needed = past.keys == (min(u, v) << 32 | max(u, v))
        count = _trace(past, rule, shape, *scratch, is_needed, steps, job.control)
        job.check()
    return steps[:count][::-1].copy()


@lean_kernel
def _trace(
    past: Past,
    rule: Rule,
    shape: Ints32,
    members: Ints32,
    board: Board,
    player: Player,
    lists: _Lists,
    is_needed: BoolArray,
    steps: Ints32,
    control: Ints64,
) -> int:
    """Write the steps, last first, and count them. Those that do not fit go to the last row.

    The board is for the sorted `members`, which no edge leaves.
    """
    for place in range(len(members)):
        for v in past.last.indices[_row(past, members[place])]:
            insert(board.edges[place], _place(members, wide(v)))
    wake_all(board, rule)
    count = undone = 0
    for entry in past.latest_first:
        if not is_needed[entry]:
            continue
        u, v = _ends(past, entry)
        now, step = wide(past.round_of[entry]), steps[min(count, len(steps) - 1)]
        if is_clique(rule):
            _find_clique(past, now, u, v, lists, step, control)
        else:
            undone = _undo(past, undone, now, members, board)
            _find_copy(board, rule, members, u, v, player, step, control)
        if stopped(control):
            break
        count += 1
        for edge in range(len(shape)):
            used = find_key(past.keys, wide(step[shape[edge, 0]]), wide(step[shape[edge, 1]]))
            if used >= 0:
                is_needed[used] = True
    return count


@inline
def _row(past: Past, u: int) -> slice:
    return slice(past.last.indptr[u], past.last.indptr[u + 1])


@inline
def _place(members: Ints32, vertex: int) -> int:
    return lower_bound(members, 0, len(members), vertex)


@inline
def _ends(past: Past, entry: int) -> tuple[int, int]:
    return past.keys[entry] >> 32, past.keys[entry] & 0xFFFFFFFF


@inline
def _undo(past: Past, undone: int, now: int, members: Ints32, board: Board) -> int:
    """Take the edges of round `now` and later off the board. Returns how many are off."""
    for entry in past.latest_first[undone:]:
        if past.round_of[entry] < now:
            break
        u, v = _ends(past, entry)
        if is_in_sorted(members, 0, len(members), u):
            remove(board.edges[_place(members, u)], _place(members, v))
            remove(board.edges[_place(members, v)], _place(members, u))
        undone += 1
    return undone


@inline
def _find_copy(
    board: Board,
    rule: Rule,
    members: Ints32,
    u: int,
    v: int,
    player: Player,
    step: Ints32,
    control: Ints64,
) -> None:
    """Write to `step` a copy that uv completes. Each plan is tried alone, to learn which fits."""
    targets, closed, matcher = player.targets, player.later, player.matcher
    u, v = _place(members, u), _place(members, v)
    clear(targets)
    clear(closed)
    insert(targets, v)
    for place in range(len(rule.plans)):
        plans = rule.plans[place : place + 1]
        if close_pairs(board.edges, board.degree_sets, plans, u, targets, matcher, closed, control):
            matcher.copy[B] = v
            for x in range(rule.size):
                step[plans[0, ORIGIN, x]] = members[matcher.copy[x]]
            return


@helper
def _find_clique(
    past: Past, now: int, u: int, v: int, lists: _Lists, step: Ints32, control: Ints64
) -> None:
    """Write to `step` a clique that uv completes in round `now`. There is one."""
    rows, starts, stops = lists
    step[0], step[1] = u, v
    # These two calls leave in row 2 the common neighbours of u and v before that round.
    stops[1] = _narrow(past, now, past.last.indices[_row(past, v)], u, rows[1])
    starts[2], stops[2] = 0, _narrow(past, now, rows[1][: stops[1]], v, rows[2])
    depth = 2
    while not stopped(control):
        if stops[depth] - starts[depth] < len(step) - depth:
            depth -= 1
            continue
        step[depth] = rows[depth, starts[depth]]
        starts[depth] += 1
        if depth + 1 == len(step):
            return
        rest = rows[depth][starts[depth] : stops[depth]]
        depth += 1
        starts[depth] = 0
        stops[depth] = _narrow(past, now, rest, wide(step[depth - 1]), rows[depth])


@helper
def _narrow(past: Past, now: int, vertices: Ints32, u: int, out: Ints32) -> int:
    """List those of the sorted `vertices` that are joined to u before round `now`."""
    row, count = past.last.indices[_row(past, u)], 0
    short, long = (row, vertices) if len(row) < len(vertices) else (vertices, row)
    for v in short:
        if is_in_sorted(long, 0, len(long), wide(v)):
            entry = find_key(past.keys, u, wide(v))
            if entry < 0 or past.round_of[entry] < now:
                out[count] = v
                count += 1
    return count
