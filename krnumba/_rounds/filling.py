"""Whether a board with every pair allowed percolates, where only that is asked."""

import numpy as np

from krnumba._cliques.bitsets import clear, copy, insert, list_members, retain
from krnumba._rounds.board import Board, Player
from krnumba._rounds.rule import Rule
from krnumba._runtime.arrays import Words
from krnumba._runtime.intrinsics import lowest_bit, unsigned
from krnumba._runtime.jit import inline, lean_kernel


@lean_kernel
def is_full(board: Board) -> bool:
    size, u = len(board.edges), 0
    while u < size and board.degrees[u] == size - 1:
        u += 1
    return u == size


@lean_kernel
def is_sure_to_fill(board: Board, rule: Rule, player: Player) -> bool:
    """Whether one clique takes in every vertex. That spares the last rounds, which are the dearest.

    Safe: once a clique has all but one of a copy's vertices, an outsider with `least_degree`
    neighbours in it can be that one, and so gains all the others.
    """
    edges, members, inside, neighbours_inside = board.edges, board.order, player.later, board.gains
    count = _find_clique(board, rule.size - 1, player.targets[: edges.shape[1]])
    if count < rule.size - 1:
        return False
    if rule.least_degree == 0:  # an outsider needs no neighbour in the clique
        return True
    clear(inside)
    for u in members[:count]:
        insert(inside, u)
    for u in range(len(edges)):
        neighbours_inside[u] = 0
    taken = 0  # members[:count] is a queue, and these have been counted as neighbours
    while taken < count < len(edges):
        row = edges[members[taken]]
        taken += 1
        for word in range(len(row)):
            rest = row[word] & ~inside[word]
            while rest:
                v = 64 * word + lowest_bit(rest)
                rest &= rest - np.uint64(1)
                neighbours_inside[unsigned(v)] += 1
                if neighbours_inside[unsigned(v)] == rule.least_degree:
                    insert(inside, v)
                    members[count] = v
                    count += 1
    return count == len(edges)


@inline
def _find_clique(board: Board, size: int, candidates: Words) -> int:
    """Take vertices of highest degree greedily into `order`, and return how many, up to `size`."""
    copy(board.allowed[0], candidates)
    for count in range(size):
        best = -1
        for v in board.listed[: list_members(candidates, board.listed)]:
            if best < 0 or board.degrees[unsigned(v)] > board.degrees[unsigned(best)]:
                best = v
        if best < 0:
            return count
        board.order[count] = best
        retain(candidates, board.edges[best])
    return size
