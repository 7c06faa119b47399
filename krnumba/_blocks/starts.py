"""Where a search starts: at a root, for the input's own seeds, or at a lead, for new ones."""

import numpy as np

from krnumba._blocks.leads import ANY, LEAD, NO_BLOCK, Leads, push_lead
from krnumba._blocks.lists import list_length, list_start, prefetch_list, share_a_block
from krnumba._blocks.search import (
    DEPTH,
    FLOOR,
    ROW,
    WORDS,
    Search,
    enter,
    keep_holders,
    keep_neighbours,
    list_holders,
)
from krnumba._blocks.store import Rows, Store, full_weight, holds, is_input_edge, successor
from krnumba._graph.neighbourhood import Neighbourhood, load_neighbourhood, words_for
from krnumba._graph.orient import Oriented, out_degree, out_row, out_start
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, prefetch, wide
from krnumba._runtime.jit import helper, inline

_FEW_OUTSIDERS = 6
_HEADS_PREFETCHED = 12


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
    for head in out_row(oriented, root)[:_HEADS_PREFETCHED]:
        prefetch_list(store.links, wide(head))
        if thorough:
            prefetch_list(store.plains, wide(head))
            prefetch(oriented.spans, wide(head))
            prefetch(rows.starts, wide(head))
    if thorough:
        root = roots[min(place + 2, last)]
        prefetch(rows.indices, rows.starts[root])
        for head in out_row(oriented, root)[:_HEADS_PREFETCHED]:
            prefetch(oriented.heads, out_start(oriented, wide(head)))
            prefetch(rows.indices, rows.starts[head])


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
    several = triangles and list_length(store.links, root) + list_length(store.plains, root) > 1
    count = 0
    for head in out_row(oriented, root):
        vertex = outsiders[count] = wide(head)
        if several:
            count += not (
                share_a_block(store.links, root, vertex)
                or share_a_block(store.plains, root, vertex)
            )
        else:
            count += not holds(store, largest, vertex)
    if count > _FEW_OUTSIDERS:
        return False
    for second in range(count):
        for first in range(second):
            if is_input_edge(rows, outsiders[first], outsiders[second]):
                return False
    return True


@helper
def follow_lead(rows: Rows, store: Store, search: Search, leads: Leads) -> None:
    """Pop a lead, and start its search, or replace it with one for each outsider, or drop it."""
    leads.height[0] -= LEAD
    lead = leads.entries[leads.height[0] :]
    block, outsider = lead[0], lead[3]
    u, v = lead[1], lead[2]
    if block != NO_BLOCK:
        block = successor(store.sizes, block)
        # A seed that has not wholly joined the block is found from its other outsiders.
        if outsider != ANY and holds(store, block, outsider):
            return
    prefix, depth = search.prefix, 2 if outsider == ANY else 3
    prefix[0], prefix[1], prefix[2] = u, v, outsider
    count = 0
    skipped = block if outsider == ANY else NO_BLOCK
    if depth < len(prefix):
        count = _common_neighbours(rows, store, search, depth, skipped)
    if skipped != NO_BLOCK:
        for place in range(count):
            if not holds(store, block, search.candidates[place]):
                push_lead(leads, block, u, v, search.candidates[place])
    elif depth + count >= len(prefix):
        search.state[FLOOR] = depth
        search.state[WORDS] = 0
        enter(store, search, depth, count, _common_holders(store, search, depth))


@inline
def is_over(search: Search) -> bool:
    return bool(search.state[DEPTH] < search.state[FLOOR])


@inline
def _common_neighbours(rows: Rows, store: Store, search: Search, depth: int, skipped: int) -> int:
    """Make them the candidates. Those that only the block `skipped` joins may be left out."""
    prefix, candidates, candidate_at = search.prefix, search.candidates, search.candidate_at
    lightest, least = 0, 0
    for place in range(depth):
        cost = full_weight(rows, store, prefix[place])
        if place == 0 or cost < least:
            lightest, least = place, cost
    vertex = prefix[lightest]
    count = 0
    start, links = list_start(store.links, vertex), list_length(store.links, vertex)
    for link in range(links + 1):
        source, first, stop = rows.indices, rows.starts[vertex], rows.stops[vertex]
        if link < links:
            block = store.links[start + link]
            source, first = store.members, store.starts[block]
            stop = first if block == skipped else first + store.sizes[block]
        for entry in range(first, stop):
            other = source[entry]
            known = candidate_at[other] < count and candidates[candidate_at[other]] == other
            for place in range(depth):
                known |= prefix[place] == other
            if not known:
                candidates[count] = other
                candidate_at[other] = count
                count += 1
    for place in range(depth):
        if place != lightest:
            other = prefix[place]
            count = keep_neighbours(rows, store, candidates, candidate_at, count, other)
    return int(count)


@inline
def _common_holders(store: Store, search: Search, depth: int) -> int:
    fewest, least = 0, 0
    for place in range(depth):
        vertex = search.prefix[place]
        count = list_length(store.links, vertex) + list_length(store.plains, vertex)
        if place == 0 or count < least:
            fewest, least = place, count
    count = list_holders(store, search, search.prefix[fewest])
    for place in range(depth):
        if place != fewest and count > 0:
            vertex = search.prefix[place]
            count = keep_holders(store, search.holders, search.holder_at, count, vertex)
    return count
