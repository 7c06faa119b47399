"""The blocks, copied out of the store.

Cost: a step for each member, and a look-up for each member of an input block and other block at it.
"""

import numpy as np

from krnumba._blocks.shortcuts.input_blocks import was_taken_in
from krnumba._blocks.state import Store
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job


def export(store: Store, job: Job) -> Outcome:
    most, total = int(store.state["live"]), int(store.state["filled"])
    job.memory.claim(8 * most + 4 * total, "the list of blocks")
    offsets, members = np.empty(most + 1, np.int64), np.empty(total, np.int32)
    sizes = store.sizes[: store.state["next_id"]]
    count = _copy_blocks(sizes, store.blocks, store.members, store.lists, offsets, members)
    return Outcome(None, offsets[: count + 1], members[: offsets.item(count)])


@lean_kernel
def _copy_blocks(
    sizes: Ints32, blocks: AnyArray, stored: Ints32, lists: Ints32, offsets: Ints64, members: Ints32
) -> int:
    count = filled = 0
    for block in range(len(sizes)):
        own = stored[blocks[block].start :][: sizes[block]]
        if len(own) and not (blocks[block].is_input and was_taken_in(sizes, lists, own)):
            offsets[count] = filled
            count += 1
            for offset in range(len(own)):
                members[filled + offset] = own[offset]
            filled += len(own)
    offsets[count] = filled
    return count
