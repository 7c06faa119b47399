"""Cliques, incidences, slots and cells are numbered in 32 bits."""

import numpy as np

from krnumba._runtime.jit import inline

MOST_IDS = 2**31 - 1


@inline
def as_id(stored: int) -> int:
    """Widen an id, in a way that spares each use as an index the test for a negative one."""
    return int(np.int64(np.uint32(stored)))
