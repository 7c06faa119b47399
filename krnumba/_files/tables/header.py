"""The top of a table: titles, counts and the header, and whether its first row is an edge."""

import re
from itertools import islice
from typing import NamedTuple

from krnumba._files.tables import headings
from krnumba._files.tables.headings import MEASURE, named_ends, paired_ends
from krnumba._files.tables.separator import choose_dialect
from krnumba._files.text import rows
from krnumba._files.text.rows import SPACE, Dialect, Row, filled_width
from krnumba._files.text.source import Source
from krnumba._files.text.spelling import is_missing, is_number, is_word, plain_count

MOST_TITLES = 20
_NO_HEADING = re.compile(r"(?i)|[\W\d].*|.*\W\d.*|n\.?[ad]\.?|none|null|nan|unknown|missing")


class Table(NamedTuple):
    """What the first rows of a file show."""

    dialect: Dialect
    comments: list[str]  # those at the top of the file
    titles: list[Row]
    header: Row | None
    headings: list[str]  # of the header, or else of a last comment that names the columns
    body: list[Row]

    @property
    def top_line(self) -> int:
        """The last line of the titles and the header."""
        return self.header.line if self.header else self.titles[-1].line if self.titles else 0


def find_table(source: Source) -> Table:
    comments, lines = rows.sample_lines(source)
    dialect = choose_dialect(source, lines)
    sample = list(islice(rows.table_rows(source, dialect), len(lines)))
    table = [row.cells for row in sample]
    noted = dialect.cells(comments[-1].lstrip("#%")) if comments and table else []
    if source.options.header is False:
        return Table(dialect, comments, [], None, [], sample)
    if not source.options.header and _serves_as_header(source, noted, table, dialect):
        return Table(dialect, comments, [], None, noted, sample)
    titles, is_headed = _count_titles(source, table, dialect)
    if not is_headed:
        return Table(dialect, comments, sample[:titles], None, [], sample[titles:])
    header, body = sample[titles], sample[titles + 1 :]
    words = header.cells
    if body and len(body[0].cells) == len(words) + 1 and _has_row_names(lines, titles, dialect):
        words = ["", *words]
    return Table(dialect, comments, sample[:titles], header, words, body)


def is_like_edges(ends: list[str], body: list[list[str]]) -> bool:
    """Whether one of these words recurs below, or is of a series such as a, b, c or v1, v2, v3."""
    below = {_series(cell) for row in body for cell in row if is_word(cell)}
    return any(_series(end) in below for end in ends)


def _series(name: str) -> str:
    return "a" if len(name) == 1 else re.sub(r"\d+", "0", name)


def _serves_as_header(
    source: Source, noted: list[str], table: list[list[str]], dialect: Dialect
) -> bool:
    """Whether a comment names the columns. "# edges from to" does not."""
    if not noted or len(noted) != len(table[0]) or table[0] == noted:
        return False
    if source.data.startswith(f"# source{dialect.mark}target".encode()):
        return True
    if named_ends(table[0]):
        return False
    if _holds_chosen(source, noted) or headings.head_two_kinds(noted):
        return True
    ends = named_ends(noted) or paired_ends(noted)
    return bool(ends and (dialect.mark != SPACE or all(map(MEASURE.fullmatch, noted[: ends[0]]))))


def _holds_chosen(source: Source, cells: list[str]) -> bool:
    wanted = [column for column in source.options.columns or () if isinstance(column, str)]
    return bool(wanted) and all(headings.places_of(name, cells) for name in wanted)


