"""Counting the edges that a clique is about to add.

Cost: for each new member, the lesser of its weight and of a look-up for each other member. The
largest merged block that holds it is counted by its size, and not read.
"""

from krnumba._blocks.growth.log import is_new
from krnumba._blocks.growth.tally import HOST, JOINED, MERGED, Clique, is_inside
from krnumba._blocks.store.graph import (
    LOOKUP,
    NO_BLOCK,
    WORK,
    Rows,
    Store,
    adjacent,
    span_of,
    weighs_more,
)
from krnumba._blocks.store.lists import is_listed, list_length, list_start
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline


@helper
def count_new_edges(rows: Rows, store: Store, clique: Clique, size: int, seen: Ints64) -> int:
    """`seen` is scratch, with an entry for each vertex."""
    old = store.sizes[clique.state[HOST]]
    for block in clique.merged[: clique.state[MERGED]]:
        # The tally is done with this entry, which stays negative to match no later one.
        clique.compared[block] = -1
        for member in store.members[store.starts[block] :][: store.sizes[block]]:
            clique.compared[block] -= _ends(store, clique, wide(member))
    missing = 0
    for member in clique.queue[: clique.state[JOINED]]:
        if is_new(store, clique, wide(member)):
            missing += size + old - 1 - _ends_present(rows, store, clique, wide(member), size, seen)
    return missing // 2


@inline
def _ends(store: Store, clique: Clique, vertex: int) -> int:
    """An edge between new members is met from both ends, and so one to the host counts twice."""
    return int(is_inside(clique, vertex)) if is_new(store, clique, vertex) else 2


@inline
def _ends_present(
    rows: Rows, store: Store, clique: Clique, member: int, size: int, seen: Ints64
) -> int:
    count, host = 0, clique.state[HOST]
    if weighs_more(rows, store, member, LOOKUP * size):
        for other in clique.queue[: clique.state[JOINED]]:
            new = other != member and is_new(store, clique, wide(other))
            count += new and adjacent(rows, store, member, wide(other))
        for other in store.members[store.starts[host] :][: store.sizes[host]]:
            count += 2 * adjacent(rows, store, member, wide(other))
        return count
    start = list_start(store.lists, member)
    blocks, own = store.lists[start : start + list_length(store.lists, member)], NO_BLOCK
    for block in blocks:
        if is_inside(clique, store.n + block) and store.sizes[block] > store.sizes[own]:
            own = wide(block)
    store.state[WORK] += 1
    stamp = seen[member] = store.state[WORK]
    for index in range(len(blocks) + 1):
        start, stop = span_of(rows, store, member, index)
        stop = start if index and blocks[index - 1] == own else stop
        store.state[WORK] += stop - start
        for other in (store.members if index else rows.indices)[start:stop]:
            ends = _ends(store, clique, wide(other))
            if ends and seen[other] != stamp and not (own and is_listed(store.lists, other, own)):
                seen[other] = stamp
                count += ends
    return int(count + (-clique.compared[own] - 2 if own else 0))
