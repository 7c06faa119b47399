"""The changing part of every world: its active vertices, their components, and the merge."""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.jit import helper, inline
from krnumba._worlds.edges import Edges, force
from krnumba._worlds.frontiers import (
    NONE,
    Frontiers,
    build_singleton,
    heads_of,
    move_head,
    new_frontiers,
    recycle,
    splice,
)
from krnumba._worlds.ids import as_id
from krnumba._worlds.universes import Universes

INACTIVE = -1


class Worlds(NamedTuple):
    """A component is named by one of its slots. Arrays are per slot, but for `active`."""

    universes: Universes
    frontiers: Frontiers
    active: BoolArray  # per world; the slices of an inactive world hold nothing yet
    component: Ints32  # the slot that names this one's component, or INACTIVE
    size: Ints32  # of the component that the slot names
    next_member: Ints32  # each component is a circular list
    scratch: Ints32  # during a merge, the cell that has this slot as its key. Otherwise NONE


def new_worlds(universes: Universes, edge_ids: Ints32) -> Worlds:
    return Worlds(
        universes,
        new_frontiers(universes, edge_ids),
        np.zeros(len(universes.slots.start) - 1, np.bool_),
        *(np.empty(universes.slot_of.size, np.int32) for _ in range(4)),
    )


@inline
def activate_world(worlds: Worlds, base: int) -> None:
    start = worlds.universes.slots.start
    worlds.active[base] = True
    for slot in range(as_id(start[base]), as_id(start[base + 1])):
        worlds.component[slot] = INACTIVE
        worlds.scratch[slot] = NONE


@inline
def activate_vertex(worlds: Worlds, slot: int) -> None:
    worlds.component[slot] = worlds.next_member[slot] = slot
    worlds.size[slot] = 1
    build_singleton(worlds.frontiers, worlds.universes, slot)


@inline
def by_frontier(worlds: Worlds, one: int, other: int) -> tuple[int, int]:
    """Two components as the paper's C1 and C2: the one with fewer keys first."""
    length = worlds.frontiers.length
    return (one, other) if length[one] <= length[other] else (other, one)


@inline
def merge(worlds: Worlds, edges: Edges, survivor: int, absorbed: int) -> bool:
    """Join C2 to C1, forcing the edges between them. False if one of those is forbidden."""
    crossing = _test_and_force(worlds, edges, survivor, absorbed)
    if crossing != np.int64(worlds.size[survivor]) * worlds.size[absorbed]:
        return False
    _intersect_frontiers(worlds, survivor, absorbed)
    _join_members(worlds, survivor, absorbed)
    if worlds.frontiers.length[survivor] == 0:  # it can never grow again
        member = survivor
        for _ in range(worlds.size[survivor]):
            recycle(worlds.frontiers, worlds.universes, member)
            member = as_id(worlds.next_member[member])
    return True


@inline
def _test_and_force(worlds: Worlds, edges: Edges, survivor: int, absorbed: int) -> int:
    """Phase one. Mark C1's keys, force the lists of those in C2, and count their edges."""
    cells = worlds.frontiers.cells
    crossing = 0
    for head in heads_of(worlds.frontiers, survivor):
        key = as_id(cells.key[head])
        worlds.scratch[key] = head
        if worlds.component[key] == absorbed:
            crossing += worlds.size[survivor]
            cell = head
            for _ in range(worlds.size[survivor]):
                force(edges, as_id(cells.edge[cell]))
                cell = as_id(cells.next[cell])
    return crossing


@inline
def _intersect_frontiers(worlds: Worlds, survivor: int, absorbed: int) -> None:
    """Phase two. Keep the keys on both sides, with their lists spliced, and clear the marks."""
    frontiers, cells, scratch = worlds.frontiers, worlds.frontiers.cells, worlds.scratch
    for other in heads_of(frontiers, absorbed):
        # If C1 has marked this key, the mark becomes C2's cell. NONE is -1, so the shift keeps it,
        # without a branch that would be hard to predict.
        key = as_id(cells.key[other])
        scratch[key] = other | (scratch[key] >> 31)
    place = as_id(frontiers.start[survivor])
    for head in heads_of(frontiers, survivor):
        key = as_id(cells.key[head])
        if scratch[key] != head:  # C2 has this key too
            splice(cells, head, as_id(scratch[key]))
            move_head(cells, head, as_id(place))
            place += 1
        scratch[key] = NONE
    frontiers.length[survivor] = place - frontiers.start[survivor]


@inline
def _join_members(worlds: Worlds, survivor: int, absorbed: int) -> None:
    next_member = worlds.next_member
    member = absorbed
    for _ in range(worlds.size[absorbed]):
        worlds.component[member] = survivor
        member = as_id(next_member[member])
    next_member[survivor], next_member[absorbed] = next_member[absorbed], next_member[survivor]
    worlds.size[survivor] += worlds.size[absorbed]


@helper
def unmatched_member(worlds: Worlds, absorbed: int) -> int:
    """A member of C2 that is no key of C1. A failed merge has left C1's keys marked."""
    member = absorbed
    while worlds.scratch[member] != NONE:
        member = as_id(worlds.next_member[member])
    return member
