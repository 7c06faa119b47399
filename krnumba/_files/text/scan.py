"""The compiled shortcut through the plain lines of a large file.

It takes only lines whose meaning is beyond doubt, and stops at any other. So the rules and the
messages live in the Python readers alone, and a small file compiles nothing.
"""
# ruff: noqa: SIM109

from typing import NamedTuple

import numpy as np

from krnumba._files.text.spelling import ROUNDED_FROM
from krnumba._runtime.arrays import Bytes, Ints64
from krnumba._runtime.jit import helper, inline, kernel

# A name is given as a span: where it starts in the text, shifted up, and then its length.
LENGTH_BITS, LONGEST_NAME = 16, 2**16 - 1
WIDEST = 62

_ODD = -1  # in place of an offset: this line is left to the Python readers
_LARGEST = 2**63 - 1
_TAB, _FEED, _RETURN, _BLANK, _HASH, _PERCENT, _SLASH, _BACKTICK = b"\t\n\r #%/`"
_BRACE, _PIPE, _COLON, _EQUALS, _PLUS, _MINUS, _POINT, _ZERO, _E = b"{|:=+-.0e"


class Shape(NamedTuple):
    """A plain line: an optional tag, the ends in two columns, then `values` real numbers."""

    delimiter: int = _BLANK
    quote: int = 0
    first: int = 0
    second: int = 1
    values: int = 0
    least: int = -_LARGEST
    most_first: int = _LARGEST
    most_second: int = _LARGEST
    widths: int = -1  # a bit for each number of fields that a row may have, up to WIDEST
    tag: int = 0
    grouping: bool = False  # whether 1.000 may mean a thousand
    names: bool = False  # whether the ends are taken as spans, and not as numbers


@kernel
def scan(
    text: Bytes, at: int, shape: Shape, heading: Bytes, ends: Ints64, line_of: Ints64
) -> tuple[int, int, int, int]:
    """Note both ends and the line of each row from `at`, until one is not plain or `ends` is full.

    `text` ends with a line end. A first end that is spelled as `heading` may repeat the header.
    Returns where it stopped, and the counts of lines, of rows found, and of rows of zeros.
    """
    lines = rows = zeros = 0
    while at < len(text) and rows < len(ends):
        end = _skip_padding(text, at, _BLANK)
        if not _ends_line(_byte(text, end)):
            if (shape.names or shape.first) and _may_be_no_row(text, at, end, shape):
                break
            end, u, v, nonzero = _read_row(text, at, shape)
            if end == _ODD or (shape.names and _spells(text, u, heading)):
                break
            ends[rows, 0], ends[rows, 1], line_of[rows] = u, v, lines + 1
            rows += nonzero
            zeros += not nonzero
        crlf = _byte(text, end) == _RETURN and end + 1 < len(text) and text[end + 1] == _FEED
        at = end + 1 + int(crlf)
        lines += 1
    return at, lines, rows, zeros


@inline
def _read_row(text: Bytes, at: int, shape: Shape) -> tuple[int, int, int, bool]:
    """Where the line ends (or _ODD), its two ends, and whether any of its values is not zero."""
    if shape.tag:
        if _byte(text, at) != shape.tag or _byte(text, at + 1) != _BLANK:
            return _ODD, 0, 0, False
        at += 1
    u = v = column = 0
    spaced, nonzero = shape.delimiter == _BLANK, shape.values == 0
    while True:
        end = start = _skip_padding(text, at, shape.delimiter)
        lead = _byte(text, start)
        quoted, is_end = lead == shape.quote, column == shape.first or column == shape.second
        if is_end and not shape.names:
            u = v
            at, v = _read_id(text, start + quoted)
            if at > start + 4 and shape.grouping and _byte(text, at - 4) == _POINT:
                at = _ODD
        elif shape.second < column <= shape.second + shape.values:
            at, found = _read_real(text, start)
            nonzero |= found
        elif spaced and column > 1 and (lead == _HASH or lead == _PERCENT or lead == _BRACE):
            while not _ends_line(_byte(text, end)):  # a comment, or networkx's attributes
                end += 1
            break
        else:
            at = _ODD if spaced and _may_start_comment(lead) else _skip_field(text, start, shape)
            if is_end:
                u, v = v, start << LENGTH_BITS | (at + quoted - start)
                at = at if quoted < at - start < LONGEST_NAME else _ODD
        if at == _ODD or (quoted and _byte(text, at) != shape.quote):
            return _ODD, 0, 0, False
        column += 1
        end = _skip_padding(text, at + quoted, shape.delimiter)
        if _ends_line(_byte(text, end)):
            break
        if end == at + quoted if spaced else _byte(text, end) != shape.delimiter:
            return _ODD, 0, 0, False
        at = end + (not spaced)
    inside = shape.least <= u <= shape.most_first and shape.least <= v <= shape.most_second
    whole = shape.second + shape.values < column and shape.widths >> min(column, WIDEST) & 1 == 1
    return end if inside and whole else _ODD, u, v, nonzero


