"""Telling a table's title and header from its first edge."""

import re
from typing import NamedTuple

from krnumba._files.tables.columns import (
    columns_in_comment,
    columns_under_header,
    counts_up,
    numbers_its_rows,
    row_number_columns,
)
from krnumba._files.tables.headings import (
    has_known_word,
    named_columns,
    names_kinds,
    paired_columns,
)
from krnumba._files.text.fields import SPACE, Row, Splitter, Table, column
from krnumba._files.text.names import RARE_WORDS
from krnumba._files.text.source import Skipped, Source, shown
from krnumba._files.text.spelling import is_number_like, whole_value

TITLE_ROWS = 20
HEADER_REMEDY = "give header=True or header=False"


class Head(NamedTuple):
    """`rows` rows come before the first edge, whose ends are in `columns`."""

    rows: int = 0
    columns: tuple[int, int] = (0, 1)
    named: bool = False  # by words that point to the ends, in a row or else in a comment


def find_head(source: Source, splitter: Splitter, rows: list[Row], comment: str) -> Head:
    """`comment` is the last one above the rows."""
    table = [splitter.cells(row.fields) for row in rows]
    margin = _margin(table)
    if margin:
        rows = [Row(line, fields[margin:]) for line, fields in rows]
        table = [cells[margin:] for cells in table]
    head = _head_in_rows(source, splitter, rows, table, comment)
    if not head.rows:
        columns = columns_in_comment(comment, splitter, table)
        head = Head(0, columns or (0, 1), named=bool(columns) or _announces(comment))
    return head._replace(columns=(head.columns[0] + margin, head.columns[1] + margin))


def _margin(table: Table) -> int:
    """How many empty columns lie to the left of a table in a spreadsheet."""
    margin = min((next((p for p, cell in enumerate(row) if cell), 0) for row in table), default=0)
    return margin if any(any(row[margin + 1 :]) for row in table) else 0


def _announces(comment: str) -> bool:
    return named_columns(re.split(r"[\s,;]+", comment.lstrip("#% "))[:2]) is not None


def _head_in_rows(
    source: Source, splitter: Splitter, rows: list[Row], table: Table, comment: str
) -> Head:
    wanted, announced = source.options.header, _announces(comment)
    if wanted is False or not rows:
        return Head()
    if announced and not wanted and splitter.is_quoted(rows[0].fields[0]):
        return Head()
    head = _named_head(table, splitter.delimiter == SPACE, announced)
    if head is None:
        count = _rows_above_numbers(table) or (0 if announced else _rows_above_names(table))
        head = Head(count or (_first_wide(table) + 1 if wanted else 0))
    if not head.rows:
        return head
    _note_skipped(source, rows[: head.rows], table, head)
    top, named = head.rows - 1, head.columns if head.named else None
    return head._replace(columns=columns_under_header(source, rows[top:], table[top:], named))


def _named_head(table: Table, spaced: bool, announced: bool) -> Head | None:
    if not announced and _is_pandas_default(table[0], table[1:], spaced):
        return Head(1, named=True)
    for place, cells in enumerate(table[:TITLE_ROWS]):
        if _starts_with_numbers(cells):
            break
        body = table[place + 1 :]
        paired = paired_columns(cells, body) if body and not announced else None
        columns = named_columns(cells) or paired
        # "Flights from Rome to Oslo" is a title, so the words must stand over their columns.
        if columns and (columns == (0, 1) or not spaced or not body or len(cells) == len(body[0])):
            return Head(place + 1, columns, named=True)
    return None


def _is_pandas_default(cells: list[str], body: Table, spaced: bool) -> bool:
    """Whether 0,1 heads the columns. Above nothing but pairs of numbers, it can only be an edge."""
    if cells[:2] != ["0", "1"] or len(body) < 3:
        return False
    names = not spaced and not any(is_number_like(cell) for row in body for cell in row[:2])
    indexed = body[0][0] == "0" and counts_up(body) and all(len(r) == len(cells) + 1 for r in body)
    return names or indexed or _heads_later_numbers(cells, body)


