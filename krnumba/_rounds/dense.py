"""Playing each group on bit matrices. Threads share the small groups, and a large one's rows."""

from collections.abc import Iterator

import numpy as np

from krnumba._rounds.added import Added
from krnumba._rounds.board import (
    Board,
    Log,
    Player,
    fitted,
    new_board,
    new_player,
    new_room,
    player_bytes,
)
from krnumba._rounds.groups import Groups
from krnumba._rounds.loading import Inputs, load_board, unload_board
from krnumba._rounds.play import end_round, log_round, order_round, play_rows, share_rows
from krnumba._rounds.process import Process
from krnumba._rounds.rule import Rule, is_clique
from krnumba._rounds.transpose import add_both_ways, row_words
from krnumba._rounds.waking import wake_all, wake_near_movers
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job, advance, stopped, take

# A group of up to this many vertices is played from start to end in one kernel.
SMALL = 256
# For a clique. A pattern's search takes longer, and so repays a thread sooner.
_VERTICES_A_THREAD = 512
_VERTICES_A_THREAD_FOR_A_PATTERN = 64
# A round is added by transposing if it has more edges than (words of the matrix) / _WORDS_AN_EDGE.
_WORDS_AN_EDGE = 8


def dense_bytes(groups: Groups, process: Process) -> int:
    """The matrices that are kept, and those of the one large group that is being played."""
    sizes = np.diff(groups.offsets)
    matrices = 1 + _is_bounded(groups, process)
    return 8 * int(groups.cell_offsets[-1] + (matrices * sizes * row_words(sizes)).max())


def _is_bounded(groups: Groups, process: Process) -> BoolArray:
    """For each group, whether some of its pairs may not be added."""
    return (np.diff(groups.block_offsets) > 1) | bool(process.host or process.forbidden)


def most_workers(vertices: int, rule: Rule, job: Job) -> int:
    each = _VERTICES_A_THREAD if is_clique(rule) else _VERTICES_A_THREAD_FOR_A_PATTERN
    return job.workers(vertices, each)


def play_dense(inputs: Inputs, process: Process, log: Log, job: Job) -> tuple[Ints64, Added]:
    """The count of each round, and the added edges. They are logged too, if `log` has rows."""
    groups, n, rule = inputs.groups, process.base.n, process.rule
    sizes = np.diff(groups.offsets)
    largest, small = int(sizes.max()), np.flatnonzero(sizes <= SMALL)
    workers = most_workers(len(groups.members), rule, job)
    side = int(sizes[small].max(initial=0))
    scratch = _small_bytes(n, side, rule) + player_bytes(largest, rule)
    ends_in_closure = not (process.host or process.forbidden or process.pattern)
    job.memory.claim(
        dense_bytes(groups, process) + 48 * largest + workers * scratch,
        f"playing the rounds of {largest:,} vertices that depend on each other",
        "use closure, if the end is all you need" if ends_in_closure else "",
    )
    cells = np.zeros(groups.cell_offsets[-1], np.uint64)

    def play_share(_worker: int) -> Ints64:
        return _count_small(inputs, small, side, cells, process, log, job)

    parts = job.parallel(play_share, min(workers, len(small))) if len(small) else []
    is_bounded, local = _is_bounded(groups, process), np.zeros(n, np.int32)
    for group in np.flatnonzero(sizes > SMALL).tolist():
        edges = cells[groups.cell_offsets[group] : groups.cell_offsets[group + 1]]
        size = int(sizes[group])
        board = new_board(edges.reshape(size, -1), size if is_bounded[group] else 1, rule)
        members = groups.members[groups.offsets[group] :][:size]
        load_board(inputs, group, members, board, local, job.control)
        job.check()
        parts.append(_count_large(board, members, process, log, job))
        unload_board(inputs, members, board, local)
        del board
    counts = np.zeros(max(map(len, parts)), np.int64)
    for part in parts:
        counts[: len(part)] += part
    return counts, _as_added(groups, cells)


