"""Taking the roots by falling powers of two of their degrees.

Skips: the small blocks that a large one would have to take in later.
Safe: any order will do. Finer classes would scatter the reads.
Gains: where degrees are skewed, as a large block is likeliest to start among the high ones.
"""

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import inline, lean_kernel

_CLASSES, _LOW_DEGREE = 32, 16


def densest_first(roots: Ints32, degrees: Ints32) -> Ints32:
    ordered = np.empty_like(roots)
    _sort_by_class(roots, degrees, np.zeros(_CLASSES + 1, np.int64), ordered)
    return ordered


@lean_kernel
def _sort_by_class(roots: Ints32, degrees: Ints32, starts: Ints64, ordered: Ints32) -> None:
    for root in roots:
        starts[_class_of(degrees[root]) + 1] += 1
    for group in range(_CLASSES):
        starts[group + 1] += starts[group]
    for root in roots:
        group = _class_of(degrees[root])
        ordered[starts[group]] = root
        starts[group] += 1


@inline
def _class_of(degree: int) -> int:
    group = _CLASSES - 1
    while degree >= _LOW_DEGREE:
        degree >>= 1
        group -= 1
    return group
