"""The fixed part of every world: its universe U_S, and the upper graph's edges inside it.

A slot stands for a pair (S, x) with x in U_S. Slots are the reverse incidences of level k, so a
world's slots are one slice, and every array of the worlds is indexed by slot.
"""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import inline, kernel
from krnumba._worlds.dag import Cofaces, Dag, cofaces_of
from krnumba._worlds.ids import as_id


class Universes(NamedTuple):
    slots: Cofaces  # of each base S: the (k+1)-cliques S + x
    links: Cofaces  # of each S + x: the (k+2)-cliques S + x + z, one for each neighbour z of x
    slot_of: Ints32  # [q, i]: the slot (q - x, x), where x is vertex i of the (k+1)-clique q
    faces: Ints32  # of the (k+2)-cliques
    tuples: Ints32  # of the (k+1)-cliques, in ranks
    vertices: Ints32  # per rank


def build_universes(dag: Dag) -> Universes:
    k = len(dag.faces) - 3
    slots, slot_of = cofaces_of(dag, k), np.empty_like(dag.slot_tuples)
    _number_slots(slots, slot_of)
    return Universes(
        slots,
        cofaces_of(dag, k + 1),
        slot_of,
        dag.faces[k + 2],
        dag.slot_tuples,
        dag.order.vertices,
    )


@kernel
def _number_slots(slots: Cofaces, slot_of: Ints32) -> None:
    for slot in range(len(slots.clique)):
        slot_of[slots.clique[slot], slots.position[slot]] = slot


@inline
def slot_in(universes: Universes, top: int, own: int, other: int) -> int:
    """The slot (S, x) in the clique `top` = S + x + z, where x stands at `own` and z at `other`."""
    return as_id(universes.slot_of[as_id(universes.faces[top, other]), as_id(own - (own > other))])


@inline
def links_of(universes: Universes, slot: int) -> range:
    clique = as_id(universes.slots.clique[slot])
    return range(as_id(universes.links.start[clique]), as_id(universes.links.start[clique + 1]))


@inline
def link_positions(universes: Universes, slot: int, link: int) -> tuple[int, int]:
    """Where the slot's vertex x, and its neighbour z, stand in the link's clique S + x + z."""
    x, z = as_id(universes.slots.position[slot]), as_id(universes.links.position[link])
    return x + (x >= z), z


@inline
def neighbour(universes: Universes, slot: int, link: int) -> int:
    """The slot at the other end of one of `links_of(slot)`."""
    x, z = link_positions(universes, slot, link)
    return slot_in(universes, as_id(universes.links.clique[link]), z, x)


@inline
def vertex_of(universes: Universes, slot: int) -> int:
    rank = universes.tuples[universes.slots.clique[slot], universes.slots.position[slot]]
    return int(universes.vertices[rank])


@inline
def write_base(universes: Universes, slot: int, out: Ints32) -> None:
    """Put the k vertices of the slot's base at the front of `out`."""
    clique, own = universes.slots.clique[slot], universes.slots.position[slot]
    for place in range(universes.tuples.shape[1] - 1):
        out[place] = universes.vertices[universes.tuples[clique, place + (place >= own)]]
