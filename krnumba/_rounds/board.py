"""A graph in play on bit matrices, and the scratch of the threads that play it."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import insert
from krnumba._cliques.scratch import private_zeros
from krnumba._rounds.domains import Matcher, matcher_bytes, new_matcher
from krnumba._rounds.rule import Rule
from krnumba._rounds.search import Search, new_search, search_bytes
from krnumba._rounds.transpose import row_words
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, unsigned
from krnumba._runtime.jit import inline


class Board(NamedTuple):
    """A graph in play, with its vertices numbered from zero."""

    edges: Words  # a matrix, as it stood when the round began
    fresh: Words  # a matrix: this round's edges, each in the row that it belongs to
    allowed: Words  # a matrix, or one row that serves for all
    degree_sets: Words  # for a pattern: row d has the vertices with d neighbours or more
    movers: Words  # for K_r: each new edge has an end among these
    awake: Words  # the vertices that play this round. `waking` explains both
    degrees: Ints64
    gains: Ints64  # the size of each row of `fresh`, for those awake
    order: Ints64  # those awake, in the order in which they play
    listed: Ints64  # scratch, for listing a set
    tally: Ints64  # scratch, for the counting sort that gives `order`


class Player(NamedTuple):
    """One thread's scratch."""

    search: Search
    matcher: Matcher
    later: Words  # the vertices that come after the row being played
    targets: Words  # the other ends of the pairs that it may gain


class Log(NamedTuple):
    """A row (u, v, round) with u < v for each added edge, in no order. Threads may share it."""

    rows: Ints32
    used: Ints64  # one number


def new_board(edges: Words, allowed_rows: int, rule: Rule) -> Board:
    size, words = edges.shape
    degree_rows = rule.plans.shape[2]  # none for K_r
    bits = private_zeros((size + allowed_rows + degree_rows + 2, words), np.uint64)
    fresh, allowed = bits[:size], bits[size : size + allowed_rows]
    degree_sets, movers, awake = bits[size + allowed_rows : -2], bits[-2], bits[-1]
    numbers = private_zeros((5, size + 4), np.int64)
    return Board(edges, fresh, allowed, degree_sets, movers, awake, *numbers)


def new_room(size: int, rule: Rule) -> Board:
    """Memory for `fitted` boards of up to `size` vertices."""
    return new_board(private_zeros((size, row_words(size)), np.uint64), size, rule)


def new_player(size: int, rule: Rule) -> Player:
    words = row_words(size)
    sets = private_zeros((2, words), np.uint64)
    return Player(new_search(words, rule.size), new_matcher(words, rule), sets[0], sets[1])


def player_bytes(size: int, rule: Rule) -> int:
    words = row_words(size)
    return int(search_bytes(words, rule.size + 1) + matcher_bytes(words, rule))


def new_log(count: int) -> Log:
    return Log(np.empty((count, 3), np.int32), np.zeros(1, np.int64))


@inline
def fitted(room: Board, edges: Words, allowed_rows: int) -> Board:
    """A board for `edges`, in the memory of one that is at least as large.

    A `@kernel` must not call this, as it would free the views.
    """
    size, words = edges.shape
    return Board(
        edges,
        room.fresh.reshape(-1)[: size * words].reshape(size, words),
        room.allowed.reshape(-1)[: allowed_rows * words].reshape(allowed_rows, words),
        room.degree_sets,
        room.movers[:words],
        room.awake[:words],
        room.degrees,
        room.gains,
        room.order,
        room.listed,
        room.tally,
    )


@inline
def contains(bits: Words, member: int) -> bool:
    return bool(bits[unsigned(member >> 6)] & bit(member))


@inline
def join(matrix: Words, u: int, v: int) -> None:
    insert(matrix[unsigned(u)], v)
    insert(matrix[unsigned(v)], u)
