"""Splitting the lines of a table into fields.

The csv module cannot split on runs of white space, and does not tell which fields were quoted.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from krnumba._files.text.source import Cursor, Source, shown
from krnumba._files.text.spelling import SHEET_ERROR, whole_value

SPACE = " "
SAMPLE_ROWS, TITLE_ROWS = 200, 20
EXCEL_HINT = re.compile(r"""(?i)"?sep=([,;|\t])"?\s*""")

_MOST_LINES_A_FIELD = 200
_SPREAD_FIELDS, _LONGEST_SPREAD_LINE = 12_000, 1 << 12
_NEXT_LINE = re.compile(rb"[\r\n]([^\r\n]++)[\r\n]")
_AFTERWORD = ("#", "%", "//", "{")  # a comment, or the attributes that networkx writes
_COMMENT_MARKS = ("#", "%", "// ", "```")
# The line that printed tables have under their header.
_RULE = re.compile(r"[|+: ]*[-=]{3}[-=|+:,;\s]*")

Table = list[list[str]]


class Row(NamedTuple):
    line: int
    fields: list[str]


class Splitter:
    """Fields keep their quotes and lose the white space round them."""

    def __init__(self, delimiter: str, quote: str = '"') -> None:
        self.delimiter, self.quote, mark = delimiter, quote, re.escape(delimiter)
        self._quoted = re.compile(f"{quote}(?:[^{quote}]++|{quote}{quote})*+{quote}")
        self._padding = re.compile(r"\s*" if delimiter == SPACE else rf"[^\S{mark}]*")
        self._bare = re.compile(r"\S*" if delimiter == SPACE else f"[^{mark}]*")

    def split(self, line: str, cursor: Cursor | None = None) -> list[str]:
        """With a cursor, a quoted field may go on over more lines, and bad quoting is an error."""
        if self.quote in line:
            return self._split_quoted(line, cursor)
        if self.delimiter != SPACE:
            return list(map(str.strip, line.split(self.delimiter)))
        fields = line.split()
        for place in range(2, len(fields)):
            if fields[place].startswith(_AFTERWORD):
                return fields[:place]
        return fields

    def is_quoted(self, field: str) -> bool:
        return field.startswith(self.quote) and self._quoted.fullmatch(field) is not None

    def text(self, field: str) -> str:
        return field[1:-1].replace(2 * self.quote, self.quote) if self.is_quoted(field) else field

    def cells(self, fields: list[str]) -> list[str]:
        return [self.text(field).strip() for field in fields]

    def _split_quoted(self, line: str, cursor: Cursor | None) -> list[str]:
        fields: list[str] = []
        spaced = self.delimiter == SPACE
        end = -1
        while end < len(line):
            start = _end_of(self._padding, line, end + 1)
            if spaced and len(fields) >= 2 and line.startswith(_AFTERWORD, start):
                break
            end = start
            if line.startswith(self.quote, start):
                line, end = self._close_quote(line, start, cursor)
            end = _end_of(self._bare, line, end)
            if end > start or not spaced:
                fields.append(line[start:end].strip())
        return fields

    def _close_quote(self, line: str, start: int, cursor: Cursor | None) -> tuple[str, int]:
        """The line, with any more that the field takes, and the end of the quoted part."""
        if cursor is None:
            match = self._quoted.match(line, start)
            return line, match.end() if match else start
        first, more = cursor.number, None
        while not (match := self._quoted.match(line, start)):
            more = more or islice(cursor.lines(), _MOST_LINES_A_FIELD)
            if not (following := next(more, "")):
                raise cursor.source.error(first, f"the quote in {shown(line[start:])} never closes")
            line += following
        rest = line[match.end() : _end_of(self._bare, line, match.end())]
        nickname = rest.startswith(" ") and self.delimiter not in match[0] and not more
        if rest.strip() and not nickname:
            cause = f"the quotes in {shown(line[start:])} do not pair up: double any inside a name"
            raise cursor.source.error(first, cause)
        mark = self.delimiter
        if more and 0 < line.count(mark, 0, start) == following.count(mark) and mark != SPACE:
            cause = f"the quoted field {shown(line[start:])} takes in a line that may be a row"
            cursor.source.warn(first, f"{cause}: remove the quotes if they are stray")
        return line, match.end()


def comment_test(source: Source) -> Callable[[str], bool]:
    """Tells whether a line of a table is a comment."""
    return (lambda _: False) if source.options.comments is False else _is_comment


def _is_comment(line: str) -> bool:
    line = line.lstrip()
    if line.startswith(_COMMENT_MARKS):
        return not SHEET_ERROR.match(line)
    return not line[:1].isalnum() and _RULE.fullmatch(line) is not None


def sample_lines(source: Source) -> tuple[list[str], list[str]]:
    """The comments at the top of a file, and its first other lines that are not blank."""
    is_comment = comment_test(source)
    comments: list[str] = []
    lines: list[str] = []
    size = 0
    for line in Cursor(source).lines():
        if is_comment(line):
            if not lines and len(comments) < SAMPLE_ROWS:
                comments.append(line.strip())
        elif not line.isspace():
            lines.append(line)
            size += len(line)
            if len(lines) == SAMPLE_ROWS or (size > 1 << 16 and len(lines) > 3):
                break
    return comments, lines


def table_rows(source: Source, splitter: Splitter) -> Iterator[Row]:
    """The rows of a file that hold anything, without its comments."""
    is_comment, cursor = comment_test(source), Cursor(source)
    for line in cursor.lines():
        if not is_comment(line) and not (cursor.number == 1 and EXCEL_HINT.fullmatch(line)):
            fields = splitter.split(line, cursor)
            if any(map(splitter.text, fields)):
                yield Row(cursor.number, fields)


def spread_rows(source: Source, splitter: Splitter, widths: set[int]) -> Table:
    """Rows of these widths from all through a file, since the first of a sorted one are alike."""
    data, is_comment = source.data, comment_test(source)
    starts = range(0, len(data), 1 + len(data) * max(widths) // _SPREAD_FIELDS)
    found = (_NEXT_LINE.search(data, start, start + _LONGEST_SPREAD_LINE) for start in starts)
    lines = {match.start(1): match[1].decode() for match in found if match}
    rows = (splitter.split(line) for line in lines.values() if not is_comment(line))
    return [row for row in rows if len(row) in widths]


def column(table: Table, place: int) -> list[str]:
    return [row[place] for row in table if place < len(row)]


def are_ids(cells: list[str]) -> bool:
    return len(cells) > 1 and None not in map(whole_value, cells)


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start
