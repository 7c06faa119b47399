"""The upper bound: few edges that fill each part.

Each vertex in turn gets up to r - 2 edges to earlier ones, and the process runs. Pairs that are
still missing then are added one by one. While that leaves more edges than the lower bound, an edge
is taken out, and stays out if the rest fill the host, or if one other edge does in its place.
"""

from typing import NamedTuple

from krnumba._cliques.bitsets import clear, copy, insert, list_members, size_of
from krnumba._random.stream import below
from krnumba._rounds.saturation.board import Board, add_edge, best_partner, spread
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import advance, stopped

# The search gives up when it has tried each edge this often since it last dropped one.
_IDLE_PASSES = 8


class Problem(NamedTuple):
    """Fill a host whose first `filled` vertices have their edges to each other already."""

    host: Words  # a bit matrix of each vertex's earlier neighbours
    filled: int
    enough: int  # a witness of this size ends the search
    effort: int  # and so does this much work, in rows read


@helper
def find_witness(
    problem: Problem, board: Board, chosen: Ints32, stream: Words, control: Ints64
) -> int:
    """Write the edges to `chosen`, and return how many there are."""
    count = _build(problem, board, chosen, stream, control)
    work = place = idle = 0
    while count > problem.enough and work < problem.effort and idle < _IDLE_PASSES * count:
        if stopped(control):
            break
        place, idle = (place + count - 1) % count, idle + 1
        _reset(problem, board, len(problem.host))
        for edge in range(count):
            if edge != place:
                add_edge(board, chosen[edge, 0], chosen[edge, 1])
        work += spread(board, control) + 4 * len(problem.host) + count
        u = _unfilled_vertex(board, stream)
        if u < 0:
            count, idle = count - 1, 0
            for edge in range(place, count):
                chosen[edge, 0], chosen[edge, 1] = chosen[edge + 1, 0], chosen[edge + 1, 1]
        else:
            v = _any_partner(board, u, stream)
            add_edge(board, u, v)
            work += spread(board, control)
            if _unfilled_vertex(board, stream) < 0:
                chosen[place, 0], chosen[place, 1] = u, v
    return count


@inline
def _build(problem: Problem, board: Board, chosen: Ints32, stream: Words, control: Ints64) -> int:
    count, size = 0, len(problem.host)
    _reset(problem, board, problem.filled)
    for u in range(problem.filled, size):
        _bring_in(problem, board, u, board.missing)
        count = _join(board, u, board.r - 2, chosen, count, stream, control)
        advance(control, 1)
    for u in range(problem.filled, size):
        count = _join(board, u, size, chosen, count, stream, control)
    return count


@helper
def _join(
    board: Board, u: int, most: int, chosen: Ints32, count: int, stream: Words, control: Ints64
) -> int:
    for _ in range(most):
        v = best_partner(board, u, stream)
        if v < 0 or stopped(control):
            break
        chosen[count, 0], chosen[count, 1] = u, v
        count += 1
        add_edge(board, u, v)
        spread(board, control)
    return count


@helper
def _reset(problem: Problem, board: Board, size: int) -> None:
    clear(board.woken)
    for u in range(len(problem.host)):
        clear(board.edges[u])
        clear(board.missing[u])
    for u in range(size):
        _bring_in(problem, board, u, board.edges if u < problem.filled else board.missing)


@inline
def _bring_in(problem: Problem, board: Board, u: int, matrix: Words) -> None:
    copy(problem.host[u], matrix[u])
    for v in board.listed[: list_members(matrix[u], board.listed)]:
        insert(matrix[v], u)


@helper
def _unfilled_vertex(board: Board, stream: Words) -> int:
    count = 0
    for u in range(len(board.missing)):
        board.listed[count] = u
        count += size_of(board.missing[u]) > 0
    return board.listed[below(stream, count)] if count else -1


@inline
def _any_partner(board: Board, u: int, stream: Words) -> int:
    return int(board.listed[below(stream, list_members(board.missing[u], board.listed))])