@inline
def _skip_field(text: Bytes, at: int, shape: Shape) -> int:
    """Where a field ends, less its closing quote or its padding. Stray quotes are for Python."""
    if _byte(text, at) == shape.quote:
        at += 1
        while _byte(text, at) != shape.quote and not _ends_line(_byte(text, at)):
            at += 1
        return at
    stop, spaced = at, shape.delimiter == _BLANK
    while True:
        byte = _byte(text, at)
        if byte > _BLANK and byte != shape.delimiter:
            if byte == shape.quote or (byte > 127 and _may_be_space(byte, _byte(text, at + 1))):
                return _ODD
            stop = at + 1
        elif spaced or byte == shape.delimiter or (byte != _BLANK and byte != _TAB):
            return stop
        at += 1


@inline
def _read_id(text: Bytes, at: int) -> tuple[int, int]:
    """The end (or _ODD) and value of a whole number that is not padded with zeros."""
    negative = _byte(text, at) == _MINUS
    start = at = at + negative
    value = 0
    while _is_digit(_byte(text, at)):
        value = 10 * value + _byte(text, at) - _ZERO
        at += 1
    # Compiled, nineteen digits may overflow, but only as far as the sign bit.
    padded = at - start > 1 and _byte(text, start) == _ZERO
    if not 0 < at - start <= 19 or not 0 <= value <= _LARGEST or padded:
        return _ODD, 0
    if _byte(text, at) == _POINT or _byte(text, at) | 32 == _E:
        at, value = _read_float_tail(text, at, value)
    return at, -value if negative else value


@helper
def _read_float_tail(text: Bytes, at: int, value: int) -> tuple[int, int]:
    """Go on past the point of 3.0 or 1.20e+01, if the number is whole and not large."""
    start = stop = at + (_byte(text, at) == _POINT)
    while _is_digit(_byte(text, stop)):
        stop += 1
    at, exponent = stop, 0
    if _byte(text, at) | 32 == _E:
        digits = at = at + 1 + (_byte(text, at + 1) == _PLUS)
        while _is_digit(_byte(text, at)) and at < digits + 2:
            exponent = 10 * exponent + _byte(text, at) - _ZERO
            at += 1
        if at == digits:
            return _ODD, 0
    for place in range(start, max(stop, start + exponent)):
        digit = _byte(text, place) - _ZERO if place < stop else 0
        if value >= ROUNDED_FROM or (place >= start + exponent and digit):
            return _ODD, 0
        if place < start + exponent:
            value = 10 * value + digit
    return at if value < ROUNDED_FROM and stop - start <= 40 else _ODD, value


@helper
def _read_real(text: Bytes, at: int) -> tuple[int, bool]:
    """The end (or _ODD) of a real number, and whether it is not zero."""
    at += _byte(text, at) == _PLUS or _byte(text, at) == _MINUS
    digits, points, nonzero = 0, 0, False
    while _is_digit(_byte(text, at)) or _byte(text, at) == _POINT:
        points += _byte(text, at) == _POINT
        digits += _byte(text, at) != _POINT
        nonzero |= _byte(text, at) > _ZERO
        at += 1
    if _byte(text, at) | 32 == _E:
        at += 1 + (_byte(text, at + 1) == _PLUS or _byte(text, at + 1) == _MINUS)
        digits *= _is_digit(_byte(text, at))
        while _is_digit(_byte(text, at)):
            at += 1
    return at if digits and points <= 1 else _ODD, nonzero


@inline
def _may_be_no_row(text: Bytes, at: int, start: int, shape: Shape) -> bool:
    """Whether a line may be a comment, the rule under a header, or a header such as ",0,1"."""
    byte, unheaded = _byte(text, start), _byte(text, at) == shape.delimiter != _BLANK
    ruled = byte == _PIPE or byte == _PLUS or byte == _COLON or byte == _MINUS or byte == _EQUALS
    return _may_start_comment(byte) or (ruled if shape.names else unheaded)


@inline
def _may_start_comment(byte: int) -> bool:
    return byte == _HASH or byte == _PERCENT or byte == _SLASH or byte == _BACKTICK


@inline
def _may_be_space(byte: int, following: int) -> bool:
    """Whether two bytes of UTF-8 may start what Python takes for white space."""
    two = byte << 8 | following
    return two == 0xC285 or two == 0xC2A0 or two == 0xE19A or two | 1 == 0xE281 or two == 0xE380


@inline
def _spells(text: Bytes, span: int, word: Bytes) -> bool:
    same = span & LONGEST_NAME == len(word)
    for offset in range(len(word) if same else 0):
        same &= text[(span >> LENGTH_BITS) + offset] == word[offset]
    return same


@inline
def _skip_padding(text: Bytes, at: int, delimiter: int) -> int:
    while _byte(text, at) == _BLANK or (_byte(text, at) == _TAB and delimiter != _TAB):
        at += 1
    return at


@inline
def _byte(text: Bytes, at: int) -> int:
    return int(np.int64(text[np.uint64(at)]))


@inline
def _ends_line(byte: int) -> bool:
    return byte == _FEED or byte == _RETURN


@inline
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9
