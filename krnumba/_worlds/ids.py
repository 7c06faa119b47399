"""Cliques, incidences, slots and cells are numbered in 32 bits."""

from krnumba._runtime.intrinsics import unsigned, wide
from krnumba._runtime.jit import inline

MOST_IDS = 2**31 - 1


@inline
def as_id(stored: int) -> int:
    """Widen an id as unsigned, so that numba does not test for a negative index at each use."""
    return wide(unsigned(stored))
