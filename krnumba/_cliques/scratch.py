"""Small arrays that one thread writes all the time."""

from math import prod

import numpy as np
from numpy.typing import DTypeLike

from krnumba._runtime.arrays import AnyArray

_MARGIN_BYTES = 128


def private_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> AnyArray:
    """Zeros that share no cache line with another array, which would stall the other threads."""
    margin = _MARGIN_BYTES // np.dtype(dtype).itemsize
    return np.zeros(prod(shape) + 2 * margin, dtype)[margin:-margin].reshape(shape)
