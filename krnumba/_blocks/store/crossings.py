"""The table of crossings: the vertices that two large blocks share.

A growing clique need not scan the large blocks that it meets. A vertex in just one of them cannot
join through it alone, and the table names the vertices that lie in two. Each large block has a row
while rows last, and there are few enough that the table is linear in the input.

The cell of two rows holds r - 3 vertices, as two blocks that share more have merged. A hub would
fill every cell, so it goes once into the block's cell with itself, which is always read.

Cost: recording a member takes a step for each of its blocks.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import GROWN, WORK, Store, is_in_many_blocks
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import Job


class Crossings(NamedTuple):
    used: Words  # [row] has a bit for each row up to it whose cell with it is in use
    cells: Ints32  # `depth` vertices each, padded with -1
    blocks: Ints32  # the block of each row
    depth: int


_NO_ROWS = Crossings(np.empty((0, 0), np.uint64), np.empty(0, np.int32), np.empty(0, np.int32), 0)


def new_crossings(n: int, m: int, r: int, large: int, job: Job) -> Crossings:
    depth = r - 3
    if depth == 0 or n <= large:
        return _NO_ROWS
    rows = min(isqrt((8 * n + 2 * m) // depth), 2 * m // large)
    words, cells = (rows + 63) // 64, rows * (rows + 1) // 2 * depth
    job.memory.claim(8 * rows * words + 4 * cells, "the table of large blocks")
    used = np.zeros((rows, words), np.uint64)
    return Crossings(used, np.empty(cells, np.int32), np.zeros(rows, np.int32), depth)


@inline
def cell_start(table: Crossings, row: int, other: int) -> int:
    """Where the cell of two rows starts, or -1 if it is not in use."""
    high, low = max(row, other), min(row, other)
    used = table.used[high, low >> 6] & bit(low) != 0
    return (high * (high + 1) // 2 + low) * table.depth if used else -1


@helper
def give_row(table: Crossings, store: Store, block: int) -> bool:
    """Give a block a free row, or that of a block less than half as large."""
    count, size = len(table.blocks), store.sizes[block]
    # Ids in a row start at different rows, and no block looks for longer than it takes to scan.
    for turn in range(min(size, count)):
        row = (block + turn) % count
        owner = table.blocks[row]
        if 2 * store.sizes[owner] < size:
            store.kinds[owner] = GROWN
            for other in range(count if owner else 0):
                table.used[max(row, other), min(row, other) >> 6] &= ~bit(min(row, other))
            store.state[WORK] += count
            table.blocks[row] = block
            store.kinds[block] = row
            return True
    return False


@inline
def record_crossings(table: Crossings, store: Store, row: int, vertex: int) -> None:
    """Note that the block of a row holds `vertex`."""
    if is_in_many_blocks(store, vertex) and _put(table, row, row, vertex):
        return
    start = list_start(store.lists, vertex)
    store.state[WORK] += list_length(store.lists, vertex)
    for place in range(start, start + list_length(store.lists, vertex)):
        block = store.lists[place]
        if store.kinds[block] >= 0 and store.kinds[block] != row and store.sizes[block] > 0:
            _put(table, row, store.kinds[block], vertex)


@helper
def _put(table: Crossings, row: int, other: int, vertex: int) -> bool:
    """False if the cell is full."""
    fresh = cell_start(table, row, other) < 0
    table.used[max(row, other), min(row, other) >> 6] |= bit(min(row, other))
    start = cell_start(table, row, other)
    for place in range(start, start + table.depth if fresh else start):
        table.cells[place] = -1
    for place in range(start, start + table.depth):
        if table.cells[place] < 0:
            table.cells[place] = vertex
            return True
    return False
