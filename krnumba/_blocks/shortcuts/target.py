"""Merging a small clique into a much larger block, its *target*, which stays where it is.

Skips: scanning the target's own members. They are still scanned once the tally has cost as much.
Safe: nobody could join the target before, so whoever joins now is adjacent to a new member, and is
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
def is_in_target(store: Store, clique: Clique, vertex: int) -> bool:
    return clique.state.target != NO_BLOCK and is_listed(store.lists, vertex, clique.state.target)


@inline
def move_to_target(store: Store, clique: Clique, block: int) -> bool:
    """Ask for a block that is about to merge to be the target, if it is large enough."""
    state = clique.state
    least = 2 * (state.joined + size_of(store, state.target)) + store.settings.heavy // 4
    if store.settings.target and not state.fixed and size_of(store, block) > least:
        state.moving, state.next_target = True, block
    return state.moving


@inline
def outgrows_target(store: Store, clique: Clique, steps: int) -> bool:
    """Ask to give the target up, if `steps` more would take the tally past the cost of a scan."""
    state = clique.state
    if state.target and spent(store, clique) + steps > store.blocks[state.target].volume:
        state.moving, state.next_target = True, NO_BLOCK
    return state.moving


@inline
def skips_scan(rows: Rows, store: Store, clique: Clique, member: int) -> bool:
    """True for a member of the target, and for one so heavy that the target is given up."""
    if not clique.state.target:
        return False
    if is_in_target(store, clique, member):
        return True
    clique.state.volume += weight(rows, store, member)
    return outgrows_target(store, clique, weight(rows, store, member))


@helper
def change_target(store: Store, clique: Clique, log: Ints32) -> None:
    """Take in the old target's members, and restart the tally with the next target, if any."""
    state = clique.state
    if len(log):
        write_log(store, clique, log)
    if state.target:
        take_in(store, clique, state.target)
    state.target = state.ignored = state.next_target
    state.logged = state.joined
    if state.target and len(log):  # in the log, they all join the target by its witnesses
        for member in clique.queue[: state.joined]:
            clique.marks[member] = clique.marks[store.n + state.target] | INSIDE
        state.logged, state.log_name = 0, store.blocks[state.target].log_name
        write_log(store, clique, log)
    restart(store, clique)


@inline
def look_up_target(rows: Rows, store: Store, table: Crossings, clique: Clique, vertex: int) -> None:
    """Make an outsider's neighbours in the target its witnesses."""
    if is_in_target(store, clique, vertex):  # it had no mark, so a scan took it for an outsider
        admit(clique, vertex)
        return
    cost = _STEPS_A_NEIGHBOUR * weight(rows, store, vertex)
    if outgrows_target(store, clique, cost):
        return
    store.state.work += cost
    for neighbour in view(rows.indices, row_at(rows, vertex)):
        if is_listed(store.lists, neighbour, clique.state.target):
            add_witness(clique, vertex, neighbour)
    for block in view(store.lists, list_at(store.lists, vertex)):
        if size_of(store, block) > 0 and not is_inside(clique, vertex):
            compare_with_target(store, table, clique, block)
            pass_on_witnesses(clique, store.n + block, vertex)


@helper
def compare_with_target(store: Store, table: Crossings, clique: Clique, block: int) -> None:
    """Make the vertices that a block shares with the target its witnesses."""
    own, target = store.blocks[block], store.blocks[clique.state.target]
    if own.compared == clique.state.base:
        return
    own.compared = clique.state.base
    if own.row >= 0 and target.row >= 0:
        for row, other in ((own.row, target.row), (target.row, target.row), (own.row, own.row)):
            _touch_shared(store, clique, block, view(table.cells, cell_at(table, row, other)))
    else:
        is_smaller = size_of(store, block) <= size_of(store, clique.state.target)
        smaller = block if is_smaller else clique.state.target
        _touch_shared(store, clique, block, view(store.members, members_at(store, smaller)))


@inline
def _touch_shared(store: Store, clique: Clique, block: int, vertices: Ints32) -> None:
    store.state.work += len(vertices)
    for vertex in vertices:
        in_target = vertex >= 0 and is_listed(store.lists, vertex, clique.state.target)
        if in_target and is_listed(store.lists, vertex, block):
            touch(clique, store.n + block, vertex)
