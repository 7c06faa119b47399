"""An index of the common neighbours of any two hubs.

Skips: scanning a hub when a clique holds r - 2 or r - 1 of them, and searching a hub's row.
Safe: whoever joins through hubs alone is a common neighbour of any two of those hubs.
Gains: where many small blocks each hold several hubs. It is built only once hubs have cost more
than building it does, and is given up if it runs full. A hub that joins a large block leaves it.

Most vertices are adjacent to few hubs. Such a vertex keeps their numbers, and is linked into a list
for each pair of them. The others are *crowded*. They get a number of their own, and a bit in the
row of each hub that they are adjacent to. Noting an edge takes constant time.
"""

from math import isqrt

import numpy as np

from krnumba._blocks.core.graph import count_parts, members_at, neighbours_at
from krnumba._blocks.records import Int32, Record, arrays_in
from krnumba._blocks.state import HubIndex, Rows, Store
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import bit, view
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job


class CommonList(Record):
    head: Int32
    length: Int32


class Link(Record):
    vertex: Int32
    next: Int32  # in link 0, the last link in use


def _new_index(n: int, width: int, hubs: int, crowded: int, links: int) -> HubIndex:
    return HubIndex(
        np.zeros(n, np.int32),
        np.zeros((n, width), np.int32),
        np.zeros((hubs + 1, crowded // 64 + 1), np.uint64),
        np.zeros(hubs * (hubs + 1) // 2, CommonList.dtype),
        np.zeros(crowded + 1, np.int32),
        np.zeros(links + 1, Link.dtype),
    )


NO_INDEX = _new_index(0, 0, 0, 0, 0)


def rebuilt_index(rows: Rows, store: Store, old: HubIndex, links: int, job: Job) -> HubIndex:
    """A new index, whose size is linear in the input, or the old one if memory is short."""
    if not job.memory.fits(24 * store.n):  # for choosing the hubs
        return old
    n, degrees, heavy = store.n, rows.stops - rows.starts, int(store.settings["heavy"])
    entries = int(degrees.sum())
    most, width = 2 * isqrt(n + entries // 2), 2 + heavy // 6
    # Where all degrees are alike, as in a random graph, no index helps.
    hubs = np.flatnonzero(2 * degrees > max(heavy, 3 * entries // n))
    hubs = hubs[np.argsort(-degrees[hubs], kind="stable")[:most]]
    size = 4 * n * (width + 1) + 5 * len(hubs) * most + 8 * links
    if not len(hubs) or links >= 2**31 or not job.memory.fits(2 * size):
        return old
    job.memory.claim(size, "the index of hubs")
    job.memory.release(sum(array.nbytes for array in arrays_in(old)))
    index = _new_index(n, width, len(hubs), 2 * most, links)
    store.state["indexed"] = True
    _fill(rows, store, index, hubs.astype(np.int32))
    return index


@lean_kernel
def _fill(rows: Rows, store: Store, index: HubIndex, hubs: Ints32) -> None:
    for place in range(len(hubs)):
        hub = hubs[place]
        index.numbers[hub] = place + 1
        for part in range(count_parts(store, hub)):
            source, span = neighbours_at(rows, store, hub, part)
            _note_all(store, index, hub, view(source, span), part > 0)


@inline
def index_block(store: Store, index: HubIndex, block: int, old: int) -> None:
    """Note the edges of a block, of whose members the first `old` are not new."""
    if store.state.indexed:
        members = view(store.members, members_at(store, block))
        first = (
            old if old >= store.settings.large else 0
        )  # a large block's hubs have left the index
        for member in members[first:]:
            _note_all(store, index, member, members, True)


@inline
def index_edge(store: Store, index: HubIndex, u: int, v: int) -> None:
    if store.state.indexed:
        _note(store, index, u, v)
        _note(store, index, v, u)


@inline
def index_knows(store: Store, index: HubIndex, u: int, v: int) -> bool:
    return store.state.indexed and bool(index.numbers[u] != 0 or index.numbers[v] != 0)


@inline
def index_has_edge(index: HubIndex, u: int, v: int) -> bool:
    u, v = (u, v) if index.numbers[u] else (v, u)
    return _is_near(index, index.numbers[u], v)


@inline
def pair_number(first: int, second: int) -> int:
    """Which of `HubIndex.lists` belongs to two hubs."""
    return max(first, second) * (max(first, second) - 1) // 2 + min(first, second)


@inline
def _is_near(index: HubIndex, number: int, vertex: int) -> bool:
    near = index.near[vertex]
    if near[0] < 0:
        return bool(index.bits[number, -near[0] >> 6] & bit(-near[0]) != 0)
    found = False
    for place in range(len(near)):
        found |= near[place] == number
    return found


@helper
def _note_all(store: Store, index: HubIndex, hub: int, vertices: Ints32, is_block: bool) -> None:
    if is_block and len(vertices) >= store.settings.large:
        index.numbers[hub] = 0
    if index.numbers[hub]:
        store.state.work += len(vertices)
        for vertex in vertices:
            _note(store, index, hub, vertex)


@inline
def _note(store: Store, index: HubIndex, hub: int, vertex: int) -> None:
    number = index.numbers[hub]
    if number and vertex != hub and not _add(index, number, vertex):
        store.state.indexed = False


@helper
def _add(index: HubIndex, hub: int, vertex: int) -> bool:
    """False if the index is full, and so no longer true."""
    if _is_near(index, hub, vertex):
        return True
    near, links = index.near[vertex], index.links
    if near[0] >= 0 and near[-1] == 0:
        if links[0].next + len(near) >= len(links):
            return False
        place = 0
        while near[place]:
            own = index.lists[pair_number(hub, near[place])]
            link = links[0].next = links[0].next + 1
            links[link].vertex, links[link].next = vertex, own.head
            own.head, own.length = link, own.length + 1
            place += 1
        near[place] = hub
        return True
    if near[0] >= 0:
        number = index.crowded[0] + 1
        if number == len(index.crowded):
            return False
        index.crowded[0], index.crowded[number] = number, vertex
        for other in near:
            index.bits[other, number >> 6] |= bit(number)
        near[0] = -number
    index.bits[hub, -near[0] >> 6] |= bit(-near[0])
    return True
