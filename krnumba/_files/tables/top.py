"""Steps 2 and 3: the titles, counts and header above the edges.

`split_top` goes by the look of the first rows. `check_top` then holds that against the whole graph.
"""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from krnumba._files.text.names import Vertices
from krnumba._files.text.rows import SPACE, Dialect, Row, filled_width, sample_lines, table_rows
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import is_number, is_word
from krnumba._graph.headings import head_two_kinds, is_aside, named_ends, paired_ends

MOST_TITLES = 20
_FEW_VERTICES = 20  # among so few, the edge 01 is no coincidence
_HEADING = re.compile(r"(?!(?i:n\.?d\.?|unknown|missing)$)[^\W\d]")
_ZEROS = str.maketrans("123456789", "0" * 9)

Cells = list[str]


class Table(NamedTuple):
    dialect: Dialect
    above: list[Row]  # titles and counts, and then any header
    headings: Cells  # one for each column, or none
    body: list[Row]  # its first rows


def split_top(source: Source, dialect: Dialect) -> Table:
    comments, lines = sample_lines(source)
    sample = list(islice(table_rows(Cursor(source), dialect), len(lines)))
    rows, given = [row.cells for row in sample], source.options.header
    if not rows or (given is False and not (source.options.shared and named_ends(rows[0]))):
        return Table(dialect, [], [], sample)
    noted = dialect.cells(comments[-1].lstrip("#%")) if comments and not given else []
    if len(noted) == len(rows[0]) and _is_commented_header(source, noted, rows[0], dialect):
        return Table(dialect, [], noted, sample)
    start = _count_above(source, rows, dialect)
    if given and all(filled_width(row) == 1 and is_word(row[0]) for row in rows[:start]):
        start += 1
    above, body = sample[:start], sample[start:]
    return Table(dialect, above, _headings(above[-1], body, dialect) if above else [], body)


def _is_commented_header(source: Source, noted: Cells, first: Cells, dialect: Dialect) -> bool:
    """A comment such as "# time from to" is one, but "# edges from to" is a remark."""
    ends = named_ends(noted) or paired_ends(noted)
    is_remark = ends and dialect.mark == SPACE and not all(map(is_aside, noted[: ends[0]]))
    return _names_ends(source, noted, [[]]) and not is_remark and not named_ends(first)


def _count_above(source: Source, rows: list[Cells], dialect: Dialect) -> int:
    """The rows down to one that names the ends, or else the first that are unlike the rest."""
    tops = [(cells, rows[place + 1 :]) for place, cells in enumerate(rows[:MOST_TITLES])]
    for place, (cells, below) in enumerate(tops):
        is_prose = dialect.mark == SPACE and 0 < max(map(len, below), default=0) < len(cells)
        if _names_ends(source, cells, below) and not is_prose:
            return place + 1
    are_unlike = [bool(top[1]) and (_is_title(*top) or _is_header(*top, dialect)) for top in tops]
    start = 0 if all(are_unlike) else are_unlike.index(False)
    return start if filled_width(rows[start]) > 1 else 0


def _names_ends(source: Source, cells: Cells, below: list[Cells]) -> bool:
    wanted = {column.lower() for column in source.options.columns or () if isinstance(column, str)}
    if wanted and wanted <= {cell.lower() for cell in cells}:
        return True
    ends = paired_ends(cells)
    is_paired = ends and below and _are_new_words([cells[place] for place in ends], below)
    return bool(named_ends(cells) or is_paired or head_two_kinds(cells))


def _is_title(cells: Cells, below: list[Cells]) -> bool:
    """A lone cell, or two counts above wider rows."""
    are_counts = len(cells) == 2 < min(map(filled_width, below)) and all(map(is_number, cells))
    return filled_width(cells) == 1 or are_counts


def _is_header(cells: Cells, below: list[Cells], dialect: Dialect) -> bool:
    """Whether it heads row numbers, or is of words that do not recur and stand above numbers."""
    if is_aside(cells[0]) and below[0][0]:
        rest = [cell for cell in cells if not is_aside(cell)][:2]
        return rest == ["0", "1"] or all(map(is_word, rest))
    if cells[:2] == ["0", "1"] and dialect.mark != SPACE:  # as pandas heads unnamed columns
        return any(map(is_aside, filter(None, cells))) or all(is_word(row[0]) for row in below)
    if not _are_new_words([*filter(None, cells)][:2], below):
        return False
    return any(map(is_aside, filter(None, cells[2:]))) or any(
        # "Ann Bob high" is an edge with a word for its weight.
        is_word(cell) and _HEADING.match(cell) and cell[0].isupper() >= cells[0][:1].isupper()
        for place, cell in enumerate(cells)
        if _holds_numbers([row[place] for row in below if place < len(row)])
    )


