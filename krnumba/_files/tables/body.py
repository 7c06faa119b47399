"""The rows of an edge list below its header, once their columns are known."""

import json
import re
from contextlib import suppress
from typing import Any

from krnumba._files.tables.header import Table
from krnumba._files.tables.headings import named_ends
from krnumba._files.text.ends import Ends
from krnumba._files.text.names import Vertices, named_graph, resolve, with_vertices
from krnumba._files.text.rows import EXCEL_HINT, SPACE, Row, filled_width, is_comment
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, numbered, shown
from krnumba._files.text.spelling import is_number, unguarded

ISOLATED = "# isolated vertex: "  # and then its label, in JSON

_PLAIN_ID = re.compile(r"0|[1-9][0-9]{0,17}|[1-8][0-9]{18}")  # within 64 bits
_TWO_IDS = re.compile(r" *\d+ +\d+\s*")
_TAG = re.compile(r"\s*[#%][^\s#%]")


class _NotAllIdsError(Exception):
    """The file must be read again, for how its ends are spelled."""


class Body:
    def __init__(self, source: Source, table: Table, columns: tuple[int, int], widest: int) -> None:
        self.source, self.table, self.columns, self.widest = source, table, columns, widest
        self.tagged: list[Row] = []  # comments such as "#python,ann"
        self.isolated: list[Any] = []

    def read(self) -> Parsed:
        graph = self._edges()
        if self.tagged:
            self._check_tagged(Vertices(graph.labels, graph.n))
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
        is_named = named_ends(table.headings) is not None
        return named_graph(source, resolve(source, fields, pairs, is_named), pairs)

    def _collect(self, names: bool) -> Ends:
        source, table, (first, second) = self.source, self.table, self.columns
        cursor = Cursor(source, after=table.top_line)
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
            label = None
            with suppress(ValueError, RecursionError):
                label = json.loads(line.removeprefix(ISOLATED))
            if type(label) not in (int, str):
                raise cursor.error(f"{shown(line)} names no vertex: write a number, or use quotes")
            self.isolated.append(unguarded(label) if type(label) is str else label)
        elif _TAG.match(line) and self.source.options.comments is None:
            self.tagged.append(Row(cursor.number, self.table.dialect.cells(line)))

    def _check_tagged(self, vertices: Vertices) -> None:
        """Refuse a comment that reads as a row, unless it is an edge that was struck out."""
        table, (first, second) = self.table, self.columns
        top = table.header or [*table.body, Row(0, [])][0]
        for line, row in self.tagged:
            if len(row) != len(top.cells) or len(row) <= second or row[1:] == table.headings[1:]:
                continue
            bare = row[0][1:]
            if is_number(bare) or (first == 0 and bare in vertices):
                continue
            is_inside = table.dialect.mark != SPACE and line > top.line
            is_known = any(row[place] in vertices for place in self.columns)
            if is_inside or is_known or row[second].startswith("#"):
                cause = f"{shown(row[0])} may be data or a comment"
                raise self.source.error(line, f"{cause}: give comments=False or comments=True")
