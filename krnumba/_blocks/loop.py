"""The engine's main loop: find a seed, grow it, note its leads, store it.

It allocates nothing. When an array is full it returns, and carries on where it left off once
Python has put a larger one in its place.
"""

from typing import NamedTuple

from krnumba._blocks.growth.clique import (
    BLOCK,
    JOINED,
    LOGGED,
    OLD,
    PULLING,
    VOLUME,
    WITNESSES,
    Clique,
)
from krnumba._blocks.growth.grow import grow, plant
from krnumba._blocks.seeds.follow import follow_lead
from krnumba._blocks.seeds.leads import LEAD, Leads, push_leads
from krnumba._blocks.seeds.roots import prefetch_ahead, start_at_root
from krnumba._blocks.seeds.search import (
    CANDIDATES,
    FOUND,
    Search,
    add_holder,
    enter,
    is_over,
    list_holders,
    next_seed,
)
from krnumba._blocks.store.crossings import Crossings, make_landmark, record_crossings
from krnumba._blocks.store.graph import BLOCKS, LINK, MEMBERS, PLAIN, Rows, Store, is_input_edge
from krnumba._blocks.store.lists import enlist, prefetch_list
from krnumba._blocks.store.tuning import Tuning
from krnumba._cliques.neighbourhood import Neighbourhood
from krnumba._cliques.orient import Oriented, out_start, out_stop
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import stopped

# Entries of `Engine.state`.
(
    STAGE,
    NEXT_ROOT,
    LINKS_LEFT,  # return after storing this many more links
    EVERYONE,  # the number of vertices that can join anything
    ENLISTED,  # how many new members know of the block that is being stored
    WANTED,  # the room that a full array must have
    KEEP_ALL_AS_LINKS,  # while edges arrive, a clique of the input may have been a link before
    ENGINE_STATE_SIZE,
) = range(8)
SEARCHING, GROWING, STORING, ENLISTING = range(4)
# Why the loop returned.
(
    IDLE,
    BUSY,
    ENOUGH_LINKS,
    COMPLETE,
    BLOCKS_FULL,
    MEMBERS_FULL,
    LINKS_FULL,
    PLAINS_FULL,
    LEADS_FULL,
    LOG_FULL,
) = range(10)
_GO_ON = -1
# One call is short on a small graph, whatever r is: it needs no thread to be interruptible.
_TURNS, _STEPS_A_TURN = 1 << 12, 1 << 12


class Engine(NamedTuple):
    state: Ints64
    rows: Rows
    store: Store
    table: Crossings
    clique: Clique
    search: Search
    leads: Leads
    oriented: Oriented
    hood: Neighbourhood
    tuning: Tuning


@lean_kernel
def close(engine: Engine, roots: Ints32, control: Ints64) -> int:
    """Grow every seed below roots[NEXT_ROOT:], and every seed that the leads point to."""
    state, rows, store, table, clique, search, leads, _, _, tuning = engine
    for _turn in range(_TURNS):
        if stopped(control):
            break
        why = _GO_ON
        if state[STAGE] == SEARCHING:
            if is_over(search):
                why = _start_search(engine, roots)
            elif store.used[BLOCKS] == len(store.sizes):
                why = BLOCKS_FULL
            elif _log_is_full(state, clique):
                why = LOG_FULL
            elif next_seed(rows, store, search, _STEPS_A_TURN) == FOUND:
                plant(store, clique, search.prefix)
                state[STAGE] = GROWING
        elif state[STAGE] == GROWING:
            if _log_is_full(state, clique):
                why = LOG_FULL
            elif grow(rows, store, table, clique, tuning, state[EVERYONE], control):
                state[STAGE] = STORING
        elif state[STAGE] == STORING:
            why = _store_clique(state, rows, store, clique, leads)
        else:
            why = _enlist_members(state, store, table, clique, tuning)
            if state[STAGE] == SEARCHING:
                add_holder(store, search, clique.state[BLOCK])
        if why != _GO_ON:
            return why
    return BUSY


@inline
def _start_search(engine: Engine, roots: Ints32) -> int:
    state, rows, store, _, clique, search, leads, oriented, hood, tuning = engine
    height = leads.height[0]
    if height == 0 and state[NEXT_ROOT] < len(roots):  # leads first, while they are in cache
        root = roots[state[NEXT_ROOT]]
        prefetch_ahead(rows, store, oriented, roots, state[NEXT_ROOT], True)
        state[NEXT_ROOT] += 1
        upcoming = roots[min(state[NEXT_ROOT] + 1, len(roots) - 1)]
        prefetch(clique.seats, upcoming)
        for head in oriented.heads[out_start(oriented, upcoming) : out_stop(oriented, upcoming)][
            :8
        ]:
            prefetch(clique.seats, wide(head))
        if start_at_root(rows, store, oriented, hood, search, root):
            holders = list_holders(store, search, root)
            enter(store, search, 1, search.levels[1, CANDIDATES], holders)
        return _GO_ON
    if height == 0:
        return IDLE
    outsider = leads.entries[height - LEAD + 3]
    follow_lead(rows, store, search, leads, tuning.landmark_size)
    if leads.height[0] > len(leads.entries):
        leads.entries[height - LEAD + 3] = outsider  # all that its replacement differs in
        return _leads_full(state, leads, height)
    return _GO_ON


