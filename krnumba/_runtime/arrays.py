"""Array types. Vertex ids are 32-bit; offsets, keys and counts are 64-bit."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints32 = NDArray[np.int32]
Ints64 = NDArray[np.int64]
Halves = NDArray[np.uint16]
Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]
BoolArray = NDArray[np.bool_]
AnyArray = NDArray[Any]

MAX_VERTICES = 2**31 - 1
# So many 16-bit values are compared as one vector, and so many vectors with so many others at once.
LANES = 16
LAYERS_AT_ONCE = (8, 2)

Array = TypeVar("Array", bound=AnyArray)


def read_only(array: Array) -> Array:
    view = array.view()
    view.setflags(write=False)
    return view
