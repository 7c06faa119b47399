"""The compiled shortcut through the plain lines of a large file.

It takes only lines whose meaning is beyond doubt, and stops at any other. So the rules and the
messages live in the Python readers alone, and a small file compiles nothing.
"""
# ruff: noqa: SIM109

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Bytes, Ints64
from krnumba._runtime.jit import helper, inline, kernel

ANY_WIDTH = 2**31

_ODD = -1  # this line is left to the Python readers
_TAB, _FEED, _RETURN, _BLANK, _HASH, _PERCENT, _BRACE, _SLASH = b"\t\n\r #%{/"
_PLUS, _MINUS, _POINT, _ZERO, _E, _COLON, _EQUALS, _PIPE = b"+-.0e:=|"


class Shape(NamedTuple):
    """A plain line: an optional tag, the ends in two columns, then `values` real numbers."""

    mark: int = _BLANK
    quote: int = 0
    first: int = 0
    second: int = 1
    widest: int = ANY_WIDTH
    names: bool = False  # whether the ends are copied as text, and not read as ids
    least: int = 0
    most: int = 2**63 - 1
    tag: int = 0
    values: int = 0


@kernel
def scan(text: Bytes, at: int, shape: Shape, ids: Ints64, names: Bytes) -> tuple[int, int, int]:
    """Copy the ends of each row from `at` on, until one is not plain or there is no more room.

    `text` ends with a line end. Each name gets a NUL after it in `names`.
    Returns where it stopped, the number of lines taken, and how much of the output is filled.
    """
    lines = size = 0
    while at < len(text) and (shape.names or size < len(ids)):
        end = _skip_blanks(text, at, shape)
        if not _ends_line(_byte(text, end)):
            end, filled = _copy_row(text, end, shape, ids, names, size)
            if end == _ODD:
                break
            size = filled
        crlf = _byte(text, end) == _RETURN and end + 1 < len(text) and text[end + 1] == _FEED
        at = end + 1 + int(crlf)
        lines += 1
    return at, lines, size


@inline
def _copy_row(
    text: Bytes, at: int, shape: Shape, ids: Ints64, names: Bytes, size: int
) -> tuple[int, int]:
    """Where the line ends (or _ODD), and how much of the output is then filled."""
    column, spaced = 0, shape.mark == _BLANK
    is_plain = not _may_be_comment(_byte(text, at))
    while is_plain and not _ends_line(_byte(text, at)):
        lead = _byte(text, at)
        if spaced and column > 1 and (lead == _HASH or lead == _PERCENT or lead == _BRACE):
            while not _ends_line(_byte(text, at)):
                at += 1
            break
        quoted = int(lead == shape.quote)
        start, is_end = at + quoted, column == shape.first or column == shape.second
        if is_end and not shape.names:
            stop, value = _read_id(text, start)
            is_plain = shape.least <= value <= shape.most
            ids[size] = value
            size += 1
        else:
            stop = _field_end(text, start, quoted, shape)
            if is_end:
                is_plain = start < stop < start + len(names) - size
                size = _copy_name(text, start, stop, names, size) if is_plain else size
            elif column < shape.first and shape.tag:
                is_plain = lead == shape.tag and stop == start + 1
            elif shape.second < column <= shape.second + shape.values:
                is_plain = _is_nonzero(text, start, stop)
            else:
                is_plain = column < shape.widest or start == stop
        if quoted and _byte(text, stop) != shape.quote:
            return _ODD, size
        at = stop + quoted
        if not _ends_line(_byte(text, at)):
            is_plain = is_plain and _is_mark(_byte(text, at), shape)
            at = _skip_blanks(text, at + 1, shape)
        column += 1
    return at if is_plain and column > shape.second + shape.values else _ODD, size


@inline
def _field_end(text: Bytes, at: int, quoted: int, shape: Shape) -> int:
    byte = _byte(text, at)
    while not _ends_line(byte) and byte != shape.quote:
        # Python turns a tab between quotes into a space.
        if _is_mark(byte, shape) and (not quoted or byte == _TAB):
            break
        at += 1
        byte = _byte(text, at)
    return at


@inline
def _copy_name(text: Bytes, start: int, stop: int, names: Bytes, size: int) -> int:
    for place in range(start, stop):
        names[size + place - start] = _byte(text, place)
    names[size + stop - start] = 0
    return size + stop - start + 1


@inline
def _read_id(text: Bytes, start: int) -> tuple[int, int]:
    """The end of a run of digits, and its value, which is negative if it is padded or too long."""
    at, value = start, 0
    while _is_digit(_byte(text, at)):
        value = 10 * value + _byte(text, at) - _ZERO
        at += 1
    # Compiled, nineteen digits may overflow, but only as far as the sign bit.
    padded = at - start > 1 and _byte(text, start) == _ZERO
    return at, value if 0 < at - start <= 19 and value < 2**63 - 1 and not padded else _ODD


@helper
def _is_nonzero(text: Bytes, at: int, stop: int) -> bool:
    """Whether a field is a real number other than zero."""
    at += _byte(text, at) == _PLUS or _byte(text, at) == _MINUS
    points, nonzero = 0, False
    while _is_digit(_byte(text, at)) or _byte(text, at) == _POINT:
        points += _byte(text, at) == _POINT
        nonzero |= _byte(text, at) > _ZERO
        at += 1
    if _byte(text, at) | 32 == _E:
        at += 1 + (_byte(text, at + 1) == _PLUS or _byte(text, at + 1) == _MINUS)
        nonzero &= _is_digit(_byte(text, at))
        while _is_digit(_byte(text, at)):
            at += 1
    return nonzero and points <= 1 and at == stop


@inline
def _may_be_comment(byte: int) -> bool:
    ruled = byte == _PIPE or byte == _PLUS or byte == _COLON or byte == _MINUS or byte == _EQUALS
    return ruled or byte == _HASH or byte == _PERCENT or byte == _SLASH


@inline
def _skip_blanks(text: Bytes, at: int, shape: Shape) -> int:
    while _byte(text, at) == _BLANK or (_byte(text, at) == _TAB and shape.mark == _BLANK):
        at += 1
    return at


@inline
def _is_mark(byte: int, shape: Shape) -> bool:
    return byte == shape.mark or (byte == _TAB and shape.mark == _BLANK)


@inline
def _byte(text: Bytes, at: int) -> int:
    return int(np.int64(text[np.uint64(at)]))


@inline
def _ends_line(byte: int) -> bool:
    return byte == _FEED or byte == _RETURN


@inline
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9
