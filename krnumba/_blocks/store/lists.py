"""For each vertex, the sorted list of the blocks that hold it, all in one array.

The array is made of cells of four ints. Cell 0 counts the cells in use. Cell v + 1 starts with
twice the length of v's list. Up to three blocks follow in the cell itself, so that one cache miss
answers most look-ups. A longer list is spilled: the first int is then odd, and the next two give
its cell and its capacity. A block that has merged away stays listed until the list is full.
"""

import numpy as np

from krnumba._graph.csr import lower_bound
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import prefetch
from krnumba._runtime.jit import helper, inline

CELL = 4


def new_lists(n: int, spare_cells: int) -> Ints32:
    lists = np.zeros(CELL * (n + 1 + spare_cells), np.int32)
    lists[0] = n + 1
    return lists


@inline
def prefetch_list(lists: Ints32, vertex: int) -> None:
    prefetch(lists, CELL * (vertex + 1))


@inline
def list_length(lists: Ints32, vertex: int) -> int:
    return int(lists[np.uint64(CELL * (vertex + 1))] >> 1)


@inline
def list_start(lists: Ints32, vertex: int) -> int:
    cell = CELL * (vertex + 1)
    return int(CELL * lists[np.uint64(cell + 1)] if lists[np.uint64(cell)] & 1 else cell + 1)


@inline
def is_listed(lists: Ints32, vertex: int, block: int) -> bool:
    start = list_start(lists, vertex)
    stop = start + list_length(lists, vertex)
    place = lower_bound(lists, start, stop, block)
    return bool(place < stop and lists[np.uint64(place)] == block)


@helper
def share_a_block(lists: Ints32, u: int, v: int) -> bool:
    if list_length(lists, u) > list_length(lists, v):
        u, v = v, u
    start = list_start(lists, u)
    for place in range(start, start + list_length(lists, u)):
        if is_listed(lists, v, lists[place]):
            return True
    return False


@inline
def enlist(lists: Ints32, sizes: Ints32, vertex: int, block: int) -> bool:
    """Add a block to a list. False, with nothing added, if the array must grow first."""
    cell = CELL * (vertex + 1)
    capacity = lists[cell + 2] if lists[cell] & 1 else CELL - 1
    if list_length(lists, vertex) == capacity and not _make_room(lists, sizes, vertex):
        return False
    start = list_start(lists, vertex)
    place = start + list_length(lists, vertex)
    while place > start and lists[place - 1] > block:
        lists[place] = lists[place - 1]
        place -= 1
    lists[place] = block
    lists[cell] += 2
    return True


@helper
def _make_room(lists: Ints32, sizes: Ints32, vertex: int) -> bool:
    """Drop merged blocks from a full list, and move it if that frees less than a quarter."""
    cell = CELL * (vertex + 1)
    start, capacity = list_start(lists, vertex), list_length(lists, vertex)
    length = 0
    for place in range(start, start + capacity):
        lists[start + length] = lists[place]
        length += sizes[lists[place]] > 0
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
