"""Tables that are no edge lists, though their first two columns could be read as one."""

import re
from itertools import islice

from krnumba._files.columns import NAME_THE_ENDS, numbers_its_rows
from krnumba._files.fields import SPACE, Row, column, table_rows
from krnumba._files.headings import named_columns
from krnumba._files.layout import Layout
from krnumba._files.source import Source, shown
from krnumba._files.spelling import is_number_like, plain_count

MATRIX_REMEDY = 'may be an adjacency matrix: give format="adjacency" or format="edgelist"'

_FIRST_TWO = 'or give format="edgelist" to take the first two columns'
_ARROWS = {"--", "->", "<->", "<-", "=>", "-", "|", ":", "\u2192", "\u2013", "\u2014"}
_OPEN_CURLY_QUOTE = re.compile("[\u201c\u201e][^\u201c\u201d]+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}")
_BEFORE_COLON = re.compile(r"""[^\s"':]+(?=:(\s|$))""")


def check_lookalikes(source: Source, layout: Layout) -> None:
    options, body = source.options, layout.body
    if options.format or not body:
        return
    _refuse_square_table(source, layout)
    _refuse_arrows(source, body)
    _refuse_curly_quotes(source, body)
    _refuse_transpose(source, body)
    _refuse_uneven_lists(source, body)
    if options.delimiter is None:
        _refuse_lists_with_colons(source, body)
        if layout.header is None and layout.splitter.delimiter == SPACE:
            _refuse_more_names(source, layout)
    if not layout.named and not options.header and options.delimiter != SPACE:
        _check_third_column(source, layout)


def _refuse_square_table(source: Source, layout: Layout) -> None:
    """Refuse a square of numbers, with or without names along its top and side."""
    splitter, header, body = layout.splitter, layout.header, layout.body
    table = [splitter.cells(row.fields) for row in body]
    top = splitter.cells(header.fields) if header else []
    if named_columns(top) or (layout.named and not header):
        return
    if not any(row[-1] for row in table):  # a delimiter ends each line
        table = [row[:-1] for row in table]
    width, corner = len(table[-1]), table[0]
    if width < 3 or not all(is_number_like(c or "0") for row in table[1:] for c in row[1:]):
        return
    if any(len(row) != width for row in table[1:]):
        return
    if width > 3 and all(cell in ("0", "1") for row in table for cell in row):
        raise source.error(body[0].line, f"this table of zeros and ones {MATRIX_REMEDY}")
    above = 0 if header is None else header.line
    rows = (row for row in table_rows(source, splitter) if row.line > above)
    height = sum(1 for _ in islice(rows, width + 2))
    side = [row[0] for row in table]
    numeric = all(is_number_like(cell or "0") for cell in side)
    if (
        (height == width == len(corner) and numeric and not _heads_edges(top))
        or (height == width - 1 > 2 and not top and not numeric and len(set(side)) == len(side))
        or (height == width - 1 and [c for c in top if c][-height:][: len(side)] == side)
        or (height == width and not top and corner[1 - width :][: len(side) - 1] == side[1:])
        or (height == width + 1 and corner == [str(column) for column in range(width)] and numeric)
    ):
        raise source.error(body[0].line, f"this square table of numbers {MATRIX_REMEDY}")


def _heads_edges(top: list[str]) -> bool:
    """Whether a header is that of two ends, maybe with row numbers or a weight."""
    return (
        len(top) == 2
        or top[:1] == [""]
        or any(re.match(r"weight|w$|time|value|cost|dist|count", c.lower()) for c in top[2:])
    )


def _refuse_arrows(source: Source, body: list[Row]) -> None:
    if all(len(row.fields) > 2 and row.fields[1] in _ARROWS for row in body):
        cause = f"{shown(body[0].fields[1])} stands where the second end should"
        raise source.error(body[0].line, f"{cause}: put only a space or a comma between the ends")


