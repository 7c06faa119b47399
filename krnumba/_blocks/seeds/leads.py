"""Leads: where the new edges of a saturated clique may have completed seeds outside it.

Such a seed holds a new pair uv of the clique, and at least two outsiders adjacent to both. A lead
is a row (block, u, v, x) for each such outsider x. If some of them may be untouched, x is ANY.
For r = 4 there are none, because an outsider with two neighbours joins.
An edge that arrives by itself is the lead (NO_BLOCK, u, v, ANY).
"""

from typing import NamedTuple

from krnumba._blocks.growth.clique import (
    BLOCK,
    COUNT,
    HEAVY,
    LAZY,
    MET,
    NEW_MEMBER,
    OUTSIDER,
    SEATED,
    WITNESSES,
    Clique,
    meeting_at,
    outsider_at,
    seat_of,
)
from krnumba._blocks.growth.unscanned import all_witnesses, heavy_member, is_unscanned
from krnumba._blocks.store.graph import Rows, Store, adjacent
from krnumba._blocks.store.lists import list_length
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import helper, inline

ANY = -1
NO_BLOCK = -1
LEAD = 4
_LONGEST_ROW_CHECKED = 512


class Leads(NamedTuple):
    """A stack. `height` may pass the array's end: what was pushed is then lost, and done again."""

    entries: Ints32
    height: Ints64


@inline
def push_lead(leads: Leads, block: int, u: int, v: int, outsider: int) -> None:
    at = leads.height[0]
    if at + LEAD <= len(leads.entries):
        leads.entries[at] = block
        leads.entries[at + 1] = u
        leads.entries[at + 2] = v
        leads.entries[at + 3] = outsider
    leads.height[0] += LEAD


@helper
def push_leads(rows: Rows, store: Store, clique: Clique, leads: Leads) -> None:
    """Call this before the clique is stored, while its new pairs can still be told apart."""
    state, spare, block = clique.state, clique.spare, clique.state[BLOCK]
    for index in range(state[SEATED]):
        if not all_witnesses(rows, store, clique, index, 2):
            continue
        outsider = spare[0]
        if _is_alone(rows, store, clique, outsider):
            continue
        for second in range(WITNESSES, WITNESSES + spare[COUNT]):
            for first in range(WITNESSES, second):
                u, v = spare[first], spare[second]
                if _is_new(rows, store, clique, u, v):
                    push_lead(leads, block, u, v, outsider)
    for heavy in range(state[HEAVY]):
        u = heavy_member(clique, heavy)
        for other in range(heavy):
            if _is_new(rows, store, clique, u, heavy_member(clique, other)):
                push_lead(leads, block, u, heavy_member(clique, other), ANY)
        for index in range(state[MET] if state[LAZY] else 0):
            at = meeting_at(clique, index)
            for offset in range(clique.meetings[at + COUNT] if is_unscanned(clique, at) else 0):
                v = clique.meetings[at + WITNESSES + offset]
                if _is_new(rows, store, clique, u, v):
                    push_lead(leads, block, u, v, ANY)


@inline
def _is_new(rows: Rows, store: Store, clique: Clique, u: int, v: int) -> bool:
    if seat_of(clique, u) != NEW_MEMBER and seat_of(clique, v) != NEW_MEMBER:
        return False
    return not adjacent(rows, store.links, u, v)


@inline
def _is_alone(rows: Rows, store: Store, clique: Clique, outsider: int) -> bool:
    """Whether it is quick to see that no neighbour of an outsider shares two of its witnesses."""
    start, stop = rows.starts[outsider], rows.stops[outsider]
    if clique.state[HEAVY] or clique.state[LAZY] or list_length(store.links, outsider):
        return False
    if stop - start > _LONGEST_ROW_CHECKED:
        return False
    records, spare = clique.outsiders, clique.spare
    for place in range(start, stop):
        index = seat_of(clique, rows.indices[place]) - OUTSIDER
        if 0 <= index < clique.state[SEATED]:
            at = outsider_at(clique, index)
            common = 0
            for theirs in range(at + WITNESSES, at + WITNESSES + records[at + COUNT]):
                for own in range(WITNESSES, WITNESSES + spare[COUNT]):
                    common += records[theirs] == spare[own]
            if common >= 2:
                return False
    return True
