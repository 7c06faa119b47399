"""Copying a group to a board, and taking the input's edges off it again."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, copy, fill, insert, retain, subtract, unite
from krnumba._closure.cover import Cover
from krnumba._graph.csr import Adjacency, degree, has_edge
from krnumba._rounds.board import Board
from krnumba._rounds.groups import Groups
from krnumba._rounds.process import Bounds, allows
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, unsigned, wide
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import stopped

# A row this many times longer than the group is searched, and not read through.
LONG_ROW = 16


class Inputs(NamedTuple):
    """All that boards are loaded from."""

    cover: Cover
    groups: Groups
    bounds: Bounds


@lean_kernel
def load_board(
    inputs: Inputs, group: int, members: Ints32, board: Board, local: Ints32, control: Ints64
) -> None:
    """Fill in `edges` and `allowed`. `local` gets each member's place, and is stale for others."""
    for place in range(len(members)):
        local[members[place]] = place
    for place in range(len(members)):
        if stopped(control):
            return
        _flip_row(inputs.cover.graph, members[place], members, local, board.edges[place])
    if len(board.allowed) == 1:
        fill(board.allowed[0], len(members))
    else:
        _allow_blocks(inputs, group, board, local)
        _apply_bounds(inputs.bounds, members, board, local, control)


@lean_kernel
def unload_board(inputs: Inputs, members: Ints32, board: Board, local: Ints32) -> None:
    """Leave in `edges` only those that were added."""
    for place in range(len(members)):
        _flip_row(inputs.cover.graph, members[place], members, local, board.edges[place])


@helper
def _flip_row(graph: Adjacency, vertex: int, members: Ints32, local: Ints32, row: Words) -> None:
    """Flip the bits of the members that are adjacent to `vertex`."""
    if degree(graph, vertex) > LONG_ROW * len(members):
        for place in range(len(members)):
            if has_edge(graph, wide(vertex), wide(members[place])):
                row[place >> 6] ^= bit(place)
        return
    for other in graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]:
        place = local[unsigned(other)]
        if place < len(members) and members[unsigned(place)] == other:
            row[unsigned(place >> 6)] ^= bit(place)


@inline
def _allow_blocks(inputs: Inputs, group: int, board: Board, local: Ints32) -> None:
    """Allow the pairs that lie in one of the group's blocks."""
    cover, groups = inputs.cover, inputs.groups
    inside = board.awake  # borrowed
    for place in range(len(board.allowed)):
        clear(board.allowed[place])
    for block in groups.blocks[groups.block_offsets[group] : groups.block_offsets[group + 1]]:
        own = cover.members[cover.offsets[block] : cover.offsets[block + 1]]
        clear(inside)
        for vertex in own:
            insert(inside, local[vertex])
        for vertex in own:
            unite(board.allowed[local[vertex]], inside)


@inline
def _apply_bounds(
    bounds: Bounds, members: Ints32, board: Board, local: Ints32, control: Ints64
) -> None:
    """Keep allowed only the pairs that are in the host, or that are not forbidden."""
    given = board.awake  # borrowed
    for place in range(len(members)):
        if stopped(control):
            return
        clear(given)
        if len(bounds.bits) == 0:
            _flip_row(bounds.rows, members[place], members, local, given)
        elif len(bounds.bits) == len(members):  # the group is the whole graph
            copy(bounds.bits[place], given)
        else:
            for other in range(len(members)):
                is_allowed = allows(bounds, wide(members[place]), wide(members[other]))
                is_given = is_allowed == bounds.is_host  # in the host, or among the forbidden
                given[other >> 6] |= np.uint64(is_given) * bit(other)
        if bounds.is_host:
            retain(board.allowed[place], given)
        else:
            subtract(board.allowed[place], given)
