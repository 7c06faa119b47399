"""Allocating the engine's arrays, and enlarging them, within the memory budget."""

from typing import Any

import numpy as np

from krnumba._blocks import loop
from krnumba._blocks.growth import clique as cliques
from krnumba._blocks.growth.clique import Clique
from krnumba._blocks.loop import Engine
from krnumba._blocks.seeds.leads import LEAD, Leads
from krnumba._blocks.seeds.search import FLOOR, SEARCH_STATE_SIZE, Search
from krnumba._blocks.store.crossings import new_crossings
from krnumba._blocks.store.graph import BLOCKS, MEMBERS, Rows, Store
from krnumba._blocks.store.lists import CELL, new_lists
from krnumba._blocks.store.tuning import Tuning
from krnumba._cliques.neighbourhood import Neighbourhood, new_neighbourhood, words_for
from krnumba._cliques.orient import Oriented
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job

_MOST_BLOCKS = 2**30 - 1
_MOST_LIST_INTS = CELL * (2**31 - 1)


def new_engine(
    rows: Rows,
    m: int,
    degrees: Ints32,
    oriented: Oriented,
    r: int,
    logged: bool,
    tuning: Tuning,
    job: Job,
) -> Engine:
    n, need = len(degrees), r - 2
    blocks = tuning.spare_room + n // 32
    spare_cells, members = tuning.spare_room + n // 8, tuning.spare_room + n
    job.memory.claim(
        4 * (2 * CELL * (n + spare_cells) + members + 2 * n) + blocks * _bytes_a_block(need),
        f"the block engine on {n:,} vertices",
    )
    seats = np.empty(n, np.int32)
    everyone = _bar_light_vertices(degrees, need, seats)
    job.memory.claim(4 * everyone * (r + 1), f"the block engine on {n:,} vertices")
    store = Store(
        sizes=np.zeros(blocks, np.int32),
        starts=np.zeros(blocks, np.int64),
        limits=np.empty(blocks, np.int64),
        volumes=np.empty(blocks, np.int64),
        kinds=np.empty(blocks, np.int32),
        members=np.empty(members, np.int32),
        links=new_lists(n, spare_cells),
        plains=new_lists(n, spare_cells),
        used=np.zeros(2, np.int64),
    )
    table = new_crossings(n, m, r, tuning.landmark_size, job)
    clique = Clique(
        state=np.zeros(cliques.STATE_SIZE, np.int64),
        seats=seats,
        outsiders=np.empty(everyone * r, np.int32),
        queue=np.empty(everyone, np.int32),
        meetings=np.empty(blocks * (r + 1), np.int32),
        meeting_of=np.zeros(blocks, np.int32),
        heavy=np.empty(need, np.int64),
        spare=np.empty(r, np.int32),
        lazy_rows=np.empty(words_for(len(table.blocks)), np.uint64),
        log=np.empty(int(logged), np.int32),
        need=need,
    )
    clique.state[cliques.BASE] = 1
    hood = new_neighbourhood(oriented, job)
    search = new_search(oriented, hood, r, n, blocks)
    leads = Leads(np.empty(LEAD * tuning.spare_room, np.int32), np.zeros(1, np.int64))
    state = np.zeros(loop.ENGINE_STATE_SIZE, np.int64)
    state[loop.EVERYONE] = everyone
    return Engine(state, rows, store, table, clique, search, leads, oriented, hood, tuning)


def new_search(
    oriented: Oriented, hood: Neighbourhood, r: int, candidates: int, blocks: int
) -> Search:
    state = private_zeros((SEARCH_STATE_SIZE,), np.int64)
    state[FLOOR] = 1
    return Search(
        state=state,
        prefix=private_zeros((r - 1,), np.int32),
        levels=private_zeros((r, 3), np.int64),
        candidates=np.empty(candidates + 1, np.int32),
        candidate_at=hood.local,  # which the neighbourhood needs only while it loads
        holders=np.empty(blocks, np.int32),
        holder_at=np.zeros(blocks, np.int32),
        matrix=hood.matrix,
        heads=oriented.heads,
    )


def _bytes_a_block(need: int) -> int:
    return 44 + 4 * (need + 3)


@kernel
def _bar_light_vertices(degrees: Ints32, need: int, seats: Ints32) -> int:
    """Returns how many vertices are left."""
    count = 0
    for vertex in range(len(degrees)):
        seats[vertex] = 0 if degrees[vertex] >= need else cliques.NEVER
        count += degrees[vertex] >= need
    return count


def enlarged(engine: Engine, full: int, job: Job) -> Engine:
    """The engine with more room in whatever the loop has reported full."""
    store, clique, search, leads = engine.store, engine.clique, engine.search, engine.leads
    wanted, count = int(engine.state[loop.WANTED]), int(store.used[BLOCKS])
    what = f"holding more than {count:,} blocks"

    def longer(array: AnyArray, length: int, kept: int | None = None) -> Any:
        job.memory.claim(length * array.itemsize, what, "try a smaller graph or another r")
        copy = np.zeros(length, array.dtype)
        copy[: len(array[:kept])] = array[:kept]
        job.memory.release(array.nbytes)
        return copy

    def doubled(struct: Any, *fields: str) -> Any:
        arrays = {field: getattr(struct, field) for field in fields}
        return struct._replace(**{name: longer(a, 2 * len(a)) for name, a in arrays.items()})

    if full == loop.BLOCKS_FULL:
        _check_index(2 * count, _MOST_BLOCKS, what)
        store = doubled(store, "sizes", "starts", "limits", "volumes", "kinds")
        clique = doubled(clique, "meetings", "meeting_of")
        search = doubled(search, "holders", "holder_at")
    elif full == loop.MEMBERS_FULL:
        live = int(
            np.sum(store.limits[:count] - store.starts[:count], where=store.sizes[:count] > 0)
        )
        members = longer(store.members, 2 * (live + wanted), kept=0)
        _move_members(store, members)
        store = store._replace(members=members)
    elif full in (loop.LINKS_FULL, loop.PLAINS_FULL):
        field = "links" if full == loop.LINKS_FULL else "plains"
        lists, fixed = getattr(store, field), CELL * len(clique.seats)
        length = fixed + 3 * (len(lists) - fixed)
        _check_index(length, _MOST_LIST_INTS, what)
        store = store._replace(**{field: longer(lists, length, CELL * int(lists[0]))})
    elif full == loop.LEADS_FULL:
        leads = leads._replace(entries=longer(leads.entries, 2 * wanted, leads.height[0]))
    else:
        clique = clique._replace(log=longer(clique.log, 2 * wanted, clique.state[cliques.LOGGED]))
    return engine._replace(store=store, clique=clique, search=search, leads=leads)


def _check_index(wanted: int, most: int, what: str) -> None:
    if wanted > most:
        raise MemoryError(f"{what} is beyond 32-bit indices: try a smaller graph or another r")


@kernel
def _move_members(store: Store, members: Ints32) -> None:
    """Copy the live blocks, leaving behind the room of those that merged or moved."""
    filled = 0
    for block in range(store.used[BLOCKS]):
        if store.sizes[block] > 0:
            start = store.starts[block]
            for offset in range(store.sizes[block]):
                members[filled + offset] = store.members[start + offset]
            store.starts[block] = filled
            filled += store.limits[block] - start
            store.limits[block] = filled
    store.used[MEMBERS] = filled
