"""Merging a small clique into a much larger block, its *host*, and not the other way round.

Skips: scanning the host's own members. They are scanned after all once the tally has cost as much.
Safe: nobody could join the host before, so whoever joins now is adjacent to a new member, and is
touched. In the review, each such outsider looks for its other witnesses among its own neighbours.
Gains: a block that grows a few vertices at a time is not read each time. A vertex that changes its
block by a merge lands in one that is half as large again, so that happens O(log n) times.
"""

from krnumba._blocks.core.graph import members_at, row_at, size_of, weight
from krnumba._blocks.core.lists import is_listed, list_at
from krnumba._blocks.core.tally import (
    INSIDE,
    add_witness,
    admit,
    is_inside,
    pass_on_witnesses,
    restart,
    spent,
    take_in,
    touch,
)
from krnumba._blocks.log import write_log
from krnumba._blocks.shortcuts.crossings import cell_at
from krnumba._blocks.state import NO_BLOCK, Clique, Crossings, Rows, Store
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import helper, inline

# Reading the neighbours' lists misses the cache more often than marking them does.
_STEPS_A_NEIGHBOUR = 2


@inline
def is_in_host(store: Store, clique: Clique, vertex: int) -> bool:
    return clique.state.host != NO_BLOCK and is_listed(store.lists, vertex, clique.state.host)


@inline
def move_to_host(store: Store, clique: Clique, block: int) -> bool:
    """Ask for a block that is about to merge to be the host, if it is large enough."""
    state = clique.state
    least = 2 * (state.joined + size_of(store, state.host)) + store.settings.heavy // 4
    if store.settings.host and not state.fixed and size_of(store, block) > least:
        state.moving, state.next_host = True, block
    return state.moving


@inline
def outgrows_host(store: Store, clique: Clique, steps: int) -> bool:
    """Ask to give the host up, if so many more steps would cost more than scanning it."""
    state = clique.state
    if state.host and spent(store, clique) + steps > store.blocks[state.host].volume:
        state.moving, state.next_host = True, NO_BLOCK
    return state.moving


@inline
def host_spares(rows: Rows, store: Store, clique: Clique, member: int) -> bool:
    """Whether a member whose turn has come is not to be scanned."""
    if not clique.state.host:
        return False
    if is_in_host(store, clique, member):
        return True
    clique.state.volume += weight(rows, store, member)
    return outgrows_host(store, clique, weight(rows, store, member))


@helper
def change_host(store: Store, clique: Clique, log: Ints32) -> None:
    """Make the old host's members ordinary ones, and start the tally again in the next, if any."""
    state = clique.state
    if len(log):
        write_log(store, clique, log)
    if state.host:
        take_in(store, clique, state.host)
    state.host = state.ignored = state.next_host
    state.logged = state.joined
    if state.host and len(log):  # in the log, they all join the host by its witnesses
        for member in clique.queue[: state.joined]:
            clique.marks[member] = clique.marks[store.n + state.host] | INSIDE
        state.logged, state.log_name = 0, store.blocks[state.host].log_name
        write_log(store, clique, log)
    restart(store, clique)


@inline
def look_up_host(rows: Rows, store: Store, table: Crossings, clique: Clique, vertex: int) -> None:
    """Make an outsider's neighbours in the host its witnesses."""
    if is_in_host(store, clique, vertex):  # it had no mark, so a scan took it for an outsider
        admit(clique, vertex)
        return
    cost = _STEPS_A_NEIGHBOUR * weight(rows, store, vertex)
    if outgrows_host(store, clique, cost):
        return
    store.state.work += cost
    for neighbour in view(rows.indices, row_at(rows, vertex)):
        if is_listed(store.lists, neighbour, clique.state.host):
            add_witness(clique, vertex, neighbour)
    for block in view(store.lists, list_at(store.lists, vertex)):
        if size_of(store, block) > 0 and not is_inside(clique, vertex):
            compare_with_host(store, table, clique, block)
            pass_on_witnesses(clique, store.n + block, vertex)


@helper
def compare_with_host(store: Store, table: Crossings, clique: Clique, block: int) -> None:
    """Make the vertices that a block shares with the host its witnesses."""
    own, host = store.blocks[block], store.blocks[clique.state.host]
    if own.compared == clique.state.base:
        return
    own.compared = clique.state.base
    if own.row >= 0 and host.row >= 0:
        for row, other in ((own.row, host.row), (host.row, host.row), (own.row, own.row)):
            _touch_shared(store, clique, block, view(table.cells, cell_at(table, row, other)))
    else:
        smaller = clique.state.host
        smaller = smaller if size_of(store, smaller) < size_of(store, block) else block
        _touch_shared(store, clique, block, view(store.members, members_at(store, smaller)))


@inline
def _touch_shared(store: Store, clique: Clique, block: int, vertices: Ints32) -> None:
    store.state.work += len(vertices)
    for vertex in vertices:
        in_host = vertex >= 0 and is_listed(store.lists, vertex, clique.state.host)
        if in_host and is_listed(store.lists, vertex, block):
            touch(clique, store.n + block, vertex)
