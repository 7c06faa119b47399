"""How an edge list is laid out, as far as its first rows show."""

from itertools import islice
from typing import NamedTuple

from krnumba._files.tables.columns import comment_cells
from krnumba._files.tables.delimiter import choose_splitter
from krnumba._files.tables.header import find_head
from krnumba._files.text.fields import SAMPLE_ROWS, Row, Splitter, Table, sample_lines, table_rows
from krnumba._files.text.source import Source


class Layout(NamedTuple):
    splitter: Splitter
    columns: tuple[int, int]
    header: Row | None
    body: list[Row]  # the first rows below the header
    comments: list[str]  # those at the top of the file
    bare_header: bool  # the columns are named without quotes, in a row or in a comment
    named: bool  # their headings point to the ends

    def width(self) -> int:
        """How many fields a usual row has."""
        return max(len(self.body[0].fields) if self.body else 0, self.columns[1] + 1)

    def first_heading(self) -> str:
        """The header's field above the first end, as it is spelled."""
        return "".join(self.header.fields[self.columns[0] :][:1]) if self.header else ""

    def cells(self) -> Table:
        """The body without its quotes, from the column of the first end on."""
        return [self.splitter.cells(row.fields[self.columns[0] :]) for row in self.body]

    def headings(self) -> list[str]:
        """What stands above `cells`: the header, or else a last comment that is as wide."""
        if self.header:
            return self.splitter.cells(self.header.fields[self.columns[0] :])
        cells = comment_cells(self.comments[-1], self.splitter) if self.comments else []
        fits = self.body and len(cells) == len(self.body[0].fields)
        return cells[self.columns[0] :] if fits else []


def find_layout(source: Source) -> Layout:
    comments, lines = sample_lines(source)
    splitter = choose_splitter(source, lines)
    rows = list(islice(table_rows(source, splitter), min(len(lines), SAMPLE_ROWS)))
    head = find_head(source, splitter, rows, comments[-1] if comments else "")
    header = rows[head.rows - 1] if head.rows else None
    bare = head.named if header is None else not any(map(splitter.is_quoted, header.fields))
    return Layout(splitter, head.columns, header, rows[head.rows :], comments, bare, head.named)
