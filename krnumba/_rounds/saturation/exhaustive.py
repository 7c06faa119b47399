"""The least witness of a host with few edges, by trying all that could beat the best so far."""

import numpy as np

from krnumba._cliques.bitsets import clear, size_of
from krnumba._rounds.board import Board, Player, join, new_player, new_room
from krnumba._rounds.play import play_out
from krnumba._rounds.rule import Rule
from krnumba._rounds.waking import wake_all
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import popcount
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job, stopped

MOST_EDGES = 21  # those of K_7


def least_witness(edges: Ints32, rule: Rule, lower: int, upper: int, job: Job) -> Ints32 | None:
    """Of the host's `edges`, or None if there is none with fewer than `upper`."""
    vertices, ends = np.unique(edges, return_inverse=True)
    board, player = new_room(len(vertices), rule), new_player(len(vertices), rule)
    job.phase("trying every subgraph")
    kept = _search(ends.reshape(-1, 2), board, player, rule, lower, upper, job.control)
    job.check()
    return None if kept < 0 else edges[kept >> np.arange(len(edges)) & 1 == 1]


@lean_kernel
def _search(
    ends: Ints64, board: Board, player: Player, rule: Rule, lower: int, upper: int, control: Ints64
) -> int:
    """Take edges out in order, while the rest fill the host. A subgraph is a set of bits."""
    count = len(ends)
    for edge in range(count):
        join(board.allowed, ends[edge, 0], ends[edge, 1])
    best, kept, edge = -1, (1 << count) - 1, 0
    while upper > lower and not stopped(control):
        fewest = popcount(kept) - (count - edge)  # if all the later edges could go
        if fewest < upper and edge < count:
            if _fills(ends, kept ^ 1 << edge, board, player, rule, control):
                kept ^= 1 << edge
                if popcount(kept) < upper:
                    best, upper = kept, popcount(kept)
            edge += 1
        elif popcount(kept) == count:
            break
        else:  # put back the last edge that was taken out, and go on from there
            while kept >> edge - 1 & 1:
                edge -= 1
            kept |= 1 << edge - 1
    return best


@inline
def _fills(
    ends: Ints64, kept: int, board: Board, player: Player, rule: Rule, control: Ints64
) -> bool:
    cells = board.edges.reshape(-1)
    clear(cells)
    for edge in range(len(ends)):
        if kept >> edge & 1:
            join(board.edges, ends[edge, 0], ends[edge, 1])
    wake_all(board, rule)
    play_out(board, rule, player, control)
    return size_of(cells) == 2 * len(ends)
