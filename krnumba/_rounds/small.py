"""The processes of many small graphs in one call: a census asks about millions."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, copy, fill, insert, overlap, remove, size_of
from krnumba._cliques.neighbourhood import words_for
from krnumba._graph.bit_rows import BitRows
from krnumba._rounds.board import Board, Player, contains, fitted, new_player, new_room
from krnumba._rounds.filling import is_sure_to_fill
from krnumba._rounds.play import play_round
from krnumba._rounds.rule import Rule, is_clique
from krnumba._rounds.tiny import END, FREE, PERCOLATES, PROBE, close_tiny
from krnumba._rounds.waking import wake_all
from krnumba._runtime.arrays import Bytes, Ints64, Words
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import stopped

NO, YES, UNDECIDED = range(3)

_UNTIL = {"free": FREE, "probe": PROBE, "percolates": PERCOLATES}


class Counts(NamedTuple):
    """An entry for each graph. `num_added` is -1 where it is left to an engine."""

    m: Ints64
    num_added: Ints64
    num_rounds: Ints64
    is_probe: Ints64


def close_batch(small: BitRows, rule: Rule, control: Ints64, until: int = END) -> Counts:
    """Unless `until` is END, the counts are only good for answering that question."""
    table = np.zeros((len(Counts._fields), len(small.sizes)), np.int64)
    counts = Counts(*table)
    counts.num_added[:] = -1
    if is_clique(rule):
        close_tiny(small, rule.size, until, table, control)
    left = np.flatnonzero((counts.num_added < 0) & (small.sizes >= 0))
    if len(left):
        side = int(small.sizes[left].max())
        scratch = new_room(side, rule), new_player(side, rule)
        _play_each(small, left, *scratch, rule, until, table, control)
    return counts


def answer_batch(small: BitRows, question: str, rule: Rule, control: Ints64) -> Bytes:
    """NO, YES or UNDECIDED for each graph. The question is "free", "probe" or "percolates"."""
    counts = close_batch(small, rule, control, _UNTIL[question])
    if question == "percolates":
        answers = counts.m + counts.num_added == small.sizes * (small.sizes - 1) // 2
    else:
        answers = counts.is_probe if question == "probe" else counts.num_added == 0
    return np.where(counts.num_added < 0, UNDECIDED, answers).astype(np.uint8)


def minimal_batch(small: BitRows, question: str, rule: Rule, control: Ints64) -> Bytes:
    """Whether each graph fails to be "free" or "probe", but is so less any one vertex."""
    opposite = np.array([YES, NO, UNDECIDED], np.uint8)
    answers = opposite[answer_batch(small, question, rule, control)]
    cells = np.empty_like(small.cells)
    for v in range(small.sizes.max(initial=0)):
        chosen = np.flatnonzero((answers == YES) & (small.sizes > v))
        if not len(chosen):
            break
        smaller = BitRows(small.sizes[chosen], small.starts[chosen], cells)
        _isolate(smaller, small.cells, v)
        answers[chosen] = answer_batch(smaller, question, rule, control)
    return answers


@lean_kernel
def _isolate(smaller: BitRows, cells: Words, v: int) -> None:
    """Copy graphs without v's edges. An isolated vertex is in no K_r - e, like a deleted one."""
    for i in range(len(smaller.sizes)):
        n, start = smaller.sizes[i], smaller.starts[i]
        words = words_for(n)
        for cell in range(start, start + n * words):
            smaller.cells[cell] = cells[cell]
        for u in range(n):
            remove(smaller.cells[start + u * words :], v)
        clear(smaller.cells[start + v * words :][:words])


@lean_kernel
def _play_each(
    small: BitRows,
    chosen: Ints64,
    room: Board,
    player: Player,
    rule: Rule,
    until: int,
    counts: Ints64,
    control: Ints64,
) -> None:
    for i in chosen:
        n = small.sizes[i]
        cells = small.cells[small.starts[i] :][: n * words_for(n)]
        graph, edges = cells.reshape(n, words_for(n)), room.edges.reshape(-1)[: len(cells)]
        copy(cells, edges)
        board = fitted(room, edges.reshape(graph.shape), 1)
        fill(board.allowed[0], n)
        wake_all(board, rule)
        m, added, rounds = size_of(edges) // 2, 0, 0
        missing = n * (n - 1) // 2 - m
        while added < missing:
            gained = play_round(board, rule, player, control)
            added, rounds = added + gained, rounds + (gained > 0)
            if gained == 0 or until == FREE:
                break
            if until == PROBE and not _is_probe(graph, board, player.targets):
                break
            if until == PERCOLATES and is_sure_to_fill(board, rule, player):
                added = missing
        if stopped(control):
            return
        counts[0, i], counts[1, i], counts[2, i] = m, added, rounds
        counts[3, i] = _is_probe(graph, board, player.targets)


@inline
def _is_probe(graph: Words, board: Board, nonprobes: Words) -> bool:
    """Whether the vertices that have gained an edge are independent in the graph."""
    clear(nonprobes)
    for u in range(len(graph)):
        if board.degrees[u] > size_of(graph[u]):
            insert(nonprobes, u)
    for u in range(len(graph)):
        if contains(nonprobes, u) and overlap(graph[u], nonprobes):
            return False
    return True
