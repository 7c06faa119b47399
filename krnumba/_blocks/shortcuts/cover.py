"""Passing over a root whose blocks *cover* its out-neighbours.

Skips: loading the root's neighbourhood, and the search.
Safe: a seed has two vertices outside each block, as one alone would have joined it.
Gains: on graphs whose edges nearly all end in blocks, where that is most roots.
"""

import numpy as np

from krnumba._blocks.core.graph import is_input_edge, list_owner, row_length, size_of
from krnumba._blocks.core.lists import is_listed, list_length, list_start
from krnumba._blocks.state import NO_BLOCK, Rows, Search, Store
from krnumba._cliques.orient import out_start, out_stop
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import inline

_MOST_BLOCKS_TRIED = 8
_FEW = 6
_LONG_ROW = 256


@inline
def is_covered(rows: Rows, store: Store, search: Search, root: int) -> bool:
    if not store.settings.cover:
        return False
    blocks = list_length(store.lists, root) + list_length(store.lists, store.n + root)
    tried, largest = min(blocks, _MOST_BLOCKS_TRIED), NO_BLOCK
    for turn in range(tried):
        block = _block_of(store, root, turn)
        largest = block if size_of(store, block) > size_of(store, largest) else largest
    if largest == NO_BLOCK:
        return False
    others, oriented = len(search.prefix) - 1, search.oriented
    left, inside = oriented.heads[out_start(oriented, root) : out_stop(oriented, root)], 0
    for turn in range(-1, tried):  # the largest first
        block = largest if turn < 0 else _block_of(store, root, turn)
        if size_of(store, block) == 0 or (turn >= 0 and block == largest):
            continue
        kept, offset = 0, list_owner(store, block, 0)
        for vertex in left:
            search.candidates[np.uint64(kept)] = vertex
            kept += not is_listed(store.lists, offset + vertex, block)
        inside += min(len(left) - kept, max(others - 2, 0))  # the most that a seed can have there
        left = search.candidates[:kept]
        if inside + kept < others or (turn < 0 and others > 2 and _has_no_edge(rows, store, left)):
            return True
    return False


@inline
def _has_no_edge(rows: Rows, store: Store, vertices: Ints32) -> bool:
    """False if that is not quick to see."""
    if len(vertices) > _FEW:
        return False
    for place in range(len(vertices)):
        u = vertices[place]
        for v in vertices[:place]:
            is_dear = min(row_length(rows, u), row_length(rows, v)) > _LONG_ROW
            if is_dear or is_input_edge(rows, store.state, u, v):
                return False
    return True


@inline
def _block_of(store: Store, vertex: int, index: int) -> int:
    """The input blocks come last."""
    grown = list_length(store.lists, vertex)
    owner, index = (vertex, index) if index < grown else (store.n + vertex, index - grown)
    return int(store.lists[np.uint64(list_start(store.lists, owner) + index)])