def _holds_numbers(column: Cells) -> bool:
    """Nearly all do, but for those that may still be titles or headings."""
    return any(map(is_number, column)) and not any(map(is_word, column[len(column) // 4 + 1 :]))


def _are_new_words(cells: Cells, below: list[Cells]) -> bool:
    """Whether the first is a word, and none recurs or is of a series such as a, b or v1, v2."""

    def series(name: str) -> str:
        return "a" if len(name) == 1 else re.sub(r"\d+", "0", name)

    seen = {series(cell) for row in below for cell in row if is_word(cell)}
    return is_word(cells[0]) and seen.isdisjoint(map(series, filter(is_word, cells)))


def _headings(header: Row, body: list[Row], dialect: Dialect) -> Cells:
    cells, first = header.cells, body[0] if body else header
    # R quotes its row names and pandas indents its header, and neither heads that column.
    if len(cells) == len(first.cells) - 1 and (header.text[0] in ' "' and first.text[0] != " "):
        cells = ["", *cells]
    # Between spaces, a heading of two words moves the others off their columns.
    is_shifted = dialect.mark == SPACE and len(cells) > len(first.cells)
    return [] if is_shifted or filled_width(cells) < 2 or len(cells) < len(first.cells) else cells


def check_top(source: Source, table: Table, columns: tuple[int, int], graph: Parsed) -> None:
    """Refuse a row above the edges that may be an edge, and a first edge that may be none."""
    given, vertices = source.options.header, Vertices(graph.labels, graph.n)
    for row in table.above[bool(given) :]:
        is_header = table.headings and row is table.above[-1]
        ends = [table.headings[place] for place in columns] if is_header else []
        if ends != ["0", "1"] and _may_be_edge(row, ends, graph, vertices):
            cause = f"{shown(row.text)} is no title, header or count of vertices and edges"
            raise source.error(row.line, f"{cause}: {_remedy(table, row)}")
    if table.body and not table.headings and given is None:
        first = table.body[0]
        if doubt := _doubt_about_first_edge(table, columns, graph):
            raise source.error(first.line, f"{shown(first.text)} {doubt}: {_remedy(table, first)}")


def _remedy(table: Table, row: Row) -> str:
    first = "" if row is [*table.above, *table.body][0] else "put # before each title, and then "
    return f"{first}give header=True to skip it, or header=False"


def _may_be_edge(row: Row, ends: Cells, graph: Parsed, vertices: Vertices) -> bool:
    pieces = re.findall(r"[^\s,;|]+", " ".join(row.cells))  # it may have another separator
    n, m = str(graph.n), str(len(graph.pairs))
    if all(map(is_number, pieces)):
        return pieces not in ([n, m], [n], [m])
    suspects = ends or [row.cells[0], pieces[0], *filter(is_word, pieces[1:2] * (len(pieces) < 4))]
    return any(name in vertices for name in suspects)


def _doubt_about_first_edge(table: Table, columns: tuple[int, int], graph: Parsed) -> str | None:
    first, *below = (row.cells for row in table.body)
    ends = [first[place] for place in columns]
    if not below:
        return "may be a header" if paired_ends(ends) and len(ends[0]) > 3 else None
    if all(is_word(row.cells[0]) for row in table.above) and _may_count(first, graph):
        return "may count the vertices and edges"
    if ends == ["0", "1"] and table.dialect.mark != SPACE and _may_be_pandas(table, graph):
        return "may be the header that pandas gives to unnamed columns"
    # A weight is spelled as some other is, unlike the year in a title.
    spellings = {(place, cell.translate(_ZEROS)) for row in below for place, cell in enumerate(row)}
    has_weight = any(
        is_number(cell) and (place, cell.translate(_ZEROS)) in spellings
        for place, cell in enumerate(first)
    )
    are_ids = all(map(is_number, ends)) and is_number(below[0][columns[0]])
    is_of_series = is_word(ends[0]) and not _are_new_words(ends, below)
    if are_ids or has_weight or (is_of_series and (ends == ["a", "b"] or not paired_ends(ends))):
        return None
    recurs = np.isin(graph.pairs[1:], graph.pairs[0]).any()
    return None if recurs else "may be a header, since neither name recurs"


def _may_count(first: Cells, graph: Parsed) -> bool:
    """Whether the row may be "n m", "m n" or "n n m". The rest may be listed both ways."""
    if not all(re.fullmatch(r"[1-9][0-9]{0,17}", cell) for cell in first):
        return False
    (n, *between, m), rest = map(int, first), graph.pairs[1:]
    if not between and n == len(rest) > m > 3:
        n, m = m, n
    if between not in ([], [n]) or len(rest) not in (m, 2 * m) or len(np.unique(rest)) > n:
        return False
    return len(rest) == m or len(np.unique(np.sort(rest), axis=0)) == m


def _may_be_pandas(table: Table, graph: Parsed) -> bool:
    """A first edge 01 is a coincidence, unless the graph is small or numbered along its edges."""
    first, rest = table.body[0].cells, graph.pairs[1:]
    if len(first) > 2:
        return first == list(map(str, range(len(first))))
    if table.dialect.mark == "\t" and np.all(rest[:, 0] < rest[:, 1]):  # as `write_graph` writes
        return False
    is_numbered_along = 2 in rest[0] or (rest.max(axis=1) <= 2).any()
    return rest.min() > 1 or (graph.n > _FEW_VERTICES and not is_numbered_along)
