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
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import helper, inline

CELL = 4


def new_lists(count: int, spare_cells: int) -> Ints32:
    lists = np.zeros(CELL * (count + 1 + spare_cells), np.int32)
    lists[0] = count + 1
    return lists


@inline
def prefetch_list(lists: Ints32, owner: int) -> None:
    prefetch(lists, CELL * (owner + 1))


@inline
def list_length(lists: Ints32, owner: int) -> int:
    return int(lists[np.uint64(CELL * (owner + 1))] >> 1)


@inline
def list_start(lists: Ints32, owner: int) -> int:
    cell = CELL * (owner + 1)
    return int(CELL * lists[np.uint64(cell + 1)] if lists[np.uint64(cell)] & 1 else cell + 1)


@inline
def list_capacity(lists: Ints32, owner: int) -> int:
    """It never shrinks."""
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
def enlist(lists: Ints32, sizes: Ints32, owner: int, block: int) -> bool:
    """Add a block to a list. False, with nothing added, if the array must grow first."""
    full = list_length(lists, owner) == list_capacity(lists, owner)
    if full and not _make_room(lists, sizes, owner):
        return False
    start = list_start(lists, owner)
    place = start + list_length(lists, owner)
    while place > start and lists[np.uint64(place - 1)] > block:
        lists[np.uint64(place)] = lists[np.uint64(place - 1)]
        place -= 1
    lists[np.uint64(place)] = block
    lists[np.uint64(CELL * (owner + 1))] += 2
    return True


@helper
def _make_room(lists: Ints32, sizes: Ints32, owner: int) -> bool:
    """Drop merged blocks from a full list, and move it if that frees less than a quarter."""
    cell = CELL * (owner + 1)
    start, capacity = list_start(lists, owner), list_length(lists, owner)
    length = 0
    for place in range(start, start + capacity):
        block = lists[place]
        lists[place] = 0
        if sizes[block] > 0:
            lists[start + length] = block
            length += 1
    lists[cell] = 2 * length + (lists[cell] & 1)
    if 4 * length <= 3 * capacity:
        return True
    cells = (2 * capacity + CELL - 1) // CELL
    target = CELL * lists[0]
    if target + CELL * cells > len(lists):
        return length < capacity
    for offset in range(length):
        lists[target + offset] = lists[start + offset]
    lists[cell] |= 1
    lists[cell + 1] = lists[0]
    lists[cell + 2] = CELL * cells
    lists[0] += cells
    return True
