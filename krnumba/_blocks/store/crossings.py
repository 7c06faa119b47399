"""Where the large blocks cross one another.

A large link that has a row in this table is a *landmark*. A growing clique that touches landmarks
need not scan them: a vertex that lies in just one cannot join through it alone, and the table
names the vertices that lie in two. Rows are limited, so that the table is linear in the input.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import LINK, Store
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._cliques.neighbourhood import words_for
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import Job


class Crossings(NamedTuple):
    crossed: Words  # a bit for each pair of rows whose blocks share a vertex
    shared: Ints32  # `depth` ints a pair: the vertices shared, padded with -1
    blocks: Ints32  # the block of each row, or -1
    depth: int  # r - 3, as two blocks that share more would have merged


def new_crossings(n: int, m: int, r: int, least_size: int, job: Job) -> Crossings:
    depth = r - 3
    rows = 0 if depth == 0 or n <= least_size else isqrt((8 * n + 2 * m) // depth)
    rows = min(rows, 2 * m // least_size)
    bits, shared = rows * words_for(rows), rows * (rows + 1) // 2 * depth
    job.memory.claim(8 * bits + 4 * shared, "the table of large blocks")
    return Crossings(
        np.zeros(bits, np.uint64), np.empty(shared, np.int32), np.full(rows, -1, np.int32), depth
    )


@inline
def crossed_word(table: Crossings, row: int, word: int) -> int:
    """The place in `crossed` of one word of a row."""
    return row * words_for(len(table.blocks)) + word


@inline
def cross(table: Crossings, row: int, other: int) -> bool:
    return bool(table.crossed[crossed_word(table, row, other >> 6)] & bit(other) != 0)


@inline
def shared_start(table: Crossings, row: int, other: int) -> int:
    high = max(row, other)
    return (high * (high + 1) // 2 + min(row, other)) * table.depth


@helper
def make_landmark(table: Crossings, sizes: Ints32, kinds: Ints32, block: int) -> bool:
    """Give the block a free row, or else that of a block less than half as large."""
    row, smallest = -1, sizes[block] // 2
    for candidate in range(len(table.blocks)):
        owner = table.blocks[candidate]
        size = 0 if owner < 0 else sizes[owner]
        if size < smallest:
            row, smallest = candidate, size
            if size <= 0:
                break
    if row < 0:
        return False
    if table.blocks[row] >= 0:
        kinds[table.blocks[row]] = LINK
        for other in range(len(table.blocks)):
            if cross(table, row, other):
                table.crossed[crossed_word(table, row, other >> 6)] &= ~bit(other)
                table.crossed[crossed_word(table, other, row >> 6)] &= ~bit(row)
    table.blocks[row] = block
    kinds[block] = row
    return True


@inline
def record_crossings(table: Crossings, store: Store, block: int, vertex: int) -> None:
    """Note that a landmark shares `vertex` with each other landmark that holds it."""
    row = store.kinds[block]
    start = list_start(store.links, vertex)
    for place in range(start, start + list_length(store.links, vertex)):
        other = store.kinds[store.links[place]]
        if other < 0 or other == row or store.sizes[store.links[place]] <= 0:
            continue
        at = shared_start(table, row, other)
        if not cross(table, row, other):
            table.crossed[crossed_word(table, row, other >> 6)] |= bit(other)
            table.crossed[crossed_word(table, other, row >> 6)] |= bit(row)
            for offset in range(table.depth):
                table.shared[at + offset] = -1
        for offset in range(table.depth):
            if table.shared[at + offset] < 0:
                table.shared[at + offset] = vertex
                break
