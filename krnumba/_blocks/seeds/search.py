"""A resumable depth-first search for the seeds that extend a prefix.

A *seed* is a clique of r - 1 vertices that lies in no block. At each depth, the *candidates* are
the common neighbours of the prefix, and its *holders* are the blocks that contain it. Both shrink
with depth, so each is one array, of which every depth owns a leading part. The search never
branches on a vertex of the largest holder: a seed must have a vertex outside it.

Below a root, a candidate is an index into the root's out-neighbours, whose edges are in a bit
matrix. Below an edge it is a vertex, and the edges are those of the graph so far.

Cost: each clique that is visited takes a step or a look-up for each candidate and holder.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.store.graph import (
    LOOKUP,
    NO_BLOCK,
    WORK,
    Rows,
    Store,
    adjacent,
    holds,
    span_of,
    weighs_more,
)
from krnumba._blocks.store.lists import list_length, list_start
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, inline

# Entries of `Search.state`.
(
    DEPTH,
    FLOOR,  # the search is over when DEPTH is below this
    WORDS,  # the width of the matrix; 0 below an edge
    ROW,  # where the root's out-neighbours start
    OUTSIDE,  # see edges.py
    SEARCH_STATE_SIZE,
) = range(6)
# Columns of `Search.levels`.
CANDIDATES, HOLDERS, LARGEST_HOLDER = range(3)


class Search(NamedTuple):
    state: Ints64
    prefix: Ints32  # r - 1 vertices
    levels: Ints64  # a row for each depth, 0 to r - 1
    candidates: Ints32
    candidate_at: Ints32  # per vertex, below an edge; stale unless that candidate is the vertex
    holders: Ints32
    holder_at: Ints32  # per block, likewise
    matrix: Words
    heads: Ints32  # the out-neighbours of all vertices


@inline
def is_over(search: Search) -> bool:
    return bool(search.state[DEPTH] < search.state[FLOOR])


@inline
def _move_up(items: Ints32, item_at: Ints32, place: int, target: int) -> None:
    item, other = items[np.uint64(place)], items[np.uint64(target)]
    items[np.uint64(place)], items[np.uint64(target)] = other, item
    item_at[np.uint64(other)] = place
    item_at[np.uint64(item)] = target


@helper
def _keep_listed(items: Ints32, item_at: Ints32, kept: int, count: int, listed: Ints32) -> int:
    """Move the listed items in items[kept:count] up behind the kept ones."""
    for entry in range(len(listed)):
        place = item_at[np.uint64(listed[entry])]
        if kept <= place < count and items[place] == listed[entry]:
            _move_up(items, item_at, place, kept)
            kept += 1
    return kept


@helper
def _keep_neighbours(rows: Rows, store: Store, search: Search, count: int, vertex: int) -> int:
    """Move a vertex's neighbours to the front of the candidates, and return their number."""
    candidates, candidate_at = search.candidates, search.candidate_at
    kept = 0
    store.state[WORK] += LOOKUP * count
    if weighs_more(rows, store, vertex, LOOKUP * count):
        for place in range(count):
            if adjacent(rows, store, vertex, candidates[place]):
                _move_up(candidates, candidate_at, place, kept)
                kept += 1
        return kept
    for index in range(list_length(store.lists, vertex) + 1):
        start, stop = span_of(rows, store, vertex, index)
        listed = (store.members if index else rows.indices)[start:stop]
        kept = _keep_listed(candidates, candidate_at, kept, count, listed)
    return kept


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


@inline
def keep_holders(store: Store, search: Search, count: int, vertex: int) -> int:
    """Move the blocks that hold a vertex to the front of the holders, and return their number."""
    lists, kept = store.lists, 0
    listed = list_length(lists, vertex) + list_length(lists, store.n + vertex)
    store.state[WORK] += min(listed, LOOKUP * count)
    if listed > LOOKUP * count:
        for place in range(count):
            if holds(store, search.holders[place], vertex):
                _move_up(search.holders, search.holder_at, place, kept)
                kept += 1
        return kept
    for owner in range(vertex, 2 * store.n, store.n):
        start = list_start(lists, owner)
        blocks = lists[start : start + list_length(lists, owner)]
        kept = _keep_listed(search.holders, search.holder_at, kept, count, blocks)
    return kept


@inline
def list_holders(store: Store, search: Search, vertex: int) -> int:
    """Make the holders those of one vertex, and return their number."""
    count = 0
    for owner in range(vertex, 2 * store.n, store.n):
        start = list_start(store.lists, owner)
        store.state[WORK] += list_length(store.lists, owner)
        for place in range(start, start + list_length(store.lists, owner)):
            block = store.lists[np.uint64(place)]
            if store.sizes[np.uint64(block)] > 0:
                search.holders[count] = block
                search.holder_at[np.uint64(block)] = count
                count += 1
    return count


@inline
def enter(store: Store, search: Search, depth: int, candidates: int, holders: int) -> None:
    largest = NO_BLOCK
    for place in range(holders):
        if store.sizes[search.holders[place]] > store.sizes[largest]:
            largest = search.holders[place]
    search.levels[depth, CANDIDATES] = candidates
    search.levels[depth, HOLDERS] = holders
    search.levels[depth, LARGEST_HOLDER] = largest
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
        if store.sizes[block] > store.sizes[levels[depth, LARGEST_HOLDER]]:
            levels[depth, LARGEST_HOLDER] = block


@inline
def _vertex(search: Search, candidate: int) -> int:
    below_root = search.state[WORDS] > 0
    return int(search.heads[search.state[ROW] + candidate] if below_root else candidate)


@inline
def next_seed(rows: Rows, store: Store, search: Search, deadline: int) -> bool:
    """True with a seed in `prefix`. False if the search is over, or WORK passes the deadline."""
    state, levels, candidates = search.state, search.levels, search.candidates
    size = len(search.prefix)
    while state[DEPTH] >= state[FLOOR] and store.state[WORK] < deadline:
        depth = state[DEPTH]
        if depth == size:
            state[DEPTH] -= 1
            if levels[depth, HOLDERS] == 0:
                return True
            continue
        count, largest = levels[depth, CANDIDATES], levels[depth, LARGEST_HOLDER]
        store.state[WORK] += 1 + count
        place = count - 1 if depth + count >= size else -1
        while place >= 0 and largest and holds(store, largest, _vertex(search, candidates[place])):
            place -= 1
        if place < 0:
            state[DEPTH] -= 1
            continue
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
            count = _keep_neighbours(rows, store, search, count, vertex) if depth + 1 < size else 0
        if depth + 1 + count >= size:
            holders = levels[depth, HOLDERS]
            holders = keep_holders(store, search, holders, vertex) if holders else 0
            enter(store, search, depth + 1, count, holders)
    return False
