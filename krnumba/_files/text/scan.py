"""The compiled shortcut through the plain numeric lines of a large file.

It takes only lines whose meaning is beyond doubt, and stops at any other. So the rules and the
messages live in the Python readers alone, and a small file compiles nothing.
"""
# ruff: noqa: SIM109

from typing import NamedTuple

import numpy as np

from krnumba._files.text.bytewise import (
    BLANK,
    ODD,
    byte_at,
    ends_line,
    may_start_comment,
    next_line,
    skip_padding,
    whole_lines,
)
from krnumba._files.text.source import Cursor, Source
from krnumba._files.text.spelling import ROUNDED_FROM
from krnumba._runtime.arrays import AnyArray, Bytes, Ints64
from krnumba._runtime.jit import helper, inline, kernel

# Python reads a file of this size in less time than the kernel takes to load.
LARGE_FILE = 1 << 18

_BLOCK_ROWS = 1 << 16
_LARGEST = 2**63 - 1
_LINES, _ROWS, _ZEROS = range(3)
_QUOTE, _PLUS, _MINUS, _POINT, _ZERO, _E = b'"+-.0e'


def is_large(source: Source) -> bool:
    return len(source.data) >= LARGE_FILE


class Shape(NamedTuple):
    """A plain line: an optional tag, ids in two columns, then `values` real numbers."""

    delimiter: int = BLANK
    tag: int = 0
    first: int = 0
    second: int = 1
    values: int = 0
    least: int = -_LARGEST
    most_first: int = _LARGEST
    most_second: int = _LARGEST
    grouping: bool = False  # whether 1.000 may mean a thousand
    quotes: bool = False  # whether "7" is 7, and unused fields may be quoted


class Scanner:
    """A shortcut for `Cursor.lines`. It keeps the pairs, and counts the rows of zeros."""

    def __init__(self, source: Source, shape: Shape) -> None:
        self.blocks: list[AnyArray] = []
        self.rows = 0
        self.zeros = 0
        self._source = source
        self._shape = shape
        self._text = whole_lines(source.data)
        self._scratch = np.empty((_BLOCK_ROWS if is_large(source) else 0, 2), np.int64)

    def __call__(self, cursor: Cursor) -> None:
        full = len(self._scratch) > 0
        while full:
            tally = np.zeros(3, np.int64)
            cursor.offset = _scan(self._text, cursor.offset, self._shape, self._scratch, tally)
            lines, rows, zeros = tally.tolist()
            cursor.number += lines
            self.rows += rows + zeros
            self.zeros += zeros
            if rows:
                self.keep(self._scratch[:rows])
            full = rows == _BLOCK_ROWS
            self._source.job.check()

    def keep(self, pairs: AnyArray) -> None:
        narrow = pairs.size == 0 or (pairs.min() >= -(2**31) and pairs.max() < 2**31)
        self._source.claim(pairs.size * (4 if narrow else 8))
        self.blocks.append(pairs.astype(np.int32 if narrow else np.int64).reshape(-1, 2))

    def pairs(self) -> AnyArray:
        """All that was kept, as one array, which takes over the blocks' claim on the budget."""
        blocks, self.blocks = self.blocks or [np.empty((0, 2), np.int32)], []
        self._source.require(2 * sum(map(len, blocks)) * max(block.itemsize for block in blocks))
        return np.concatenate(blocks)


@kernel
def _scan(text: Bytes, at: int, shape: Shape, pairs: Ints64, tally: Ints64) -> int:
    """Read lines from `at` until one is not plain or `pairs` is full. Returns where it stopped."""
    lines = rows = zeros = 0
    while at < len(text) and rows < len(pairs):
        end, nonzero = skip_padding(text, at, BLANK), True
        if not ends_line(byte_at(text, end)):
            end, u, v, nonzero = _read_row(text, at, shape)
            if end == ODD:
                break
            pairs[rows, 0], pairs[rows, 1] = u, v
            rows += nonzero
            zeros += not nonzero
        at = next_line(text, end)
        lines += 1
    tally[_LINES], tally[_ROWS], tally[_ZEROS] = lines, rows, zeros
    return at


