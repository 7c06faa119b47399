"""Search each part for a witness, a window at a time.

A window is a run of vertices and their earlier neighbours, as a bit matrix. Most parts are one
window. In a large sparse one, memory follows the edges: each window is filled before the next.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, insert
from krnumba._cliques.neighbourhood import words_for
from krnumba._graph.csr import Adjacency
from krnumba._rounds.board import Board, Player, fitted, new_player, new_room, player_bytes
from krnumba._rounds.rule import Rule, is_clique
from krnumba._rounds.saturation.parts import Parts
from krnumba._rounds.saturation.witness import Problem, find_witness
from krnumba._rounds.transpose import row_words
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped

# A window may have WINDOW vertices, or VERTICES_A_DEGREE times its part's mean degree if larger.
WINDOW = 2048
VERTICES_A_DEGREE = 64
# Improving the witness may read EFFORT + m * EFFORT_AN_EDGE words, shared evenly among the m edges.
EFFORT = 1 << 26
EFFORT_AN_EDGE = 1 << 5
_WORDS_A_ROW = 8  # what reading a row costs beside its words
# How often each edge is tried in vain before the search gives up. A pattern's lower bound seldom
# ends the search, and its witnesses are harder to find.
_PATIENCE, _PATIENCE_FOR_A_PATTERN = 8, 64


class _WindowRoom(NamedTuple):
    """Room for the largest window. Each window lays its bit sets out afresh, at its own width."""

    host: Words
    members: Ints32  # the window's vertices
    local: Ints32  # for each vertex: its place in `members`, or -1


def fill_parts(parts: Parts, rule: Rule, independent: BoolArray, stream: Words, job: Job) -> Ints32:
    """Edges that fill the parts, as pairs of copies."""
    indptr, n, m = parts.earlier.indptr, len(parts.origin), len(independent)
    if m == 0:
        return np.empty((0, 2), np.int32)
    job.memory.claim(8 * m + 36 * n, "searching for a witness")
    sizes, edges = np.diff(parts.starts), np.diff(indptr[parts.starts])
    least = int(np.diff(indptr).max()) + 1  # a window must hold a vertex and its earlier neighbours
    widths = np.minimum(sizes, np.maximum(VERTICES_A_DEGREE * 2 * edges // sizes, WINDOW))
    size = max(int(widths.max()), least)
    while size > least and not job.memory.fits(_bytes_for(size, rule)):
        size = max(size // 2, least)
    job.memory.claim(_bytes_for(size, rule), f"searching among {size:,} vertices at once")
    space = _WindowRoom(
        np.empty(size * row_words(size), np.uint64),
        np.empty(size, np.int32),
        np.full(n, -1, np.int32),
    )
    scratch = space, new_room(size, rule), new_player(size, rule)
    chosen, widths = np.empty((m, 2), np.int32), np.minimum(widths, size)
    effort = EFFORT / m + EFFORT_AN_EDGE
    job.phase("searching for a witness", n)
    count = _fill_windows(
        parts, widths, rule, independent, effort, *scratch, chosen, stream, job.control
    )
    job.check()
    return chosen[:count]


def _bytes_for(size: int, rule: Rule) -> int:
    return int(32 * size * row_words(size) + 44 * size + player_bytes(size, rule))


@lean_kernel
def _fill_windows(
    parts: Parts,
    widths: Ints64,
    rule: Rule,
    independent: BoolArray,
    effort: float,
    space: _WindowRoom,
    room: Board,
    player: Player,
    chosen: Ints32,
    stream: Words,
    control: Ints64,
) -> int:
    earlier, count = parts.earlier, 0
    patience = _PATIENCE if is_clique(rule) else _PATIENCE_FOR_A_PATTERN
    for part in range(len(widths)):
        start, last = parts.starts[part], parts.starts[part + 1]
        while start < last and not stopped(control):
            stop, filled = _gather(earlier, start, last, widths[part], space)
            size = filled + stop - start
            words, enough = words_for(size), 0
            for edge in range(earlier.indptr[start], earlier.indptr[stop]):
                enough += independent[edge]
            edges = earlier.indptr[stop] - earlier.indptr[start]
            rows = int(edges * effort / (words + _WORDS_A_ROW))
            host = space.host[: size * words].reshape(size, words)
            board = fitted(room, room.edges.reshape(-1)[: host.size].reshape(host.shape), size)
            _load(earlier, space, host)
            problem = Problem(host, filled, enough, rows, patience, rule, stream)
            first = count
            count += find_witness(problem, board, player, chosen[first:], control)
            for edge in range(first, count):
                for end in range(2):
                    chosen[edge, end] = space.members[chosen[edge, end]]
            start = stop
    return count


@helper
def _gather(
    earlier: Adjacency, start: int, last: int, width: int, space: _WindowRoom
) -> tuple[int, int]:
    """List a window's members. Returns where its run stops, and how many come before the run."""
    stop, filled = start, 0
    while stop < last:
        row = earlier.indices[earlier.indptr[stop] : earlier.indptr[stop + 1]]
        size = filled + stop - start + 1
        for v in row:
            size += v < start and space.local[v] < 0
        if size > width and stop > start:
            break
        for v in row:
            if v < start and space.local[v] < 0:
                space.local[v], space.members[filled] = filled, v
                filled += 1
        stop += 1
    for v in range(start, stop):
        space.local[v], space.members[filled + v - start] = filled + v - start, v
    return stop, filled


@inline
def _load(earlier: Adjacency, space: _WindowRoom, host: Words) -> None:
    """Give each edge among the members to the row of its later member, and forget their places."""
    members = space.members[: len(host)]
    for u in range(len(host)):
        clear(host[u])
    for u in members:
        for v in earlier.indices[earlier.indptr[u] : earlier.indptr[u + 1]]:
            if space.local[v] >= 0:
                one, other = space.local[u], space.local[v]
                insert(host[max(one, other)], min(one, other))
    for u in members:
        space.local[u] = -1
