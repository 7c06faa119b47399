"""The compiled shortcut through the plain lines of a large edge list whose ids are names.

Like the one for numbers, it splits only lines that are beyond doubt, and stops at any other.
Python then sees each distinct name once, and not each use of it.
"""
# ruff: noqa: SIM109

from typing import NamedTuple

import numpy as np

from krnumba._files.tables.ends import Fields
from krnumba._files.tables.layout import Layout
from krnumba._files.tables.name_table import LINE, LONGEST_NAME, SPAN, START, STOP, NameTable
from krnumba._files.text.bytewise import (
    BLANK,
    HASH,
    ODD,
    PERCENT,
    TAB,
    byte_at,
    ends_line,
    may_start_comment,
    next_line,
    skip_padding,
    whole_lines,
)
from krnumba._files.text.source import Cursor
from krnumba._runtime.arrays import Bytes, Ints64
from krnumba._runtime.jit import inline, kernel

_BLOCK_ROWS = 1 << 12
_BRACE, _PIPE, _PLUS, _COLON, _MINUS, _EQUALS = b"{|+:-="
_LINES, _USES = range(2)


class _Shape(NamedTuple):
    delimiter: int
    quote: int
    first: int
    second: int
    width: int
    heading: Bytes  # of the first end: files that were joined repeat their header


class NameScanner:
    """A shortcut for `Cursor.lines`, which adds the rows that it takes to `fields`."""

    def __init__(self, fields: Fields, layout: Layout) -> None:
        source, splitter = fields.cursor.source, layout.splitter
        heading = np.frombuffer(layout.first_heading().encode(), np.uint8)
        self._shape = _Shape(
            ord(splitter.delimiter), ord(splitter.quote), *layout.columns, layout.width(), heading
        )
        self._fields = fields
        self._text = whole_lines(source.data)
        self._table = NameTable(source, self._text)
        self._spans = np.empty((2 * _BLOCK_ROWS, SPAN), np.int64)

    def __call__(self, cursor: Cursor) -> None:
        uses = len(self._spans)
        while uses == len(self._spans):
            tally = np.array([cursor.number, 0], np.int64)
            cursor.offset = _split(self._text, cursor.offset, self._shape, self._spans, tally)
            cursor.number, uses = tally.tolist()
            if uses:
                ends, fresh = self._table.number(self._spans[:uses], len(self._fields.texts))
                data, starts, stops = cursor.source.data, fresh[:, START], fresh[:, STOP]
                pieces = map(data.__getitem__, map(slice, starts.tolist(), stops.tolist()))
                self._fields.extend(ends, list(map(bytes.decode, pieces)), fresh[:, LINE])
            cursor.source.job.check()


@kernel
def _split(text: Bytes, at: int, shape: _Shape, spans: Ints64, tally: Ints64) -> int:
    """Read lines from `at` until one is not plain or `spans` is full. Returns where it stopped."""
    line, uses = tally[_LINES], 0
    while at < len(text) and uses < len(spans):
        end = skip_padding(text, at, BLANK)
        if not ends_line(byte_at(text, end)):
            if _may_be_no_row(byte_at(text, end)):
                break
            end = _split_row(text, at, shape, spans, uses)
            if end == ODD or _is_heading(text, spans[uses, START], spans[uses, STOP], shape):
                break
            spans[uses, LINE] = spans[uses + 1, LINE] = line + 1
            uses += 2
        at = next_line(text, end)
        line += 1
    tally[_LINES], tally[_USES] = line, uses
    return at


@inline
def _split_row(text: Bytes, at: int, shape: _Shape, spans: Ints64, use: int) -> int:
    """Note the spans of the two ends. Returns where the line ends, or ODD."""
    spaced = shape.delimiter == BLANK
    column = 0
    while True:
        start = skip_padding(text, at, shape.delimiter)
        lead = byte_at(text, start)
        if spaced and column > 1 and (lead == HASH or lead == PERCENT or lead == _BRACE):
            end = start  # a comment, or the attributes that networkx writes
            while not ends_line(byte_at(text, end)):
                end += 1
            break
        if spaced and may_start_comment(lead):
            return ODD
        quoted = lead == shape.quote
        stop = _quoted_stop(text, start, shape) if quoted else _bare_stop(text, start, shape)
        if stop == ODD:
            return ODD
        if column == shape.first or column == shape.second:
            if not 2 * quoted < stop - start <= LONGEST_NAME:
                return ODD
            spans[use, START], spans[use, STOP] = start, stop
            use += 1
        column += 1
        end = skip_padding(text, stop, shape.delimiter)
        if ends_line(byte_at(text, end)):
            break
        if end == stop if spaced else byte_at(text, end) != shape.delimiter:
            return ODD
        at = end + (not spaced)
    return end if column == shape.width else ODD


@inline
def _quoted_stop(text: Bytes, start: int, shape: _Shape) -> int:
    at = start + 1
    while byte_at(text, at) != shape.quote:
        if ends_line(byte_at(text, at)):
            return ODD
        at += 1
    return at + 1


@inline
def _bare_stop(text: Bytes, at: int, shape: _Shape) -> int:
    """Where a field ends, less the padding after it."""
    stop = at
    while True:
        byte = byte_at(text, at)
        if byte > BLANK and byte != shape.delimiter:
            if byte == shape.quote or (byte > 127 and _may_be_space(byte, byte_at(text, at + 1))):
                return ODD
            stop = at + 1
        elif byte == shape.delimiter or shape.delimiter == BLANK or (byte != BLANK and byte != TAB):
            return stop
        at += 1


@inline
def _may_be_space(byte: int, following: int) -> bool:
    """Whether two bytes of UTF-8 may start what Python takes for white space."""
    pair = byte << 8 | following
    return (
        pair == 0xC285 or pair == 0xC2A0 or pair == 0xE19A or pair | 1 == 0xE281 or pair == 0xE380
    )


@inline
def _may_be_no_row(byte: int) -> bool:
    """Whether a line that starts so may be a comment, or the rule under a header."""
    ruled = byte == _PIPE or byte == _PLUS or byte == _COLON or byte == _MINUS or byte == _EQUALS
    return ruled or may_start_comment(byte)


@inline
def _is_heading(text: Bytes, start: int, stop: int, shape: _Shape) -> bool:
    same = stop - start == len(shape.heading)
    for offset in range(stop - start if same else 0):
        same &= text[start + offset] == shape.heading[offset]
    return same