def play_whole(inputs: Inputs, process: Process, log: Log, job: Job) -> tuple[Ints64, Added]:
    """As `play_dense`, for a small graph that is one group, with less to set up."""
    n, groups = process.base.n, inputs.groups
    job.memory.claim(_small_bytes(n, n, process.rule), f"playing the rounds of {n:,} vertices")
    cells = np.zeros(groups.cell_offsets[-1], np.uint64)
    only_group = np.zeros(1, np.int64)
    (counts,) = job.parallel(
        lambda _: _count_small(inputs, only_group, n, cells, process, log, job), 1
    )
    return counts, _as_added(groups, cells)


def _as_added(groups: Groups, cells: Words) -> Added:
    return Added(groups.offsets, groups.members, groups.cell_offsets, cells, np.empty(0, np.int64))


def _small_bytes(n: int, side: int, rule: Rule) -> int:
    return 4 * n + 8 * side**2 + player_bytes(side, rule)


def _count_small(
    inputs: Inputs, chosen: Ints64, side: int, cells: Words, process: Process, log: Log, job: Job
) -> Ints64:
    """One thread's counts for the `chosen` groups, which have up to `side` vertices."""
    rule, last = process.rule, process.last_round
    counts = np.zeros(side**2 // 2, np.int64)
    scratch = new_room(side, rule), new_player(side, rule), np.zeros(process.base.n, np.int32)
    played = _play_small(inputs, chosen, cells, *scratch, rule, last, counts, log, job.control)
    return counts[:played].copy()


def _count_large(board: Board, members: Ints32, process: Process, log: Log, job: Job) -> Ints64:
    rule, counts = process.rule, []
    wake_all(board, rule)
    for gained in shared_rounds(board, rule, new_players(board, rule, job), job, members, log):
        counts.append(gained)
        if len(counts) == process.last_round:
            break
    return np.array(counts, np.int64)


def new_players(board: Board, rule: Rule, job: Job) -> list[Player]:
    size = len(board.edges)
    return [new_player(size, rule) for _ in range(most_workers(size, rule, job))]


def shared_rounds(
    board: Board,
    rule: Rule,
    players: list[Player],
    job: Job,
    members: Ints32 | None = None,
    log: Log | None = None,
) -> Iterator[int]:
    """Play one round after another on all threads, and give the number of edges that each adds."""
    count, number, are_movers_few = 0, 0, False

    def play_share(worker: int) -> int:
        return share_rows(board, count, rule, players[worker], job.control)

    while True:
        count, number = order_round(board), number + 1
        # A round with few movers is over before another thread could start.
        workers = 1 if are_movers_few else most_workers(count, rule, job)
        gained = sum(job.parallel(play_share, workers))
        if log and members is not None and len(log.rows):
            log_round(board, count, members, number, log, job.control)
        if _WORDS_AN_EDGE * gained > board.edges.size:
            add_both_ways(board.fresh, board.edges, board.degrees, board.movers, job)
            wake_near_movers(board, rule)
            are_movers_few = False
        else:
            are_movers_few = end_round(board, count, gained, rule, players[0], job.control)
        job.check()
        if not gained:
            return
        yield gained


@lean_kernel
def _play_small(
    inputs: Inputs,
    chosen: Ints64,
    cells: Words,
    room: Board,
    player: Player,
    local: Ints32,
    rule: Rule,
    last_round: int,
    counts: Ints64,
    log: Log,
    control: Ints64,
) -> int:
    """One thread's share of the `chosen` groups. Sums their rounds, and returns the most played."""
    groups, most = inputs.groups, 0
    turn = take(control, 1)
    while turn < len(chosen) and not stopped(control):
        group = chosen[turn]
        members = groups.members[groups.offsets[group] : groups.offsets[group + 1]]
        edges = cells[groups.cell_offsets[group] : groups.cell_offsets[group + 1]]
        board = fitted(room, edges.reshape(len(members), -1), len(members))
        load_board(inputs, group, members, board, local, control)
        wake_all(board, rule)
        for played in range(last_round):
            count = order_round(board)
            gained = play_rows(board, count, rule, player, control)
            if gained == 0:
                break
            counts[played] += gained
            most = max(most, played + 1)
            advance(control, gained)
            if len(log.rows):
                log_round(board, count, members, played + 1, log, control)
            end_round(board, count, gained, rule, player, control)
        unload_board(inputs, members, board, local)
        turn = take(control, 1)
    return most
