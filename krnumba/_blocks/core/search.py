"""A depth-first search for the seeds that extend a prefix. It can pause, and go on.

At each depth, the *candidates* are the common neighbours of the prefix, and the *pivot* is its
largest holder. The search never branches on a member of the pivot, since a seed must have a vertex
outside it.

Below a root, a candidate is an index into the root's out-neighbours, whose edges are in a bit
matrix. Below an edge it is a vertex, and the edges are those of the graph so far.

Cost: for each clique visited, the lesser of its last vertex's weight and a look-up a candidate.
"""

import numpy as np

from krnumba._blocks.core.adjacent import adjacent
from krnumba._blocks.core.graph import holds, members_at, row_at, size_of, weighs_more
from krnumba._blocks.core.holders import keep_holders, largest_holder, place_of, swap
from krnumba._blocks.core.lists import list_at
from krnumba._blocks.state import LOOKUP, Rows, SeedSearch, Store, Tables
from krnumba._cliques.orient import Oriented, out_start
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit, view, wide
from krnumba._runtime.jit import helper, inline


@inline
def is_over(search: SeedSearch) -> bool:
    return search.state.depth < search.state.floor


@inline
def enter(
    store: Store, search: SeedSearch, depth: int, start: int, stop: int, holders: int
) -> None:
    level = search.levels[depth]
    level.start, level.rest, level.stop, level.holders = start, start, stop, holders
    level.pivot = largest_holder(store, search.holders, holders)
    search.state.depth = depth


@inline
def add_holder(store: Store, search: SeedSearch, block: int) -> None:
    """The last seed found now lies in `block`, and so does each prefix of it."""
    floor, holders = search.state.floor, search.holders
    place = place_of(store, holders, search.levels[floor].holders, block)
    holders[place] = block
    for depth in range(floor, search.state.depth + 1):
        level = search.levels[depth]
        if place >= level.holders:
            swap(store, holders, place, level.holders)
            place = level.holders
            level.holders += 1
        if size_of(store, block) > size_of(store, level.pivot):
            level.rest, level.pivot = level.start, block


@inline
def next_seed(
    rows: Rows,
    store: Store,
    tables: Tables,
    search: SeedSearch,
    oriented: Oriented,
    matrix: Words,
    deadline: int,
) -> bool:
    """True with a seed in `prefix`. False if the search is over, or at the deadline."""
    state, candidates, size = search.state, search.candidates, len(search.prefix)
    below_root = state.words > 0
    row = out_start(oriented, search.prefix[0]) if below_root else 0
    while not is_over(search) and store.state.work < deadline:
        depth = state.depth
        level = search.levels[depth]
        start, last = level.start, level.stop - 1
        store.state.work += 1
        if level.rest > last or depth + level.stop - start < size:  # nothing more to choose here
            if not below_root:
                for place in range(start, level.stop):
                    search.depths[candidates[place]] = depth - 1
            state.depth -= 1
            if depth == size and level.holders == 0:
                return True
            continue
        chosen = wide(candidates[last])
        vertex = wide(oriented.heads[row + chosen]) if below_root else chosen
        if level.pivot and holds(store, level.pivot, vertex):
            candidates[last], candidates[level.rest] = candidates[level.rest], chosen
            level.rest += 1
            continue
        level.stop, search.prefix[depth], end = last, vertex, last
        if below_root and depth + 1 < size:
            end = _neighbours_in_matrix(search, matrix, start, last, chosen)
            store.state.work += last - start
            if depth + 1 + end - last < size:
                continue
        holders = keep_holders(store, search.holders, level.holders, vertex)
        enter(store, search, depth + 1, last, end, holders)
        if not below_root:
            search.depths[vertex] = depth - 1
            if depth + 1 < size:
                _neighbours_in_graph(rows, store, tables, search, candidates[start:last], vertex)
    return False


@inline
def add_candidate(search: SeedSearch, vertex: int) -> None:
    """Add one at the present depth of a search below an edge."""
    level = search.levels[search.state.depth]
    search.candidates[level.stop], search.depths[vertex] = vertex, search.state.depth
    level.stop += 1


@inline
def _neighbours_in_matrix(
    search: SeedSearch, matrix: Words, start: int, stop: int, local: int
) -> int:
    """Copy the neighbours of `local` in candidates[start:stop] to `stop` on. Returns their end."""
    candidates, row, end = search.candidates, local * search.state.words, stop
    for place in range(start, stop):
        other = candidates[np.uint64(place)]
        candidates[np.uint64(end)] = other
        end += matrix[np.uint64(row + (other >> 6))] & bit(other) != 0
    return end


@helper
def _neighbours_in_graph(
    rows: Rows, store: Store, tables: Tables, search: SeedSearch, before: Ints32, vertex: int
) -> None:
    """Fill the depth just entered with the vertex's neighbours among the candidates `before`."""
    level = search.levels[search.state.depth]
    if weighs_more(rows, store, vertex, LOOKUP * len(before) + size_of(store, level.pivot)):
        for other in before:
            if adjacent(rows, store, tables, vertex, other):
                add_candidate(search, other)
        return
    _promote(store, search, view(rows.indices, row_at(rows, vertex)))
    for block in view(store.lists, list_at(store.lists, vertex)):
        if block != level.pivot:
            _promote(store, search, view(store.members, members_at(store, block)))
    if not level.pivot:
        return
    # A seed has a vertex outside the pivot, so the pivot is read only if some candidate does.
    for other in search.candidates[level.start : level.stop]:
        if not holds(store, level.pivot, other):
            _promote(store, search, view(store.members, members_at(store, level.pivot)))
            break


@inline
def _promote(store: Store, search: SeedSearch, vertices: Ints32) -> None:
    """Add those that are candidates at the depth before."""
    store.state.work += 1 + len(vertices)
    before = search.state.depth - 1
    for vertex in vertices:
        if search.depths[np.uint64(vertex)] == before:
            add_candidate(search, vertex)
