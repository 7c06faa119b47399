"""The rows of a table: its lines that are not blank or comments, split into fields."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from krnumba._files.text.source import Cursor, Source, shown
from krnumba._files.text.spelling import SHEET_ERROR

SPACE = " "
NO_BREAK_SPACE = "\xa0".encode()
SAMPLE_ROWS = 200

_UNSPACED = re.compile(r"[^ \t\r\n]+")
_AFTERWORD = ("#", "%", "{")  # a comment, or the attributes that networkx writes
_RULED = re.compile(r"[|+: ]*[-=]{3}[-=|+:,;\s]*|```\w*\s*")  # as printed tables have


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]


class Dialect(NamedTuple):
    mark: str
    quote: str = '"'
    literal: bool = False  # whether every field is quoted, and means just what it spells

    def split(self, line: str, cursor: Cursor | None = None) -> list[str]:
        """Given a cursor, a quoted field may go on over more lines."""
        if self.mark == SPACE:
            fields = self._before_afterword(_UNSPACED.findall(line), line)
        else:
            fields = line.rstrip("\r\n").split(self.mark)
        if self.quote not in line or self.quote not in "".join(fields):
            return fields
        if cursor and line.count(self.quote) % 2:
            return self._spanning(line, cursor)
        fields = self._parsed(iter([line]), strict=False)
        return self._before_afterword(fields, line) if self.mark == SPACE else fields

    def cells(self, line: str, cursor: Cursor | None = None) -> list[str]:
        fields = self.split(line, cursor)
        return fields if self.literal else [field.strip() for field in fields]

    def _before_afterword(self, fields: list[str], line: str) -> list[str]:
        for place, field in enumerate(fields[2:], 2):
            if field.startswith(_AFTERWORD) and self.quote + field not in line:
                return fields[:place]
        return fields

    def _parsed(self, lines: Iterator[str], strict: bool) -> list[str]:
        if self.mark == SPACE and not self.literal:
            lines = (line.replace("\t", SPACE) for line in lines)
        reader = csv.reader(
            lines, delimiter=self.mark, quotechar=self.quote, skipinitialspace=True, strict=strict
        )
        try:
            fields = next(reader)
        except csv.Error:
            return []
        return fields[:-1] if self.mark == SPACE and not fields[-1] else fields

    def _spanning(self, line: str, cursor: Cursor) -> list[str]:
        first = cursor.number
        fields = self._parsed(chain([line], cursor.lines()), strict=True)
        inner = "".join(field.partition("\n")[2] for field in fields)
        # A stray quote swallows the next rows, and with them a row's worth of marks.
        took_a_row = cursor.number > first and inner.count(self.mark) >= len(fields) - 1
        if not fields or (took_a_row and not self.literal):
            cause = f"a quote in {shown(line)} is not closed, or takes in other rows"
            raise cursor.source.error(first, f"{cause}: remove it, or double it inside quotes")
        return fields


def is_comment(source: Source, line: str) -> bool:
    line = line.lstrip(" \t")
    if line[:1].isalnum() or source.options.comments is False:
        return False
    if line.startswith(("#", "%", "// ")):
        return not SHEET_ERROR.match(line)
    return _RULED.fullmatch(line) is not None


def sample_lines(source: Source) -> tuple[list[str], list[str]]:
    """The comments at the top of a file, and its first other lines that are not blank."""
    comments: list[str] = []
    lines: list[str] = []
    cursor = Cursor(source)
    for line in cursor.lines():
        if is_comment(source, line):
            if not lines and len(comments) < SAMPLE_ROWS:
                comments.append(line.strip())
        elif not line.isspace():
            lines.append(line)
            if len(lines) == SAMPLE_ROWS or (cursor.offset > 1 << 20 and len(lines) > 9):
                break
    return comments, lines


def table_rows(
    cursor: Cursor,
    dialect: Dialect,
    shortcut: Callable[[Cursor], None] | None = None,
    comments: list[Row] | None = None,
) -> Iterator[Row]:
    """The rows that hold anything, but for those that `shortcut` takes. Fills in `comments`."""
    for line in cursor.lines(shortcut):
        if is_comment(cursor.source, line):
            if comments is not None:
                cursor.source.claim(200 + 20 * len(line))
                comments.append(Row(cursor.number, line, dialect.cells(line)))
        elif line.strip(" \t\r\n,;") and any(cells := dialect.cells(line, cursor)):
            yield Row(cursor.number, line, cells)


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last that holds anything."""
    return max((place + 1 for place, cell in enumerate(cells) if cell.strip()), default=0)
