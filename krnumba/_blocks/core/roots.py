"""Starting a search at a root, for the seeds of the input whose lowest vertex it is.

Each edge points at its end of higher degree, so these seeds lie among the root's out-neighbours.

Cost: a step for each out-neighbour of each out-neighbour. Over all roots that is O(arboricity * m).
"""

from krnumba._blocks.core.search import enter
from krnumba._blocks.shortcuts.colouring import has_too_few_colours
from krnumba._blocks.shortcuts.cover import is_covered
from krnumba._blocks.shortcuts.partners import lacks_partners
from krnumba._blocks.state import Rows, SeedSearch, Store
from krnumba._cliques.neighbourhood import Neighbourhood, load_neighbourhood, words_for
from krnumba._cliques.orient import Oriented, out_degree
from krnumba._runtime.jit import inline


@inline
def start_at_root(
    rows: Rows, store: Store, search: SeedSearch, oriented: Oriented, hood: Neighbourhood, root: int
) -> bool:
    """Set up the search, with no holders yet. False if there is plainly no seed."""
    others, size = len(search.prefix) - 1, out_degree(oriented, root)
    if is_covered(rows, store, search, oriented, root):
        return False
    edges = load_neighbourhood(oriented, root, hood, True) if others > 1 else 0
    if 2 * edges < others * (others - 1):
        return False
    if has_too_few_colours(store, hood.matrix, size, edges, others):
        return False
    words, count = words_for(size), 0
    for local in range(size):
        search.candidates[count] = local
        count += not lacks_partners(store, hood.matrix, words, local, others)
    if count < others:
        return False
    search.prefix[0], search.state.floor, search.state.words = root, 1, words
    enter(store, search, 1, 0, count, 0)
    return True
