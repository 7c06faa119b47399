"""The static recognizer: a graph is free exactly when every world is a union of cliques."""

import numpy as np

from krnumba._runtime.arrays import BoolArray, Ints32, Ints64
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job, advance, stopped
from krnumba._worlds.ids import as_id
from krnumba._worlds.universes import Universes, links_of, neighbour, vertex_of, write_base


def search_worlds(universes: Universes, job: Job) -> Ints32 | None:
    """The vertices of an induced K_r - e, its missing edge first, or None."""
    start = universes.slots.start
    job.memory.claim(universes.slot_of.size + 4 * len(universes.vertices), "searching the worlds")
    job.phase("searching worlds", len(start) - 1)
    seen = np.zeros(universes.slot_of.size, np.bool_)
    stack = np.empty(len(universes.vertices), np.int32)
    obstruction = np.empty(universes.faces.shape[1] + 1, np.int32)
    found = _search(universes, seen, stack, obstruction, job.control)
    job.check()
    return obstruction if found else None


@kernel
def _search(
    universes: Universes, seen: BoolArray, stack: Ints32, obstruction: Ints32, control: Ints64
) -> bool:
    start = universes.slots.start
    for base in range(len(start) - 1):
        for slot in range(start[base], start[base + 1]):
            if stopped(control):
                return False
            if seen[slot]:
                continue
            lacking = _explore(universes, slot, seen, stack)
            if lacking >= 0:
                seen[start[base] : start[base + 1]] = False
                _name_obstruction(universes, lacking, seen, obstruction)
                return True
        advance(control, 1)
    return False


@inline
def _explore(universes: Universes, first: int, seen: BoolArray, stack: Ints32) -> int:
    """Search a component depth first. Returns -1 for a clique, or else a slot of least degree."""
    seen[first], stack[0] = True, first
    height, size, degrees, least = 1, 0, 0, first
    while height > 0:
        height -= 1
        slot = as_id(stack[height])
        links = links_of(universes, slot)
        size += 1
        degrees += len(links)
        if len(links) < len(links_of(universes, least)):
            least = slot
        for link in links:
            other = neighbour(universes, slot, link)
            if not seen[other]:
                seen[other], stack[height] = True, other
                height += 1
    return -1 if degrees == size * (size - 1) else least


@helper
def _name_obstruction(universes: Universes, end: int, near: BoolArray, out: Ints32) -> None:
    """`end` has a non-neighbour in its component, so it begins an induced path of two edges."""
    near[end] = True
    for link in links_of(universes, end):
        near[neighbour(universes, end, link)] = True
    link = links_of(universes, end).start
    while True:
        middle = neighbour(universes, end, link)
        for onward in links_of(universes, middle):
            far = neighbour(universes, middle, onward)
            if not near[far]:
                out[0], out[1] = vertex_of(universes, end), vertex_of(universes, far)
                out[2] = vertex_of(universes, middle)
                write_base(universes, end, out[3:])
                return
        link += 1
