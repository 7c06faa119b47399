"""The engine's main loop: find a seed, grow it, and keep it.

It allocates nothing. When an array is full it returns, and carries on where it left off once
Python has put a larger one in its place. It also returns when its steps run out, so that Ctrl-C is
seen.

Cost: that of its parts, which they add to the store's WORK.
"""

from typing import NamedTuple

from krnumba._blocks.growth.grow import HOST_CHANGES, SATURATED, grow
from krnumba._blocks.growth.keep import (
    enlist_members,
    enter_in_table,
    is_input_clique,
    keep,
    room_wanted,
    size_of,
)
from krnumba._blocks.growth.log import write_log
from krnumba._blocks.growth.scan import change_host
from krnumba._blocks.growth.tally import HOST, LOG_NAME, LOG_ROWS, Clique, begin
from krnumba._blocks.seeds.edges import start_at_edge, widen
from krnumba._blocks.seeds.holders import list_holders
from krnumba._blocks.seeds.pairs import Pairs, push_new_pairs
from krnumba._blocks.seeds.roots import prefetch_ahead, start_at_root
from krnumba._blocks.seeds.search import (
    OUTSIDE,
    STOP,
    Search,
    add_holder,
    enter,
    is_over,
    next_seed,
)
from krnumba._blocks.store.crossings import Crossings
from krnumba._blocks.store.graph import FILLED, GROWN, IDS, INDEXED, INPUT, LIVE, WORK, Rows, Store
from krnumba._blocks.store.indexing import index_block
from krnumba._cliques.neighbourhood import Neighbourhood
from krnumba._cliques.orient import Oriented, out_start, out_stop
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import inline, lean_kernel

# Entries of `Engine.state`.
(
    STAGE,
    NEXT_ROOT,
    EVERYONE,  # the number of vertices that can join anything
    UNREPORTED,  # return once so many more grown blocks have been kept
    ARRIVING,  # whether edges arrive, so that each seed's fate is reported and no block is input
    BLOCK,  # these describe the clique that is being kept
    KIND,
    SIZE,
    OLD,  # its members that were in the host
    ENLISTED,  # its members that know of it
    WANTED,  # the length that a full array must have
    ENGINE_STATE_SIZE,
) = range(12)
_SEARCHING, _GROWING, _KEEPING, _ENLISTING = range(4)
# Why the loop returned.
(
    IDLE,
    BUSY,
    STUNTED,  # the seed in the search's prefix did not grow
    ABOUT_TO_KEEP,
    KEPT,
    COMPLETE,
    BLOCKS_FULL,
    MEMBERS_FULL,
    LISTS_FULL,
    PAIRS_FULL,
    LOG_FULL,
) = range(11)
_GO_ON = -1


class Engine(NamedTuple):
    state: Ints64
    rows: Rows
    store: Store
    table: Crossings
    clique: Clique
    search: Search
    pairs: Pairs
    oriented: Oriented
    hood: Neighbourhood
    large: int  # as in Tuning


@lean_kernel
def close(engine: Engine, roots: Ints32, deadline: int) -> int:
    """Grow every seed below roots[NEXT_ROOT:], and every seed that holds a new edge."""
    state, store = engine.state, engine.store
    why = _GO_ON
    while why == _GO_ON:
        if store.state[WORK] >= deadline:
            why = BUSY
        elif state[STAGE] == _SEARCHING:
            why = _find_seed(engine, roots, deadline)
        elif state[STAGE] == _GROWING:
            why = _grow_seed(engine, deadline)
        elif state[STAGE] == _KEEPING:
            why = _keep_clique(engine)
        else:
            why = _enlist_block(engine)
    return why


@inline
def _find_seed(engine: Engine, roots: Ints32, deadline: int) -> int:
    state, rows, store, table, clique, search, pairs, _, _, large = engine
    if search.state[OUTSIDE]:
        widen(rows, store, table, clique, search)
    elif not is_over(search):
        if next_seed(rows, store, search, deadline):
            begin(clique, store.n, search.prefix, len(search.prefix) - 1, store.state[WORK])
            state[STAGE] = _GROWING
    elif pairs.keys[0]:  # before the next root, while they are in cache
        pairs.keys[0] -= 1
        start_at_edge(rows, store, table, clique, search, pairs.keys[pairs.keys[0] + 1], large)
    elif state[NEXT_ROOT] < len(roots):
        _next_root(engine, roots)
    else:
        return IDLE
    return _GO_ON


