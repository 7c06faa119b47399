"""The upper bound: few edges that fill each part.

Each vertex in turn gets as few edges to earlier ones as let it gain any, and the process runs.
Pairs that are still missing then are added one by one. While that leaves more edges than the lower
bound, an edge is taken out. It stays out if the rest fill the host, or one other does in its place.
"""

from typing import NamedTuple

from krnumba._cliques.bitsets import (
    clear,
    copy,
    insert,
    list_members,
    overlap,
    retain,
    size_of,
    subtract,
)
from krnumba._random.stream import below
from krnumba._rounds.board import Board, Player, join
from krnumba._rounds.play import play_out
from krnumba._rounds.rule import Rule
from krnumba._rounds.waking import add_edge, wake_all
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import advance, stopped


class Problem(NamedTuple):
    """Fill a host whose first `filled` vertices have their edges to each other already."""

    host: Words  # a bit matrix of each vertex's earlier neighbours
    filled: int
    enough: int  # a witness of this size ends the search
    effort: int  # and so does this much work, in rows played
    patience: int  # or trying each edge this often since the last was dropped
    rule: Rule
    stream: Words


@helper
def find_witness(
    problem: Problem, board: Board, player: Player, chosen: Ints32, control: Ints64
) -> int:
    """Write the edges to `chosen`, and return how many there are."""
    rule, size = problem.rule, len(problem.host)
    count = _build(problem, board, player, chosen, control)
    work = place = idle = 0  # `idle` counts the tries since an edge was last dropped
    while count > problem.enough and work < problem.effort and idle < problem.patience * count:
        if stopped(control):
            break
        place, idle = (place + count - 1) % count, idle + 1
        _reset(problem, board, size)
        for edge in range(count):
            if edge != place:
                join(board.edges, wide(chosen[edge, 0]), wide(chosen[edge, 1]))
        wake_all(board, rule)
        work += play_out(board, rule, player, control) + size
        u = _unfilled_vertex(board, problem.stream)
        if u < 0:
            count, idle = count - 1, 0
            for edge in range(place, count):
                chosen[edge, 0], chosen[edge, 1] = chosen[edge + 1, 0], chosen[edge + 1, 1]
        else:
            partners = player.targets[: len(board.awake)]
            _find_missing(board, u, partners)
            v = board.listed[below(problem.stream, list_members(partners, board.listed))]
            add_edge(board, u, v, rule, player, control)
            work += play_out(board, rule, player, control)
            if _unfilled_vertex(board, problem.stream) < 0:
                chosen[place, 0], chosen[place, 1] = u, v
    return count


@inline
def _build(problem: Problem, board: Board, player: Player, chosen: Ints32, control: Ints64) -> int:
    rule, count, size = problem.rule, 0, len(problem.host)
    _reset(problem, board, problem.filled)
    for u in range(problem.filled, size):
        _bring_in(problem, board, u, board.allowed)
        # The first vertex sets the board up. A later one has no edge yet, so it gains pairs at
        # once only if the pattern has a leaf.
        if u == problem.filled or rule.least_degree == 0:
            wake_all(board, rule)
            play_out(board, rule, player, control)
        count = _choose_edges(problem, board, player, u, rule.least_degree, chosen, count, control)
        advance(control, 1)
    for u in range(problem.filled, size):
        count = _choose_edges(problem, board, player, u, size, chosen, count, control)
    return count


@helper
def _choose_edges(
    problem: Problem,
    board: Board,
    player: Player,
    u: int,
    most: int,
    chosen: Ints32,
    count: int,
    control: Ints64,
) -> int:
    """Choose up to `most` missing pairs at u, and play after each. Returns the new count."""
    for _ in range(most):
        v = _best_partner(board, u, player.targets[: len(board.awake)], problem.stream)
        if v < 0 or stopped(control):
            break
        chosen[count, 0], chosen[count, 1] = u, v
        count += 1
        add_edge(board, u, v, problem.rule, player, control)
        play_out(board, problem.rule, player, control)
    return count


@inline
def _find_missing(board: Board, u: int, partners: Words) -> None:
    copy(board.allowed[u], partners)
    subtract(partners, board.edges[u])


@helper
def _best_partner(board: Board, u: int, partners: Words, stream: Words) -> int:
    """The other end of a missing pair at u that is likely to set off many more, or -1.

    The candidates are narrowed to the neighbours of each of u's neighbours in turn, unless that
    leaves none. Of those left, it takes one with the most neighbours among them, at random.
    """
    _find_missing(board, u, partners)
    for neighbour in board.listed[: list_members(board.edges[u], board.listed)]:
        if overlap(partners, board.edges[neighbour]):
            retain(partners, board.edges[neighbour])
    best = most = -1
    ties = 0
    for v in board.listed[: list_members(partners, board.listed)]:
        score = overlap(partners, board.edges[v])
        if score > most:
            most, ties = score, 0
        if score == most:
            ties += 1
            if below(stream, ties) == 0:
                best = v
    return best


@helper
def _reset(problem: Problem, board: Board, size: int) -> None:
    """Allow the pairs among the first `size` vertices, and give the filled ones their edges."""
    for u in range(len(problem.host)):
        clear(board.edges[u])
        clear(board.allowed[u])
    for u in range(size):
        _bring_in(problem, board, u, board.edges if u < problem.filled else board.allowed)


@inline
def _bring_in(problem: Problem, board: Board, u: int, matrix: Words) -> None:
    """Put in `matrix` the host's edges from u to earlier vertices."""
    copy(problem.host[u], matrix[u])
    for v in board.listed[: list_members(matrix[u], board.listed)]:
        insert(matrix[v], u)


@helper
def _unfilled_vertex(board: Board, stream: Words) -> int:
    """A random vertex with a missing pair, or -1."""
    count = 0
    for u in range(len(board.edges)):
        board.listed[count] = u
        count += size_of(board.allowed[u]) > overlap(board.allowed[u], board.edges[u])
    return board.listed[below(stream, count)] if count else -1