@inline
def _leads_full(state: Ints64, leads: Leads, height: int) -> int:
    state[WANTED] = leads.height[0]
    leads.height[0] = height
    return LEADS_FULL


@inline
def _log_is_full(state: Ints64, clique: Clique) -> bool:
    """In one call of `grow`, each vertex may join the clique, and then the block that takes it."""
    state[WANTED] = clique.state[LOGGED] + 2 * state[EVERYONE] * (WITNESSES + clique.need)
    return bool(0 < len(clique.log) < state[WANTED])


@inline
def _store_clique(state: Ints64, rows: Rows, store: Store, clique: Clique, leads: Leads) -> int:
    block, old, joined = clique.state[BLOCK], clique.state[OLD], clique.state[JOINED]
    size = old + joined
    if size < clique.need + 2:  # the seed did not grow
        clique.state[LOGGED] -= size * (WITNESSES + clique.need) if len(clique.log) else 0
        state[STAGE] = SEARCHING
        return _GO_ON
    moves = old == 0 or store.starts[block] + size > store.limits[block]
    room = size if old == 0 else min(2 * size, state[EVERYONE])
    state[WANTED] = room
    if moves and store.used[MEMBERS] + room > len(store.members):
        return MEMBERS_FULL
    plain = old == 0 and not state[KEEP_ALL_AS_LINKS] and _is_input_clique(rows, clique.queue, size)
    if clique.need > 2 and not plain and size < state[EVERYONE]:
        height = leads.height[0]
        push_leads(rows, store, clique, leads)
        if leads.height[0] > len(leads.entries):
            return _leads_full(state, leads, height)
    if old == 0:
        store.used[BLOCKS] += 1
        store.kinds[block] = PLAIN if plain else LINK
    if moves:
        start = store.used[MEMBERS]
        for offset in range(old):
            store.members[start + offset] = store.members[store.starts[block] + offset]
        store.starts[block], store.limits[block] = start, start + room
        store.used[MEMBERS] += room
    for offset in range(joined):
        store.members[store.starts[block] + old + offset] = clique.queue[offset]
    store.sizes[block] = size
    counted = store.volumes[block] if clique.state[PULLING] else 0
    store.volumes[block] = counted + clique.state[VOLUME]
    state[ENLISTED] = 0
    state[STAGE] = ENLISTING
    return COMPLETE if size == state[EVERYONE] else _GO_ON


@inline
def _is_input_clique(rows: Rows, members: Ints32, size: int) -> bool:
    for second in range(size - 1, 0, -1):  # the last to join is the likeliest to miss an edge
        for first in range(second):
            if not is_input_edge(rows, members[first], members[second]):
                return False
    return True


@inline
def _enlist_members(
    state: Ints64, store: Store, table: Crossings, clique: Clique, tuning: Tuning
) -> int:
    block, old, joined = clique.state[BLOCK], clique.state[OLD], clique.state[JOINED]
    plain = store.kinds[block] == PLAIN
    lists = store.plains if plain else store.links
    for place in range(state[ENLISTED], joined):
        prefetch_list(lists, clique.queue[min(place + 16, joined - 1)])
        if not enlist(lists, store.sizes, clique.queue[place], block):
            state[ENLISTED] = place
            return PLAINS_FULL if plain else LINKS_FULL
    state[STAGE] = SEARCHING
    if plain:
        return _GO_ON
    size = old + joined
    doubled = (old ^ size) > old or old < tuning.landmark_size  # a refused block asks again
    if store.kinds[block] == LINK and size >= tuning.landmark_size and doubled:
        old = 0 if make_landmark(table, store.sizes, store.kinds, block) else old
    if store.kinds[block] >= 0:
        for place in range(store.starts[block] + old, store.starts[block] + size):
            prefetch_list(lists, store.members[min(place + 16, len(store.members) - 1)])
            record_crossings(table, store, block, store.members[place])
    state[LINKS_LEFT] -= 1
    return ENOUGH_LINKS if state[LINKS_LEFT] == 0 else _GO_ON
