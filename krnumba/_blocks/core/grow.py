"""Growing one clique until no outsider has r - 2 neighbours in it.

Each member is scanned in turn, which may let others join. Three short cuts leave something
unscanned, and the review at the end makes up for them.

Cost: the weight of the members.
"""

from krnumba._blocks.core.scan import scan
from krnumba._blocks.core.tally import begin
from krnumba._blocks.shortcuts.hubs import defer_if_hub
from krnumba._blocks.shortcuts.prefetching import prefetch_members
from krnumba._blocks.shortcuts.review import NOTHING_MISSED, review
from krnumba._blocks.shortcuts.target import skips_scan
from krnumba._blocks.state import Clique, Rows, Store, Tables
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import wide
from krnumba._runtime.jit import helper, inline

_NEVER = 1 << 62


@helper
def grow(
    rows: Rows, store: Store, tables: Tables, clique: Clique, everyone: int, deadline: int
) -> bool:
    """True once the clique can grow no more. False at the deadline or a change of target."""
    state = clique.state
    while store.state.work < deadline and not state.moving:
        if state.joined == everyone and not state.target:
            return True
        if state.taken < (state.fixed or state.joined):
            prefetch_members(rows, store, clique)
            member = wide(clique.queue[state.taken])
            state.taken += 1
            if skips_scan(rows, store, clique, member):
                continue
            due = defer_if_hub(rows, store, clique, member)
            is_fresh = due == member or not state.looked_up
        else:
            due = review(rows, store, tables, clique)
            if due == NOTHING_MISSED:
                return True
            is_fresh = not state.looked_up
        if due >= 0:
            scan(rows, store, clique, due, is_fresh)
    return False


@inline
def list_common(
    rows: Rows, store: Store, tables: Tables, clique: Clique, members: Ints32, ignored: int
) -> slice:
    """Where in the queue their common neighbours are. Edges of the `ignored` block do not count."""
    begin(store, clique, members, len(members))
    clique.state.fixed, clique.state.ignored = len(members), ignored
    grow(rows, store, tables, clique, -1, _NEVER)
    return slice(len(members), clique.state.joined)
