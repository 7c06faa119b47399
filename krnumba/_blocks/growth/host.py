"""Making up for the host's own members, which a growing clique does not scan.

The host was saturated, so whoever joins now is adjacent to a new member. Each outsider that these
touch looks for its other witnesses among its own neighbours.

Cost: the weights of the new members and of those outsiders. Once that passes the weight of the
host, its members are scanned after all.
"""

import numpy as np

from krnumba._blocks.growth.tally import (
    BASE,
    HOST,
    Clique,
    add_witness,
    admit,
    is_inside,
    pass_on_witnesses,
    touch,
)
from krnumba._blocks.store.crossings import Crossings, cell_start
from krnumba._blocks.store.graph import WORK, Rows, Store
from krnumba._blocks.store.lists import is_listed, list_length, list_start
from krnumba._runtime.jit import helper, inline


@inline
def find_witnesses_in_host(
    rows: Rows, store: Store, table: Crossings, clique: Clique, vertex: int
) -> None:
    host = clique.state[HOST]
    start, count = list_start(store.lists, vertex), list_length(store.lists, vertex)
    for place in range(rows.starts[vertex], rows.stops[vertex]):
        neighbour = rows.indices[np.uint64(place)]
        if is_listed(store.lists, neighbour, host):
            add_witness(clique, vertex, neighbour)
    for place in range(start, start + count):
        block = store.lists[place]
        if store.sizes[block] > 0 and not is_inside(clique, vertex):
            compare_with_host(store, table, clique, block)
            pass_on_witnesses(clique, store.n + block, vertex)


@inline
def admit_if_in_host(store: Store, clique: Clique, vertex: int) -> bool:
    """A scan takes the host's own members for outsiders, as they have no marks."""
    inside = is_listed(store.lists, vertex, clique.state[HOST])
    if inside:
        admit(clique, vertex)
    return inside


@helper
def compare_with_host(store: Store, table: Crossings, clique: Clique, block: int) -> None:
    """Make the vertices that a block shares with the host its witnesses."""
    if clique.compared[block] == clique.state[BASE]:
        return
    clique.compared[block] = clique.state[BASE]
    host = clique.state[HOST]
    row, other = store.kinds[host], store.kinds[block]
    tabled = row >= 0 and other >= 0
    for turn in range(3 if tabled else 1):
        if tabled:  # the cell of the two, and that of each with itself
            source = table.cells
            start = cell_start(table, other if turn == 2 else row, row if turn == 1 else other)
            count = table.depth if start >= 0 else 0
        else:
            smaller = host if store.sizes[host] < store.sizes[block] else block
            source, start, count = store.members, store.starts[smaller], store.sizes[smaller]
        store.state[WORK] += count
        for place in range(start, start + count):
            vertex = source[place]
            shared = vertex >= 0 and is_listed(store.lists, vertex, host)
            if shared and is_listed(store.lists, vertex, block):
                touch(clique, store.n + block, vertex)