@inline
def _read_row(text: Bytes, at: int, shape: Shape) -> tuple[int, int, int, bool]:
    """Where the line ends (or ODD), its two ids, and whether any of its values is not zero."""
    if shape.tag:
        if byte_at(text, at) != shape.tag or byte_at(text, at + 1) != BLANK:
            return ODD, 0, 0, False
        at += 1
    if shape.first and _may_be_no_row(text, at, shape):
        return ODD, 0, 0, False
    u = v = column = 0
    nonzero = shape.values == 0
    while True:
        at = start = skip_padding(text, at, shape.delimiter)
        quoted = shape.quotes and byte_at(text, at) == _QUOTE
        if column == shape.first or column == shape.second:
            u = v
            at, v = _read_id(text, at + quoted)
            if at > start + 4 and shape.grouping and byte_at(text, at - 4) == _POINT:
                at = ODD
        elif shape.second < column <= shape.second + shape.values:
            at, found = _read_real(text, at)
            nonzero |= found
        else:
            at = _skip_field(text, at + quoted, _QUOTE if quoted else shape.delimiter)
        if at == ODD or (quoted and byte_at(text, at) != _QUOTE):
            return ODD, 0, 0, False
        at += quoted
        column += 1
        end = skip_padding(text, at, shape.delimiter)
        if ends_line(byte_at(text, end)):
            break
        if shape.delimiter == BLANK and end > at > start:
            at = end
        elif shape.delimiter != BLANK and byte_at(text, end) == shape.delimiter:
            at = end + 1
        else:
            return ODD, 0, 0, False
    inside = shape.least <= u <= shape.most_first and shape.least <= v <= shape.most_second
    whole = shape.second + shape.values < column
    return end if inside and whole else ODD, u, v, nonzero


@inline
def _may_be_no_row(text: Bytes, at: int, shape: Shape) -> bool:
    """Whether an unused first field may start a comment, or a header that is repeated."""
    byte = byte_at(text, skip_padding(text, at, shape.delimiter))
    return may_start_comment(byte) or byte == shape.delimiter


@inline
def _read_id(text: Bytes, at: int) -> tuple[int, int]:
    """The end (or ODD) and value of a whole number that is not padded with zeros."""
    negative = byte_at(text, at) == _MINUS
    start = at = at + negative
    value = 0
    while _is_digit(byte_at(text, at)):
        value = 10 * value + byte_at(text, at) - _ZERO
        at += 1
    # Nineteen digits may overflow, but only as far as the sign bit.
    if not 0 < at - start <= 19 or value < 0 or (at - start > 1 and byte_at(text, start) == _ZERO):
        return ODD, 0
    if byte_at(text, at) == _POINT or byte_at(text, at) | 32 == _E:
        at, value = _read_float_tail(text, at, value)
    return at, -value if negative else value


@helper
def _read_float_tail(text: Bytes, at: int, value: int) -> tuple[int, int]:
    """Go on past the point of 3.0 or 1.20e+01, if the number is whole and not large."""
    start = stop = at + (byte_at(text, at) == _POINT)
    while _is_digit(byte_at(text, stop)):
        stop += 1
    at, exponent = stop, 0
    if byte_at(text, at) | 32 == _E:
        at += 1 + (byte_at(text, at + 1) == _PLUS)
        digits = at
        while _is_digit(byte_at(text, at)) and at < digits + 2:
            exponent = 10 * exponent + byte_at(text, at) - _ZERO
            at += 1
        if at == digits:
            return ODD, 0
    for place in range(start, max(stop, start + exponent)):
        digit = byte_at(text, place) - _ZERO if place < stop else 0
        if value >= ROUNDED_FROM or (place >= start + exponent and digit):
            return ODD, 0
        if place < start + exponent:
            value = 10 * value + digit
    return at if value < ROUNDED_FROM and stop - start <= 40 else ODD, value


@helper
def _read_real(text: Bytes, at: int) -> tuple[int, bool]:
    """The end (or ODD) of a real number, and whether it is not zero."""
    at += _is_sign(byte_at(text, at))
    digits = points = 0
    nonzero = False
    while _is_digit(byte_at(text, at)) or byte_at(text, at) == _POINT:
        points += byte_at(text, at) == _POINT
        digits += byte_at(text, at) != _POINT
        nonzero |= byte_at(text, at) > _ZERO
        at += 1
    if byte_at(text, at) | 32 == _E:
        at += 1 + _is_sign(byte_at(text, at + 1))
        digits *= _is_digit(byte_at(text, at))
        while _is_digit(byte_at(text, at)):
            at += 1
    return at if digits and points <= 1 else ODD, nonzero


@inline
def _skip_field(text: Bytes, at: int, delimiter: int) -> int:
    """Pass an unused field. Stray quotes, and what may be white space, are for Python."""
    while byte_at(text, at) != delimiter and BLANK <= byte_at(text, at) < 127:
        if byte_at(text, at) == _QUOTE:
            return ODD
        at += 1
    return at


@inline
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9


@inline
def _is_sign(byte: int) -> bool:
    return byte == _PLUS or byte == _MINUS
