"""Steps 2 and 3: the titles, counts and header above the edges.

`split_top` goes by the look of the first rows. `check_top` then holds that against the whole graph.
"""

import re
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from krnumba._files.tables.headings import (
    ROW_NUMBERS,
    Places,
    head_two_kinds,
    is_aside,
    likeliest_ends,
    named_ends,
    paired_ends,
)
from krnumba._files.text.names import Vertices
from krnumba._files.text.rows import SPACE, Dialect, Row, filled_width, sample_lines, table_rows
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import is_number, is_word

MOST_TITLES = 20
_FEW_VERTICES = 20  # among so few, the edge 01 is no coincidence
_NO_HEADING = re.compile(r"(?i)n\.?[adst]\.?|none|null|nan|unknown|missing|[\W\d]*\d.*|\W*")
_YEAR = re.compile(r"(19|20)\d\d")

Cells = list[str]


class Table(NamedTuple):
    dialect: Dialect
    above: list[Row]  # titles and counts, and then any header
    headings: Cells  # one for each column, or none
    body: list[Row]  # its first rows


def split_top(source: Source, dialect: Dialect) -> Table:
    comments, lines = sample_lines(source)
    sample = list(islice(table_rows(Cursor(source), dialect), len(lines)))
    rows, has_header = [row.cells for row in sample], source.options.header
    titles = len(list(takewhile(_is_lone_word, rows[:-1])))
    if not rows or (has_header is False and not (source.options.shared and named_ends(rows[0]))):
        return Table(dialect, sample[:titles], [], sample[titles:])
    noted = dialect.cells(comments[-1].lstrip("#%")) if comments and not has_header else []
    if _is_commented_header(source, noted, rows[0], dialect):
        return Table(dialect, [], noted, sample)
    start = _down_to_named_ends(source, rows, dialect) or _unlike_the_rest(rows, dialect)
    if has_header and start <= titles:
        start += 1
    above, body = sample[:start], sample[start:]
    return Table(dialect, above, _headings(above[-1], body, dialect) if above else [], body)


def _is_lone_word(cells: Cells) -> bool:
    return filled_width(cells) == 1 and is_word(cells[0])


def _is_commented_header(source: Source, noted: Cells, first: Cells, dialect: Dialect) -> bool:
    """A comment such as "# time from to" is one, but "# edges from to" is a remark."""
    is_ours = noted == ["source", "target"] and len(first) == 2  # as `write_graph` writes it
    if not is_ours and (len(noted) != len(first) or named_ends(first)):
        return False
    for place, _ in likeliest_ends(noted):
        return dialect.mark != SPACE or all(map(is_aside, noted[:place]))
    return head_two_kinds(noted[:2]) or _has_chosen_columns(source, noted)


def _has_chosen_columns(source: Source, cells: Cells) -> bool:
    wanted = {column.lower() for column in source.options.columns or () if isinstance(column, str)}
    return bool(wanted) and wanted <= {cell.lower() for cell in cells}


def _down_to_named_ends(source: Source, rows: list[Cells], dialect: Dialect) -> int:
    """How many rows there are down to a header that names the ends, with no edge above it."""
    for place, cells in enumerate(rows[:MOST_TITLES]):
        below = rows[place + 1 :]
        pairs = [] if not below or any(map(is_number, cells)) else paired_ends(cells)
        is_paired = any(_are_new_words([cells[u], cells[v]], below) for u, v in pairs)
        is_prose = dialect.mark == SPACE and 0 < max(map(len, below), default=0) < len(cells)
        if (named_ends(cells) or is_paired or _has_chosen_columns(source, cells)) and not is_prose:
            are_titles = set(map(_look, rows[:place])).isdisjoint(map(_look, below))
            return place + 1 if are_titles else 0
    return 0


def _look(cells: Cells) -> tuple[bool | None, ...]:
    return tuple(is_number(cell) if cell else None for cell in cells)


def _unlike_the_rest(rows: list[Cells], dialect: Dialect) -> int:
    """How many of the first rows are lone cells, counts above wider rows, or headers."""
    for place, cells in enumerate(rows[:MOST_TITLES]):
        if not (below := rows[place + 1 :]):
            return place if filled_width(cells) > 1 else 0
        are_counts = _look(cells) == (True, True) and len(cells) < min(map(filled_width, below))
        if not (filled_width(cells) == 1 or are_counts or _is_header(cells, below, dialect)):
            return place
    return 0


def _is_header(cells: Cells, below: list[Cells], dialect: Dialect) -> bool:
    """Whether it heads row numbers, or is of words that do not recur and stand above numbers."""
    is_corner = not cells[0] and below[0][0]  # of a matrix, or above the names of rows
    if ROW_NUMBERS.fullmatch(cells[0]) and (is_number(below[0][0]) or is_corner):
        rest = [cell for cell in cells if not is_aside(cell)][:2]
        return rest == ["0", "1"] or all(map(is_word, rest))
    has_measure = any(is_aside(cell) for cell in cells[2:] if cell)
    if cells[:2] == ["0", "1"] and dialect.mark != SPACE:  # as pandas heads unnamed columns
        return has_measure or all(is_word(row[0]) for row in below)
    if not _are_new_words([*filter(None, cells)][:2], below):
        return False
    for place, cell in enumerate(cells):
        column = [row[place] for row in below if place < len(row)]
        # The first few may be headings too, under a title.
        has_numbers = any(map(is_number, column)) and not any(map(is_word, column[1:][-100:]))
        # "Ann Bob high" is an edge with a word for its weight.
        is_odd_weight = _NO_HEADING.fullmatch(cell) or (cell.islower() and cells[0].istitle())
        if has_numbers and not is_odd_weight:
            return True
    return has_measure


