"""Random numbers made from raw generator bits, which numpy keeps the same in every release.

A stream is the four words of state of numpy's SFC64, stepped here so that kernels can draw.
"""

from typing import SupportsIndex

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.checks import whole_number
from krnumba._runtime.jit import inline, kernel
from krnumba._runtime.job import stopped


def new_stream(seed: SupportsIndex | None) -> Words:
    """The stream of `numpy.random.SFC64(seed)`. None takes a seed from the operating system."""
    if seed is not None:
        seed = whole_number(seed, "seed", 0)
    return np.array(np.random.SFC64(seed).state["state"]["state"], np.uint64)


@inline
def raw(stream: Words) -> np.uint64:
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    word: np.uint64 = a + b + counter
    stream[0] = b ^ (b >> np.uint64(11))
    stream[1] = c + (c << np.uint64(3))
    stream[2] = (c << np.uint64(24) | c >> np.uint64(40)) + word
    stream[3] = counter + np.uint64(1)
    return word


@inline
def top_bits(stream: Words, count: int) -> int:
    return int(np.int64(raw(stream) >> np.uint64(64 - count)))


@inline
def uniform(stream: Words) -> float:
    """Strictly between 0 and 1, so that its logarithm is finite and negative."""
    return (top_bits(stream, 52) + 0.5) * 2.0**-52


@inline
def below(stream: Words, bound: int) -> int:
    """Exactly uniform on 0..bound-1, for 0 < bound < 2^62."""
    if bound >> 31:
        limit = (1 << 62) // bound * bound
        draw = limit
        while draw >= limit:
            draw = top_bits(stream, 62)
        return draw % bound
    # Lemire's method: the high half of a product, with a division only in rare cases.
    while True:
        product = top_bits(stream, 32) * bound
        low = product & 0xFFFFFFFF
        if low >= bound or low >= (1 << 32) % bound:
            return product >> 32


@kernel
def fill_permutation(stream: Words, order: Ints32, control: Ints64) -> None:
    """A uniform permutation of 0..len(order)-1."""
    for item in range(len(order)):
        place = below(stream, item + 1)
        order[item] = order[place]
        order[place] = item
        if stopped(control):
            return
