"""Playing each group on bit matrices. Threads share the small groups, and a large one's rows."""

import math

import numpy as np

from krnumba._cliques.bitsets import fill
from krnumba._cliques.scratch import private_zeros
from krnumba._rounds.added import Added
from krnumba._rounds.board import (
    Board,
    Log,
    Player,
    add_one_by_one,
    log_round,
    plan_round,
    play_rows,
    share_rows,
)
from krnumba._rounds.groups import Groups
from krnumba._rounds.loading import Source, load_board, unload_board
from krnumba._rounds.process import Process
from krnumba._rounds.search import new_search, search_bytes
from krnumba._rounds.transpose import add_both_ways, row_words
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job, stopped, take

# A group of up to this many vertices is played from start to end in one kernel.
_SMALL = 256
_VERTICES_A_THREAD = 512
# A round is added by transposing if it has more than one edge for so many words of the matrix.
_WORDS_AN_EDGE = 8


def dense_bytes(groups: Groups, process: Process) -> int:
    """The matrices that are kept, and those of the one large group that is being played."""
    sizes = np.diff(groups.offsets)
    matrices = 1 + _is_bounded(groups, process)
    return 8 * int(groups.cell_offsets[-1] + (matrices * sizes * row_words(sizes)).max())


def _is_bounded(groups: Groups, process: Process) -> BoolArray:
    """For each group, whether some of its pairs may not be added."""
    return (np.diff(groups.block_offsets) > 1) | bool(process.host or process.forbidden)


def play_dense(source: Source, process: Process, log: Log, job: Job) -> tuple[Ints64, Added]:
    """The count of each round, and the added edges. They are logged too, if `log` has rows."""
    groups, n = source.groups, process.base.n
    sizes = np.diff(groups.offsets)
    largest, small = int(sizes.max()), np.flatnonzero(sizes <= _SMALL)
    workers = job.workers(len(groups.members), _VERTICES_A_THREAD)
    side = int(sizes[small].max(initial=0))
    scratch = 4 * n + 8 * side**2 + search_bytes(row_words(largest), process.r + 1)
    job.memory.claim(
        dense_bytes(groups, process) + 40 * largest + workers * scratch,
        f"playing the rounds of {largest:,} vertices that depend on each other",
        "" if process.host or process.forbidden else "use closure, if the end is all you need",
    )
    cells = np.zeros(groups.cell_offsets[-1], np.uint64)

    def play_small(_worker: int) -> Ints64:
        counts = np.zeros(side**2 // 2, np.int64)
        room = _new_board(np.empty((side, row_words(side)), np.uint64), side)
        scratch = room, _new_player(side, process.r), np.zeros(n, np.int32)
        _play_small(
            source, small, cells, *scratch, process.r, process.last_round, counts, log, job.control
        )
        return counts[: np.count_nonzero(counts)]

    parts = job.parallel(play_small, min(workers, len(small))) if len(small) else []
    is_bounded, local = _is_bounded(groups, process), np.zeros(n, np.int32)
    for group in np.flatnonzero(sizes > _SMALL).tolist():
        edges = cells[groups.cell_offsets[group] : groups.cell_offsets[group + 1]]
        size = int(sizes[group])
        board = _new_board(edges.reshape(size, -1), size if is_bounded[group] else 1)
        members = groups.members[groups.offsets[group] :][:size]
        load_board(source, group, members, board, local, job.control)
        job.check()
        parts.append(_play_large(board, members, process, log, job))
        unload_board(source, members, board, local)
        del board
    counts = np.zeros(max(map(len, parts)), np.int64)
    for part in parts:
        counts[: len(part)] += part
    no_keys = np.empty(0, np.int64)
    return counts, Added(groups.offsets, groups.members, groups.cell_offsets, cells, no_keys)


def _new_board(edges: Words, allowed_rows: int) -> Board:
    size, words = edges.shape
    fresh, allowed = (private_zeros((rows, words), np.uint64) for rows in (size, allowed_rows))
    movers, awake = private_zeros((2, words), np.uint64)
    degrees, gains, order, listed = private_zeros((4, size), np.int64)
    tally = private_zeros((math.isqrt(size) + 3,), np.int64)
    return Board(edges, fresh, allowed, movers, awake, degrees, gains, order, listed, tally)


def _new_player(size: int, r: int) -> Player:
    words = row_words(size)
    return Player(new_search(words, r), *private_zeros((2, words), np.uint64))


def _play_large(board: Board, members: Ints32, process: Process, log: Log, job: Job) -> Ints64:
    size, r, last = len(board.edges), process.r, process.last_round
    players = [_new_player(size, r) for _ in range(job.workers(size, _VERTICES_A_THREAD))]
    counts: list[int] = []
    count, movers_first = 0, False

    def play_share(worker: int) -> int:
        return share_rows(board, count, r, players[worker], job.control)

    while len(counts) < last:
        count = plan_round(board, movers_first)
        workers = 1 if movers_first else job.workers(count, _VERTICES_A_THREAD)
        if not (gained := sum(job.parallel(play_share, workers))):
            break
        counts.append(gained)
        if len(log.rows):
            log_round(board, count, members, len(counts), log, job.control)
        if _WORDS_AN_EDGE * gained > board.edges.size:
            add_both_ways(board.fresh, board.edges, board.degrees, board.movers, job)
            movers_first = False
        else:
            movers_first = add_one_by_one(board, count)
    job.check()
    return np.array(counts, np.int64)


@lean_kernel
def _play_small(
    source: Source,
    chosen: Ints64,
    cells: Words,
    room: Board,
    player: Player,
    local: Ints32,
    r: int,
    last_round: int,
    counts: Ints64,
    log: Log,
    control: Ints64,
) -> None:
    """One thread's share of the `chosen` groups. Their rounds are summed in `counts`."""
    groups = source.groups
    turn = take(control, 1)
    while turn < len(chosen) and not stopped(control):
        group = chosen[turn]
        members = groups.members[groups.offsets[group] : groups.offsets[group + 1]]
        edges = cells[groups.cell_offsets[group] : groups.cell_offsets[group + 1]]
        board = _fitted(room, edges.reshape(len(members), -1))
        load_board(source, group, members, board, local, control)
        movers_first = False
        for played in range(last_round):
            count = plan_round(board, movers_first)
            fill(player.later, len(board.edges))
            gained = play_rows(board, 0, count, r, player, control)
            if gained == 0:
                break
            counts[played] += gained
            if len(log.rows):
                log_round(board, count, members, played + 1, log, control)
            movers_first = add_one_by_one(board, count)
        unload_board(source, members, board, local)
        turn = take(control, 1)


@inline
def _fitted(room: Board, edges: Words) -> Board:
    """A board round `edges`, in the memory of one that is at least as large.

    Its views hold no references, so only code that counts none may call this.
    """
    size, words = edges.shape
    return Board(
        edges,
        room.fresh.reshape(-1)[: size * words].reshape(size, words),
        room.allowed.reshape(-1)[: size * words].reshape(size, words),
        room.movers[:words],
        room.awake[:words],
        room.degrees,
        room.gains,
        room.order,
        room.listed,
        room.tally,
    )
