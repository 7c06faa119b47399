"""Allocating the engine's arrays, and enlarging them, within the memory budget.

Cost: an array at least doubles when it grows, so copying takes amortised constant time an entry.
"""

from typing import Any

import numpy as np

from krnumba._blocks.core import loop
from krnumba._blocks.core.graph import members_at
from krnumba._blocks.core.lists import CELL, new_lists
from krnumba._blocks.shortcuts.crossings import new_crossings
from krnumba._blocks.shortcuts.hub_index import NO_INDEX
from krnumba._blocks.shortcuts.memo import new_memo
from krnumba._blocks.state import (
    NO_BLOCK,
    Block,
    BlockEngine,
    Clique,
    CliqueState,
    Hub,
    Level,
    LoopState,
    Rows,
    SearchState,
    SeedSearch,
    Store,
    StoreState,
    Tables,
    Touch,
)
from krnumba._blocks.tuning import Tuning, settings_of
from krnumba._cliques.neighbourhood import new_neighbourhood
from krnumba._cliques.orient import Oriented
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job

_MOST_INTS = 2**31 - 1
_REMEDY = "try a smaller graph or another r"
_NOTHING = np.empty(0, np.int32)


def new_engine(
    rows: Rows, oriented: Oriented, m: int, r: int, tuned: Tuning, job: Job
) -> BlockEngine:
    """An engine with room for m edges, or for any number if m is r * n or more."""
    n, need = len(rows.starts), r - 2
    blocks = tuned.room + min(n // 3, m // (2 * need))
    spare_cells, members = tuned.room + n // 8, tuned.room + n
    # No item has more than r - 2 witnesses, and no vertex with fewer neighbours ever gains one.
    witnessed = min(need * n, 2 * m)
    touches = witnessed + need * blocks
    what = f"the block engine on {n} vertices"
    _check_index(max(touches, n + blocks), what)
    # Start with much room: a clique that finds this stack full must list its added edges again.
    pairs = tuned.room + (witnessed // 2 if r > 4 else 0)
    ints = CELL * (2 * n + spare_cells) + members + 3 * touches + witnessed + 4 * n + 5 * blocks
    job.memory.claim(4 * ints + 8 * pairs + Block.dtype.itemsize * blocks, what)
    store = Store(
        StoreState.new(),
        settings_of(tuned),
        n,
        np.zeros(blocks, np.int32),
        np.empty(blocks, Block.dtype),
        np.empty(members, np.int32),
        new_lists(2 * n, spare_cells),
    )
    tables = Tables(NO_INDEX, new_crossings(n, m, r, tuned, job), new_memo(m))
    store.state["next_id"], store.blocks[NO_BLOCK] = 1, 0
    clique = Clique(
        CliqueState.new(),
        np.empty(n, np.int32),
        np.empty(blocks, np.int32),
        np.zeros(n + blocks, np.int64),
        np.empty(touches, Touch.dtype),
        np.empty(r, Hub.dtype),
        np.zeros(tables.crossings.used.shape[1], np.uint64),
    )
    search = SeedSearch(
        SearchState.new(),
        np.zeros(r - 1, np.int32),
        np.zeros(r, Level.dtype),
        np.empty(witnessed + 1, np.int32),
        np.zeros(n, np.int32),
        np.empty(blocks, np.int32),
    )
    search.state["floor"] = 1
    return BlockEngine(
        LoopState.new(),
        rows,
        store,
        tables,
        clique,
        search,
        oriented,
        new_neighbourhood(oriented, job),
        np.empty(pairs, np.int64),
        np.empty((0, r), np.int32),
        np.empty(0, np.int64),
    )


def new_search(oriented: Oriented, r: int) -> SeedSearch:
    """For one of several threads, which searches only below roots and keeps no holders."""
    return SeedSearch(
        private_zeros((1,), SearchState.dtype)[0],
        private_zeros((r - 1,), np.int32),
        private_zeros((r,), Level.dtype),
        private_zeros((r * oriented.widest + 1,), np.int32),
        _NOTHING,
        _NOTHING,
    )


def for_a_thread(store: Store) -> Store:
    """The same blocks, to be read only, with a count of steps of its own."""
    return store._replace(state=private_zeros((1,), StoreState.dtype)[0])


def enlarged(engine: BlockEngine, full: int, job: Job) -> BlockEngine:
    """The engine with more room in whatever the loop has reported full."""
    state, store, clique, search = engine.state, engine.store, engine.clique, engine.search
    wanted, count = int(state["wanted"]), int(store.state["next_id"])
    what = f"holding more than {count - 1:,} blocks"
    replaced: list[int] = []  # the old engine holds these bytes until the end

    def longer(array: AnyArray, length: int, kept: int | None = None) -> Any:
        """Copies the first `kept` entries and leaves the rest unset, or all and zeroes the rest."""
        job.memory.claim(length * array.strides[0], what, _REMEDY)
        copy = (np.zeros if kept is None else np.empty)((length, *array.shape[1:]), array.dtype)
        copy[: len(array[:kept])].view(np.uint8)[:] = array[:kept].view(np.uint8)
        replaced.append(array.nbytes)
        return copy

    if full == loop.BLOCKS_FULL:
        touches = len(clique.touches) + (len(search.prefix) - 1) * count
        _check_index(max(touches, store.n + 2 * count), what)
        store = store._replace(
            sizes=longer(store.sizes, len(store.sizes) + count),
            blocks=longer(store.blocks, len(store.blocks) + count, count),
        )
        search = search._replace(holders=longer(search.holders, len(search.holders) + count, count))
        clique = clique._replace(
            marks=longer(clique.marks, len(clique.marks) + count),
            merged=longer(clique.merged, len(clique.merged) + count, count),
            touches=longer(clique.touches, touches, clique.state["touches"]),
        )
    elif full == loop.MEMBERS_FULL:
        live = store.blocks["room"][:count][store.sizes[:count] > 0]
        members = longer(store.members, 2 * (int(live.sum(dtype=np.int64)) + wanted), 0)
        _move_members(store, members)
        store = store._replace(members=members)
    elif full == loop.LISTS_FULL:
        length = wanted + 2 * (wanted - CELL * 2 * store.n)
        _check_index(length // CELL, what)
        store = store._replace(lists=longer(store.lists, length, CELL * int(store.lists[0])))
    elif full == loop.PAIRS_FULL:
        engine = engine._replace(pairs=longer(engine.pairs, 2 * wanted, state["pairs"]))
    else:
        engine = engine._replace(log=longer(engine.log, 2 * wanted, clique.state["log_rows"]))
    job.memory.release(sum(replaced))
    return engine._replace(store=store, clique=clique, search=search)


def _check_index(wanted: int, what: str) -> None:
    if wanted > _MOST_INTS:
        raise MemoryError(f"{what} is beyond 32-bit indices: {_REMEDY}")


@lean_kernel
def _move_members(store: Store, members: Ints32) -> None:
    """Copy the live blocks, leaving behind the room of those that merged or moved."""
    filled = 0
    for block in range(store.state.next_id):
        own = store.members[members_at(store, block)]
        for offset in range(len(own)):
            members[filled + offset] = own[offset]
        store.blocks[block].start = filled
        filled += store.blocks[block].room if len(own) else 0
    store.state.filled = filled
