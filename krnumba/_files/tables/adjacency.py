"""Adjacency matrices saved as text tables, with or without names along the top and side."""

from itertools import islice

import numpy as np

from krnumba._files.tables.headings import is_aside, named_ends
from krnumba._files.tables.separator import choose_dialect
from krnumba._files.tables.top import MOST_TITLES, Table
from krnumba._files.text.names import declared_labels, named_graph
from krnumba._files.text.rows import Row, filled_width, table_rows
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import is_word, tidy
from krnumba._graph.matrices import is_simple_matrix, matrix_pairs
from krnumba._runtime.arrays import AnyArray

MATRIX_REMEDY = 'may be an adjacency matrix: give format="adjacency" or format="edgelist"'
_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}


def read_if_matrix(source: Source, table: Table) -> Parsed | None:
    """A symmetric square of zeros and ones is a graph, and another with no diagonal is refused."""
    width = max((len(row.cells) for row in table.body), default=0)
    if source.options.format or source.options.columns or named_ends(table.headings) or width < 3:
        return None
    most = width + MOST_TITLES
    source.require(8 * min(most * width, len(source.data)))
    try:
        rows = table_rows(Cursor(source), table.dialect)
        matrix, names = _square(source, list(islice(rows, most + 1)))
    except ValueError:
        sides = {row.cells[0] for row in table.body if is_word(row.cells[0])}
        if 2 * len(sides.intersection(table.headings[1:])) >= width:  # it was meant for one
            raise
        return None
    is_too_small = len(matrix) < (2 if names else 3)
    if is_too_small or matrix.diagonal().any() or next(rows, None):
        return None
    if is_simple_matrix(matrix):
        return matrix_graph(source, matrix, names)
    if any(map(is_aside, table.headings[2:])):
        return None
    raise source.error(table.body[0].line, f"this square table of numbers {MATRIX_REMEDY}")


def read_adjacency(source: Source) -> Parsed:
    source.require(20 * len(source.data))
    if not (rows := list(table_rows(Cursor(source), choose_dialect(source)))):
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
    rows = _without_remarks(rows)
    width = len(rows[-1].cells)
    while len(rows) > 1 and _is_title(rows[0].cells, rows[1].cells, width):
        rows = rows[1:]
    top, is_headed = rows[0].cells, source.options.header
    if is_headed is None:
        is_cornered = len(rows) > 1 and top[:2] == ["", rows[1].cells[0]]
        is_headed = is_cornered or len(top) < width or None in map(_entry, top[1:])
    n = len(body := rows[is_headed:])
    is_sided = width == n + 1 and (is_headed or _entry(body[0].cells[0]) is None)
    source.require(8 * n * min(n, width))
    matrix = np.array([_entries(source, row.line, row.cells[is_sided:], n) for row in body])
    side = [tidy(row.cells[0]) for row in body] if is_sided else []
    names = list(map(tidy, top[-n:])) if is_headed else side
    # A header in capitals is no change of order, unless the names differ in nothing else.
    spelled = str if sorted(names) == sorted(side) else str.casefold
    is_in_order = not side or list(map(spelled, names)) == list(map(spelled, side))
    if is_headed and not (len(top) in (n, n + is_sided) and all(names) and is_in_order):
        raise source.error(rows[0].line, "the rows and columns need the same names, in order")
    return matrix, side or names


def _without_remarks(rows: list[Row]) -> list[Row]:
    """Drop a last column that is empty, or holds only words that name no row or column."""
    width = len(rows[-1].cells)
    last = {row.cells[-1] for row in rows if len(row.cells) == width}
    words = {cell for cell in last if _entry(cell) is None}
    are_remarks = last == {""} or (len(words) > 1 and last - words <= {""})
    if width > 2 and are_remarks and words.isdisjoint(c for row in rows for c in row.cells[:-1]):
        return [row._replace(cells=row.cells[: width - 1]) for row in rows]
    return rows


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    is_above_names = None in map(_entry, below[1:])
    has_other_width = filled_width(cells) < width - 1 or len(cells) > width
    return is_above_names or (has_other_width and None in map(_entry, cells))


def _entries(source: Source, line: int, cells: list[str], n: int) -> AnyArray:
    if len(cells) != n:
        cause = f"this row has {len(cells)} entries and there are {n} rows"
        raise source.error(line, f"{cause}, but an adjacency matrix is square")
    values = {cell: _entry(cell) for cell in dict.fromkeys(cells)}
    if words := [cell for cell, value in values.items() if value is None]:
        raise source.error(line, f"{shown(words[0])} is not a number")
    return np.array([values[cell] for cell in cells])


def _entry(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return _WORDS.get(cell.lower())
    return None if np.isnan(value) else value