def _refuse_curly_quotes(source: Source, body: list[Row]) -> None:
    """Word processors put these in, and they do not hold a name together."""
    for line, fields in body:
        if cut := next(filter(_OPEN_CURLY_QUOTE.fullmatch, fields[:2]), None):
            cause = f"{shown(cut)} is a piece of a name in curly quotes"
            raise source.error(line, f'{cause}: use plain " quotes, {_FIRST_TWO}')


def _refuse_transpose(source: Source, body: list[Row]) -> None:
    """Refuse a row of first ends above a row of second ends, and maybe one of weights."""
    width = len(body[0].fields)
    if len(body) not in (2, 3) or width <= 2 * len(body):
        return
    if all(len(r.fields) == width and None not in map(plain_count, r.fields) for r in body[:2]):
        cause = f"the table has {len(body)} rows of {width}, so its edges may be its columns"
        raise source.error(body[0].line, f"{cause}: save its transpose, {_FIRST_TWO}")


def _refuse_uneven_lists(source: Source, body: list[Row]) -> None:
    if not all(len(row.fields) < 2 or all(row.fields[:2]) for row in body):
        return
    rows = [[plain_count(field) for field in row.fields if field] for row in body]
    table = [[value for value in row if value is not None] for row in rows]
    widths = {len(row) for row in rows}
    if table != rows or len(widths) < 2 or max(widths) < 3:
        return
    largest = max(value for row in table for value in row[:2])
    like_ids = all(len(set(row)) == len(row) and max(row) <= largest for row in table[1:])
    sizes_first = table[0][0] == largest or len(table[0]) < min(map(len, table[1:]))
    if (like_ids and (max(widths) > 3 or (sizes_first and len(table) > 3))) or len(widths) > 4:
        uneven = next(
            row for row in body if len(row.fields) != len(body[0].fields) or row is body[-1]
        )
        raise source.error(
            uneven.line,
            "the rows differ in length, like lists of neighbours or a damaged METIS file: "
            'give format="metis", or format="edgelist" to take the first two columns',
        )


def _refuse_lists_with_colons(source: Source, body: list[Row]) -> None:
    owners = {match[0] for row in body if (match := _BEFORE_COLON.match(row.fields[0]))}
    if len(owners) == len(body) > 1:
        cause = "each row starts with a name and a colon, like a list of neighbours"
        raise source.error(body[0].line, f'{cause}: put one edge a row, or give format="edgelist"')


def _refuse_more_names(source: Source, layout: Layout) -> None:
    """Refuse a list without a header whose unused columns hold the names of vertices."""
    if layout.columns != (0, 1):
        return
    ends = {field for row in layout.body for field in row.fields[:2] if not is_number_like(field)}
    for line, fields in layout.body:
        if name := next((field for field in fields[2:] if field in ends), None):
            raise source.error(
                line,
                f"the vertex {shown(name)} comes after the second field, so names may hold spaces: "
                'put them in quotes, or give delimiter="space" to take the first two fields',
            )


def _check_third_column(source: Source, layout: Layout) -> None:
    """Question two columns of which one seems to hold row numbers, dates or kinds of edge."""
    table, line, start = layout.cells(), layout.body[0].line, layout.columns[0] + 1
    firsts, seconds, thirds = (set(column(table, place)) for place in range(3))
    names = {cell for cell in thirds if cell and not is_number_like(cell)}
    for place, ends in enumerate([firsts, seconds], start):
        if len(names) > 1 and 4 * len(names & ends) >= len(names) and firsts.isdisjoint(seconds):
            cause = f"columns {place} and {start + 2} share names, but not {start} and {start + 1}"
            raise source.error(line, f"{cause}: {NAME_THE_ENDS}, {_FIRST_TWO}")
    if start == 1 and (numbers_its_rows(table) or (any(thirds) and all(map(_DATE.match, firsts)))):
        cause = "the first column was read as vertices, but may number or date the rows"
        source.warn(line, f"{cause}: {NAME_THE_ENDS}, {_FIRST_TWO}")
