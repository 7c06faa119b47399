"""Starting a search at a root, for the seeds of the input whose lowest vertex it is.

Each edge points at its end of higher degree, so these seeds lie among the root's out-neighbours.

Cost: a step for each out-neighbour of each out-neighbour. Over all roots that is O(arboricity * m).
"""

import numpy as np

from krnumba._blocks.seeds.search import FLOOR, ROW, WORDS, Search, enter
from krnumba._blocks.store.graph import (
    INPUT,
    NO_BLOCK,
    Rows,
    Store,
    is_input_edge,
    prefetch_row,
    row_length,
)
from krnumba._blocks.store.lists import is_listed, list_length, list_start, prefetch_list
from krnumba._cliques.neighbourhood import Neighbourhood, load_neighbourhood, words_for
from krnumba._cliques.orient import Oriented, out_degree, out_start, out_stop
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, prefetch, wide
from krnumba._runtime.jit import inline

_HEADS_PREFETCHED = 12
_MOST_BLOCKS_TRIED = 8
_FEW = 6
_LONG_ROW = 256


@inline
def prefetch_ahead(
    rows: Rows, store: Store, oriented: Oriented, roots: Ints32, place: int, thorough: bool
) -> None:
    """Each step loads what the one before it points to. Covered roots need less: not `thorough`."""
    last = len(roots) - 1
    root = wide(roots[min(place + 12, last)])
    prefetch(oriented.spans, root)
    prefetch_list(store.lists, root)
    prefetch_list(store.lists, store.n + root)
    prefetch(rows.starts, root)
    prefetch(oriented.heads, out_start(oriented, roots[min(place + 8, last)]))
    root = wide(roots[min(place + 4, last)])
    start = out_start(oriented, root)
    for entry in range(start, min(out_stop(oriented, root), start + _HEADS_PREFETCHED)):
        head = wide(oriented.heads[np.uint64(entry)])
        prefetch_list(store.lists, head)
        if thorough:
            prefetch_list(store.lists, store.n + head)
            prefetch(oriented.spans, head)
            prefetch(rows.starts, head)
    root = wide(roots[min(place + 2, last)])
    if thorough and out_degree(oriented, root) <= _HEADS_PREFETCHED:
        prefetch_row(rows, root)
        for entry in range(out_start(oriented, root), out_stop(oriented, root)):
            head = wide(oriented.heads[np.uint64(entry)])
            prefetch(oriented.heads, out_start(oriented, head))
            prefetch_row(rows, head)


@inline
def start_at_root(
    rows: Rows, store: Store, oriented: Oriented, hood: Neighbourhood, search: Search, root: int
) -> bool:
    """Set up the search, with no holders yet. False if there is plainly no seed."""
    others, size = len(search.prefix) - 1, out_degree(oriented, root)
    if _is_covered(rows, store, oriented, root, search.candidates, others):
        return False
    words, count = words_for(size), 0
    if others > 1 and load_neighbourhood(oriented, root, hood, True) < others * (others - 1) // 2:
        return False
    for local in range(size):
        search.candidates[count] = local
        count += others == 1 or _has_partners(hood.matrix, words, local, others)
    if count < others or (others > 2 and _is_colourable(hood.matrix, size, others - 1)):
        return False
    search.prefix[0] = root
    search.state[FLOOR] = 1
    search.state[WORDS] = words
    search.state[ROW] = out_start(oriented, root)
    enter(store, search, 1, 0, count, 0)
    return True


@inline
def _has_partners(matrix: Words, words: int, local: int, size: int) -> bool:
    """Whether enough neighbours share enough neighbours with it, for a clique of that size."""
    partners = degree = 0
    for word in range(words):
        degree += popcount(matrix[np.uint64(local * words + word)])
    for word in range(words if degree >= size - 1 else 0):
        bits = matrix[np.uint64(local * words + word)]
        while bits and partners < size - 1:
            other = 64 * word + lowest_bit(bits)
            bits &= bits - np.uint64(1)
            shared = 0
            for each in range(words):
                both = matrix[np.uint64(local * words + each)]
                shared += popcount(both & matrix[np.uint64(other * words + each)])
            partners += shared >= size - 2
    return partners == size - 1


@inline
def _is_colourable(matrix: Words, size: int, colours: int) -> bool:
    """Whether greedy colouring shows that no clique has more vertices than that."""
    words = words_for(size)
    uncoloured, allowed = matrix[size * words :], matrix[(size + 1) * words :]
    for word in range(words):
        uncoloured[word] = ~np.uint64(0)
    if size % 64:
        uncoloured[words - 1] = bit(size) - np.uint64(1)
    left = size
    for _ in range(colours):
        for word in range(words):
            allowed[word] = uncoloured[word]
        for word in range(words):
            while allowed[word]:
                local = 64 * word + lowest_bit(allowed[word])
                uncoloured[word] ^= bit(local)
                allowed[word] ^= bit(local)
                left -= 1
                for later in range(word, words):
                    allowed[later] &= ~matrix[local * words + later]
    return left == 0


@inline
def _is_covered(
    rows: Rows, store: Store, oriented: Oriented, root: int, left: Ints32, others: int
) -> bool:
    """Whether the root's blocks leave too few out-neighbours for the `others` of a seed.

    A seed has two vertices outside each block, as one alone would have joined it.
    """
    lists, largest = store.lists, NO_BLOCK
    grown, listed = list_length(lists, root), list_length(lists, store.n + root)
    tried = min(grown + listed, _MOST_BLOCKS_TRIED)
    for turn in range(tried):
        block = _block_of(store, root, turn)
        largest = block if store.sizes[block] > store.sizes[largest] else largest
    if largest == NO_BLOCK:
        return False
    source, start, count = oriented.heads, out_start(oriented, root), out_degree(oriented, root)
    most, inside = max(others - 2, 0), 0
    for turn in range(-1, tried):
        block = largest if turn < 0 else _block_of(store, root, turn)
        if store.sizes[block] == 0 or (turn >= 0 and block == largest):
            continue
        offset, kept = store.n if store.kinds[block] == INPUT else 0, 0
        for place in range(start, start + count):
            vertex = source[np.uint64(place)]
            left[np.uint64(kept)] = vertex
            kept += not is_listed(lists, offset + vertex, block)
        inside += min(count - kept, most)
        if inside + kept < others or (turn < 0 and _is_independent(rows, left, kept, others)):
            return True
        source, start, count = left, 0, kept
    return False


@inline
def _is_independent(rows: Rows, vertices: Ints32, count: int, others: int) -> bool:
    """False if that is not quick to see. Triangles are left to the bound, which is exact."""
    if others <= 2 or count > _FEW:
        return False
    for second in range(count):
        for first in range(second):
            u, v = vertices[first], vertices[second]
            if min(row_length(rows, u), row_length(rows, v)) > _LONG_ROW or is_input_edge(
                rows, u, v
            ):
                return False
    return True


@inline
def _block_of(store: Store, vertex: int, index: int) -> int:
    """The grown blocks come first."""
    grown = list_length(store.lists, vertex)
    owner, index = (vertex, index) if index < grown else (store.n + vertex, index - grown)
    return int(store.lists[np.uint64(list_start(store.lists, owner) + index)])