def _count_titles(source: Source, table: list[list[str]], dialect: Dialect) -> tuple[int, bool]:
    """How many rows are titles, and whether a header follows them."""
    if not table:
        return 0, False
    for place, cells in enumerate(table[:MOST_TITLES]):
        below = table[place + 1 :] or [cells]
        is_prose = dialect.mark == SPACE and len(cells) > max(map(len, below))
        is_paired = paired_ends(cells) and len(cells[0]) > 1 and not is_like_edges(cells, below)
        if _holds_chosen(source, cells) or ((named_ends(cells) or is_paired) and not is_prose):
            return place, True
    titles, most = 0, min(len(table) - 1, MOST_TITLES)
    while titles < most and _is_title(table[titles], table[titles + 1 :]):
        titles += 1
    if titles == most > 1 and sum(map(bool, table[titles])) == 1:  # the first row is at fault
        return 0, False
    first, body = table[titles], table[titles + 1 :]
    if source.options.header:
        return titles, not titles or _may_follow_title(table[titles - 1], first, body)
    return titles, _is_header(first, body, dialect)


def _may_follow_title(title: list[str], cells: list[str], body: list[list[str]]) -> bool:
    """Whether header=True means this row, and not the title or the counts above it."""
    if not is_word(title[0]):
        return False
    if (n := plain_count(cells[0])) is None:
        return not is_like_edges(cells[:2], body)
    return all((plain_count(cell) or 0) <= n for row in body for cell in row[:2])


def _is_title(cells: list[str], body: list[list[str]]) -> bool:
    """A lone cell, counts that are narrower than the rows, or words above more words and ids."""
    filled = list(filter(None, cells))
    if len(filled) == 1:
        return bool(cells[0]) and (len(cells) == 1 or is_word(cells[0]))
    if len(cells) == 2 and None not in map(plain_count, cells):
        return all(filled_width(row) > 2 for row in body)
    return is_word(filled[0]) and _is_words(body[0]) and _are_ids(body[1:])


def _is_header(cells: list[str], body: list[list[str]], dialect: Dialect) -> bool:
    """A header's words do not recur, and they name the ends or stand above numbers."""
    if not body:
        return False
    filled = list(filter(None, cells))
    if 0 in (asides := headings.aside_columns(cells)) and is_number(
        body[0][0]
    ):  # above row numbers
        rest = [cell for place, cell in enumerate(cells) if place not in asides]
        return bool(rest) and (_is_words(rest) or rest[:2] == ["0", "1"])
    if not cells[0] and body[0][0]:  # the corner of a matrix
        return _is_words(filled)
    if filled[:2] == ["0", "1"] and dialect.mark != SPACE:  # as pandas heads unnamed columns
        above_names = all(is_word(cell) for row in body for cell in row[:2])
        return above_names or any(map(MEASURE.fullmatch, cells))
    if not all(map(is_word, filled[:2])) or is_like_edges(filled[:2], body):
        return False
    if not set(filled).isdisjoint(cell for row in body for cell in row):
        return False
    if _are_ids(body):
        return not any(map(is_number, filled)) or len(cells) != len(body[0])
    if paired_ends(cells) or any(map(MEASURE.fullmatch, cells[2:])):
        return True
    return any(_heads_numbers(cells, body, place) for place in range(len(cells)))


def _heads_numbers(cells: list[str], body: list[list[str]], place: int) -> bool:
    below = [row[place] for row in body if place < len(row) and not is_missing(row[place])]
    # "Ann Bob high" is an edge with a word for its weight.
    is_heading = cells[place][:1].isupper() == cells[0][:1].isupper()
    is_heading = is_heading and not _NO_HEADING.fullmatch(cells[place])
    return is_heading and len(below) > 1 and all(map(is_number, below))


def _is_words(cells: list[str]) -> bool:
    return all(map(is_word, list(filter(None, cells))[:2]))


def _are_ids(body: list[list[str]]) -> bool:
    """Whether nearly all rows start with two numbers."""
    numbers = sum(all(map(is_number, list(filter(None, row))[:2])) for row in body)
    return 4 * numbers > 3 * len(body)


def _has_row_names(lines: list[str], place: int, dialect: Dialect) -> bool:
    """R quotes its row names and pandas indents its header, and neither heads that column."""
    top, below = [*(line for line in lines[place:] if line.strip(" \t\r\n,;")), ""][:2]
    return top[0] in " \t" or (top[0] == below[:1] == dialect.quote)
