"""Filtered frontiers: for a component C, each z adjacent to all of C, with the edges from C to z.

A frontier is a slice of cells, one for each key z. That cell heads the list L_C(z), and the list's
other cells form a ring behind it, so that two lists are spliced in O(1) time with no tail pointer.
No cell points at a head, which can therefore move when its frontier shrinks.

There is room for every cell of every world. But a slice is taken only when a vertex becomes active,
and is reused once its component has no key left, so much of that memory is never touched.
"""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import inline
from krnumba._worlds.dag import pair_column
from krnumba._worlds.ids import as_id
from krnumba._worlds.universes import Universes, link_positions, links_of, slot_in

NONE = -1


class Cells(NamedTuple):
    key: Ints32  # the slot of z
    edge: Ints32  # the edge from a member x of C to z
    next: Ints32


class Frontiers(NamedTuple):
    start: Ints32  # per slot that represents a component
    length: Ints32
    cells: Cells
    used: Ints64  # one number: the cells that have ever been handed out
    free: Ints32  # per length: a list of slices to reuse, linked through their first cells
    edge_ids: Ints32  # of the (k+2)-cliques: see `dag.edge_ids`


def new_frontiers(universes: Universes, edge_ids: Ints32) -> Frontiers:
    slots, cells = universes.slot_of.size, 2 * edge_ids.size
    return Frontiers(
        np.empty(slots, np.int32),
        np.empty(slots, np.int32),
        Cells(np.empty(cells, np.int32), np.empty(cells, np.int32), np.empty(cells, np.int32)),
        np.zeros(1, np.int64),
        np.full(len(universes.vertices), NONE, np.int32),
        edge_ids,
    )


@inline
def heads_of(frontiers: Frontiers, component: int) -> range:
    start = as_id(frontiers.start[component])
    return range(start, start + as_id(frontiers.length[component]))


@inline
def build_singleton(frontiers: Frontiers, universes: Universes, slot: int) -> None:
    """Give {x} a cell for each (k+2)-clique S + x + z."""
    links, cells = links_of(universes, slot), frontiers.cells
    size = universes.faces.shape[1]
    cell = _allocate(frontiers, len(links))
    frontiers.start[slot], frontiers.length[slot] = cell, len(links)
    for link in links:
        top = as_id(universes.links.clique[link])
        x, z = link_positions(universes, slot, link)
        cells.key[cell] = slot_in(universes, top, z, x)
        cells.edge[cell] = frontiers.edge_ids[top, as_id(pair_column(min(x, z), max(x, z), size))]
        cells.next[cell] = NONE
        cell += 1


@inline
def _allocate(frontiers: Frontiers, length: int) -> int:
    if frontiers.free[length] == NONE:
        frontiers.used[0] += length
        return as_id(frontiers.used[0] - length)
    start = as_id(frontiers.free[length])
    frontiers.free[length] = frontiers.cells.next[start]
    return start


@inline
def recycle(frontiers: Frontiers, universes: Universes, slot: int) -> None:
    """Take back the cells that `build_singleton` gave the slot."""
    length, start = len(links_of(universes, slot)), as_id(frontiers.start[slot])
    frontiers.cells.next[start] = frontiers.free[length]
    frontiers.free[length] = start


@inline
def splice(cells: Cells, head: int, other: int) -> None:
    """Add the list headed by `other` to the list headed by `head`."""
    # `other` stops being a head and joins its own ring. Then the two rings become one.
    if cells.next[other] == NONE:
        cells.next[other] = other
    else:
        ring = as_id(cells.next[other])
        cells.next[other], cells.next[ring] = cells.next[ring], other
    if cells.next[head] == NONE:
        cells.next[head] = other
    else:
        ring = as_id(cells.next[head])
        cells.next[other], cells.next[ring] = cells.next[ring], cells.next[other]


@inline
def move_head(cells: Cells, head: int, place: int) -> None:
    cells.key[place] = cells.key[head]
    cells.edge[place] = cells.edge[head]
    cells.next[place] = cells.next[head]