def _are_new_words(cells: Cells, below: list[Cells]) -> bool:
    """Whether the first is a word, and none recurs or is of a series with a name below."""
    return is_word(cells[0]) and _series_in(below).isdisjoint(_series_in([cells]))


def _series_in(rows: list[Cells]) -> set[str]:
    """One word for a, b and c, one for v1, v2 and v3, and so on."""
    words = (cell for row in rows for cell in row if is_word(cell))
    return {"a" if len(word) == 1 else re.sub(r"\d+", "0", word) for word in words}


def _headings(header: Row, body: list[Row], dialect: Dialect) -> Cells:
    cells, first = header.cells, body[0] if body else header
    # R quotes its row names and pandas indents its header, and neither heads that column.
    if len(cells) == len(first.cells) - 1 and header.text[0] in ' "' and first.text[0] != " ":
        cells = ["", *cells]
    # Between spaces, a heading of two words moves the others off their columns.
    is_shifted = dialect.mark == SPACE and len(cells) > len(first.cells)
    return [] if is_shifted or filled_width(cells) < 2 or len(cells) < len(first.cells) else cells


def check_top(source: Source, table: Table, columns: Places, graph: Parsed) -> None:
    """Refuse a row above the edges that may be an edge, and a first edge that may be none."""
    has_header, vertices = source.options.header, Vertices(graph.labels, graph.n)
    for row in table.above[1:] if has_header else table.above:
        is_header = table.headings and row is table.above[-1]
        ends = [table.headings[place] for place in columns] if is_header else []
        if ends != ["0", "1"] and _may_be_edge(row, ends, graph, vertices):
            raise _refusal(source, table, row, "is no title, header or count of vertices and edges")
    if table.body and has_header is None and (doubt := _doubt_about_first(table, columns, graph)):
        raise _refusal(source, table, table.body[0], doubt)


def _refusal(source: Source, table: Table, row: Row, cause: str) -> ValueError:
    is_settled_by_option = all(_is_lone_word(r.cells) for r in table.above if r.line < row.line)
    remedy = "put # before it if it is no edge, and before each title"
    if is_settled_by_option and source.options.header is None:
        remedy = "give header=True to skip it, or header=False"
    return source.error(row.line, f"{shown(row.text)} {cause}: {remedy}")


def _may_be_edge(row: Row, ends: Cells, graph: Parsed, vertices: Vertices) -> bool:
    pieces = re.findall(r"[^\s,;|]+", " ".join(row.cells))  # it may have another separator
    n, m = str(graph.n), str(len(graph.pairs))
    if all(map(is_number, pieces)):
        return pieces not in ([n, m], [n], [m])
    if not ends:
        second = [word for word in pieces[1:2] if is_word(word) and len(pieces) < 4]
        ends = [row.cells[0], pieces[0], *second]
    # A flow network has a vertex named source, and its edges are headed source and target too.
    return (all if named_ends(ends) else any)(name in vertices for name in ends)


def _doubt_about_first(table: Table, columns: Places, graph: Parsed) -> str | None:
    first, *below = (row.cells for row in table.body)
    ends = [first[place] for place in columns]
    if table.headings:
        has_units = below[1:] and is_word(ends[0]) and _is_header(first, below, table.dialect)
        return "may give units" if has_units and not _first_recurs(graph) else None
    if not below:
        return "may be a header" if paired_ends(ends) and len(ends[0]) > 3 else None
    if all(is_word(row.cells[0]) for row in table.above) and _may_count(first, graph):
        return "may count the vertices and edges"
    if ends == ["0", "1"] and table.dialect.mark != SPACE and _may_be_pandas(table, graph):
        return "may be the header that pandas gives to unnamed columns"
    numbers = [a for a, b in zip(first, below[0], strict=False) if is_number(a) and is_number(b)]
    may_be_title = is_word(ends[0]) and all(map(_YEAR.fullmatch, numbers))
    is_of_series = all(map(is_word, ends)) and _series_in([ends]) <= _series_in(below)
    is_like_edges = is_of_series and (ends == ["a", "b"] or not paired_ends(ends))
    if (numbers and not may_be_title) or is_like_edges or _first_recurs(graph):
        return None
    return "may be a header, since neither name recurs"


def _first_recurs(graph: Parsed) -> bool:
    return bool(np.isin(graph.pairs[1:], graph.pairs[0]).any())


def _may_count(first: Cells, graph: Parsed) -> bool:
    """Whether the row may be "n m", "m n" or "n n m". The rest may be listed both ways."""
    if not all(re.fullmatch(r"[1-9][0-9]{0,17}", cell) for cell in first):
        return False
    (n, *between, m), rest = map(int, first), graph.pairs[1:]
    is_m_first = not between and n == len(rest) and 3 < m < n
    n, m = (m, n) if is_m_first else (n, m)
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
    # Numbered along its edges, 0 recurs, and 2 comes next or is joined to 0 or 1.
    is_numbered_along = 0 in rest and (2 in rest[0] or (rest.max(axis=1) <= 2).any())
    return not _first_recurs(graph) or (graph.n > _FEW_VERTICES and not is_numbered_along)
