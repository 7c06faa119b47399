"""Greedy colouring on a bit matrix. No clique has more vertices than a colouring has colours."""

import numpy as np

from krnumba._cliques.bitsets import copy, size_of, subtract
from krnumba._runtime.arrays import Words
from krnumba._runtime.intrinsics import bit, lowest_bit
from krnumba._runtime.jit import inline


@inline
def count_colours(matrix: Words, rest: Words, last: Words, most: int) -> int:
    """Colour the set `rest` with up to `most` colours, and return how many were used.

    Each coloured vertex is removed from `rest`, and `last` gets those of the last colour. The
    matrix has rows as long as `rest`.
    """
    words, colours, left = len(rest), 0, size_of(rest)
    while left and colours < most:
        colours += 1
        # Going up, each vertex still in `last` takes this colour and removes its neighbours.
        copy(rest, last)
        for word in range(words):
            bits = last[word]
            while bits:
                vertex = 64 * word + lowest_bit(bits)
                bits &= ~(bit(vertex) | matrix[np.uint64(vertex * words + word)])
                for later in range(word, words):
                    last[later] &= ~matrix[np.uint64(vertex * words + later)]
        left = subtract(rest, last)
    return colours
