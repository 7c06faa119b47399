"""Passing over a root whose blocks *cover* its out-neighbours.

Skips: loading the root's neighbourhood, and the search.
Safe: a seed has two vertices outside each block, as one alone would have joined it.
Gains: on graphs whose edges nearly all end in blocks, where that is most roots.
"""

import numpy as np

from krnumba._blocks.core.graph import is_input_edge, row_length, size_of
from krnumba._blocks.core.lists import is_listed, list_length, list_start
from krnumba._blocks.state import Rows, SeedSearch, Store
from krnumba._cliques.orient import Oriented, out_start, out_stop
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import inline

_MOST_BLOCKS_TRIED = 8
_FEW = 6
_LONG_ROW = 256


@inline
def is_covered(rows: Rows, store: Store, search: SeedSearch, oriented: Oriented, root: int) -> bool:
    if not store.settings.cover:
        return False
    blocks = list_length(store.lists, root) + list_length(store.lists, store.n + root)
    tried, largest, most = min(blocks, _MOST_BLOCKS_TRIED), 0, 0
    for turn in range(tried):
        size = size_of(store, _block_of(store, root, turn)[0])
        if size > most:
            largest, most = turn, size
    if not most:
        return False
    others = len(search.prefix) - 1
    left, inside = oriented.heads[out_start(oriented, root) : out_stop(oriented, root)], 0
    for turn in range(-1, tried):  # the largest first
        block, offset = _block_of(store, root, largest if turn < 0 else turn)
        if turn == largest or size_of(store, block) == 0:
            continue
        kept = 0
        for vertex in left:
            search.candidates[np.uint64(kept)] = vertex
            kept += not is_listed(store.lists, offset + vertex, block)
        inside += min(len(left) - kept, max(others - 2, 0))  # the most that a seed can have there
        left = search.candidates[:kept]
        if inside + kept < others:
            return True
        # A seed's two vertices outside the largest block are adjacent.
        if turn < 0 and others > 2 and _has_no_edge(rows, store, left):
            return True
    return False


@inline
def _has_no_edge(rows: Rows, store: Store, vertices: Ints32) -> bool:
    """True if a quick test shows that no two of them are adjacent."""
    if len(vertices) > _FEW:
        return False
    for place in range(len(vertices)):
        u = vertices[place]
        for v in vertices[:place]:
            is_costly = min(row_length(rows, u), row_length(rows, v)) > _LONG_ROW
            if is_costly or is_input_edge(rows, store.state, u, v):
                return False
    return True


@inline
def _block_of(store: Store, vertex: int, index: int) -> tuple[int, int]:
    """A vertex's block, with the input blocks last, and the first list for blocks of its kind."""
    grown = list_length(store.lists, vertex)
    offset, index = (0, index) if index < grown else (store.n, index - grown)
    return int(store.lists[np.uint64(list_start(store.lists, offset + vertex) + index)]), offset
