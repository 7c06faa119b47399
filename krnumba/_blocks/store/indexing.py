"""Building the index of hubs, and keeping it true as blocks grow.

It is built only once scanning hubs has cost more than building it does. A hub that joins a large
block leaves it. If it runs out of room it is given up, and may be built again with more.

Cost: the weight of the hubs to build it, and then a step for each hub and member of a block kept.
"""

from math import isqrt

import numpy as np

from krnumba._blocks.store.graph import INDEXED, WORK, Rows, Store, span_of
from krnumba._blocks.store.hubs import NO_INDEX, new_index, note_edge
from krnumba._blocks.store.lists import list_length
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import helper, lean_kernel
from krnumba._runtime.job import Job


def with_index(rows: Rows, store: Store, links: int, large: int, job: Job) -> Store:
    """The store with a new index, if there is memory to spare. Its size is linear in the input."""
    n, degrees = store.n, rows.stops - rows.starts
    most, width = 2 * isqrt(n + len(rows.indices) // 2), 2 + store.heavy // 6
    heavy = np.flatnonzero(2 * degrees > store.heavy)
    hubs = heavy[np.argsort(-degrees[heavy], kind="stable")[:most]].astype(np.int32)
    size = 4 * n * (width + 1) + 5 * len(hubs) * most + 8 * links
    if links >= 2**31 or not job.memory.fits(2 * size):
        return store
    job.memory.claim(size, "the index of hubs")
    if store.hub_index is not NO_INDEX:
        job.memory.release(sum(array.nbytes for array in store.hub_index))
    store = store._replace(hub_index=new_index(n, width, len(hubs), 2 * most, links))
    store.state[INDEXED] = _fill(rows, store, hubs, large)
    return store


@lean_kernel
def _fill(rows: Rows, store: Store, hubs: Ints32, large: int) -> bool:
    for number in range(1, len(hubs) + 1):
        hub = hubs[number - 1]
        store.hub_index.numbers[hub] = number
        for part in range(list_length(store.lists, hub) + 1):
            start, stop = span_of(rows, store, hub, part)
            if part and stop - start >= large:
                store.hub_index.numbers[hub] = 0
                break
            store.state[WORK] += stop - start
            for vertex in (store.members if part else rows.indices)[start:stop]:
                if vertex != hub and not note_edge(store.hub_index, number, vertex):
                    return False
    return True


@helper
def index_block(store: Store, block: int, old: int, large: int) -> None:
    """Note the edges of a grown block, of whose members the first `old` are not new."""
    members = store.members[store.starts[block] :][: store.sizes[block]]
    for hub in members[old if old >= large else 0 :]:
        if len(members) >= large:
            store.hub_index.numbers[hub] = 0
        number = store.hub_index.numbers[hub]
        store.state[WORK] += len(members) if number else 1
        for vertex in members[: len(members) if number else 0]:
            if vertex != hub and not note_edge(store.hub_index, number, vertex):
                store.state[INDEXED] = 0
