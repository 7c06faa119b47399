"""Edge lists: one edge a row, in any of the ways that tables are saved."""

import json
import re
from contextlib import suppress
from itertools import islice
from typing import Any

from krnumba._files.tables import headings
from krnumba._files.tables.adjacency import read_if_matrix
from krnumba._files.tables.columns import first_columns
from krnumba._files.tables.header import Table, find_table
from krnumba._files.tables.top_rows import checked_top, is_vertex
from krnumba._files.text.ends import Ends
from krnumba._files.text.names import named_graph, resolve, with_vertices
from krnumba._files.text.rows import (
    EXCEL_HINT,
    NO_BREAK_SPACE,
    SPACE,
    Dialect,
    Row,
    filled_width,
    is_comment,
)
from krnumba._files.text.scan import ANY_WIDTH, Shape
from krnumba._files.text.source import Cursor, Parsed, Source, numbered, shown
from krnumba._files.text.spelling import is_number, unguarded

ISOLATED = "# isolated vertex: "  # and then its label, in JSON

# `write_graph` quotes every name if one needs it, under a header that has no quotes.
AS_WRITTEN = re.compile(rb'(?:source(?=,)|# source(?=[ \t]))([, \t])target\r?\n(?="|# isolated)')
_ALL_QUOTED = re.compile(
    AS_WRITTEN.pattern
    + rb'(?:(?:"[^"]*+")++\1(?:"[^"]*+")++(?:\r?\n|\Z))*+(?:%s".*\n)*+\s*' % ISOLATED.encode()
)
_PLAIN_ID = re.compile(r"0|[1-9][0-9]{0,17}|[1-8][0-9]{18}")
_TWO_IDS = re.compile(r" *\d+ +\d+\s*")
_TAG = re.compile(r"\s*[#%][^\s#%]")
_NEXT_LINE = re.compile(rb"[\r\n]([^\r\n]++)(?=[\r\n])")
_SPREAD_ROWS, _LONGEST_SPREAD_LINE = 2000, 1 << 12


class _NotAllIdsError(Exception):
    """The file must be read again, for how its ends are spelled."""


def read_edge_list(source: Source) -> Parsed:
    is_free = source.options.header is not False and source.options.names != "numbers"
    if is_free and (written := _ALL_QUOTED.fullmatch(source.data)):
        dialect = Dialect(written[1].decode(), literal=True)
        return _Body(source, Table(dialect, [], [], Row(1, []), [], []), (0, 1), 2).read()
    source.data = source.data.replace(NO_BREAK_SPACE, b" ")
    table = find_table(source)
    if matrix := read_if_matrix(source, table):
        return matrix
    columns, widest = _find_columns(source, table)
    if table.header and not source.options.header:
        _blank_repeats(source, table.header.line)
    graph = _Body(source, table, columns, widest).read()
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
    width = max(map(filled_width, rows), default=2)
    # Between spaces, a heading of two words would move the others off their columns.
    spaced = table.dialect.mark == SPACE and len(table.headings) > width
    covers = bool(rows) and len(table.headings) >= filled_width(rows[0]) and not spaced
    words = table.headings if covers or not rows else []
    vouched = options.columns or options.format == "edgelist"
    widest = len(words) if words and table.header else ANY_WIDTH if vouched else width
    if options.columns and not (options.shared and max(width, len(words)) == 2):
        return headings.chosen_columns(source, words or [""] * width), widest
    if ends := headings.named_ends(words) or headings.paired_ends(words):
        return ends, max(widest, len(words))
    filled = [place for place in range(width) if any(any(row[place:][:1]) for row in rows)]
    asides = headings.aside_columns(words)
    places = sorted({*filled, *range(len(words))}.difference(asides))
    if len(places) < 2 and words and rows:
        cause = f"the columns {shown(' '.join(words))} do not seem to hold two ends"
        raise source.error(table.body[0].line, f'{cause}: give columns="1,2" if they do')
    if len(filled) < 2 or (not words and places[1] > places[0] + 1):
        return (0, 1), ANY_WIDTH  # reading the rows shows which end is missing
    if vouched or places[1] not in filled:
        return (places[0], places[1]), widest
    if len(places) > 2:
        rows += _spread_rows(source, table)
    return first_columns(source, table.body[0].line, rows, places), widest


