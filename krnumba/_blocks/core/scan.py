"""Scanning a member: making it a witness of its neighbours, and of the blocks that hold it.

Cost: a step for each entry of the member's row, list and blocks.
"""

from krnumba._blocks.core.graph import members_at, row_at, size_of
from krnumba._blocks.core.lists import list_at
from krnumba._blocks.core.tally import give_witness, is_inside, take_in, touch
from krnumba._blocks.shortcuts.crossings import defer_block, undefer_block
from krnumba._blocks.shortcuts.prefetching import prefetch_marks
from krnumba._blocks.shortcuts.target import move_to_target, outgrows_target
from krnumba._blocks.state import Clique, Rows, Store
from krnumba._runtime.intrinsics import view
from krnumba._runtime.jit import inline


@inline
def scan(rows: Rows, store: Store, clique: Clique, member: int, is_fresh: bool) -> None:
    """A member `is_fresh` if it is nobody's witness yet, which makes the scan quicker."""
    since = clique.state.touches if is_fresh else -1
    blocks = view(store.lists, list_at(store.lists, member))
    for block in blocks:
        size, item = size_of(store, block), store.n + block
        if size == 0 or block == clique.state.ignored or is_inside(clique, item):
            continue
        if touch(clique, item, member):
            merge(store, clique, block)
        elif not (defer_block(store, clique, block) or outgrows_target(store, clique, size)):
            members = view(store.members, members_at(store, block))
            prefetch_marks(store, clique, members)
            give_witness(clique, members, member, since)
            store.state.work += size
        if clique.state.moving:
            return
    row = view(rows.indices, row_at(rows, member))
    prefetch_marks(store, clique, row)
    give_witness(clique, row, member, since)
    store.state.work += 1 + len(blocks) + len(row)


@inline
def merge(store: Store, clique: Clique, block: int) -> None:
    """For a block that shares r - 2 vertices with the clique."""
    if not move_to_target(store, clique, block):
        undefer_block(store, clique, block)
        take_in(store, clique, block)