@inline
def _next_root(engine: Engine, roots: Ints32) -> None:
    state, rows, store, _, clique, search, _, oriented, hood, _ = engine
    root = wide(roots[state[NEXT_ROOT]])
    prefetch_ahead(rows, store, oriented, roots, state[NEXT_ROOT], True)
    state[NEXT_ROOT] += 1
    store.state[WORK] += 1
    upcoming = wide(roots[min(state[NEXT_ROOT] + 1, len(roots) - 1)])
    prefetch(clique.marks, upcoming)
    start = out_start(oriented, upcoming)
    for place in range(start, min(out_stop(oriented, upcoming), start + 8)):
        prefetch(clique.marks, oriented.heads[place])
    if start_at_root(rows, store, oriented, hood, search, root):
        holders = list_holders(store, search.holders, root)
        enter(store, search, 1, 0, search.levels[1, STOP], holders)


@inline
def _grow_seed(engine: Engine, deadline: int) -> int:
    state, rows, store, table, clique, search, _, _, _, _ = engine
    logging = len(clique.log) > 0
    # Each vertex may be logged as it joins the clique, and again as that joins a host.
    state[WANTED] = clique.state[LOG_ROWS] + 2 * state[EVERYONE]
    if logging and state[WANTED] > len(clique.log):
        return LOG_FULL
    ending = grow(rows, store, table, clique, state[EVERYONE], deadline)
    if ending == HOST_CHANGES:
        change_host(store, clique)
    if ending != SATURATED:
        return _GO_ON
    state[SIZE], state[OLD] = size_of(store, clique), store.sizes[clique.state[HOST]]
    if state[SIZE] == len(search.prefix):
        state[STAGE] = _SEARCHING
        return STUNTED if state[ARRIVING] else _GO_ON
    state[KIND] = GROWN if state[ARRIVING] or not is_input_clique(rows, store, clique) else INPUT
    if logging and state[KIND] == GROWN:
        write_log(store, clique)
    state[STAGE] = _KEEPING
    return ABOUT_TO_KEEP if state[ARRIVING] else _GO_ON


@inline
def _keep_clique(engine: Engine) -> int:
    state, rows, store, _, clique, search, pairs, _, _, _ = engine
    size, complete = state[SIZE], state[SIZE] == state[EVERYONE]
    if store.state[IDS] == len(store.sizes):
        return BLOCKS_FULL
    state[WANTED] = room_wanted(store, clique, size)
    if store.state[FILLED] + state[WANTED] > len(store.members):
        return MEMBERS_FULL
    if len(search.prefix) > 3 and state[KIND] == GROWN and not complete:
        state[WANTED] = push_new_pairs(rows, store, clique, pairs)
        if state[WANTED]:
            return PAIRS_FULL
    block = state[BLOCK] = keep(store, clique, size, state[KIND])
    clique.log_names[block] = clique.state[LOG_NAME]
    if complete:
        for other in range(store.state[IDS]):
            store.sizes[other] = size if other == block else 0
        store.state[LIVE] = 1
        return COMPLETE
    state[ENLISTED], state[STAGE] = state[OLD], _ENLISTING
    return _GO_ON


@inline
def _enlist_block(engine: Engine) -> int:
    state, _, store, table, _, search, _, _, _, large = engine
    state[ENLISTED] = enlist_members(store, state[BLOCK], state[ENLISTED])
    if state[ENLISTED] < state[SIZE]:
        return LISTS_FULL
    add_holder(store, search, state[BLOCK])
    state[STAGE] = _SEARCHING
    if state[KIND] == INPUT:
        return _GO_ON
    if store.state[INDEXED]:
        index_block(store, state[BLOCK], state[OLD], large)
    if state[SIZE] >= large:
        enter_in_table(store, table, state[BLOCK], state[OLD], large)
    state[UNREPORTED] -= 1
    return KEPT if state[UNREPORTED] == 0 or state[ARRIVING] else _GO_ON
