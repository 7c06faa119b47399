"""Setting apart the blocks that are cliques of the input.

Skips: reading such a block while a clique grows, and looking for the edges that it adds. It stands
in lists of its own, which only the search reads.
Safe: it adds no edge. A clique may take it in without knowing, so `export` checks for that.
Gains: on graphs that are nearly closed already.
"""

from krnumba._blocks.core.graph import is_input_edge, row_at
from krnumba._blocks.core.lists import is_listed, list_at, list_length
from krnumba._blocks.core.tally import is_inside
from krnumba._blocks.state import LOOKUP, Clique, Rows, SeedSearch, Store
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.intrinsics import view, wide
from krnumba._runtime.jit import inline


@inline
def is_input_clique(rows: Rows, store: Store, clique: Clique, search: SeedSearch) -> bool:
    # The seed comes first. If it was found below a root, its edges are the input's.
    size, known = clique.state.joined, len(search.prefix) if search.state.words else 0
    if not store.settings.input_blocks or clique.state.target or clique.state.merged:
        return False
    for place in range(size - 1, known - 1, -1):  # the last is the likeliest to miss an edge
        member, count = clique.queue[place], 0
        row = view(rows.indices, row_at(rows, member))
        store.state.work += min(len(row), LOOKUP * size)
        if len(row) > LOOKUP * size:
            for other in clique.queue[:size]:
                count += is_input_edge(rows, store.state, member, other)
        else:
            for other in row:
                count += is_inside(clique, other)
        if count < size - 1:
            return False
    return True


@inline
def was_taken_in(sizes: Ints32, lists: Ints32, members: Ints32) -> bool:
    """Whether an input block lies inside a block that has added edges."""
    fewest = wide(members[0])
    for vertex in members:
        if list_length(lists, fewest) and list_length(lists, vertex) < list_length(lists, fewest):
            fewest = wide(vertex)
    for block in view(lists, list_at(lists, fewest)):
        inside = sizes[block] > len(members)
        for vertex in members:
            inside = inside and is_listed(lists, vertex, block)
        if inside:
            return True
    return False
