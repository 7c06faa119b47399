"""Tables that are no edge lists, though their first two columns could be read as one."""

import re
from itertools import islice
from string import ascii_letters

from krnumba._files.tables.columns import NAME_THE_ENDS, counts_up, numbers_its_rows
from krnumba._files.tables.headings import are_end_headings, named_columns
from krnumba._files.tables.layout import Layout
from krnumba._files.text.fields import SPACE, Row, Table, column, table_rows
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import is_number_like, plain_count
from krnumba._files.text.unpack import line_at

MATRIX_REMEDY = 'may be an adjacency matrix: give format="adjacency" or format="edgelist"'

_FIRST_TWO = 'or give format="edgelist" to take the first two columns'
_SPACED_NAMES = (
    "the second field, so names may hold spaces: "
    'put them in quotes, or give delimiter="space" to take the first two fields'
)
_PAIR = re.compile(r"[(\[{]?\w+[\s,>-]+\w+[)\]}]?[,;.]?")
_ARROWS = {"--", "->", "<->", "<-", "=>", "-", "|", ":", "\u2192", "\u2013", "\u2014"}
_OPEN_CURLY_QUOTE = re.compile("[\u201c\u201e][^\u201c\u201d]+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}")
_LONE_HASH = re.compile(rb"\n#[ \t]*\r?\n(\S+)[ \t]+(\S+)")
_LONGEST_VERTEX_TABLE = 1 << 20
_BEFORE_COLON = re.compile(r"""[^\s"':]+(?=:(\s|$))""")


def check_lookalikes(source: Source, layout: Layout) -> None:
    options, body = source.options, layout.body
    if options.format or not body:
        return
    _refuse_square_table(source, layout)
    _refuse_arrows(source, body)
    _refuse_curly_quotes(source, body)
    _refuse_transpose(source, body)
    _refuse_row_of_pairs(source, layout)
    _refuse_vertex_table(source)
    _check_uneven_numbers(source, body)
    if options.delimiter is None:
        _refuse_lists_with_colons(source, body)
        _check_unused_words(source, layout)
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


def _refuse_row_of_pairs(source: Source, layout: Layout) -> None:
    """Refuse edges typed on one line, as in 1-2, 2-3, 3-4."""
    line, fields = layout.body[0]
    alone = len(layout.body) == 1 and not layout.header
    if alone and len(fields) > 2 and all(map(_PAIR.fullmatch, filter(None, fields))):
        cause = "each field of the only row looks like an edge"
        raise source.error(line, f"{cause}: put one edge a row, {_FIRST_TWO}")


def _refuse_vertex_table(source: Source) -> None:
    """Refuse TGF: rows of an id and a label, then a lone #, then the edges between those ids."""
    data = source.data
    if (mark := _LONE_HASH.search(data, 0, _LONGEST_VERTEX_TABLE)) is None:
        return
    rows = list(filter(None, map(bytes.split, data[: mark.start()].splitlines())))
    ids = {row[0] for row in rows}
    labels = {row[1] for row in rows if len(row) > 1 and row[1] != row[0]}
    if len(ids) == len(rows) and ids.issuperset(mark.groups()) and ids.isdisjoint(labels):
        cause = "the rows above this # seem to list the vertices, as in a TGF file"
        remedy = 'delete them, or give format="edgelist" if they are edges'
        raise source.error(line_at(data, mark.start() + 1), f"{cause}: {remedy}")


def _check_uneven_numbers(source: Source, body: list[Row]) -> None:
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
    wide = [row for row, values in zip(body, table, strict=True) if len(values) > 2]
    if len(wide) == 1 and len(body) > 3:
        cause = "this row alone has more than two numbers, and the rest were ignored"
        source.warn(wide[0].line, f"{cause}: mend it, {_FIRST_TWO}")


def _refuse_lists_with_colons(source: Source, body: list[Row]) -> None:
    owners = {match[0] for row in body if (match := _BEFORE_COLON.match(row.fields[0]))}
    if len(owners) == len(body) > 1:
        cause = "each row starts with a name and a colon, like a list of neighbours"
        raise source.error(body[0].line, f'{cause}: put one edge a row, or give format="edgelist"')


def _check_unused_words(source: Source, layout: Layout) -> None:
    """Question words after the second space that no heading accounts for: names may hold spaces."""
    width = len(layout.header.fields) if layout.header else 0
    if layout.splitter.delimiter != SPACE or (not width and layout.columns != (0, 1)):
        return
    start = layout.columns[0]
    rows = [Row(line, fields[start:]) for line, fields in layout.body if len(fields) > start + 1]
    firsts, seconds = ({row.fields[place] for row in rows} for place in (0, 1))
    ends = {field for field in firsts | seconds if not is_number_like(field)}
    unused = [(line, f) for line, fields in rows if len(fields) > width for f in fields[2:]]
    for line, field in unused:
        if field in ends:
            raise source.error(line, f"the vertex {shown(field)} comes after {_SPACED_NAMES}")
    if firsts.isdisjoint(seconds) and not all(map(layout.splitter.is_quoted, ends)):
        for line, field in unused:
            if not field[0].isdigit() and not is_number_like(field):
                source.warn(line, f"the word {shown(field)} was ignored after {_SPACED_NAMES}")
                return


def _check_third_column(source: Source, layout: Layout) -> None:
    """Question two columns of which one seems to hold row numbers, dates or kinds of edge."""
    table, line, start = layout.cells(), layout.body[0].line, layout.columns[0] + 1
    firsts, seconds, thirds = (set(column(table, place)) for place in range(3))
    remedy = f"{NAME_THE_ENDS}, {_FIRST_TWO}"
    names = {cell for cell in thirds if cell and not is_number_like(cell)}
    for place, ends in enumerate([firsts, seconds], start):
        if len(names) > 1 and 4 * len(names & ends) >= len(names) and firsts.isdisjoint(seconds):
            cause = f"columns {place} and {start + 2} share names, but not {start} and {start + 1}"
            raise source.error(line, f"{cause}: {remedy}")
    top = layout.headings()
    if are_end_headings(top[1:3]) and not are_end_headings(top[:2]) and seconds & thirds:
        cause = f"the columns {shown(top[1])} and {shown(top[2])} seem to hold the ends"
        raise source.error(line, f"{cause}: {remedy}")
    if start == 1 and any(thirds) and _first_column_is_aside(table):
        cause = "the first column was read as vertices, but may number, date or tag the rows"
        source.warn(line, f"{cause}: {remedy}")


def _first_column_is_aside(table: Table) -> bool:
    firsts, seconds, thirds = (column(table, place) for place in range(3))
    if numbers_its_rows(table) or all(map(_DATE.match, firsts)):
        return True
    if len(table) < 3:
        return False
    if counts_up(table):  # beside two columns of names
        return not any(map(is_number_like, seconds + thirds))
    # One tag, or e1, e2 and so on, beside two columns of numbers that join up.
    untagged = [[cell.lstrip(ascii_letters)] for cell in firsts]
    tagged = not is_number_like(firsts[0]) and (len(set(firsts)) == 1 or counts_up(untagged))
    return tagged and all(map(str.isdigit, seconds + thirds)) and bool(set(seconds) & set(thirds))
