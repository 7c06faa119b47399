"""A resumable depth-first search for the seeds that extend a prefix.

A *seed* is a clique of r - 1 vertices that lies in no block. At each depth, the candidates are the
common neighbours of the prefix, and the holders are the blocks that contain it. Both shrink with
depth, so each is one array, of which every depth owns a leading part. The search never branches on
a vertex of the largest holder: a seed must have a vertex outside it.

Below a root, a candidate is an index into the root's out-neighbours, whose edges are in a bit
matrix. Below a lead it is a vertex, and the edges are those of the graph so far.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import Rows, Store, adjacent, full_weight, holds
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, inline

# Entries of `Search.state`. The search is over when DEPTH is below FLOOR. WORDS is 0 below a lead.
DEPTH, FLOOR, WORDS, ROW, SEARCH_STATE_SIZE = range(5)
# Columns of `Search.levels`.
CANDIDATES, HOLDERS, LARGEST = range(3)
FOUND, EXHAUSTED, PAUSED = range(3)
_LOOKUP_COST = 8


class Search(NamedTuple):
    state: Ints64
    prefix: Ints32  # r - 1 vertices
    levels: Ints64  # a row for each depth, 0 to r - 1
    candidates: Ints32
    candidate_at: Ints32  # per vertex, below a lead; stale unless that candidate is the vertex
    holders: Ints32
    holder_at: Ints32  # per block, likewise
    matrix: Words
    heads: Ints32  # the out-neighbours of all vertices, of which the root's start at ROW


@inline
def is_over(search: Search) -> bool:
    return bool(search.state[DEPTH] < search.state[FLOOR])


@inline
def _move_up(items: Ints32, item_at: Ints32, place: int, target: int) -> None:
    item, other = items[place], items[target]
    items[place], items[target] = other, item
    item_at[other] = place
    item_at[item] = target


@inline
def _keep_listed(
    items: Ints32, item_at: Ints32, kept: int, count: int, source: Ints32, start: int, stop: int
) -> int:
    """Move the items in items[kept:count] that source[start:stop] lists up behind the kept ones."""
    for entry in range(start, stop):
        place = item_at[source[entry]]
        if kept <= place < count and items[place] == source[entry]:
            _move_up(items, item_at, place, kept)
            kept += 1
    return kept


@helper
def keep_neighbours(
    rows: Rows, store: Store, candidates: Ints32, candidate_at: Ints32, count: int, vertex: int
) -> int:
    """Move a vertex's neighbours to the front of the candidates, and return their number."""
    kept = 0
    if full_weight(rows, store, vertex) > _LOOKUP_COST * count:
        for place in range(count):
            if adjacent(rows, store.links, vertex, candidates[place]):
                _move_up(candidates, candidate_at, place, kept)
                kept += 1
        return int(kept)
    start = list_start(store.links, vertex)
    for link in range(start, start + list_length(store.links, vertex)):
        first, size = store.starts[store.links[link]], store.sizes[store.links[link]]
        kept = _keep_listed(
            candidates, candidate_at, kept, count, store.members, first, first + size
        )
    start, stop = rows.starts[vertex], rows.stops[vertex]
    return _keep_listed(candidates, candidate_at, kept, count, rows.indices, start, stop)


@inline
def _keep_in_matrix(search: Search, count: int, local: int) -> int:
    candidates, row = search.candidates, local * search.state[WORDS]
    kept = 0
    for place in range(count):
        other = candidates[place]
        candidates[place] = candidates[np.uint64(kept)]
        candidates[np.uint64(kept)] = other
        kept += search.matrix[np.uint64(row + (other >> 6))] & bit(other) != 0
    return kept


