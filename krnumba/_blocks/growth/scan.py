"""Scanning a member, and merging with the blocks that the clique meets.

A block that is much larger than the clique becomes its *host*: the clique joins the block, whose
own members are not scanned again. Any other block joins the clique.

Cost: a scan takes a step for each entry of the member's row, list and small blocks. A vertex that
changes its block by a merge lands in one half as large again, so that happens O(log n) times.
"""

import numpy as np

from krnumba._blocks.growth.log import write_log
from krnumba._blocks.growth.tally import (
    DEFERRED,
    FIXED,
    HOST,
    IGNORED,
    INSIDE,
    JOINED,
    LOG_NAME,
    LOGGED,
    MERGED,
    NEXT_HOST,
    REVIEWED,
    STALE,
    STARTED,
    TOUCHES,
    Clique,
    add_witness,
    admit,
    count_of,
    is_inside,
    push,
    restart,
    touch,
)
from krnumba._blocks.store.graph import NO_BLOCK, WORK, Rows, Store
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import bit, wide
from krnumba._runtime.jit import helper, inline


@inline
def spent(store: Store, clique: Clique) -> int:
    return int(store.state[WORK] - clique.state[STARTED])


@inline
def host_is_too_dear(store: Store, clique: Clique, steps: int) -> bool:
    """Whether so many more steps would cost more than scanning the host's members again."""
    if spent(store, clique) + steps <= store.volumes[clique.state[HOST]]:
        return False
    clique.state[NEXT_HOST] = NO_BLOCK
    return True


@inline
def is_overdue(store: Store, clique: Clique, size: int) -> bool:
    """Whether the tally has cost as much as scanning the deferred blocks, if all have this size."""
    return bool(size * max(clique.state[DEFERRED], 1) <= spent(store, clique))


@inline
def is_deferred(store: Store, clique: Clique, block: int) -> bool:
    row = store.kinds[np.uint64(block)]
    return bool(row >= 0 and clique.deferred[row >> 6] & bit(row) != 0)


@inline
def undefer(store: Store, clique: Clique, block: int) -> None:
    if is_deferred(store, clique, block):
        clique.deferred[store.kinds[block] >> 6] ^= bit(store.kinds[block])
        clique.state[DEFERRED] -= 1


@inline
def scan(rows: Rows, store: Store, clique: Clique, member: int, repeats: bool) -> bool:
    """Make a member a witness of its blocks and neighbours. False if the host must change.

    `repeats` says that it may be a witness of some already.
    """
    state, since = clique.state, clique.state[TOUCHES]
    start, count = list_start(store.lists, member), list_length(store.lists, member)
    store.state[WORK] += count + 1
    for place in range(start, start + count):
        block = wide(store.lists[np.uint64(place)])
        size, item = store.sizes[np.uint64(block)], store.n + block
        if size == 0 or block == state[IGNORED] or is_inside(clique, item):
            continue
        first_meeting, row = count_of(clique, item) == 0, store.kinds[np.uint64(block)]
        if touch(clique, item, member):
            if not merge(store, clique, block):
                return False
        elif is_deferred(store, clique, block) or (
            row >= 0 and first_meeting and state[HOST] == 0 and not is_overdue(store, clique, size)
        ):
            clique.deferred[row >> 6] |= bit(row)
            state[DEFERRED] += first_meeting
            state[STALE] = state[REVIEWED]
        elif state[HOST] and host_is_too_dear(store, clique, size):
            return False
        else:
            first = store.starts[np.uint64(block)]
            _give(store, clique, store.members, first, first + size, member, since, repeats)
    start, stop = rows.starts[np.uint64(member)], rows.stops[np.uint64(member)]
    _give(store, clique, rows.indices, start, stop, member, since, repeats)
    return True


@inline
def _give(
    store: Store,
    clique: Clique,
    source: Ints32,
    start: int,
    stop: int,
    member: int,
    since: int,
    repeats: bool,
) -> None:
    store.state[WORK] += stop - start
    if repeats:
        for place in range(start, stop):
            add_witness(clique, source[place], member)
    else:
        push(clique, source, start, stop, member, since)


@inline
def merge(store: Store, clique: Clique, block: int) -> bool:
    """Take in a block that has enough witnesses. False if it should be the host instead."""
    state = clique.state
    size = state[JOINED] + store.sizes[state[HOST]]
    if state[FIXED] == 0 and store.sizes[block] > 2 * size + store.heavy // 4:
        state[NEXT_HOST] = block
        return False
    undefer(store, clique, block)
    _take_in(store, clique, block)
    return True


@helper
def _take_in(store: Store, clique: Clique, block: int) -> None:
    """Its members join, with its witnesses for theirs."""
    mark, start = clique.marks[store.n + block], store.starts[block]
    clique.marks[store.n + block] |= INSIDE
    clique.merged[clique.state[MERGED]] = block
    clique.state[MERGED] += 1
    store.state[WORK] += store.sizes[block]
    for place in range(start, start + store.sizes[block]):
        vertex = store.members[np.uint64(place)]
        if not is_inside(clique, vertex):
            clique.marks[np.uint64(vertex)] = mark
            admit(clique, vertex)


@helper
def change_host(store: Store, clique: Clique) -> None:
    """Make the old host's members ordinary ones, and start the tally again in NEXT_HOST, if any."""
    state, logging = clique.state, len(clique.log) > 0
    if logging:
        write_log(store, clique)
    if state[HOST]:
        _take_in(store, clique, state[HOST])
    host = state[HOST] = state[IGNORED] = state[NEXT_HOST]
    state[LOGGED] = state[JOINED]
    if host and logging:
        for member in clique.queue[: state[JOINED]]:
            clique.marks[member] = clique.marks[store.n + host] | INSIDE
        state[LOGGED], state[LOG_NAME] = 0, clique.log_names[host]
        write_log(store, clique)
    restart(clique, store.state[WORK])
