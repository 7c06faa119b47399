"""Matrix Market files, coordinate and array."""

import re
from array import array

import numpy as np

from krnumba._files.formats import counted
from krnumba._files.text.fields import sample_lines
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._runtime.arrays import Ints32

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
        elif fields := counted.percent_fields(line):
            break
    else:
        raise source.error(source.last_line(), "the file ends before the size of the matrix")
    sample = [] if kind else sample_lines(source)[1]  # without a banner, the first entry tells
    dense, values, first_row = kind or (False, int(len("".join(sample[1:2]).split()) > 2), None)
    if not dense and len(fields) == 2:
        cause = f"the line with the size of the matrix is missing before {shown(line)}"
        raise cursor.error(f'{cause}: give format="edgelist" if each row is an edge')
    wanted = f"the counts of rows{' and columns' if dense else ', columns and entries'}"
    n, columns, *stored = counted.counts_in(cursor, fields, range(3 - dense, 4 - dense), wanted)
    size_line = cursor.number
    if n != columns:
        raise cursor.error(f"the matrix is {n} by {columns}, but an adjacency matrix is square")
    source.check_order(size_line, n)
    if dense:
        declared = n * n if first_row is None else n * (n + 1) // 2 - n * first_row
        pairs, rows = _read_array(cursor, n, values, first_row)
    else:
        declared = stored[0]
        shape = Shape(values=values, least=1, most_first=n, most_second=n)
        pairs, rows = counted.read_entries(cursor, shape, counted.percent_fields)
    if rows != declared:
        raise counted.wrong_count(source, size_line, declared, rows, "entries")
    if count := (rows - len(pairs)) * (not dense):
        zeros = "1 stored zero is" if count == 1 else f"{count} stored zeros are"
        source.warn(0, f"{zeros} not read as edges")
    return counted.from_one(source, pairs, n)


def _read_banner(cursor: Cursor, text: str) -> tuple[bool, int, int | None]:
    words = text.lower().split()
    allowed = [("matrix",), ("coordinate", "array"), tuple(_VALUES), tuple(_FIRST_ROW)]
    for word, choices in zip([*words, "", "", "", ""], allowed, strict=False):
        if word not in choices:
            raise cursor.error(f"the banner has {shown(word)} in place of {' or '.join(choices)}")
    if words[1:3] == ["array", "pattern"]:
        raise cursor.error("the banner declares an array without values")
    return words[1] == "array", _VALUES[words[2]], _FIRST_ROW[words[3]]


def _read_array(cursor: Cursor, n: int, values: int, first_row: int | None) -> tuple[Ints32, int]:
    places = ((u, v) for v in range(n) for u in range(0 if first_row is None else v + first_row, n))
    ends, rows = array("i"), 0
    for fields in filter(None, map(counted.percent_fields, cursor.lines())):
        if len(fields) != values:
            raise cursor.error(f"expected one entry, but found {shown(' '.join(fields))}")
        rows += 1
        place = next(places, ())
        if counted.any_nonzero(cursor, fields):
            cursor.source.claim(8)
            ends.extend(place)
    return np.array(ends, np.int32).reshape(-1, 2), rows
