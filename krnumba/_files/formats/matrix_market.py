"""Matrix Market files, coordinate and array."""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from krnumba._files.formats.counted import (
    Entries,
    any_nonzero,
    declared_counts,
    from_one,
    percent_fields,
    read_entries,
    wrong_count,
)
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, shown

BANNER = re.compile(r"\s*%+\s*MatrixMarket", re.IGNORECASE)

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
# For each symmetry, how far below the diagonal an array's columns start. None: at the top.
_FIRST_ROW = {"general": None, "symmetric": 0, "hermitian": 0, "skew-symmetric": 1}


def read_matrix_market(source: Source) -> Parsed:
    cursor = Cursor(source)
    kind: tuple[bool, int, int | None] | None = None
    for line in cursor.lines():
        if kind is None and (banner := BANNER.match(line)):
            kind = _read_banner(cursor, line[banner.end() :])
        elif fields := percent_fields(line):
            break
    else:
        raise source.error(source.last_line(), "the file ends before the size of the matrix")
    dense, values, first_row = kind or (False, _values_without_banner(cursor), None)
    wanted = (
        "the counts of rows and columns" if dense else "the counts of rows, columns and entries"
    )
    n, columns, *stored = declared_counts(cursor, fields, range(3 - dense, 4 - dense), wanted)
    size_line = cursor.number
    if n != columns:
        raise cursor.error(f"the matrix is {n} by {columns}, but an adjacency matrix is square")
    source.check_order(size_line, n)
    if dense:
        declared = n * n if first_row is None else n * (n + 1) // 2 - n * first_row
        entries = _read_array(cursor, n, values, first_row)
    else:
        declared = stored[0]
        shape = Shape(values=values, least=1, most_first=n, most_second=n)
        entries = read_entries(cursor, shape, percent_fields)
    if entries.rows != declared:
        raise wrong_count(source, size_line, declared, entries.rows, "entries")
    if entries.zeros:
        zeros = "1 stored zero is" if entries.zeros == 1 else f"{entries.zeros} stored zeros are"
        source.warn(0, f"{zeros} not read as edges")
    return from_one(source, entries.pairs, n)


def _read_banner(cursor: Cursor, text: str) -> tuple[bool, int, int | None]:
    words = text.lower().split()
    allowed = [("matrix",), ("coordinate", "array"), tuple(_VALUES), tuple(_FIRST_ROW)]
    for word, choices in zip([*words, "", "", "", ""], allowed, strict=False):
        if word not in choices:
            raise cursor.error(f"the banner has {shown(word)} in place of {' or '.join(choices)}")
    if words[1:3] == ["array", "pattern"]:
        raise cursor.error("the banner declares an array without values")
    return words[1] == "array", _VALUES[words[2]], _FIRST_ROW[words[3]]


def _values_without_banner(cursor: Cursor) -> int:
    ahead = Cursor(cursor.source)
    ahead.skip_to(cursor.number)
    return int(len(next(filter(None, map(percent_fields, ahead.lines())), [])) > 2)


def _read_array(cursor: Cursor, n: int, values: int, first_row: int | None) -> Entries:
    places = _places(n, first_row)
    ends = array("i")
    rows = 0
    for fields in filter(None, map(percent_fields, cursor.lines())):
        if len(fields) != values:
            raise cursor.error(f"expected one entry, but found {shown(' '.join(fields))}")
        rows += 1
        place = next(places, ())
        if any_nonzero(cursor, fields):
            cursor.source.claim(8)
            ends.extend(place)
    return Entries(np.array(ends, np.int32).reshape(-1, 2), rows, 0)


def _places(n: int, first_row: int | None) -> Iterator[tuple[int, int]]:
    for column in range(n):
        for row in range(0 if first_row is None else column + first_row, n):
            yield row, column
