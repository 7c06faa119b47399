"""Deferring large blocks, with a table of the vertices that any two of them share.

Skips: reading a large block when one of its members is scanned. It is read after all once the
tally has cost as much.
Safe: a vertex cannot join through one such block alone, or the block would merge. The review looks
up the blocks of each touched vertex, and of each vertex that the table names for two of them.
Gains: a large block is not read once for each block that crosses it.

Each large block has a row while rows last, and there are few enough that the table is linear in the
input. The cell of two rows holds r - 3 vertices, as two blocks that share more have merged. A hub
would fill every cell, so it goes once into the block's cell with itself, which is always read.
"""

from math import isqrt

import numpy as np

from krnumba._blocks.core.graph import is_in_many_blocks, members_at, size_of
from krnumba._blocks.core.lists import is_listed, list_at
from krnumba._blocks.core.tally import count_of, pass_on_witnesses, spent
from krnumba._blocks.shortcuts.prefetching import prefetch_list
from krnumba._blocks.state import LOOKUP, Clique, Crossings, Store
from krnumba._blocks.tuning import Tuning
from krnumba._runtime.intrinsics import bit, lowest_bit, view
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import Job

_NO_ROWS = Crossings(np.empty((0, 0), np.uint64), np.empty(0, np.int32), np.empty(0, np.int32), 0)


def new_crossings(n: int, m: int, r: int, tuned: Tuning, job: Job) -> Crossings:
    if r == 3 or n <= tuned.large or "crossings" in tuned.off:
        return _NO_ROWS
    rows = min(isqrt((8 * n + min(2 * m, 32 * n)) // (r - 3)), 2 * m // tuned.large)
    words, cells = (rows + 63) // 64, rows * (rows + 1) // 2 * (r - 3)
    job.memory.claim(8 * rows * words + 4 * cells, "the table of large blocks")
    used = np.zeros((rows, words), np.uint64)
    return Crossings(used, np.empty(cells, np.int32), np.zeros(rows, np.int32), r - 3)


@inline
def defer_block(store: Store, clique: Clique, block: int) -> bool:
    """For a block that has just gained a witness. Returns whether it is deferred."""
    state, row = clique.state, store.blocks[np.uint64(block)].row
    if not is_deferred(store, clique, block):
        is_first = count_of(clique, store.n + block) == 1
        if row < 0 or not is_first or state.target or is_overdue(store, clique, block):
            return False
        clique.deferred[row >> 6] |= bit(row)
        state.deferred += 1
    state.stale = state.reviewed > 0
    return True


@inline
def is_deferred(store: Store, clique: Clique, block: int) -> bool:
    row = store.blocks[np.uint64(block)].row
    return bool(row >= 0 and clique.deferred[row >> 6] & bit(row) != 0)


@inline
def undefer_block(store: Store, clique: Clique, block: int) -> None:
    if is_deferred(store, clique, block):
        clique.deferred[store.blocks[block].row >> 6] ^= bit(store.blocks[block].row)
        clique.state.deferred -= 1


@inline
def is_overdue(store: Store, clique: Clique, block: int) -> bool:
    """Whether the tally has cost as much as reading the deferred blocks, if all are this large."""
    return size_of(store, block) * max(clique.state.deferred, 1) <= spent(store, clique)


@inline
def look_up_deferred(store: Store, table: Crossings, clique: Clique, vertex: int) -> None:
    """Give an outsider the witnesses of the deferred blocks that hold it."""
    blocks, deferred = view(store.lists, list_at(store.lists, vertex)), clique.state.deferred
    store.state.work += 1 + min(len(blocks), LOOKUP * deferred)
    if len(blocks) <= LOOKUP * deferred:
        for block in blocks:
            if is_deferred(store, clique, block):
                pass_on_witnesses(clique, store.n + block, vertex)
        return
    for word in range(len(clique.deferred)):
        bits = clique.deferred[word]
        while bits:
            block = table.owners[64 * word + lowest_bit(bits)]
            bits &= bits - np.uint64(1)
            if is_listed(store.lists, vertex, block):
                pass_on_witnesses(clique, store.n + block, vertex)


@inline
def cell_at(table: Crossings, row: int, other: int) -> slice:
    """Where the cell of two rows lies. The slice is empty if the cell is not in use."""
    high, low = max(row, other), min(row, other)
    used = table.used[high, low >> 6] & bit(low) != 0
    start = (high * (high + 1) // 2 + low) * table.depth
    return slice(start, start + table.depth if used else start)


@inline
def enter_in_table(store: Store, table: Crossings, block: int, old: int) -> None:
    """Record the crossings of a block, of whose members the first `old` are not new."""
    own, large = store.blocks[block], store.settings.large
    members = view(store.members, members_at(store, block))
    if own.row < 0:
        # A block asks for a row when it becomes large, and again as it passes each power of two.
        passed_a_power = (old ^ len(members)) > old
        asks = len(members) >= large and (old < large or passed_a_power)
        if not (asks and _give_row(store, table, block)):
            return
        old = 0
    for place in range(old, len(members)):
        prefetch_list(store, members[min(place + 16, len(members) - 1)])
        vertex = members[place]
        if is_in_many_blocks(store, vertex) and _put(table, own.row, own.row, vertex):
            continue
        for other in view(store.lists, list_at(store.lists, vertex)):
            store.state.work += 1
            if other != block and store.blocks[other].row >= 0 and size_of(store, other) > 0:
                _put(table, own.row, store.blocks[other].row, vertex)


@inline
def _give_row(store: Store, table: Crossings, block: int) -> bool:
    """Give a block a free row, or that of a block less than half as large."""
    size, count = size_of(store, block), len(table.owners)
    # Each block starts looking at another row, and tries at most one row for each of its members.
    for turn in range(min(size, count)):
        row = (block + turn) % count
        owner = table.owners[row]
        if 2 * size_of(store, owner) < size:
            if owner:
                for other in range(count):
                    table.used[max(row, other), min(row, other) >> 6] &= ~bit(min(row, other))
            store.state.work += count
            store.blocks[owner].row, store.blocks[block].row, table.owners[row] = -1, row, block
            return True
    return False


@helper
def _put(table: Crossings, row: int, other: int, vertex: int) -> bool:
    """False if the cell is full."""
    is_fresh = len(view(table.cells, cell_at(table, row, other))) == 0
    table.used[max(row, other), min(row, other) >> 6] |= bit(min(row, other))
    cell = view(table.cells, cell_at(table, row, other))
    if is_fresh:
        for place in range(len(cell)):
            cell[place] = -1
    for place in range(len(cell)):
        if cell[place] < 0:
            cell[place] = vertex
            return True
    return False
