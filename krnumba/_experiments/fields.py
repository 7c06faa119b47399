"""Plain values as CSV fields that keep their type, also through a spreadsheet.

A number is written as Python writes it, a bool as True or False, and None as nothing. Text that
could pass for anything else gets an apostrophe in front, which is how spreadsheets mark text.
"""

import math
import numbers
import re
from collections.abc import Iterable
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Plain: TypeAlias = bool | int | float | str | None

# Floats may differ by this share: sums depend on the threads, and pandas drops a last digit.
NOISE = 1e-9

# What a spreadsheet, pandas or R would not read as text, though it starts with a letter.
_NOT_TEXT = re.compile(
    r"\s*(true|false|nan?|n/a|null|none|inf|infinity)\s*"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\W\d]*\d[\W\d]*",
    re.IGNORECASE,
)
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_WORDS = {"true": True, "false": False, "na": None}  # R writes a gap as NA
_SWAP_POINT = str.maketrans(".,", ",.")


class Layout(NamedTuple):
    """How the lines of a file are written, which another program may have changed."""

    delimiter: str = ","
    newline: str = "\n"
    has_decimal_commas: bool = False
    has_index: bool = False  # a first column with no name, as pandas and R write
    # How many other columns stand before ours, and after them.
    before: int = 0
    after: int = 0

    def line(self, values: Iterable[Plain], index: int = 0) -> str:
        """Not by the csv module, which would leave a semicolon for a spreadsheet to split at."""
        fields = [str(index)] * self.has_index + [""] * self.before
        for value in values:
            field = self.swap_point(_as_field(value))
            needs_quotes = self.delimiter in field or _NEEDS_QUOTES.search(field)
            fields.append('"{}"'.format(field.replace('"', '""')) if needs_quotes else field)
        return self.delimiter.join(fields + [""] * self.after) + self.newline

    def swap_point(self, field: str) -> str:
        """Between a number as Python writes it and as this file does, either way."""
        is_swapped = self.has_decimal_commas and field.lstrip("-")[:1].isdigit()
        return field.translate(_SWAP_POINT) if is_swapped else field


def plain(value: Any, name: str) -> Plain:
    """`value` as one of Python's own types. `name` is the subject of the error."""
    if isinstance(value, Enum):
        value = value.value
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    raise TypeError(f"{name} is of type {type(value).__name__}: give a number, a bool or a string")


def canonical(value: Plain) -> Plain:
    """One value for those that make one cell: 4.0 is 4, and 0.1 + 0.2 is 0.3."""
    if isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.15g}")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def is_gap(value: object) -> bool:
    return value is None or bool(value != value)


def order(value: Any) -> tuple[int, Any]:
    """A key that sorts any plain values: gaps, then numbers, then text."""
    return (0, 0) if is_gap(value) else (1 + isinstance(value, str), value)


def are_close(first: dict[str, Any], second: dict[str, Any], tolerance: float) -> bool:
    """Whether they have the same names and values. pandas saves NaN as None, and 3 as 3.0."""

    def are_equal(one: Any, other: Any) -> bool:
        if {type(one), type(other)} in ({float}, {float, int}) and not is_gap(one):
            return math.isclose(one, other, rel_tol=tolerance)
        return bool(one == other) or (is_gap(one) and is_gap(other))

    return first.keys() == second.keys() and all(are_equal(first[at], second[at]) for at in first)


def _as_field(value: Plain) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    return value if passes_as_text(value) else f"'{value}"


def passes_as_text(text: str) -> bool:
    return (text[:1].isalpha() or text[:1] == "_") and not _NOT_TEXT.fullmatch(text)


def from_field(field: str) -> Plain:
    """The value that a `Layout` wrote, once its quotes are gone."""
    if not field:
        return None
    if field[0] == "'":
        return field[1:]
    if passes_as_text(field):
        return field
    for number in (int, float):
        try:
            return number(field)
        except ValueError:
            pass
    return _WORDS.get(field.strip().lower(), field)
