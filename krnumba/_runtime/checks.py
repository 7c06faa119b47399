"""Checks on scalar arguments."""

import operator
from typing import Any


def whole_number(value: Any, name: str, least: int) -> int:
    """`value` as an int. Floats such as 1e6 pass; booleans and fractions do not."""
    if type(value) is not int:
        value = _as_int(value, name, least)
    if value < least:
        raise ValueError(f"{name} is {value}: give a whole number, {least} or more")
    return int(value)


def _as_int(value: Any, name: str, least: int) -> int:
    complaint = f"{name} is {value!r}: give a whole number, {least} or more"
    if isinstance(value, bool):
        raise TypeError(complaint)
    if isinstance(value, float):
        if not value.is_integer():
            raise ValueError(complaint)
        return int(value)
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(complaint) from None
