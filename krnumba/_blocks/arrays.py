"""Allocating the engine's arrays, and enlarging them, within the memory budget.

Cost: an array at least doubles when it grows, so copying takes amortised constant time an entry.
"""

from typing import Any

import numpy as np

from krnumba._blocks import loop
from krnumba._blocks.growth.tally import CLIQUE_STATE_SIZE, LOG_ROWS, TOUCH, TOUCHES, Clique
from krnumba._blocks.loop import Engine
from krnumba._blocks.seeds.holders import Holders
from krnumba._blocks.seeds.pairs import Pairs
from krnumba._blocks.seeds.search import FLOOR, LEVEL, SEARCH_STATE_SIZE, Search
from krnumba._blocks.store import tuning
from krnumba._blocks.store.crossings import new_crossings
from krnumba._blocks.store.graph import FILLED, IDS, MEMO_WIDTH, STORE_STATE_SIZE, Rows, Store
from krnumba._blocks.store.hubs import NO_INDEX
from krnumba._blocks.store.lists import CELL, new_lists
from krnumba._cliques.neighbourhood import Neighbourhood, new_neighbourhood
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

_MOST_INTS = 2**31 - 1
_REMEDY = "try a smaller graph or another r"
_MOST_MEMO_BITS = 14


def new_memo(m: int) -> Ints64:
    return np.zeros((1 << min((m >> 6).bit_length(), _MOST_MEMO_BITS), MEMO_WIDTH), np.int64)


def new_engine(
    rows: Rows, m: int, oriented: Oriented, r: int, everyone: int, logged: bool, job: Job
) -> Engine:
    """An engine for at most m edges, in which only `everyone` vertices can join anything."""
    n, need, tuned = len(rows.starts), r - 2, tuning.TUNING
    blocks, spare_cells, members = (
        tuned.room + min(n // 3, m // (2 * need)),
        tuned.room + n // 8,
        tuned.room + n,
    )
    # No item has more than r - 2 witnesses, and no vertex with fewer neighbours ever gains one.
    witnessed = min(need * n, 2 * m)
    touches = TOUCH * (witnessed + need * blocks)
    what = f"the block engine on {n} vertices"
    _check_index(max(touches, n + blocks), what)
    # A full stack of pairs makes a giant clique list its new edges twice.
    keys = 1 + tuned.room + (witnessed // 2 if r > 4 else 0)
    ints = CELL * (2 * n + spare_cells) + members + touches + witnessed + 4 * n + 15 * blocks
    job.memory.claim(4 * ints + 8 * keys, what)
    store = Store(
        np.zeros(STORE_STATE_SIZE, np.int64),
        np.zeros(blocks, np.int32),
        np.zeros(blocks, np.int64),
        np.empty(blocks, np.int64),
        np.empty(blocks, np.int64),
        np.empty(blocks, np.int32),
        np.empty(members, np.int32),
        new_lists(2 * n, spare_cells),
        NO_INDEX,
        n,
        tuned.heavy,
    )
    store.state[IDS] = 1
    table = new_crossings(n, m, r, tuned.large, job)
    clique = Clique(
        np.zeros(CLIQUE_STATE_SIZE, np.int64),
        np.zeros(n + blocks, np.int64),
        np.empty(touches, np.int32),
        np.empty(n, np.int32),
        np.empty(blocks, np.int32),
        np.empty(r, np.int64),
        np.zeros(table.used.shape[1], np.uint64),
        np.zeros(blocks, np.int64),
        np.empty((int(logged), r), np.int32),
        np.empty(blocks, np.int32),
    )
    hood = new_neighbourhood(oriented, job)
    state = np.zeros(loop.ENGINE_STATE_SIZE, np.int64)
    state[loop.EVERYONE] = everyone
    search = new_search(oriented, hood, r, n, witnessed, blocks)
    pairs = Pairs(np.zeros(keys, np.int64))
    return Engine(state, rows, store, table, clique, search, pairs, oriented, hood, tuned.large)


def new_search(
    oriented: Oriented,
    hood: Neighbourhood,
    r: int,
    n: int,
    candidates: int,
    blocks: int,
    zeros: Any = np.zeros,
) -> Search:
    state = zeros((SEARCH_STATE_SIZE,), np.int64)
    state[FLOOR] = 1
    return Search(
        state,
        zeros((r - 1,), np.int32),
        zeros((r, LEVEL), np.int64),
        zeros((candidates + 1,), np.int32),
        np.zeros(n, np.int32),
        Holders(np.empty(blocks, np.int32), np.zeros(blocks, np.int32)),
        hood.matrix,
        oriented.heads,
    )


def enlarged(engine: Engine, full: int, job: Job) -> Engine:
    """The engine with more room in whatever the loop has reported full."""
    store, clique, search, pairs = engine.store, engine.clique, engine.search, engine.pairs
    wanted, count = int(engine.state[loop.WANTED]), int(store.state[IDS])
    what = f"holding more than {count - 1:,} blocks"

    def longer(array: AnyArray, length: int, kept: int | None = None) -> Any:
        shape = (length, *array.shape[1:])
        job.memory.claim(length * array.strides[0], what, _REMEDY)
        copy = np.zeros(shape, array.dtype)
        copy[: len(array[:kept])] = array[:kept]
        job.memory.release(array.nbytes)
        return copy

    def with_more(struct: Any, *fields: str) -> Any:
        arrays = {field: getattr(struct, field) for field in fields}
        return struct._replace(**{name: longer(a, len(a) + count) for name, a in arrays.items()})

    if full == loop.BLOCKS_FULL:
        touches = len(clique.touches) + TOUCH * (len(search.prefix) - 1) * count
        _check_index(max(touches, store.n + 2 * count), what)
        store = with_more(store, "sizes", "starts", "limits", "volumes", "kinds")
        search = search._replace(holders=with_more(search.holders, "blocks", "places"))
        clique = with_more(clique, "marks", "merged", "compared", "log_names")._replace(
            touches=longer(clique.touches, touches, TOUCH * clique.state[TOUCHES])
        )
    elif full == loop.MEMBERS_FULL:
        room = store.limits[:count] - store.starts[:count]
        members = longer(store.members, 2 * (int(room[store.sizes[:count] > 0].sum()) + wanted), 0)
        _move_members(store, members)
        store = store._replace(members=members)
    elif full == loop.LISTS_FULL:
        fixed = CELL * 2 * store.n
        length = fixed + 3 * (len(store.lists) - fixed)
        _check_index(length // CELL, what)
        store = store._replace(lists=longer(store.lists, length, CELL * int(store.lists[0])))
    elif full == loop.PAIRS_FULL:
        pairs = Pairs(longer(pairs.keys, 2 * wanted, pairs.keys[0] + 1))
    else:
        clique = clique._replace(log=longer(clique.log, 2 * wanted, clique.state[LOG_ROWS]))
    return engine._replace(store=store, clique=clique, search=search, pairs=pairs)


def _check_index(wanted: int, what: str) -> None:
    if wanted > _MOST_INTS:
        raise MemoryError(f"{what} is beyond 32-bit indices: {_REMEDY}")


@kernel
def _move_members(store: Store, members: Ints32) -> None:
    """Copy the live blocks, leaving behind the room of those that merged or moved."""
    filled = 0
    for block in range(store.state[IDS]):
        start, size = store.starts[block], store.sizes[block]
        for offset in range(size):
            members[filled + offset] = store.members[start + offset]
        store.starts[block] = filled
        filled += store.limits[block] - start if size else 0
        store.limits[block] = filled
    store.state[FILLED] = filled
