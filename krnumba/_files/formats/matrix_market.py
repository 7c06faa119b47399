"""Matrix Market files, coordinate and array."""

import re
from array import array

import numpy as np

from krnumba._files.formats import counted
from krnumba._files.tables.adjacency import matrix_graph
from krnumba._files.text.rows import sample_lines
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._runtime.arrays import AnyArray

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
        graph = matrix_graph(source, _read_array(cursor, n, values, first_row))
        return counted.from_one(source, graph.pairs, n)
    pairs, rows = counted.read_entries(cursor, n, counted.percent_fields, values=values)
    if rows != stored[0]:
        raise counted.wrong_count(source, size_line, stored[0], rows, "entries")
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


def _read_array(cursor: Cursor, n: int, values: int, first_row: int | None) -> AnyArray:
    source, size_line, entries = cursor.source, cursor.number, array("d")
    for fields in filter(None, map(counted.percent_fields, cursor.lines())):
        if len(fields) != values:
            raise cursor.error(f"expected one entry, but found {shown(' '.join(fields))}")
        is_edge = counted.any_nonzero(cursor, fields)
        entries.append(float(fields[0].lower().replace("d", "e")) or is_edge)
    declared = n * n if first_row is None else n * (n + 1) // 2 - n * first_row
    if len(entries) != declared:
        raise counted.wrong_count(source, size_line, declared, len(entries), "entries")
    source.require(32 * n * n)
    if first_row is None:
        return np.reshape(entries, (n, n))
    matrix = np.zeros((n, n))
    matrix[np.triu_indices(n, first_row)] = entries
    return matrix + matrix.T
