"""Reading the graph so far: the rows of the input, together with the blocks.

Cost: `weight` takes constant time. `is_input_edge` searches the shorter row, and `share_a_block`
makes a binary search for each block in the shorter list.
"""

import numpy as np

from krnumba._blocks.core.lists import is_listed, list_at, list_capacity, list_length, list_start
from krnumba._blocks.state import Rows, Store, StoreState
from krnumba._graph.csr import is_in_sorted
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import helper, inline

_STEPS_A_BLOCK = 16
_SHORT_ROW = 32


@inline
def row_length(rows: Rows, vertex: int) -> int:
    return int(rows.stops[np.uint64(vertex)] - rows.starts[np.uint64(vertex)])


@inline
def row_at(rows: Rows, vertex: int) -> slice:
    return slice(rows.starts[np.uint64(vertex)], rows.stops[np.uint64(vertex)])


@inline
def size_of(store: Store, block: int) -> int:
    return int(store.sizes[np.uint64(block)])


@inline
def members_at(store: Store, block: int) -> slice:
    start = store.blocks[np.uint64(block)].start
    return slice(start, start + size_of(store, block))


@inline
def neighbours_at(rows: Rows, store: Store, vertex: int, part: int) -> tuple[Ints32, slice]:
    """Part 0 is a vertex's row. Part i is its i-th block, which holds the vertex itself too."""
    if part == 0:
        return rows.indices, row_at(rows, vertex)
    return store.members, members_at(store, store.lists[list_start(store.lists, vertex) + part - 1])


@inline
def count_parts(store: Store, vertex: int) -> int:
    return 1 + list_length(store.lists, vertex)


@inline
def weight(rows: Rows, store: Store, vertex: int) -> int:
    """About how many steps it takes to read a vertex's neighbours, if its blocks are small."""
    return row_length(rows, vertex) + _STEPS_A_BLOCK * list_length(store.lists, vertex)


@inline
def weighs_more(rows: Rows, store: Store, vertex: int, steps: int) -> bool:
    """Whether a vertex's row and blocks have more than `steps` entries."""
    steps -= row_length(rows, vertex) + list_length(store.lists, vertex)
    for block in view(store.lists, list_at(store.lists, vertex)):
        if steps < 0:
            break
        steps -= size_of(store, block)
    return steps < 0


@inline
def is_in_many_blocks(store: Store, vertex: int) -> bool:
    """It goes by the capacity of the vertex's list, so once true it stays true."""
    return 4 * list_capacity(store.lists, vertex) > store.settings.heavy


@inline
def list_owner(store: Store, block: int, vertex: int) -> int:
    """Which of a vertex's two lists would name this block: input blocks have their own."""
    return vertex + store.n if store.blocks[np.uint64(block)].is_input else vertex


@inline
def holds(store: Store, block: int, vertex: int) -> bool:
    return is_listed(store.lists, list_owner(store, block, vertex), block)


@inline
def likely_place(rows: Rows, vertex: int, other: int) -> int:
    """Where in a row to look first: where `other` would be if the ids were spread evenly."""
    return int(rows.ordered[np.uint64(vertex)] * (other / len(rows.starts)))


@helper
def is_input_edge(rows: Rows, state: StoreState, u: int, v: int) -> bool:
    vertex, other = (v, u) if row_length(rows, u) > row_length(rows, v) else (u, v)
    row = view(rows.indices, row_at(rows, vertex))
    ordered = rows.ordered[np.uint64(vertex)] if len(row) > _SHORT_ROW else 0
    found, rest = False, row[ordered:]
    if ordered:
        guess = likely_place(rows, vertex, other)
        low, high = max(guess - _SHORT_ROW, 0), min(guess + _SHORT_ROW, ordered)
        if row[low] <= other <= row[high - 1]:
            found = _is_among(row[low:high], other)
        else:
            found = is_in_sorted(row, 0, ordered, other)
    state.work += len(rest) // _SHORT_ROW
    state.hub_work += len(rest) // _SHORT_ROW
    return found or _is_among(rest, other)


@inline
def _is_among(vertices: Ints32, vertex: int) -> bool:
    found = False
    for place in range(len(vertices)):  # with no early exit, so that it compares vectors
        found |= vertices[place] == np.int32(vertex)
    return found


@helper
def share_a_block(lists: Ints32, state: StoreState, u: int, v: int, least: int) -> bool:
    """Whether two vertices lie in one block whose id is `least` or more."""
    if list_length(lists, u) > list_length(lists, v):
        u, v = v, u
    start = list_start(lists, u)
    for place in range(start + list_length(lists, u) - 1, start - 1, -1):
        if lists[np.uint64(place)] < least:
            break
        state.work += 1
        if is_listed(lists, v, lists[np.uint64(place)]):
            return True
    return False
