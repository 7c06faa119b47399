"""Starting a search at a root, for the seeds of the input whose lowest vertex it is."""

import numpy as np

from krnumba._blocks.seeds.search import (
    FLOOR,
    ROW,
    WORDS,
    Search,
    enter,
)
from krnumba._blocks.store.graph import (
    PLAIN,
    Rows,
    Store,
    is_input_edge,
    prefetch_row,
)
from krnumba._blocks.store.lists import (
    is_listed,
    list_length,
    list_start,
    prefetch_list,
    share_a_block,
)
from krnumba._cliques.neighbourhood import Neighbourhood, load_neighbourhood, words_for
from krnumba._cliques.orient import Oriented, out_degree, out_start, out_stop
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, prefetch, wide
from krnumba._runtime.jit import helper, inline

_FEW_OUTSIDERS = 6
_HEADS_PREFETCHED = 12
_LONG_LIST = 16


@inline
def prefetch_ahead(
    rows: Rows, store: Store, oriented: Oriented, roots: Ints32, place: int, thorough: bool
) -> None:
    """Each step loads what the one before it points to. Covered roots need less: not `thorough`."""
    last = len(roots) - 1
    root = roots[min(place + 12, last)]
    prefetch(oriented.spans, root)
    prefetch_list(store.links, root)
    prefetch_list(store.plains, root)
    prefetch(rows.starts, root)
    prefetch(oriented.heads, out_start(oriented, roots[min(place + 8, last)]))
    root = roots[min(place + 4, last)]
    for head in oriented.heads[out_start(oriented, root) : out_stop(oriented, root)][
        :_HEADS_PREFETCHED
    ]:
        prefetch_list(store.links, wide(head))
        if thorough:
            prefetch_list(store.plains, wide(head))
            prefetch(oriented.spans, wide(head))
            prefetch(rows.starts, wide(head))
    if thorough:
        root = roots[min(place + 2, last)]
        prefetch_row(rows, root)
        for head in oriented.heads[out_start(oriented, root) : out_stop(oriented, root)][
            :_HEADS_PREFETCHED
        ]:
            prefetch(oriented.heads, out_start(oriented, wide(head)))
            prefetch_row(rows, wide(head))


@helper
def start_at_root(
    rows: Rows, store: Store, oriented: Oriented, hood: Neighbourhood, search: Search, root: int
) -> bool:
    """Set up the search of the input cliques whose lowest vertex is `root`, with no holders yet.

    False if there is plainly no seed among them.
    """
    others = len(search.prefix) - 1
    if _is_covered(rows, store, oriented, root, search.candidates, others == 2):
        return False
    if load_neighbourhood(oriented, root, hood, True) < others * (others - 1) // 2:
        return False
    size = out_degree(oriented, root)
    words = words_for(size)
    count = 0
    for local in range(size):
        neighbours = 0
        for word in range(local * words, (local + 1) * words):
            neighbours += popcount(hood.matrix[word])
        search.candidates[count] = local
        count += neighbours >= others - 1
    if count < others or (others > 2 and _is_colourable(hood.matrix, size, others - 1)):
        return False
    search.prefix[0] = root
    search.state[FLOOR] = 1
    search.state[WORDS] = words
    search.state[ROW] = out_start(oriented, root)
    enter(store, search, 1, count, 0)
    return True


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
    rows: Rows, store: Store, oriented: Oriented, root: int, outsiders: Ints32, triangles: bool
) -> bool:
    """A seed that leaves a saturated block has two adjacent vertices outside it.

    If seeds are `triangles`, those are the same two for each of the root's blocks.
    """
    largest, size = -1, 0
    for lists in (store.links, store.plains):
        start = list_start(lists, root)
        for place in range(start, start + list_length(lists, root)):
            if store.sizes[lists[place]] > size:
                largest, size = lists[place], store.sizes[lists[place]]
    if largest < 0:
        return False
    own = store.plains if store.kinds[largest] == PLAIN else store.links
    several = triangles and list_length(store.links, root) + list_length(store.plains, root) > 1
    count = 0
    for head in oriented.heads[out_start(oriented, root) : out_stop(oriented, root)]:
        outsiders[count] = head
        count += 1
    for thorough in (False, True):  # a hub's long list is searched only if that can matter
        suspects, count = count, 0
        for vertex in outsiders[:suspects]:
            outsiders[count] = vertex
            if (list_length(own, wide(vertex)) > _LONG_LIST) != thorough:
                count += 1
            elif several:
                count += not (
                    share_a_block(store.links, root, wide(vertex))
                    or share_a_block(store.plains, root, wide(vertex))
                )
            else:
                count += not is_listed(own, wide(vertex), largest)
        if count < 2:
            return True
    if count > _FEW_OUTSIDERS:
        return False
    for second in range(count):
        for first in range(second):
            if is_input_edge(rows, outsiders[first], outsiders[second]):
                return False
    return True
