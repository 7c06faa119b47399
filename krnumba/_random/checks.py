"""Checks on the real-valued parameters of models."""

import math
import sys
from numbers import Real
from typing import Any


def real_number(value: Any, name: str, most: float = math.inf) -> float:
    """`value` as a finite float from 0 to `most`."""
    span = "0 or more" if most == math.inf else f"from 0 to {most}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} is {value!r}: give a number, {span}")
    if value < 0 or not value <= min(most, sys.float_info.max):  # NaN fails every comparison
        raise ValueError(f"{name} is {value}: give a finite number, {span}")
    return abs(float(value))  # turns -0.0 into 0.0


def tail_exponent(value: Any) -> float:
    exponent = real_number(value, "exponent")
    if exponent <= 2:
        raise ValueError(f"exponent is {value}: give a number above 2, for a finite mean degree")
    return exponent
