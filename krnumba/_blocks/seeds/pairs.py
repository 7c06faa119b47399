"""The new edges of a block, which may have completed seeds that reach outside it.

Such a seed has at least two outsiders, as one alone would have joined. So a new edge needs a
search only if two outsiders are adjacent to both its ends. The tally shows which those are. For
r = 4 there are none, because an outsider with two neighbours joins.

Cost: r * r steps for each outsider touched, and a look-up for each member and deferred hub.
"""

from typing import NamedTuple

from krnumba._blocks.growth.deferred import hub_at
from krnumba._blocks.growth.tally import (
    HUBS,
    ITEM,
    JOINED,
    PREVIOUS,
    TOUCH,
    TOUCHES,
    WITNESS,
    Clique,
    is_inside,
)
from krnumba._blocks.store.graph import WORK, Rows, Store, adjacent
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import helper, inline


class Pairs(NamedTuple):
    """A stack of new edges, as u << 32 | v. Entry 0 is its height."""

    keys: Ints64


@inline
def push_pair(pairs: Pairs, u: int, v: int) -> None:
    pairs.keys[0] += 1
    pairs.keys[pairs.keys[0]] = min(u, v) << 32 | max(u, v)


@helper
def push_new_pairs(rows: Rows, store: Store, clique: Clique, pairs: Pairs) -> int:
    """Call this before the clique is stored, while its new edges can still be told apart.

    Returns 0, or else the length that the stack must have first.
    """
    state, keys, touches = clique.state, pairs.keys, clique.touches
    height = end = keys[0] + 1
    for at in range(0, TOUCH * state[TOUCHES], TOUCH):
        prefetch(clique.marks, touches[min(at + 16 * TOUCH, TOUCH * state[TOUCHES] - TOUCH) + ITEM])
        item = wide(touches[at + ITEM])
        if touches[at + PREVIOUS] < 0 or item >= store.n or is_inside(clique, item):
            continue
        earlier = touches[at + PREVIOUS]
        while earlier >= 0:
            u, v = wide(touches[at + WITNESS]), wide(touches[earlier + WITNESS])
            if end < len(keys):
                keys[end] = min(u, v) << 32 | max(u, v)
            end += 1
            earlier = touches[earlier + PREVIOUS]
    store.state[WORK] += end - height
    wanted = end + max(2 * (end - height), state[HUBS] * state[JOINED])
    if wanted > len(keys):
        return int(wanted)
    for place in range(height, _keep_repeated(keys, height, end)):
        u, v = keys[place] >> 32, keys[place] & 0xFFFFFFFF
        if not adjacent(rows, store, u, v):
            push_pair(pairs, u, v)
    # A deferred hub is missing from the tally, so all its new edges count.
    for index in range(state[HUBS]):
        hub = hub_at(clique, index)
        for member in clique.queue[: state[JOINED]]:
            if member != hub and not adjacent(rows, store, member, hub):
                push_pair(pairs, member, hub)
    return 0


@inline
def _keep_repeated(keys: Ints64, start: int, stop: int) -> int:
    """Keep one of each key that keys[start:stop] holds twice or more. Returns where they end.

    The room after them serves as a hash table, in which a key is negated when it is seen again.
    """
    size = 2 * (stop - start)
    for place in range(stop, stop + size):
        keys[place] = 0
    kept = start
    for place in range(start, stop):
        key = keys[place]
        slot = ((key >> 32) * 40_503 + (key & 0xFFFFFFFF) * 2_654_435_761 >> 8) % size
        while keys[stop + slot] != 0 and abs(keys[stop + slot]) != key:
            slot = slot + 1 if slot + 1 < size else 0
        if keys[stop + slot] == key:
            keys[kept] = key
            kept += 1
        keys[stop + slot] = key if keys[stop + slot] == 0 else -key
    return kept
