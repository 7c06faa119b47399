"""Adjacency matrices saved as text tables, with or without names along the top and side."""

from itertools import islice

import numpy as np

from krnumba._files.tables.header import MOST_TITLES, Table
from krnumba._files.tables.headings import MEASURE, named_ends
from krnumba._files.tables.separator import choose_dialect
from krnumba._files.text.names import declared_labels, named_graph
from krnumba._files.text.rows import Row, filled_width, sample_lines, table_rows
from krnumba._files.text.source import Parsed, Source, shown
from krnumba._files.text.spelling import is_word, tidy
from krnumba._graph.matrices import is_simple_matrix, matrix_pairs
from krnumba._runtime.arrays import AnyArray

MATRIX_REMEDY = 'may be an adjacency matrix: give format="adjacency" or format="edgelist"'

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}
_BYTES_A_CHARACTER = 20


def read_if_matrix(source: Source, table: Table) -> Parsed | None:
    """A table of zeros and ones that is symmetric, with an empty diagonal, is a graph's matrix.

    Any other square of numbers with an empty diagonal may be a matrix or edges, and is refused.
    """
    width = max((len(row.cells) for row in table.body), default=0)
    if source.options.format or source.options.columns or named_ends(table.headings) or width < 3:
        return None
    most = width + MOST_TITLES
    source.require(8 * most * width)
    if len(rows := list(islice(table_rows(source, table.dialect), most + 1))) > most:
        return None
    try:
        matrix, names = _square(source, rows)
    except ValueError:
        sides = {row.cells[0] for row in table.body if is_word(row.cells[0])}
        if 2 * len(sides.intersection(table.headings[1:])) > width - 1:  # it was meant for one
            raise
        return None
    if len(matrix) < 3 - bool(names) or matrix.diagonal().any():
        return None
    if is_simple_matrix(matrix):
        return matrix_graph(source, matrix, names)
    if any(map(MEASURE.fullmatch, table.headings[2:])):
        return None
    raise source.error(table.body[0].line, f"this square table of numbers {MATRIX_REMEDY}")


def read_adjacency(source: Source) -> Parsed:
    source.require(_BYTES_A_CHARACTER * len(source.data))
    rows = list(table_rows(source, choose_dialect(source, sample_lines(source)[1])))
    if not rows:
        raise source.error(0, "the file holds no matrix")
    return matrix_graph(source, *_square(source, rows))


def matrix_graph(source: Source, matrix: object, names: list[str] | None = None) -> Parsed:
    """The graph of a dense or sparse matrix, by the rule for matrices in memory."""
    try:
        pairs, n = matrix_pairs(matrix, source.job)
    except (ValueError, TypeError) as error:
        raise source.error(0, str(error)) from None
    if names:
        return named_graph(source, declared_labels(source, names), pairs)
    source.counts_from = 0
    return Parsed(pairs, n, None)


def _square(source: Source, rows: list[Row]) -> tuple[AnyArray, list[str]]:
    """The matrix that ends a table, and the names of its rows or columns if it has any."""
    width = len(rows[-1].cells)
    if width > 2 and _ends_with_remarks(rows):
        rows, width = [Row(line, cells[: width - 1]) for line, cells in rows], width - 1
    while len(rows) > 1 and _is_title(rows[0].cells, rows[1].cells, width):
        rows = rows[1:]
    top = rows[0].cells
    is_headed = source.options.header
    if is_headed is None:
        is_cornered = len(rows) > 1 and top[:2] == ["", rows[1].cells[0]]
        is_headed = is_cornered or len(top) < width or None in map(_entry, top[1:])
    body = rows[1:] if is_headed else rows
    n = len(body)
    is_sided = width == n + 1 and (is_headed or _entry(body[0].cells[0]) is None)
    source.require(8 * n * min(n, width))
    matrix = np.array([_entries(source, row, n, is_sided) for row in body])
    side = [tidy(row.cells[0]) for row in body] if is_sided else []
    names = list(map(tidy, top[-n:])) if is_headed else side
    if is_headed and (len(top) not in (n, n + is_sided) or not all(names)):
        raise source.error(rows[0].line, "the header does not have one name for each row")
    # A header in capitals is no change of order, unless the names differ in nothing else.
    spelled = str if sorted(names) == sorted(side) else str.casefold
    for column, row in zip(names, side, strict=False):
        if spelled(column) != spelled(row):
            cause = f"the column {shown(column)} stands where the row {shown(row)} does"
            raise source.error(rows[0].line, f"{cause}: give both the same names, in order")
    return matrix, side or names


def _ends_with_remarks(rows: list[Row]) -> bool:
    """Whether the last column is empty, or has only words that name no other column."""
    last = {cells[-1] for _, cells in rows if len(cells) == len(rows[-1].cells)}
    words = {cell for cell in last if _entry(cell) is None}
    others = (cell for _, cells in rows for cell in cells[:-1])
    return last == {""} or (len(words) > 1 and last - words <= {""} and words.isdisjoint(others))


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    is_short = filled_width(cells) < width - 1 or sum(map(bool, cells)) == 1 < width - 1
    is_words = None in map(_entry, cells)
    above_header = None in map(_entry, below[1:])
    is_unlike = len(cells) not in (width, width - 1)
    return (is_words and (is_short or is_unlike)) or above_header


def _entries(source: Source, row: Row, n: int, is_sided: bool) -> AnyArray:
    cells = row.cells[is_sided:]
    if len(cells) != n:
        cause = f"this row has {len(cells)} entries and there are {n} rows"
        raise source.error(row.line, f"{cause}, but an adjacency matrix is square")
    values = {cell: _entry(cell) for cell in set(cells)}
    for cell in cells if None in values.values() else ():
        if values[cell] is None:
            raise source.error(row.line, f"{shown(cell)} is not a number")
    return np.array([values[cell] for cell in cells])


def _entry(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return _WORDS.get(cell.lower())
    return None if np.isnan(value) else value
