"""How an edge list is laid out, as far as its first rows show."""

import re
from itertools import islice
from typing import NamedTuple

from krnumba._files.tables import header, headings
from krnumba._files.tables.delimiter import choose_splitter
from krnumba._files.text import fields
from krnumba._files.text.fields import SPACE, Row, Splitter, Table
from krnumba._files.text.source import Source
from krnumba._files.text.spelling import whole_value


class Layout(NamedTuple):
    splitter: Splitter
    columns: tuple[int, int]
    named: bool  # the headings or the caller say that these columns hold the ends
    comments: list[str]  # those at the top of the file
    above: list[Row]  # any titles, and the header
    header: Row | None
    bare_header: bool  # the columns are named without quotes, in a row or in a comment
    headings: list[str]  # of the header, or else of a last comment that is as wide as the rows
    body: list[Row]  # the first rows below the header
    cells: Table  # the same without their quotes

    def ends(self, row: list[str]) -> list[str]:
        return [row[place] for place in self.columns if place < len(row)]


def find_layout(source: Source) -> Layout:
    comments, lines = fields.sample_lines(source)
    splitter = choose_splitter(source, lines)
    rows = list(islice(fields.table_rows(source, splitter), min(len(lines), fields.SAMPLE_ROWS)))
    table, comment = [splitter.cells(row.fields) for row in rows], "".join(comments[-1:])
    noted = splitter.cells(splitter.split(comment.lstrip("#%")))
    noted = noted if comment and table and len(noted) == len(table[0]) else []
    in_comment = _columns_in_comment(noted, table)
    words = noted if in_comment else re.findall(r"[^\s,;#%]+", comment)[:2]
    bare = headings.named_columns(words) is not None
    announced = bare or in_comment is not None
    # Empty columns may lie to the left of a table in a spreadsheet.
    margin = min((next((p for p, cell in enumerate(row) if cell), 0) for row in table), default=0)
    margin *= any(any(row[margin + 1 :]) for row in table)
    count, given = _given_columns(source, table, noted)
    # With the columns that were given put in front, the header is found as in any table.
    view, named = [_in_front(row, given) if given else row[margin:] for row in table], None
    wanted, quoted = source.options.header, rows and splitter.is_quoted(rows[0].fields[0])
    if rows and not count and (wanted or (wanted is None and not (announced and quoted))):
        count, named = header.find_header(view, splitter.delimiter == SPACE, announced)
        count = count or (header.title_rows(view) + 1 if wanted else 0)
    columns, top = in_comment or (margin, margin + 1), rows[count - 1] if count else None
    if top:
        shift = _has_unheaded_row_numbers(rows[count - 1 :], table[count - 1 :])
        start = 0 if named or shift else header.row_number_columns(view[count - 1], view[count:])
        first, second = named or (start, start + 1)
        columns = first + margin + shift, second + margin + shift
        noted = [""] * shift + table[count - 1]
    if given:  # again, now that the headings stand over their columns
        columns = headings.chosen_columns(source, noted + max(table, key=len)[len(noted) :])
    bare = not any(map(splitter.is_quoted, top.fields)) if top else bare
    named_ends = bool(given or named or (announced and not top))
    parts = comments, rows[:count], top, bare, noted, rows[count:], table[count:]
    return Layout(splitter, columns, named_ends, *parts)


def _given_columns(source: Source, table: Table, noted: list[str]) -> header.Found:
    """How many rows end with the header that the option's names are in, and its columns."""
    wanted, widest = source.options.columns, max(table, key=len, default=[])
    if not wanted or not table or (source.options.shared and len(widest) == 2):
        return 0, None
    names = [name for name in wanted if isinstance(name, str)]
    tops = [] if source.options.header is False else table[: fields.TITLE_ROWS]
    for count, cells in enumerate([noted, *tops] if names else []):
        if all(headings.places_of(name, cells) for name in names):
            return count, headings.chosen_columns(source, cells)
    return 0, headings.chosen_columns(source, widest)


def _in_front(row: list[str], columns: tuple[int, int]) -> list[str]:
    return [row[place] for place in sorted(range(len(row)), key=lambda p: p not in columns)]


def _columns_in_comment(cells: list[str], body: Table) -> tuple[int, int] | None:
    """The ends under a header that is a comment, such as "# time source target" or "#,From,To"."""
    columns = headings.named_columns(cells) or headings.paired_columns(cells, body)
    if columns is None or (columns != (0, 1) and any(len(row) != len(cells) for row in body)):
        return None
    others = [cell for place, cell in enumerate(cells[: columns[1]]) if place != columns[0]]
    aside = all(headings.is_aside(cell) or headings.MEASURE.fullmatch(cell) for cell in others)
    return columns if aside and ("" not in others or header.counts_up(body)) else None


def _has_unheaded_row_numbers(rows: list[Row], table: Table) -> bool:
    """R, and pandas between spaces, write row numbers under no heading. rows[0] is the header."""
    cells, *body = table
    numbers = {whole_value(row[0]) for row in body} - {None}
    if {len(row) - (not row[-1]) for row in body} != {len(cells) + 1} or len(numbers) < len(body):
        return False
    quoted = all(row.fields[0].startswith('"') for row in rows)
    return len(cells) > 1 and (quoted or header.numbers_its_rows(body))
