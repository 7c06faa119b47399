"""Adjacency matrices saved as text tables, with or without names along the top and side."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from krnumba._files.tables.delimiter import choose_splitter
from krnumba._files.tables.headings import MEASURE, named_columns
from krnumba._files.tables.layout import Layout
from krnumba._files.text.fields import TITLE_ROWS, Row, sample_lines, table_rows
from krnumba._files.text.names import declared_vertices
from krnumba._files.text.source import Parsed, Source, shown
from krnumba._files.text.spelling import is_nonzero, whole_value
from krnumba._graph.matrices import one_way_pair
from krnumba._runtime.arrays import Ints32

MATRIX_REMEDY = 'may be an adjacency matrix: give format="adjacency" or format="edgelist"'

_WORDS = {"": False, "0": False, "1": True, "false": False, "true": True}


def read_if_matrix(source: Source, layout: Layout) -> Parsed | None:
    """A table of zeros and ones that is symmetric, with an empty diagonal, is a graph's matrix.

    Any other square of numbers with an empty diagonal may be a matrix or edges, and is refused.
    """
    width = max(map(len, layout.cells), default=0)
    if source.options.format or source.options.columns or named_columns(layout.headings):
        return None
    # Names beside an empty corner that were not taken for a header can only top a matrix.
    tops = [] if layout.header or layout.columns[0] else layout.cells[:TITLE_ROWS]
    cornered = any(len(row) > 3 and not row[0] and _entry(row[1]) is None for row in tops[:-1])
    if not cornered and (width < 3 or len(layout.cells) > width + TITLE_ROWS):
        return None
    held = [set(row.fields[1:]) for row in islice(_rows(source), width + 2)]
    cornered = cornered and any(cells & {"0", "1"} for cells in held)
    if not cornered and len(held) > width + 1:
        return None
    try:
        pairs, n, _ = matrix = read_adjacency(trial := replace(source, warnings=[]))
    except ValueError:
        if cornered:
            raise
        return None
    hollow = n > 2 and np.all(pairs[:, 0] != pairs[:, 1])
    if hollow and not one_way_pair(pairs) and all(map(_is_bit, set().union(*held[-n:]))):
        source.warnings, source.counts_from = trial.warnings, trial.counts_from
        return matrix
    if cornered or (hollow and not any(map(MEASURE.fullmatch, layout.headings[2:]))):
        raise source.error(layout.body[0].line, f"this square table of numbers {MATRIX_REMEDY}")
    return None


def read_adjacency(source: Source) -> Parsed:
    rows = _rows(source)
    start = list(islice(rows, 5))
    if not start:
        raise source.error(0, "the file holds no matrix")
    height = len(start) + sum(1 for _ in rows)
    top, below = start[0], start[min(1, height - 1)].fields
    width = max(len(row.fields) for row in start[1:] or start)
    headed = source.options.header
    if headed is None:
        wordy = any(_entry(cell) is None for cell in top.fields[1:])
        cornered = top.fields[0] == "" and top.fields[1:2] == below[:1] and height > 1
        headed = wordy or cornered or height == width + 1 or len(top.fields) == width - 1
    n = height - headed
    sided = width == n + 1 and (headed or _entry(below[0]) is None)
    side, pairs = _read_rows(source, islice(_rows(source), int(headed), None), n, sided)
    if not headed and not sided:
        source.counts_from = 0
        return Parsed(pairs.astype(np.int32), n, None)
    columns = top.fields[-n:] if headed else side
    if headed and len(top.fields) not in (n, n + sided):
        raise source.error(top.line, "the header does not have one name for each row of the matrix")
    loose = sorted(columns) != sorted(side)  # then a header in capitals is no change of order
    for column, row in zip(columns, side, strict=False):
        if column != row and not (loose and column.casefold() == row.casefold()):
            cause = f"the column {shown(column)} stands where the row {shown(row)} does"
            raise source.error(top.line, f"{cause}: give rows and columns the same names, in order")
    positions, labels = declared_vertices(source, side or columns)
    return Parsed(positions[pairs], n, labels)


def _rows(source: Source) -> Iterator[Row]:
    """The rows as bare cells, without a title, or the empty column that a last delimiter makes."""
    splitter = choose_splitter(source, sample_lines(source)[1])
    rows = (Row(line, splitter.cells(fields)) for line, fields in table_rows(source, splitter))
    start = list(islice(rows, TITLE_ROWS))
    while len(start) > 1 and _is_title(start[0].fields, start[1].fields, len(start[-1].fields)):
        del start[0]
    trailing = all(len(row.fields) > 1 and not row.fields[-1] for row in start)
    for line, cells in chain(start, rows):
        yield Row(line, cells[:-1] if trailing and not cells[-1] else cells)


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    """Whether a row is above the header, or has words that name neither a row nor the columns."""
    first, *rest = [cell for cell in cells if cell] or [""]
    words, names = (sum(_entry(cell) is None for cell in row) for row in (rest, below[1:]))
    misfit = (words > 0 or len(cells) != width) and not width - 2 <= len(rest) < width
    return names > 1 or (_entry(first) is None and (not rest or misfit or below[:1] == [""]))


def _read_rows(source: Source, rows: Iterator[Row], n: int, sided: bool) -> tuple[Any, Ints32]:
    side: list[str] = []
    pairs = [np.empty((0, 2), np.int32)]
    for vertex, (line, cells) in enumerate(rows):
        if len(cells) != n + sided:
            cause = f"the matrix has {n} rows, but this one has {len(cells) - sided} entries"
            raise source.error(line, f"{cause}: an adjacency matrix is square")
        side += cells[:sided]
        entries = [_entry(cell) for cell in cells[sided:]]
        if None in entries:
            raise source.error(line, f"{shown(cells[sided + entries.index(None)])} is not a number")
        columns = np.flatnonzero(np.array(entries, np.bool_)).astype(np.int32)
        source.claim(24 * len(columns))
        pairs.append(np.stack([np.full_like(columns, vertex), columns], axis=1))
    return side, np.concatenate(pairs)


def _is_bit(cell: str) -> bool:
    return cell.lower() in _WORDS or whole_value(cell) in (0, 1)


def _entry(cell: str) -> bool | None:
    known = _WORDS.get(cell.lower())
    return is_nonzero(cell.replace(",", ".")) if known is None else known
