"""Step 3: where the edges start, and whether the row above them is a header."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from krnumba._files.tables import headings
from krnumba._files.tables.headings import MEASURE, named_ends, paired_ends
from krnumba._files.text.names import Vertices
from krnumba._files.text.rows import SPACE, Dialect, Row, filled_width, sample_lines, table_rows
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import is_number, is_word
from krnumba._runtime.arrays import Ints32

MOST_TITLES = 20
_FEW_VERTICES = 20  # among so few, the edge 01 is no coincidence
HEADER_REMEDY = "give header=True to skip it, or header=False"
_HEADING = re.compile(r"(?i)(?!(n\.?[ad]\.?|none|null|nan|unknown|missing)$|.*\W\d)[^\W\d].*")

Cells = list[str]


class Table(NamedTuple):
    dialect: Dialect
    titles: list[Row]
    header: Row | None
    headings: Cells  # of the header, or else of a last comment that names the columns
    body: list[Row]  # its first rows


def split_top(source: Source, dialect: Dialect) -> Table:
    comments, lines = sample_lines(source)
    sample = list(islice(table_rows(Cursor(source), dialect), len(lines)))
    rows, given = [row.cells for row in sample], source.options.header
    if not rows or (given is False and not (source.options.shared and named_ends(rows[0]))):
        return Table(dialect, [], None, [], sample)
    noted = dialect.cells(comments[-1].lstrip("#%")) if comments and not given else []
    if len(noted) == len(rows[0]) and _is_commented_header(source, noted, rows[0], dialect):
        return Table(dialect, [], None, noted, sample)
    tops = [(rows[place], rows[place + 1 :]) for place in range(min(len(rows), MOST_TITLES))]
    naming = [_names_ends(source, *top, dialect) for top in tops]
    titled = [_is_title(*top, given) for top in tops]
    start = naming.index(True) if any(naming) else 0 if all(titled) else titled.index(False)
    if not (given or any(naming) or _is_header(*tops[start], dialect)):
        return Table(dialect, sample[:start], None, [], sample[start:])
    header, body = sample[start], sample[start + 1 :]
    # R quotes its row names and pandas indents its header, and neither heads that column.
    is_short = bool(body) and len(body[0].cells) == len(header.cells) + 1
    has_row_names = is_short and re.match(r'\s|""', header.text[0] + body[0].text[0]) is not None
    return Table(dialect, sample[:start], header, [""] * has_row_names + header.cells, body)


def blank_repeated_header(source: Source, table: Table) -> None:
    """Files that were joined repeat it."""
    if table.header and not source.options.header and table.header.text[0] != "0":
        start = Cursor(source, table.header.line).offset - 1
        line = b"\n" + table.header.text.encode()
        if source.data.find(line, start) >= 0:
            source.data = source.data[:start] + source.data[start:].replace(line, b"\n\n")


def check_first_row(source: Source, table: Table, columns: tuple[int, int], graph: Parsed) -> None:
    """Refuse a header that names vertices, and a first edge that nothing shows to be one."""
    if source.options.header and table.header and table.titles:
        cells, below = table.header.cells, [row.cells for row in table.body]
        if not named_ends(cells) and (not _are_words(cells) or _recurs(cells[:2], below)):
            raise source.error(table.header.line, "this may be no header: put # before each title")
    if source.options.header is not None or "" in table.headings[: columns[1]]:
        return
    if first := table.header:
        ends = [cell for place, cell in enumerate(table.headings) if place in columns]
        recur = [is_word(end) and end in Vertices(graph.labels, graph.n) for end in ends]
        cause = "looks like a header, but also names vertices"
        is_in_doubt = all(recur) if named_ends(ends) else any(recur)
    elif table.body and not table.headings:
        first, cause = table.body[0], "may be a header, since neither name recurs"
        is_like = _is_like_edges(table, columns, graph)
        is_in_doubt = not is_like and not np.isin(graph.pairs[1:], graph.pairs[0]).any()
        if not (is_like or is_in_doubt) and first.cells[:2] == ["0", "1"]:
            cause = "may be the header that pandas gives to unnamed columns"
            is_in_doubt = graph.n > _FEW_VERTICES and not _is_numbered_along(graph.pairs[1:])
    if first and is_in_doubt:
        raise source.error(first.line, f"{shown(first.text)} {cause}: {HEADER_REMEDY}")


def _is_numbered_along(pairs: Ints32) -> bool:
    """Whether 2 comes next or lies by 0 or 1. Otherwise the edge 01 would be a coincidence."""
    return bool(2 in pairs[0] or (pairs.max(axis=1) <= 2).any())


def _is_commented_header(source: Source, noted: Cells, first: Cells, dialect: Dialect) -> bool:
    """A comment such as "# time from to" is one, but "# edges from to" is a remark."""
    if source.data.startswith(f"# source{dialect.mark}target".encode()):
        return True
    ends = named_ends(noted) or paired_ends(noted)
    is_remark = ends and dialect.mark == SPACE and not all(map(MEASURE.fullmatch, noted[: ends[0]]))
    return _names_ends(source, noted, [[]], dialect) and not is_remark and not named_ends(first)


def _names_ends(source: Source, cells: Cells, below: list[Cells], dialect: Dialect) -> bool:
    wanted = [column for column in source.options.columns or () if isinstance(column, str)]
    if wanted and all(headings.places_of(name, cells) for name in wanted):
        return True
    is_prose = dialect.mark == SPACE and 0 < max(map(len, below), default=0) < len(cells)
    is_paired = below and paired_ends(cells) and not _recurs(cells, below)
    return bool(named_ends(cells) or is_paired or headings.head_two_kinds(cells)) and not is_prose


def _is_title(cells: Cells, below: list[Cells], has_header: bool | None) -> bool:
    """A lone cell, counts that are narrower than the rows, or words above a header and ids."""
    first, *others = filter(None, cells)
    if is_word(first):
        is_above_header = bool(below) and _are_words(below[0]) and _are_ids(below[1:])
        return (first == cells[0] and not others) or is_above_header
    is_narrower = bool(below) and len(cells) == 2 < min(map(filled_width, below))
    return not has_header and (len(cells) == 1 or (is_narrower and all(map(is_number, cells))))


def _is_header(cells: Cells, below: list[Cells], dialect: Dialect) -> bool:
    """Whether its words do not recur, and stand above numbers."""
    asides = headings.aside_columns(cells)
    rest = [cell for place, cell in enumerate(cells) if place not in asides]
    if not below or not rest:
        return False
    if rest[:2] == ["0", "1"]:  # as pandas heads unnamed columns
        is_marked = any(map(MEASURE.fullmatch, cells)) or (0 in asides and below[0][0] != "")
        return is_marked or (dialect.mark != SPACE and all(map(_are_words, below)))
    if 0 in asides and below[0][0]:  # above row numbers, or in the corner of a matrix
        return _are_words(rest)
    seen = {cell for row in below for cell in row if cell}
    if not _are_words(cells) or _recurs(rest[:2], below) or seen.intersection(cells):
        return False
    if _are_ids(below):
        return not any(map(is_number, cells)) or len(cells) != len(below[0])
    # "Ann Bob high" is an edge with a word for its weight.
    return any(map(MEASURE.fullmatch, cells[2:])) or any(
        _HEADING.fullmatch(word) and word[0].isupper() == cells[0][:1].isupper()
        for word, *column in zip(cells, *below, strict=False)
        if sum(map(is_number, column)) > 1 and not any(map(is_word, column))
    )


def _is_like_edges(table: Table, columns: tuple[int, int], graph: Parsed) -> bool:
    first, *below = (row.cells for row in table.body)
    ends = [first[place] for place in columns]
    if not below:
        return len(ends[0]) <= 3 or not paired_ends(ends)
    if ends == ["0", "1"] and table.dialect.mark != SPACE:  # pandas' header, unless we wrote it
        return table.dialect.mark == "\t" and bool(np.all(graph.pairs[:, 0] < graph.pairs[:, 1]))
    if all(map(is_number, ends)):
        return any(is_number(row[columns[0]]) for row in below)
    later = list(zip(first, below[0], strict=False))[columns[1] + 1 :]
    has_weight = any(is_number(ours) and is_number(theirs) for ours, theirs in later)
    return has_weight or (_recurs(ends, below) and (ends == ["a", "b"] or not paired_ends(ends)))


def _recurs(words: Cells, below: list[Cells]) -> bool:
    """Whether one of these recurs, or is of a series such as a, b, c or v1, v2, v3."""

    def series(name: str) -> str:
        return "a" if len(name) == 1 else re.sub(r"\d+", "0", name)

    seen = {series(cell) for row in below for cell in row if is_word(cell)}
    return not seen.isdisjoint(map(series, filter(is_word, words)))


def _are_words(cells: Cells) -> bool:
    return all(map(is_word, [*filter(None, cells)][:2]))


def _are_ids(rows: list[Cells]) -> bool:
    """Whether nearly all rows start with two numbers."""
    return 4 * sum(all(map(is_number, [*filter(None, row)][:2])) for row in rows) > 3 * len(rows)
