"""The rounds of one group. Each tests only the pairs that the one before could have helped."""

from typing import NamedTuple

from krnumba._cliques.bitsets import (
    clear,
    copy,
    insert,
    intersect,
    list_members,
    overlap,
    remove,
    size_of,
    subtract,
    unite,
)
from krnumba._rounds.search import Search, close_targets
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import advance, stopped

# After a round that leaves at most this many pairs for each that it added, all are tested again.
# That is cheaper than tracing the new edges, and can happen only O(log n) times.
_FLOOD = 4


class Board(NamedTuple):
    """A group's vertices, numbered from zero. The first three arrays are bit matrices."""

    edges: Words  # as they stood when the round began
    missing: Words  # the pairs that are yet to be added
    suspects: Words  # the pairs to test next; one way round is enough
    degrees: Ints64
    gains: Ints64  # in the last round
    is_woken: BoolArray
    woken: Ints64  # the rows of `suspects` that are in use


@helper
def play(board: Board, search: Search, log: Ints32, control: Ints64) -> int:
    """Write a row (u, v, round) of `log` for each missing pair, and return how many."""
    ends = 0
    for vertex in range(len(board.edges)):
        board.degrees[vertex] = size_of(board.edges[vertex])
        ends += size_of(board.missing[vertex])
    logged = number = 0
    woken = _suspect_all(board)
    while woken > 0 and not stopped(control):
        number += 1
        first = logged
        for u in board.woken[:woken]:
            for v in search.listed[: _test_row(board, u, search, control)]:
                remove(board.missing[u], v)
                remove(board.missing[v], u)
                log[logged, 0], log[logged, 1], log[logged, 2] = u, v, number
                logged += 1
        woken = _end_round(board, log[first:logged], ends // 2 - logged, search, control)
    return logged


@inline
def _end_round(board: Board, new: Ints32, left: int, search: Search, control: Ints64) -> int:
    """Add the new edges, and suspect some of the `left` missing pairs. Returns the rows woken."""
    if left == 0:
        return 0
    _add_edges(board, new, control)
    if left <= _FLOOD * len(new):
        woken = _suspect_all(board)
    else:
        woken = _choose_centres(board, new, control)
        for centre in board.woken[:woken]:
            if not stopped(control):
                woken = _suspect_neighbours(board, centre, woken, search)
    for edge in range(len(new)):
        board.gains[new[edge, 0]] = board.gains[new[edge, 1]] = 0
    return woken


@inline
def _suspect_all(board: Board) -> int:
    woken = 0
    for vertex in range(len(board.edges)):
        copy(board.missing[vertex], board.suspects[vertex])
        woken = _wake(board, vertex, woken)
    return woken


@inline
def _wake(board: Board, vertex: int, woken: int) -> int:
    if board.is_woken[vertex]:
        return woken
    board.is_woken[vertex], board.woken[woken] = True, vertex
    return woken + 1


@inline
def _test_row(board: Board, u: int, search: Search, control: Ints64) -> int:
    """List the suspects v for which uv completes a K_r, clear the row, and return how many."""
    row = board.suspects[u]
    board.is_woken[u] = False
    found = 0
    if intersect(row, board.missing[u], search.open):
        copy(search.open, row)
        close_targets(board.edges, u, search, control)
        if subtract(row, search.open):
            found = list_members(row, search.listed)
            advance(control, found)
    clear(row)
    return found


@inline
def _add_edges(board: Board, new: Ints32, control: Ints64) -> None:
    for edge in range(len(new)):
        if stopped(control):
            return
        for end in range(2):
            vertex = new[edge, end]
            insert(board.edges[vertex], new[edge, 1 - end])
            board.degrees[vertex] += 1
            board.gains[vertex] += 1


@inline
def _choose_centres(board: Board, new: Ints32, control: Ints64) -> int:
    """Give each new edge wx to one end w, its centre. Returns how many centres woke.

    A K_r that holds wx adds either a pair from w to a neighbour of x, which w now suspects, or a
    pair of w's neighbours. Those cost w its degree, so the centre is the end with the least degree
    for each of its new edges.
    """
    degrees, gains = board.degrees, board.gains
    woken = 0
    for edge in range(len(new)):
        if stopped(control):
            break
        centre, other = new[edge, 0], new[edge, 1]
        if degrees[centre] * gains[other] > degrees[other] * gains[centre]:
            centre, other = other, centre
        unite(board.suspects[centre], board.edges[other])
        insert(board.suspects[centre], other)
        woken = _wake(board, centre, woken)
    return woken


@inline
def _suspect_neighbours(board: Board, centre: int, woken: int, search: Search) -> int:
    """Suspect the pairs of a centre's neighbours that one of its new edges wx may have helped.

    One of the pair is x or is adjacent to x, so the centre suspects it. Each pair goes to one row
    only, and vertices of low degree come first: they take many pairs, and their searches are short.
    """
    rest = search.spare
    intersect(board.suspects[centre], board.edges[centre], rest)
    around = search.listed[: list_members(rest, search.listed)]
    copy(board.edges[centre], rest)
    for low in (True, False):
        for vertex in around:
            if low == (2 * board.degrees[vertex] <= board.degrees[centre]):
                remove(rest, vertex)
                if overlap(rest, board.missing[vertex]):
                    unite(board.suspects[vertex], rest)
                    woken = _wake(board, vertex, woken)
    return woken
