"""Deferring the members that are costly to scan, the *hubs*.

Skips: scanning a member whose weight is more than the tally has cost so far. It is scanned after
all once the tally has cost as much, so neither way costs much more than the better one.
Safe: with up to r - 3 deferred, whoever joins is adjacent to some other member, and so is touched.
The review then looks up its edges to the hubs. For two more hubs the review needs `hub_index`.
Gains: a hub is not read once for each small block that holds it.
"""

from krnumba._blocks.core.adjacent import adjacent
from krnumba._blocks.core.graph import weight
from krnumba._blocks.core.lists import is_listed
from krnumba._blocks.core.tally import add_witness, count_of, is_inside, spent, touch
from krnumba._blocks.state import LOOKUP, NOBODY, Clique, Rows, Store, Tables
from krnumba._runtime.jit import inline


@inline
def defer_if_hub(rows: Rows, store: Store, clique: Clique, member: int) -> int:
    """Returns who is to be scanned now: this member, a lighter hub, or NOBODY."""
    state, cost = clique.state, weight(rows, store, member)
    if (
        state.target
        or not store.settings.hubs
        or cost <= store.settings.heavy + spent(store, clique)
    ):
        return member
    hubs, place = clique.hubs, state.hubs
    while place > 0 and hubs[place - 1].weight < cost:
        hubs[place].vertex, hubs[place].weight = hubs[place - 1].vertex, hubs[place - 1].weight
        place -= 1
    hubs[place].vertex, hubs[place].weight = member, cost
    state.hubs += 1
    state.unasked, state.stale = True, state.reviewed > 0
    # With at most r - 1 deferred, some member of every block inside is scanned.
    return take_hub(clique, state.hubs - 1) if state.hubs > state.need + 1 else NOBODY


@inline
def take_hub(clique: Clique, index: int) -> int:
    hubs, hub = clique.hubs, clique.hubs[index].vertex
    clique.state.hubs -= 1
    for place in range(index, clique.state.hubs):
        hubs[place].vertex, hubs[place].weight = hubs[place + 1].vertex, hubs[place + 1].weight
    return int(hub)


@inline
def look_up_hubs(rows: Rows, store: Store, tables: Tables, clique: Clique, vertex: int) -> None:
    """Make the adjacent hubs witnesses of an outsider, for as long as they could let it join."""
    hubs = clique.state.hubs
    for index in range(hubs):
        if is_inside(clique, vertex) or count_of(clique, vertex) + hubs - index < clique.state.need:
            break
        if adjacent(rows, store, tables, vertex, clique.hubs[index].vertex):
            add_witness(clique, vertex, clique.hubs[index].vertex)


@inline
def look_up_hubs_in_block(store: Store, clique: Clique, block: int) -> int:
    """Make the hubs in a block its witnesses, if that can matter.

    If the block and the hubs outside it together could let a vertex join, this returns the index
    of the lightest such hub. Otherwise it returns NOBODY.
    """
    state, item = clique.state, store.n + block
    if count_of(clique, item) + state.hubs < state.need:
        return NOBODY
    outside, lightest = 0, NOBODY
    for index in range(state.hubs):
        store.state.work += LOOKUP
        if is_listed(store.lists, clique.hubs[index].vertex, block):
            touch(clique, item, clique.hubs[index].vertex)
        else:
            outside, lightest = outside + 1, index
    return lightest if count_of(clique, item) + outside >= state.need else NOBODY
