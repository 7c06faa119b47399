"""Edge lists: one edge a row, in any of the ways that tables are saved."""

import re

from krnumba._files.tables import headings
from krnumba._files.tables.adjacency import read_if_matrix
from krnumba._files.tables.body import ISOLATED, Body
from krnumba._files.tables.columns import Column, first_columns
from krnumba._files.tables.header import Table, find_table
from krnumba._files.tables.top_rows import checked_top
from krnumba._files.text.rows import NO_BREAK_SPACE, SPACE, Dialect, Row, filled_width, is_comment
from krnumba._files.text.scan import ANY_WIDTH
from krnumba._files.text.source import Cursor, Parsed, Source, shown

# `write_graph` quotes every name if one needs it, under a header that has no quotes.
AS_WRITTEN = re.compile(rb'(?:source(?=,)|# source(?=[ \t]))([, \t])target\r?\n(?="|# isolated)')
_ALL_QUOTED = re.compile(
    AS_WRITTEN.pattern
    + rb'(?:(?:"[^"]*+")++\1(?:"[^"]*+")++(?:\r?\n|\Z))*+(?:%s".*\n)*+\s*' % ISOLATED.encode()
)
_NEXT_LINE = re.compile(rb"[\r\n]([^\r\n]++)(?=[\r\n])")
_SPREAD_ROWS, _LONGEST_SPREAD_LINE = 2000, 1 << 12


def read_edge_list(source: Source) -> Parsed:
    may_be_literal = source.options.header is not False and source.options.names != "numbers"
    if may_be_literal and (written := _ALL_QUOTED.fullmatch(source.data)):
        dialect = Dialect(written[1].decode(), literal=True)
        return Body(source, Table(dialect, [], [], Row(1, []), [], []), (0, 1), 2).read()
    source.data = source.data.replace(NO_BREAK_SPACE, b" ")
    table = find_table(source)
    if matrix := read_if_matrix(source, table):
        return matrix
    columns, widest = _find_columns(source, table)
    if table.header and not source.options.header:
        _blank_repeats(source, table.header.line)
    graph = Body(source, table, columns, widest).read()
    if not graph.n:
        _check_meant_empty(source, table)
    return checked_top(source, table, columns, graph)


def _check_meant_empty(source: Source, table: Table) -> None:
    """A failed export leaves a file without edges too."""
    is_ours = table.comments in (["# source target"], ["# source\ttarget"])
    if not (is_ours or source.options.format or source.options.header):
        hint = ", or comments=False if names start with # or %" if table.comments else ""
        remedy = f'give format="edgelist" if that is right{hint}'
        raise source.error(0, f"the file holds no edges: {remedy}")


def _find_columns(source: Source, table: Table) -> tuple[tuple[int, int], int]:
    """The columns of the ends, and how many fields a row may have."""
    options, rows = source.options, [row.cells for row in table.body]
    if not rows:
        return (0, 1), ANY_WIDTH
    width, line = max(map(filled_width, rows)), table.body[0].line
    # Between spaces, a heading of two words would move the others off their columns.
    is_shifted = table.dialect.mark == SPACE and len(table.headings) > width
    words = [] if is_shifted or len(table.headings) < filled_width(rows[0]) else table.headings
    is_vouched = options.columns or options.format == "edgelist"
    widest = len(words) or (ANY_WIDTH if is_vouched else width)
    if options.columns and not (options.shared and max(width, len(words)) == 2):
        return headings.chosen_columns(source, words or [""] * width), widest

    filled = {place for row in rows for place, cell in enumerate(row) if cell}
    places = sorted({*filled, *range(len(words))} - headings.aside_columns(words))
    if ends := headings.named_ends(words) or headings.paired_ends(words):
        # In "user,friend,from,to" the last two may be years.
        before = [Column(place, rows) for place in places[:2] if place < ends[0]]
        if len(before) < 2 or not before[0].share(before[1]):
            return ends, widest
        choices = " or ".join(f'columns="{a + 1},{b + 1}"' for a, b in (ends, places[:2]))
        raise source.error(line, f"two pairs of columns may hold the ends: give {choices}")
    if len(places) < 2 and words:
        cause = f"the columns {shown(' '.join(words))} do not seem to hold two ends"
        raise source.error(line, f'{cause}: give columns="1,2" if they do')
    if len(filled) < 2 or (not words and places[1] > places[0] + 1):
        return (0, 1), ANY_WIDTH  # reading the rows shows which end is missing
    if is_vouched or places[1] not in filled:
        return (places[0], places[1]), widest
    if len(places) > 2:
        rows += _spread_rows(source, table)
    return first_columns(source, line, rows, places), widest


def _spread_rows(source: Source, table: Table) -> list[list[str]]:
    """Rows from all through the rest of a file, since the first of a sorted one are alike."""
    data, cursor = source.data, Cursor(source, after=table.body[-1].line)
    starts = range(cursor.offset - 1, len(data), 1 + (len(data) - cursor.offset) // _SPREAD_ROWS)
    found = (_NEXT_LINE.search(data, start, start + _LONGEST_SPREAD_LINE) for start in starts)
    lines = {match.start(): match[1].decode() for match in found if match}
    rows = (table.dialect.cells(line) for line in lines.values() if not is_comment(source, line))
    return [row for row in rows if filled_width(row) > 1 and row != table.headings]


def _blank_repeats(source: Source, line: int) -> None:
    """Files that were joined repeat their header."""
    cursor = Cursor(source, after=line - 1)
    start, header = cursor.offset, b"\n" + next(cursor.lines()).encode()
    if header[1:2] != b"0" and source.data.find(header, start) >= 0:
        source.data = source.data[:start] + source.data[start:].replace(header, b"\n\n")