@helper
def keep_holders(store: Store, holders: Ints32, holder_at: Ints32, count: int, vertex: int) -> int:
    """Move the blocks that hold a vertex to the front of the holders, and return their number."""
    kept = 0
    if list_length(store.links, vertex) + list_length(store.plains, vertex) > _LOOKUP_COST * count:
        for place in range(count):
            if holds(store, holders[place], vertex):
                _move_up(holders, holder_at, place, kept)
                kept += 1
        return int(kept)
    for lists in (store.links, store.plains):
        start = list_start(lists, vertex)
        stop = start + list_length(lists, vertex)
        kept = _keep_listed(holders, holder_at, kept, count, lists, start, stop)
    return int(kept)


@inline
def list_holders(store: Store, search: Search, vertex: int) -> int:
    """Make the holders those of one vertex, and return their number."""
    count = 0
    for lists in (store.links, store.plains):
        start = list_start(lists, vertex)
        for place in range(start, start + list_length(lists, vertex)):
            if store.sizes[lists[place]] > 0:
                search.holders[count] = lists[place]
                search.holder_at[lists[place]] = count
                count += 1
    return count


@inline
def enter(store: Store, search: Search, depth: int, candidates: int, holders: int) -> None:
    largest, size = -1, 0
    for place in range(holders):
        if store.sizes[search.holders[place]] > size:
            largest, size = search.holders[place], store.sizes[search.holders[place]]
    search.levels[depth, CANDIDATES] = candidates
    search.levels[depth, HOLDERS] = holders
    search.levels[depth, LARGEST] = largest
    search.state[DEPTH] = depth


@inline
def add_holder(store: Store, search: Search, block: int) -> None:
    """The last seed found now lies in `block`, and so does each prefix of it."""
    floor, levels = search.state[FLOOR], search.levels
    place = search.holder_at[block]
    if place >= levels[floor, HOLDERS] or search.holders[place] != block:
        place = levels[floor, HOLDERS]
        search.holders[place] = block
    for depth in range(floor, search.state[DEPTH] + 1):
        if place >= levels[depth, HOLDERS]:
            _move_up(search.holders, search.holder_at, place, levels[depth, HOLDERS])
            place = levels[depth, HOLDERS]
            levels[depth, HOLDERS] += 1
        if levels[depth, LARGEST] < 0 or store.sizes[block] > store.sizes[levels[depth, LARGEST]]:
            levels[depth, LARGEST] = block


@inline
def _vertex(search: Search, candidate: int) -> int:
    below_root = search.state[WORDS] > 0
    return int(search.heads[search.state[ROW] + candidate] if below_root else candidate)


@helper
def next_seed(rows: Rows, store: Store, search: Search, steps: int) -> int:
    """FOUND with a seed in `prefix`, EXHAUSTED, or PAUSED after about so many steps."""
    state, levels, candidates = search.state, search.levels, search.candidates
    size = len(search.prefix)
    while state[DEPTH] >= state[FLOOR]:
        depth = state[DEPTH]
        if depth == size:
            state[DEPTH] -= 1
            if levels[depth, HOLDERS] == 0:
                return FOUND
            continue
        count, largest = levels[depth, CANDIDATES], levels[depth, LARGEST]
        place = count - 1 if depth + count >= size else -1
        while (
            place >= 0
            and largest >= 0
            and holds(store, largest, _vertex(search, candidates[place]))
        ):
            place -= 1
        if place < 0:
            state[DEPTH] -= 1
            continue
        if steps < 0:
            return PAUSED
        steps -= count
        count -= 1
        levels[depth, CANDIDATES] = count
        chosen = candidates[place]
        vertex = _vertex(search, chosen)
        search.prefix[depth] = vertex
        if state[WORDS] > 0:
            candidates[place], candidates[count] = candidates[count], chosen
            count = _keep_in_matrix(search, count, chosen) if depth + 1 < size else 0
        else:
            _move_up(candidates, search.candidate_at, place, count)
            if depth + 1 < size:
                count = keep_neighbours(rows, store, candidates, search.candidate_at, count, vertex)
        if depth + 1 + count >= size:
            holders = levels[depth, HOLDERS]
            if holders > 0:
                holders = keep_holders(store, search.holders, search.holder_at, holders, vertex)
            enter(store, search, depth + 1, count, holders)
    return EXHAUSTED