def _spread_rows(source: Source, table: Table) -> list[list[str]]:
    """Rows from all through the rest of a file, since the first of a sorted one are alike."""
    data, cursor = source.data, _cursor_after(source, table.body[-1].line)
    starts = range(cursor.offset - 1, len(data), 1 + (len(data) - cursor.offset) // _SPREAD_ROWS)
    found = (_NEXT_LINE.search(data, start, start + _LONGEST_SPREAD_LINE) for start in starts)
    lines = {match.start(): match[1].decode() for match in found if match}
    rows = (table.dialect.cells(line) for line in lines.values() if not is_comment(source, line))
    return [row for row in rows if filled_width(row) > 1 and row != table.headings]


def _blank_repeats(source: Source, line: int) -> None:
    """Files that were joined repeat their header."""
    cursor = _cursor_after(source, line - 1)
    start, header = cursor.offset, b"\n" + next(cursor.lines()).encode()
    if header[1:2] != b"0" and source.data.find(header, start) >= 0:
        source.data = source.data[:start] + source.data[start:].replace(header, b"\n\n")


def _cursor_after(source: Source, line: int) -> Cursor:
    cursor = Cursor(source)
    for _ in islice(cursor.lines(), line):
        pass
    return cursor


class _Body:
    """The rows below the header, whose columns are known."""

    def __init__(self, source: Source, table: Table, columns: tuple[int, int], widest: int) -> None:
        self.source, self.table, self.columns, self.widest = source, table, columns, widest
        self.tagged: list[Row] = []  # comments such as "#python,ann"
        self.isolated: list[Any] = []

    def read(self) -> Parsed:
        graph = self._edges()
        self._check_tagged(graph)
        return with_vertices(self.source, graph, self.isolated) if self.isolated else graph

    def _edges(self) -> Parsed:
        source, table = self.source, self.table
        if source.options.names != "text" and not table.dialect.literal:
            with suppress(_NotAllIdsError):
                return numbered(source, self._collect(names=False).pairs())
        ends = self._collect(names=True)
        pairs, fields = ends.pairs(), list(ends.codes)
        if table.dialect.literal:
            return named_graph(source, list(map(unguarded, fields)), pairs)
        is_named = headings.named_ends(table.headings) is not None
        return named_graph(source, resolve(source, fields, pairs, is_named), pairs)

    def _collect(self, names: bool) -> Ends:
        source, table, (first, second) = self.source, self.table, self.columns
        cursor = _cursor_after(source, table.top_line)
        self.tagged, self.isolated = [], []
        mark, quote, _ = table.dialect
        ends = Ends(source, Shape(ord(mark), ord(quote), first, second, self.widest, names))
        for line in cursor.lines(ends.scan):
            if is_comment(source, line) or (cursor.number == 1 and EXCEL_HINT.fullmatch(line)):
                self._note_comment(cursor, line)
            elif row := self._checked_row(cursor, line):
                u, v = row[first], row[second]
                if names:
                    ends.add(u, v)
                elif _PLAIN_ID.fullmatch(u := u.strip()) and _PLAIN_ID.fullmatch(v := v.strip()):
                    ends.add(int(u), int(v))
                else:
                    raise _NotAllIdsError
        return ends

    def _checked_row(self, cursor: Cursor, line: str) -> list[str]:
        """The fields of an edge, or none if the row is empty."""
        dialect, (first, second) = self.table.dialect, self.columns
        row = dialect.split(line, cursor)
        if dialect.literal:
            return row
        if not any(field.strip(" \t,;") for field in row):
            return []
        if len(row) == 1 and dialect.mark == "\t" and _TWO_IDS.fullmatch(line):
            row = line.split()  # a row that was typed in among the tabs
        if len(row) <= second or not row[first].strip(" ") or not row[second].strip(" "):
            raise cursor.error(f"an edge needs two ends, but one is missing in {shown(line)}")
        if len(row) > self.widest and filled_width(row) > self.widest:
            cause = f"{shown(line)} has more fields than the {self.widest} above"
            raise cursor.error(f"{cause}: mend the row, or put quotes round a name that is split")
        is_last_and_short = line[-1] not in "\r\n" and len(row) == second + 1
        if is_last_and_short and self.table.body[1:] and len(self.table.body[-2].cells) > len(row):
            raise cursor.error("the last row is short and has no line end, so may be cut short")
        return row

    def _note_comment(self, cursor: Cursor, line: str) -> None:
        self.source.claim(100 + 4 * len(line))
        if line.startswith(ISOLATED):
            try:
                label = json.loads(line.removeprefix(ISOLATED))
            except (ValueError, RecursionError):
                label = None
            if type(label) not in (int, str):
                raise cursor.error(
                    f"{shown(line)} names no vertex: write a number or a quoted name"
                )
            self.isolated.append(unguarded(label) if type(label) is str else label)
        elif _TAG.match(line) and self.source.options.comments is None:
            self.tagged.append(Row(cursor.number, self.table.dialect.cells(line)))

    def _check_tagged(self, graph: Parsed) -> None:
        """Refuse a comment that reads as a row, unless it is an edge that was struck out."""
        table, (first, second) = self.table, self.columns
        top = table.header or [*table.body, Row(0, [])][0]
        for line, row in self.tagged:
            if len(row) != len(top.cells) or len(row) <= second or row[1:] == table.headings[1:]:
                continue
            bare = row[0][1:]
            if is_number(bare) or (first == 0 and is_vertex(bare, graph.labels, graph.n)):
                continue
            is_inside = table.dialect.mark != SPACE and line > top.line
            is_known = any(is_vertex(row[place], graph.labels, graph.n) for place in self.columns)
            if is_inside or is_known or row[second].startswith("#"):
                cause = f"{shown(row[0])} may be data or a comment"
                raise self.source.error(line, f"{cause}: give comments=False or comments=True")
