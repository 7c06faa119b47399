"""A resumable depth-first search for the seeds that extend a prefix.

A *seed* is a clique of r - 1 vertices that lies in no block. At each depth, the *candidates* are
the common neighbours of the prefix, and the *pivot* is its largest holder. The search never
branches on a member of the pivot, since a seed must have a vertex outside it.

Below a root, a candidate is an index into the root's out-neighbours, whose edges are in a bit
matrix. Below an edge it is a vertex, and the edges are those of the graph so far.

Cost: for each clique visited, the lesser of its last vertex's weight and a look-up a candidate.
"""

from typing import NamedTuple

import numpy as np

from krnumba._blocks.seeds.holders import Holders, keep_holders, largest_holder, move_up
from krnumba._blocks.store.graph import (
    LOOKUP,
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
from krnumba._runtime.intrinsics import bit, wide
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
# Columns of `Search.levels`. The candidates lie from START to STOP. Those before REST are known to
# be in the pivot.
START, REST, STOP, HOLDERS, PIVOT, LEVEL = range(6)


class Search(NamedTuple):
    state: Ints64
    prefix: Ints32  # r - 1 vertices
    levels: Ints64  # a row for each depth, 0 to r - 1
    candidates: Ints32  # those of each depth follow those of the one before
    depths: Ints32  # per vertex, below an edge: the last depth at which it is a candidate
    holders: Holders
    matrix: Words
    heads: Ints32  # the out-neighbours of all vertices


@inline
def is_over(search: Search) -> bool:
    return bool(search.state[DEPTH] < search.state[FLOOR])


@inline
def enter(store: Store, search: Search, depth: int, start: int, stop: int, holders: int) -> None:
    level = search.levels[depth]
    level[START], level[REST], level[STOP], level[HOLDERS] = start, start, stop, holders
    level[PIVOT] = largest_holder(store, search.holders, holders)
    search.state[DEPTH] = depth


@inline
def add_holder(store: Store, search: Search, block: int) -> None:
    """The last seed found now lies in `block`, and so does each prefix of it."""
    floor, holders = search.state[FLOOR], search.holders
    place = holders.places[block]
    if place >= search.levels[floor, HOLDERS] or holders.blocks[place] != block:
        place = search.levels[floor, HOLDERS]
        holders.blocks[place] = block
    for depth in range(floor, search.state[DEPTH] + 1):
        level = search.levels[depth]
        if place >= level[HOLDERS]:
            move_up(holders, place, level[HOLDERS])
            place = level[HOLDERS]
            level[HOLDERS] += 1
        if store.sizes[block] > store.sizes[level[PIVOT]]:
            level[REST], level[PIVOT] = level[START], block


@inline
def next_seed(rows: Rows, store: Store, search: Search, deadline: int) -> bool:
    """True with a seed in `prefix`. False if the search is over, or WORK passes the deadline."""
    state, candidates, size = search.state, search.candidates, len(search.prefix)
    below_root = state[WORDS] > 0
    while state[DEPTH] >= state[FLOOR] and store.state[WORK] < deadline:
        depth = state[DEPTH]
        level = search.levels[depth]
        start, stop = level[START], level[STOP] - 1
        store.state[WORK] += 1
        if level[REST] > stop or depth + stop - start + 1 < size:
            for place in range(start, start if below_root else stop + 1):
                search.depths[candidates[place]] = depth - 1
            state[DEPTH] -= 1
            if depth == size and level[HOLDERS] == 0:
                return True
            continue
        chosen = wide(candidates[stop])
        vertex = wide(search.heads[state[ROW] + chosen]) if below_root else chosen
        if level[PIVOT] and holds(store, level[PIVOT], vertex):
            candidates[stop], candidates[level[REST]] = candidates[level[REST]], chosen
            level[REST] += 1
            continue
        level[STOP], search.prefix[depth] = stop, vertex
        if below_root:
            end = _neighbours_in_matrix(search, start, stop, chosen) if depth + 1 < size else stop
            store.state[WORK] += stop - start
            if depth + 1 + end - stop < size:
                continue
        holders = keep_holders(store, search.holders, level[HOLDERS], vertex)
        enter(store, search, depth + 1, stop, end if below_root else stop, holders)
        if not below_root:
            search.depths[vertex] = depth - 1
            if depth + 1 < size:
                _find_candidates(rows, store, search, start, vertex)
    return False


@inline
def _neighbours_in_matrix(search: Search, start: int, stop: int, local: int) -> int:
    """Copy those among candidates[start:stop] to after them, and return where they end."""
    candidates, row, end = search.candidates, local * search.state[WORDS], stop
    for place in range(start, stop):
        other = candidates[np.uint64(place)]
        candidates[np.uint64(end)] = other
        end += search.matrix[np.uint64(row + (other >> 6))] & bit(other) != 0
    return end


@helper
def _find_candidates(rows: Rows, store: Store, search: Search, start: int, vertex: int) -> None:
    """Fill the depth just entered with the vertex's neighbours among the candidates before."""
    depth, candidates, depths = search.state[DEPTH], search.candidates, search.depths
    level = search.levels[depth]
    stop = end = level[START]
    pivot = level[PIVOT]
    if weighs_more(rows, store, vertex, LOOKUP * (stop - start) + store.sizes[pivot]):
        for other in candidates[start:stop]:
            if adjacent(rows, store, vertex, wide(other)):
                candidates[end], depths[other] = other, depth
                end += 1
    else:
        parts, first = list_length(store.lists, vertex) + 1, list_start(store.lists, vertex) - 1
        outside = False
        # The pivot comes last, and is read only if some candidate lies outside it.
        for part in range(parts + 1):
            if part == parts:
                low, high = store.starts[pivot], store.starts[pivot] + outside * store.sizes[pivot]
            else:
                low, high = span_of(rows, store, vertex, part)
                high = low if part and store.lists[first + part] == pivot else high
            store.state[WORK] += 1 + high - low
            for other in (store.members if part else rows.indices)[low:high]:
                if depths[np.uint64(other)] == depth - 1:
                    candidates[end], depths[other] = other, depth
                    end += 1
                    outside = outside or (pivot != 0 and not holds(store, pivot, wide(other)))
    level[STOP] = end
