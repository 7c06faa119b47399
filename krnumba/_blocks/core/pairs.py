"""The edges that a clique adds, which may complete seeds that reach outside it.

Such a seed has at least two outsiders, as one alone would have joined. So an added edge needs a
search only if two outsiders are adjacent to both its ends. The tally shows which those are. For
r = 4 there are none, because an outsider with two neighbours joins.

Cost: r * r steps for each outsider touched, and a look-up for each member and deferred hub.
"""

import numpy as np

from krnumba._blocks.core.adjacent import adjacent
from krnumba._blocks.core.tally import is_inside
from krnumba._blocks.state import Clique, LoopState, Rows, Store, Tables
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import inline


@inline
def push_pairs(
    rows: Rows, store: Store, tables: Tables, clique: Clique, pairs: Ints64, loop: LoopState
) -> bool:
    """Call this before the clique is kept, while its added edges can still be told apart.

    False, with none pushed, if the stack is too short. `loop.wanted` is then the length it needs.
    """
    state, free = clique.state, pairs[loop.pairs :]
    count = _list_witnessed(store, clique, free)
    store.state.work += count
    loop.wanted = loop.pairs + count + max(2 * count, state.hubs * state.joined)
    if loop.wanted > len(pairs):
        return False
    for key in free[: _keep_repeated(free[:count], free[count : 3 * count])]:
        _push_if_added(rows, store, tables, pairs, loop, key >> 32, key & 0xFFFFFFFF)
    for index in range(state.hubs):  # a deferred hub is missing from the tally
        for member in clique.queue[: state.joined]:
            _push_if_added(rows, store, tables, pairs, loop, member, clique.hubs[index].vertex)
    return True


@inline
def _push_if_added(
    rows: Rows, store: Store, tables: Tables, pairs: Ints64, loop: LoopState, u: int, v: int
) -> None:
    if u != v and not adjacent(rows, store, tables, u, v):
        pairs[loop.pairs] = u << 32 | v
        loop.pairs += 1


@inline
def _list_witnessed(store: Store, clique: Clique, keys: Ints64) -> int:
    """Write each pair of witnesses of each outsider, as far as they fit. Returns their number."""
    count = 0
    for place in range(clique.state.touches):
        last = clique.touches[np.uint64(place)]
        earlier = wide(last.previous)
        if earlier < 0 or last.item >= store.n or is_inside(clique, last.item):
            continue
        while earlier >= 0:
            u, v = wide(last.witness), wide(clique.touches[earlier].witness)
            if count < len(keys):
                keys[count] = min(u, v) << 32 | max(u, v)
            count += 1
            earlier = clique.touches[earlier].previous
    return count


@inline
def _keep_repeated(keys: Ints64, table: Ints64) -> int:
    """Move one of each key that occurs twice or more to the front, and return their number.

    In the hash table, a key is negated when it is seen again.
    """
    for slot in range(len(table)):
        table[slot] = 0
    kept = 0
    for key in keys:
        slot = ((key >> 32) * 40_503 + (key & 0xFFFFFFFF) * 2_654_435_761 >> 8) % len(table)
        while table[slot] != 0 and abs(table[slot]) != key:
            slot = slot + 1 if slot + 1 < len(table) else 0
        if table[slot] == key:
            keys[kept] = key
            kept += 1
        table[slot] = key if table[slot] == 0 else -key
    return kept