def _rows_above_numbers(table: Table) -> int:
    """How many rows of words stand above a body of numbers."""
    if row_number_columns(table[0], table[1:]):
        return 1
    first = next((place for place, row in enumerate(table) if _starts_with_numbers(row)), None)
    if first is None or first > TITLE_ROWS:
        return 0
    body = table[first:]
    count = max((place + 1 for place in range(first) if _is_words(table[place])), default=0)
    like_edges = [row[:2] for row in table[:count] if len(row) == len(body[0]) and all(row[:2])]
    words = [cell for row in like_edges for cell in set(row) if not is_number_like(cell)]
    if any(cell in body[0][2:] for row in table[:count] for cell in row[2:] if cell):
        return 0  # a heading is not a value of its own column
    if len(set(words)) < len(words) or _recur(words, table[count:]) or len(like_edges) > len(body):
        return 0
    return count if 3 * sum(map(_starts_with_numbers, body)) >= 2 * len(body) else 0


def _rows_above_names(table: Table) -> int:
    """How many rows end with a header that is known by its words, or by numbers under it."""
    for place in range(_first_wide(table), min(len(table) - 1, TITLE_ROWS)):
        cells, body = table[place], table[place + 1 :]
        if len(cells) > 1 and _recur(cells[:2], body):
            break
        if len(cells) > 1 and all(cells[:2]) and _is_words(cells):
            numbers = any(_heads_numbers(p, cells, body) for p in range(len(cells)))
            covers = len(cells) + numbers_its_rows(body) >= len(body[0])
            if covers and (numbers or names_kinds(cells, body)):
                return place + 1
            if len(cells) == len(table[-1]):
                break
    return 0


def _heads_numbers(place: int, cells: list[str], body: Table) -> bool:
    below = list(filter(None, column(body, place)))
    is_word = bool(cells[place]) and not is_number_like(cells[place])
    return is_word and len(below) >= (3 if place < 2 else 1) and all(map(is_number_like, below))


def _heads_later_numbers(cells: list[str], body: Table) -> bool:
    return any(_heads_numbers(place, cells, body) for place in range(2, len(cells)))


def _note_skipped(source: Source, rows: list[Row], table: Table, head: Head) -> None:
    """Record the rows that might have been edges, to be checked against the vertices found."""
    body = table[head.rows :]
    width = len(body[0] if body else table[head.rows - 1])
    like_edges = [
        (row.line, cells)
        for row, cells in zip(rows, table, strict=False)
        if (len(cells) == width or row is rows[-1]) and len(cells) > 1 and all(cells[:2])
    ]
    for line, cells in like_edges:
        if source.options.header:
            if line == rows[-1].line and not head.named:
                source.skipped.append(Skipped(line, tuple(cells[:2]), 2))
        elif line != rows[-1].line or not head.named:
            words = tuple(cell for cell in cells[:2] if not is_number_like(cell))
            source.skipped.append(Skipped(line, words, 1))
        elif not _heads_later_numbers(cells, body):
            source.skipped.append(Skipped(line, tuple(cells[c] for c in head.columns), 2))
    if head.named or source.options.header or not like_edges:
        return
    line, cells = like_edges[-1]
    if len(like_edges) > 1:
        cause = f"the {len(rows)} rows above the numbers were taken for a title and a header"
        source.warn(rows[0].line, f"{cause}: {HEADER_REMEDY}")
    elif len(cells) == width == 2 and len(body) < RARE_WORDS and _may_be_names(cells, body):
        cause = f"{shown(' '.join(cells))} was taken for a header, but may be an edge"
        source.warn(line, f"{cause}: {HEADER_REMEDY}")


def _may_be_names(cells: list[str], body: Table) -> bool:
    return any(map(_starts_with_numbers, body)) and not has_known_word(cells)


def _first_wide(table: Table) -> int:
    """The first row that is not a title in a single cell."""
    titles = (sum(map(bool, row)) == 1 and _is_words(row) for row in table[:TITLE_ROWS])
    return next((place for place, is_title in enumerate(titles) if not is_title), 0)


def _starts_with_numbers(cells: list[str]) -> bool:
    return len(cells) > 1 and None not in map(whole_value, cells[:2])


def _is_words(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() or is_number_like(cell) for cell in cells[:2])


def _recur(words: list[str], body: Table) -> bool:
    return not set(words).isdisjoint(cell for row in body for cell in row[:2])
