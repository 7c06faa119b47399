"""Plain values as CSV fields that keep their type, also through a spreadsheet.

A number is written as Python writes it, a bool as True or False, and None as nothing. Text that
could pass for anything else gets an apostrophe in front, which is how spreadsheets mark text.
"""

import numbers
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

Plain: TypeAlias = bool | int | float | str | None

# What a spreadsheet, pandas or R would not read as text, though it starts with a letter.
_NOT_TEXT = re.compile(
    r"\s*(true|false|nan?|n/a|null|none|inf|infinity)\s*"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\W\d]*\d[\W\d]*",
    re.IGNORECASE,
)
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_TRUTHS = {"true": True, "false": False}


def plain(value: Any, name: str) -> Plain:
    """`value` as one of Python's own types. `name` is the subject of the error."""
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


def as_line(values: Iterable[Plain]) -> str:
    return ",".join(map(_as_field, values)) + "\n"


def _as_field(value: Plain) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    if not (value[:1].isalpha() or value[:1] == "_") or _NOT_TEXT.fullmatch(value):
        value = f"'{value}"
    return '"{}"'.format(value.replace('"', '""')) if _NEEDS_QUOTES.search(value) else value


def from_field(field: str) -> Plain:
    """The value that `as_line` wrote, once its quotes are gone."""
    if not field:
        return None
    if field[0] == "'":
        return field[1:]
    if field[0].isalpha() and not _NOT_TEXT.fullmatch(field):
        return field
    for number in (int, float):
        try:
            return number(field)
        except ValueError:
            pass
    return _TRUTHS.get(field.lower(), field)
