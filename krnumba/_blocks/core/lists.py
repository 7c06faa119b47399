"""Many sorted lists of block ids, all in one array.

The array is made of cells of four ints. Cell 0 counts the cells in use. Cell i + 1 starts with
twice the length of list i. Up to three ids follow in the cell itself, padded with zeros, so that
one cache miss answers most look-ups. A longer list is spilled: the first int is then odd, and the
next two give its cell and its capacity. A block that has merged stays listed until the list is
full.

Cost: a look-up is a binary search. Adding the newest id takes amortised constant time.
"""

import numpy as np

from krnumba._graph.csr import is_in_sorted
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import helper, inline

CELL = 4


def new_lists(count: int, spare_cells: int) -> Ints32:
    lists = np.zeros(CELL * (count + 1 + spare_cells), np.int32)
    lists[0] = count + 1
    return lists


@inline
def list_length(lists: Ints32, owner: int) -> int:
    return int(lists[np.uint64(CELL * (owner + 1))] >> 1)


@inline
def list_start(lists: Ints32, owner: int) -> int:
    cell = CELL * (owner + 1)
    return int(CELL * lists[np.uint64(cell + 1)] if lists[np.uint64(cell)] & 1 else cell + 1)


@inline
def list_at(lists: Ints32, owner: int) -> slice:
    start = list_start(lists, owner)
    return slice(start, start + list_length(lists, owner))


@inline
def list_capacity(lists: Ints32, owner: int) -> int:
    """How many ids fit. It never shrinks."""
    cell = CELL * (owner + 1)
    return int(lists[np.uint64(cell + 2)] if lists[np.uint64(cell)] & 1 else CELL - 1)


@inline
def is_listed(lists: Ints32, owner: int, block: int) -> bool:
    cell = CELL * (owner + 1)
    head, first = lists[np.uint64(cell)], lists[np.uint64(cell + 1)]
    if head & 1:
        return is_in_sorted(lists, CELL * first, CELL * first + (head >> 1), block)
    second, third = lists[np.uint64(cell + 2)], lists[np.uint64(cell + 3)]
    return bool((first == block) | (second == block) | (third == block))


@inline
def cells_wanted(lists: Ints32, owner: int) -> int:
    """The free cells that the array must have before a block is added to this list."""
    capacity = list_capacity(lists, owner)
    return (2 * capacity + CELL - 1) // CELL if list_length(lists, owner) == capacity else 0


@inline
def enlist(lists: Ints32, sizes: Ints32, owner: int, block: int) -> None:
    if cells_wanted(lists, owner):
        _make_room(lists, sizes, owner)
    start = list_start(lists, owner)
    place = start + list_length(lists, owner)
    while place > start and lists[np.uint64(place - 1)] > block:
        lists[np.uint64(place)] = lists[np.uint64(place - 1)]
        place -= 1
    lists[np.uint64(place)] = block
    lists[np.uint64(CELL * (owner + 1))] += 2


@helper
def _make_room(lists: Ints32, sizes: Ints32, owner: int) -> None:
    """Drop merged blocks from a full list, and move it if that frees less than a quarter."""
    cell, cells = CELL * (owner + 1), cells_wanted(lists, owner)
    own, length = view(lists, list_at(lists, owner)), 0
    for place in range(len(own)):
        block, own[place] = own[place], 0
        if sizes[block] > 0:
            own[length] = block
            length += 1
    lists[cell] = 2 * length + (lists[cell] & 1)
    if 4 * length > 3 * len(own):
        for place in range(length):
            lists[CELL * lists[0] + place] = own[place]
        lists[cell] |= 1
        lists[cell + 1], lists[cell + 2] = lists[0], CELL * cells
        lists[0] += cells
