"""The engine's main loop: find a seed, grow it, and keep it.

It allocates nothing. When an array is full it returns, and carries on where it left off once
Python has put a larger one in its place. It also returns at a deadline, so that Ctrl-C is seen.

Cost: that of its parts, which they add to the store's `work`.
"""

from krnumba._blocks.core.edges import start_at_edge
from krnumba._blocks.core.grow import grow
from krnumba._blocks.core.holders import list_holders
from krnumba._blocks.core.keep import full_size, keep, lists_wanted, members_wanted
from krnumba._blocks.core.lists import CELL
from krnumba._blocks.core.pairs import push_pairs
from krnumba._blocks.core.roots import start_at_root
from krnumba._blocks.core.search import add_holder, enter, is_over, next_seed
from krnumba._blocks.core.tally import begin
from krnumba._blocks.counting import count_added_edges
from krnumba._blocks.log import write_log
from krnumba._blocks.reveal import reveal
from krnumba._blocks.shortcuts.input_blocks import is_input_clique
from krnumba._blocks.shortcuts.outside import widen
from krnumba._blocks.shortcuts.prefetching import prefetch_roots
from krnumba._blocks.shortcuts.target import change_target
from krnumba._blocks.state import Agenda, BlockEngine, Clique, LoopState, Store
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import inline, lean_kernel

# Why the loop returned: the agenda is done, the deadline has passed, `unreported` has run out, a
# block holds everyone, or an array is full.
DONE, PAUSED, KEPT, COMPLETE = range(4)
BLOCKS_FULL, MEMBERS_FULL, LISTS_FULL, PAIRS_FULL, LOG_FULL = range(4, 9)
_GO_ON = -1


@lean_kernel
def close(engine: BlockEngine, agenda: Agenda, deadline: int) -> int:
    """Grow every seed on the agenda, and every seed that an added edge completes."""
    state, rows, store, tables, clique, search, oriented, hood, _, _, _ = engine
    why = _GO_ON
    while why == _GO_ON:
        if store.state.work >= deadline:
            why = PAUSED
        elif state.growing:
            why = _grow_seed(engine, deadline)
        elif search.state.outside:
            widen(rows, store, tables, clique, search)
        elif is_over(search):
            why = _start_search(engine, agenda)
        elif next_seed(rows, store, tables, search, oriented, hood.matrix, deadline):
            begin(store, clique, search.prefix, len(search.prefix) - 1)
            state.growing = True
    return why


@inline
def _start_search(engine: BlockEngine, agenda: Agenda) -> int:
    state, rows, store, tables, clique, search, oriented, hood, pairs, _, _ = engine
    store.state.work += 1
    if state.pairs:  # first, while they are in the cache
        state.pairs -= 1
        key = pairs[state.pairs]
        start_at_edge(rows, store, tables, clique, search, key >> 32, key & 0xFFFFFFFF)
    elif state.next_root < len(agenda.roots):
        prefetch_roots(rows, store, oriented, agenda.roots, state.next_root, True)
        root = wide(agenda.roots[state.next_root])
        state.next_root += 1
        if start_at_root(rows, store, search, oriented, hood, root):
            holders = list_holders(store, search.holders, root)
            enter(store, search, 1, 0, search.levels[1].stop, holders)
    elif state.next_edge < len(agenda.edges):
        edge = state.next_edge
        u, v = agenda.edges[edge, 0], agenda.edges[edge, 1]
        state.next_edge += 1
        if not state.revealing or reveal(rows, store, tables, agenda, edge):
            start_at_edge(rows, store, tables, clique, search, u, v)
    else:
        return DONE
    return _GO_ON


@inline
def _grow_seed(engine: BlockEngine, deadline: int) -> int:
    state, rows, store, tables, clique, search, _, _, pairs, log, seen = engine
    # Each vertex may be logged as it joins the clique, and again as that joins a target.
    state.wanted = clique.state.log_rows + 2 * state.everyone
    if 0 < len(log) < state.wanted:
        return LOG_FULL
    if not grow(rows, store, tables, clique, state.everyone, deadline):
        if clique.state.moving:
            change_target(store, clique, log)
        return _GO_ON
    size = full_size(store, clique)
    if size == len(search.prefix):  # the seed did not grow
        state.growing = False
        return _GO_ON

    is_input, complete = is_input_clique(rows, store, clique, search), size == state.everyone
    full = _find_full(state, store, clique, size, is_input)
    if full != _GO_ON:
        return full
    if not is_input:
        leaves_seeds = len(search.prefix) > 3 and not complete
        if leaves_seeds and not push_pairs(rows, store, tables, clique, pairs, state):
            return PAIRS_FULL
        if len(log):
            write_log(store, clique, log)
        if len(seen):
            count_added_edges(rows, store, tables, clique, seen, size)
    block = keep(store, tables, clique, size, is_input, complete)
    if complete:
        for other in range(store.state.next_id):
            store.sizes[other] = size if other == block else 0
        store.state.live = 1
        return COMPLETE
    add_holder(store, search, block)
    state.growing = False
    state.unreported -= not is_input
    return KEPT if state.unreported == 0 else _GO_ON


@inline
def _find_full(state: LoopState, store: Store, clique: Clique, size: int, is_input: bool) -> int:
    """An array of the store that has no room for the clique."""
    if store.state.next_id == len(store.sizes):
        return BLOCKS_FULL
    state.wanted = members_wanted(store, clique, size)
    if store.state.filled + state.wanted > len(store.members):
        return MEMBERS_FULL
    cells = lists_wanted(store, clique, is_input) if size < state.everyone else 0
    state.wanted = CELL * (store.lists[0] + cells)
    return LISTS_FULL if state.wanted > len(store.lists) else _GO_ON
