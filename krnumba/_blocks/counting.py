"""Counting the edges that a clique is about to add, for a trajectory.

It counts the *ends* of edges, and halves the sum. An edge between two new members is met from both
of them. An edge from a new member to the target is met once, and so counts as two ends.

Cost: for each new member, the lesser of its weight and of a look-up for each other member. The
largest merged block that holds it is counted by its size, and not read.
"""

from krnumba._blocks.core.adjacent import adjacent
from krnumba._blocks.core.graph import count_parts, members_at, neighbours_at, size_of, weighs_more
from krnumba._blocks.core.lists import is_listed, list_at
from krnumba._blocks.core.tally import is_inside
from krnumba._blocks.shortcuts.target import is_in_target
from krnumba._blocks.state import LOOKUP, NO_BLOCK, Clique, Rows, Store, Tables
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import helper, inline


@helper
def count_added_edges(
    rows: Rows, store: Store, tables: Tables, clique: Clique, seen: Ints64, size: int
) -> None:
    for block in clique.merged[: clique.state.merged]:
        store.blocks[block].ends = 0
        for member in view(store.members, members_at(store, block)):
            store.blocks[block].ends += _ends_at(store, clique, member)
    missing = 0
    for member in clique.queue[: clique.state.joined]:
        if not is_in_target(store, clique, member):
            missing += size + size_of(store, clique.state.target) - 1
            if weighs_more(rows, store, member, LOOKUP * size):
                missing -= _look_up_ends(rows, store, tables, clique, member)
            else:
                missing -= _read_ends(rows, store, clique, seen, member)
    store.state.edges += missing // 2


@inline
def _ends_at(store: Store, clique: Clique, vertex: int) -> int:
    return 2 if is_in_target(store, clique, vertex) else int(is_inside(clique, vertex))


@inline
def _look_up_ends(rows: Rows, store: Store, tables: Tables, clique: Clique, member: int) -> int:
    count = 0
    for other in clique.queue[: clique.state.joined]:
        if other != member and not is_in_target(store, clique, other):
            count += adjacent(rows, store, tables, member, other)
    for other in view(store.members, members_at(store, clique.state.target)):
        count += 2 * adjacent(rows, store, tables, member, other)
    return count


@inline
def _read_ends(rows: Rows, store: Store, clique: Clique, seen: Ints64, member: int) -> int:
    blocks, own = view(store.lists, list_at(store.lists, member)), NO_BLOCK
    for block in blocks:
        if is_inside(clique, store.n + block) and size_of(store, block) > size_of(store, own):
            own = block
    store.state.work += 1
    stamp = seen[member] = store.state.work
    count = store.blocks[own].ends - 1 if own else 0
    for part in range(count_parts(store, member)):
        if part and blocks[part - 1] == own:
            continue
        source, span = neighbours_at(rows, store, member, part)
        for other in view(source, span):
            store.state.work += 1
            ends = _ends_at(store, clique, other)
            if ends and seen[other] != stamp:
                seen[other] = stamp
                count += 0 if own and is_listed(store.lists, other, own) else ends
    return int(count)
