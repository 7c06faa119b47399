"""The blocks of a finished closure, read off the worlds.

A block is a base plus one of its components. It is reported by the world of its first k vertices.
"""

import numpy as np

from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import Job
from krnumba._worlds.universes import vertex_of, write_base
from krnumba._worlds.worlds import Worlds


def read_blocks(worlds: Worlds, job: Job) -> Outcome:
    # The merges are over, so their scratch array is free to hold the list.
    components = worlds.scratch[: _find_blocks(worlds, worlds.scratch)]
    sizes = worlds.size[components] + (worlds.universes.tuples.shape[1] - 1)
    job.memory.claim(12 * len(sizes) + 4 * int(sizes.sum()), "the closure's blocks")
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    members = np.empty(offsets[-1], np.int32)
    _write_blocks(worlds, components, offsets, members)
    return Outcome(None, offsets, members)


@kernel
def _find_blocks(worlds: Worlds, components: Ints32) -> int:
    start = worlds.universes.slots.start
    count = 0
    for base in range(len(worlds.active)):
        if worlds.active[base]:
            for slot in range(start[base], start[base + 1]):
                if worlds.component[slot] == slot and _reports_a_block(worlds, slot):
                    components[count] = slot
                    count += 1
    return count


@inline
def _reports_a_block(worlds: Worlds, component: int) -> bool:
    """Whether the component and its base make r vertices or more, of which the base comes first."""
    k = worlds.universes.tuples.shape[1] - 1
    member = component
    for _ in range(worlds.size[component]):
        if worlds.universes.slots.position[member] < k:  # it precedes a vertex of the base
            return False
        member = worlds.next_member[member]
    return bool(worlds.size[component] >= 3)


@kernel
def _write_blocks(worlds: Worlds, components: Ints32, offsets: Ints64, members: Ints32) -> None:
    for block, member in enumerate(components):
        stop = offsets[block + 1]
        write_base(worlds.universes, member, members[offsets[block] :])
        for place in range(stop - worlds.size[member], stop):
            members[place] = vertex_of(worlds.universes, member)
            member = worlds.next_member[member]
