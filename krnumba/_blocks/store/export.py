"""The blocks, copied out of the store.

Cost: a step for each member, and a look-up for each member of an input block and grown block at it.
"""

import numpy as np

from krnumba._blocks.store.graph import FILLED, IDS, INPUT, LIVE, Store
from krnumba._blocks.store.lists import is_listed, list_length, list_start
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job


def export(store: Store, job: Job) -> Outcome:
    most, total = store.state.item(LIVE), store.state.item(FILLED)
    job.memory.claim(8 * most + 4 * total, "the list of blocks")
    offsets, members = np.empty(most + 1, np.int64), np.empty(total, np.int32)
    count = _copy_blocks(store, offsets, members)
    return Outcome(None, offsets[: count + 1], members[: offsets.item(count)])


@lean_kernel
def _copy_blocks(store: Store, offsets: Ints64, members: Ints32) -> int:
    count = filled = 0
    for block in range(store.state[IDS]):
        own = store.members[store.starts[block] : store.starts[block] + store.sizes[block]]
        if len(own) and not (store.kinds[block] == INPUT and _is_in_grown_block(store, own)):
            offsets[count] = filled
            count += 1
            for offset in range(len(own)):
                members[filled + offset] = own[offset]
            filled += len(own)
    offsets[count] = filled
    return count


@inline
def _is_in_grown_block(store: Store, members: Ints32) -> bool:
    """Growth does not read input blocks, so it takes them in without knowing."""
    lists, fewest = store.lists, wide(members[0])
    for vertex in members:
        if list_length(lists, fewest) and list_length(lists, vertex) < list_length(lists, fewest):
            fewest = wide(vertex)
    start = list_start(lists, fewest)
    for block in lists[start : start + list_length(lists, fewest)]:
        inside = store.sizes[block] > len(members)
        for vertex in members:
            inside = inside and is_listed(lists, vertex, block)
        if inside:
            return True
    return False
