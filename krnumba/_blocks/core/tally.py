"""The tally of a growing clique: who has how many neighbours in it.

An outsider's *witnesses* are the members known to be adjacent to it, and a block's are the members
known to lie in it. With r - 2 witnesses an outsider joins, and a block merges. Both are *items*:
vertex v is item v, and block b is item n + b.

Each witness found is a `Touch`. An item's mark is base + STEP * (the number of its last touch) +
(its count of witnesses). A mark below the base counts as none, so raising the base clears them all.

Cost: `give_witness` takes constant time for each vertex. Any other touch takes up to r steps.
"""

import numpy as np

from krnumba._blocks.core.graph import members_at
from krnumba._blocks.state import Clique, Store
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import unsigned, view
from krnumba._runtime.jit import helper, inline

COUNT_BITS = 16
STEP = 1 << COUNT_BITS
# Added to the mark of a member, and of a block that has merged.
INSIDE = 1 << 62


@inline
def is_inside(clique: Clique, item: int) -> bool:
    return bool(clique.marks[np.uint64(item)] >= INSIDE)


@inline
def count_of(clique: Clique, item: int) -> int:
    mark = clique.marks[np.uint64(item)]
    return int(mark & (STEP - 1) if mark >= clique.state.base else 0)


@inline
def last_touch(clique: Clique, item: int) -> int:
    """The number of the item's last touch, or -1."""
    mark = clique.marks[np.uint64(item)] & (INSIDE - 1)
    return int(max((mark - clique.state.base) >> COUNT_BITS, -1))


@inline
def spent(store: Store, clique: Clique) -> int:
    """The steps that this tally has taken."""
    return store.state.work - clique.state.started


@inline
def admit(clique: Clique, vertex: int) -> None:
    clique.marks[np.uint64(vertex)] |= INSIDE
    clique.queue[np.uint64(clique.state.joined)] = vertex
    clique.state.joined += 1


@inline
def touch(clique: Clique, item: int, witness: int) -> bool:
    """Add a witness to an item outside the clique, if it is new. True if the item has enough."""
    state, count = clique.state, count_of(clique, item)
    earlier = previous = last_touch(clique, item)
    while earlier >= 0 and clique.touches[np.uint64(earlier)].witness != witness:
        earlier = clique.touches[np.uint64(earlier)].previous
    if earlier < 0 and count < state.need:
        new = clique.touches[np.uint64(state.touches)]
        new.item, new.witness, new.previous = item, witness, previous
        count += 1
        clique.marks[np.uint64(item)] = state.base + STEP * state.touches + count
        state.touches += 1
    return count == state.need


@inline
def add_witness(clique: Clique, vertex: int, witness: int) -> None:
    if not is_inside(clique, vertex) and touch(clique, vertex, witness):
        admit(clique, vertex)


@helper
def pass_on_witnesses(clique: Clique, item: int, vertex: int) -> None:
    """Give a vertex the witnesses of a block that holds it."""
    earlier = last_touch(clique, item)
    while earlier >= 0:
        add_witness(clique, vertex, clique.touches[np.uint64(earlier)].witness)
        earlier = clique.touches[np.uint64(earlier)].previous


@inline
def give_witness(clique: Clique, vertices: Ints32, member: int, since: int) -> None:
    """`add_witness` for many vertices. This is the engine's hot loop.

    `since` is the number of the member's first touch, and all later touches are its own. So a mark
    alone shows whether a vertex has this witness. If there is no such number, `since` is negative.
    """
    if since < 0:
        for vertex in vertices:
            add_witness(clique, vertex, member)
        return
    state, marks, touches = clique.state, clique.marks, clique.touches
    base, need, count = state.base, state.need, state.touches
    for place in range(len(vertices)):
        vertex = unsigned(vertices[np.uint64(place)])
        mark = marks[vertex]
        if mark < base + STEP * since:
            earlier = max(mark - base, -STEP)
            witnesses = (earlier & (STEP - 1)) + 1
            new = touches[np.uint64(count)]
            new.item, new.witness, new.previous = vertex, member, earlier >> COUNT_BITS
            marks[vertex] = base + STEP * count + witnesses
            count += 1
            if witnesses == need:
                admit(clique, vertex)
    state.touches = count


@helper
def take_in(store: Store, clique: Clique, block: int) -> None:
    """Let the members of a block join. Each takes the block's witnesses as its own."""
    mark, members = clique.marks[store.n + block], view(store.members, members_at(store, block))
    clique.marks[store.n + block] |= INSIDE
    clique.merged[clique.state.merged] = block
    clique.state.merged += 1
    store.state.work += len(members)
    for vertex in members:
        if not is_inside(clique, vertex):
            clique.marks[np.uint64(vertex)] = mark
            admit(clique, vertex)


@inline
def restart(store: Store, clique: Clique) -> None:
    """Empty the tally. The members stay, and each will have its turn again."""
    state = clique.state
    state.base += STEP * (state.touches + 1)
    if state.deferred:
        for word in range(len(clique.deferred)):
            clique.deferred[word] = 0
    state.touches = state.taken = state.hubs = state.deferred = state.reviewed = state.volume = 0
    state.stale = state.looked_up = state.moving = False
    state.started = store.state.work


@inline
def begin(store: Store, clique: Clique, members: Ints32, need: int) -> None:
    """Let go of the last clique, and start from these members."""
    state, marks = clique.state, clique.marks
    for member in clique.queue[: state.joined]:
        marks[unsigned(member)] = 0
    for block in clique.merged[: state.merged]:
        marks[store.n + block] = 0
    if state.base > INSIDE // 2:
        for item in range(len(marks)):
            marks[item] = 0
        for other in range(store.state.next_id):
            store.blocks[other].compared = 0
        state.base = 0
    restart(store, clique)
    state.joined = state.fixed = state.merged = state.target = state.ignored = state.logged = 0
    state.need, state.log_name = need, -1
    for member in members:
        marks[unsigned(member)] = 0
        admit(clique, member)
