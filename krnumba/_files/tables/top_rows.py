"""Checking the rows at the top of an edge list against the graph that the rest of it gives."""

import re
from collections.abc import Container

import numpy as np

from krnumba._files.tables.header import Table, is_like_edges
from krnumba._files.tables.headings import head_two_kinds, named_ends, paired_ends
from krnumba._files.text.names import Vertices, with_vertices
from krnumba._files.text.rows import SPACE, Row
from krnumba._files.text.source import Parsed, Source, TopRow, shown
from krnumba._files.text.spelling import is_number, is_word, plain_count

_REMEDY = "give header=True to skip it, or header=False"
_PIECE = re.compile(r"[^\s,;|]+")
_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})\b")


def checked_top(source: Source, table: Table, columns: tuple[int, int], graph: Parsed) -> Parsed:
    """The graph, with any vertices that only the counts above its edges declare."""
    _check_comments(source, table, graph)
    _check_kinds(source, table, columns, graph)
    if table.header:
        _check_header(source, table, columns, graph)
    for title in table.titles[1 if source.options.header else 0 :]:
        graph = _under_title(source, title, table, graph)
    if source.options.header is not None:
        return graph
    if table.body and not table.headings:
        if not table.titles or is_word(table.titles[-1].cells[0]):
            _check_for_counts(source, table.body[0], graph)
        _note_if_unproven(source, table, columns, graph)
    return graph


def check_first_row(
    source: Source, other: Source | None = None, theirs: Container[str] = ()
) -> None:
    """Refuse a first row that is still in doubt, given the vertices of a sandwich's other file."""
    if row := source.unproven:
        same = other and other.unproven and other.unproven.ends == row.ends
        if same or not any(end in theirs for end in row.ends):
            cause = f"{shown(' '.join(row.ends))} may be a header, since neither name recurs"
            raise source.error(row.line, f"{cause}: {_REMEDY}")
    if other and (row := source.skipped):
        same = other.skipped and other.skipped.ends == row.ends
        is_forced = source.options.header and row.recurs
        if not same and (is_forced or all(end in theirs for end in row.ends)):
            cause = f"{shown(' '.join(row.ends))} names vertices here or in {other.name}"
            remedy = "give both files a header, or give header=False if neither has one"
            raise source.error(row.line, f"{cause}, so may be no header: {remedy}")


def _check_comments(source: Source, table: Table, graph: Parsed) -> None:
    for match in filter(None, map(_SNAP_COUNTS.match, table.comments)):
        n, m, rows = int(match[1]), int(match[2]), len(graph.pairs)
        counts_both_ways = m == 2 * rows and n == graph.n
        if rows < m and not counts_both_ways and not source.options.format:
            cause = f"the file is cut short: it has {rows:,} edges, and its header counts {m:,}"
            remedy = 'give format="edgelist" if it is whole'
            raise source.error(source.last_line(), f"{cause}: {remedy}")


def _check_header(source: Source, table: Table, columns: tuple[int, int], graph: Parsed) -> None:
    """The words above the ends must not be vertices."""
    line = table.header.line if table.header else 0
    ends = [cell for place, cell in enumerate(table.headings) if place in columns]
    if len(ends) < 2 or "" in table.headings[: columns[1]] or _counts(table.headings, graph):
        return
    if ends != ["0", "1"] or source.options.header:
        recurring = list(map(Vertices(graph.labels, graph.n).__contains__, ends))
        source.skipped = TopRow(line, ends, any(recurring))
        is_edge = all(recurring) if named_ends(ends) else any(recurring)
        if is_edge and not source.options.header:
            cause = f"{shown(' '.join(ends))} looks like a header, but also names vertices"
            raise source.error(line, f"{cause}: {_REMEDY}")


def _check_kinds(source: Source, table: Table, columns: tuple[int, int], graph: Parsed) -> None:
    """User 7 and film 7 would be one vertex."""
    ends = [cell for place, cell in enumerate(table.headings) if place in columns]
    is_settled = source.options.columns or source.options.format == "edgelist"
    if head_two_kinds(ends) and not is_settled and np.intersect1d(*graph.pairs.T).size:
        cause = f"an id stands under both {ends[0]} and {ends[1]}, and may mean two vertices"
        remedy = 'give each column ids of its own, or format="edgelist" if it means one'
        raise source.error(0, f"{cause}: {remedy}")


