"""Passing over a root whose out-neighbours take few colours.

Skips: seeking partners, and the search.
Safe: a clique of k vertices takes k colours.
Gains: on dense graphs with no large clique, such as multipartite ones.
"""

from krnumba._blocks.state import Store
from krnumba._cliques.bitsets import fill
from krnumba._cliques.colouring import count_colours
from krnumba._cliques.neighbourhood import words_for
from krnumba._runtime.arrays import Words
from krnumba._runtime.jit import inline


@inline
def has_too_few_colours(store: Store, matrix: Words, size: int, edges: int, k: int) -> bool:
    """The matrix has `size` rows, and two spare ones."""
    # With few edges, the search is as quick as the colouring.
    if not store.settings.colouring or k < 3 or edges < 2 * size:
        return False
    words = words_for(size)
    spare = matrix[size * words : (size + 2) * words]
    fill(spare, size)
    return count_colours(matrix, spare[:words], spare[words:], k) < k