def _under_title(source: Source, title: Row, table: Table, graph: Parsed) -> Parsed:
    """Numbers above the table must count it, and any other title must be unlike its rows."""
    cells, usual = list(filter(None, title.cells)), table.body[0].cells if table.body else []
    counts, vertices = _counts(cells, graph), Vertices(graph.labels, graph.n)
    if counts > graph.n:
        source.check_order(title.line, counts)
        start = 0 if "0" in vertices else 1
        return with_vertices(source, graph, list(range(start, start + counts)))
    if counts or (cells in ([str(graph.n)], [str(len(graph.pairs))])):
        return graph
    is_like_row = list(map(is_number, cells)) == list(map(is_number, usual))
    pieces = _PIECE.findall(" ".join(cells))  # it may be an edge with another separator
    suspects = [cells[0], *pieces[:1], *filter(is_word, pieces[1:2] if len(pieces) < 4 else [])]
    if is_like_row or all(map(is_number, pieces or cells)) or any(s in vertices for s in suspects):
        cause = f"{shown(' '.join(cells))} is no title, edge or count of the vertices and edges"
        raise source.error(title.line, f"{cause}: mend it, or put # before it")
    return graph


def _counts(cells: list[str], graph: Parsed) -> int:
    """n, if the cells are n and m for this graph, and else 0."""
    n, m = [*map(plain_count, cells), None, None][:2]
    if len(cells) != 2 or n is None or m != len(graph.pairs) or n < graph.n:
        return 0
    ids = [0] if graph.labels is None else graph.labels[[0, -1]].tolist()
    in_range = all(type(id) is int and 0 <= id <= n for id in ids) and ids != [0, n]
    return n if in_range or n == graph.n else 0


def _check_for_counts(source: Source, first: Row, graph: Parsed) -> None:
    """Refuse a first row such as "n m", "m n" or "n n m" that is as wide as the edges."""
    numbers = [0 if cell[0] == "0" else plain_count(cell) or 0 for cell in first.cells if cell]
    n, m, rest = numbers[0], numbers[-1], graph.pairs[1:]
    if len(numbers) == 2 and n == len(rest) > m > 3:
        n, m = m, n
    if numbers[1:-1] not in ([], [n]) or not 0 < m <= len(rest) <= 2 * m:
        return
    source.require(48 * len(rest))
    seen = np.unique(rest)
    last = int(seen[-1]) if graph.labels is None else graph.labels[seen[-1:]].tolist()[0]
    if len(seen) <= n and (type(last) is not int or last <= n):
        both_ways = len(rest) == 2 * m and len(np.unique(np.sort(rest), axis=0)) == m
        if len(rest) == m or both_ways:
            row = shown(" ".join(first.cells))
            cause = f"{row} may be an edge, or count the vertices and edges"
            raise source.error(first.line, f"{cause}: {_REMEDY}")


def _note_if_unproven(
    source: Source, table: Table, columns: tuple[int, int], graph: Parsed
) -> None:
    """Note a first row that was read as an edge, though nothing shows that it is one."""
    (line, cells), mark = table.body[0], table.dialect.mark
    ends, below = [cells[place] for place in columns], [row.cells for row in table.body[1:]]
    if not below:
        may_be_header = len(ends[0]) > 3 and paired_ends(ends) is not None
    elif not all(map(is_number, ends)):
        is_paired = paired_ends(ends) is not None and ends != ["a", "b"]  # as examples start
        columns_below = zip(cells[columns[1] + 1 :], below[0][columns[1] + 1 :], strict=False)
        has_weight = any(is_number(ours) and is_number(theirs) for ours, theirs in columns_below)
        may_be_header = not has_weight and (is_paired or not is_like_edges(ends, below))
    elif ends == ["0", "1"] and mark != SPACE:  # as pandas heads unnamed columns
        is_sorted = np.all(graph.pairs[:, 0] < graph.pairs[:, 1])
        may_be_header = not (mark == "\t" and is_sorted)  # as we write .tsv
    else:
        may_be_header = not any(is_number(row[columns[0]]) for row in below)
    if may_be_header and not np.isin(graph.pairs[1:], graph.pairs[0]).any():
        source.unproven = TopRow(line, ends)
