"""Step 2: numbers above the table must count it, and no title may be an edge."""

import re

import numpy as np

from krnumba._files.tables.header import HEADER_REMEDY, Table
from krnumba._files.text.names import Vertices
from krnumba._files.text.rows import sample_lines
from krnumba._files.text.source import Parsed, Source, shown
from krnumba._files.text.spelling import is_number, is_word, plain_count
from krnumba._graph.labels import names_of

_SNAP = re.compile(r"#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})\b")


def check_counts(source: Source, table: Table, graph: Parsed) -> None:
    options, comments, n, m = source.options, sample_lines(source)[0], graph.n, len(graph.pairs)
    is_ours = comments in (["# source target"], ["# source\ttarget"])
    if not (n or is_ours or options.format or options.header):  # as a failed export leaves it
        hint = ", or comments=False if names start with # or %" if comments else ""
        raise source.error(0, f'the file holds no edges: give format="edgelist" if so meant{hint}')
    for snap in filter(None, map(_SNAP.match, comments)):
        if m < int(snap[2]) and snap.groups() != (str(n), str(2 * m)) and not options.format:
            cause = f"the file is cut short: it has {m} of {snap[2]} edges"
            raise source.error(source.last_line(), f'{cause}: give format="edgelist" if it is not')
    vertices, usual = Vertices(graph.labels, n), table.body[0].cells if table.body else []
    for title in table.titles:
        cells = list(filter(None, title.cells))
        is_count = cells in ([str(n), str(m)], [str(n)], [str(m)])
        if not is_count and _may_be_row(cells, usual, vertices):
            cause = f"{shown(title.text)} is no title, edge or count of the vertices and edges"
            raise source.error(title.line, f"{cause}: mend it, or put # before it")
    if table.body and len(table.headings) != len(usual) and options.header is None:
        is_counted = any(is_number(title.cells[0]) for title in table.titles)
        if not is_counted and _may_count((first := table.body[0]).cells, graph):
            cause = f"{shown(first.text)} may be an edge, or count the vertices and edges"
            raise source.error(first.line, f"{cause}: {HEADER_REMEDY}")


def _may_be_row(title: list[str], usual: list[str], vertices: Vertices) -> bool:
    pieces = re.findall(r"[^\s,;|]+", " ".join(title))  # it may have another separator
    suspects = [title[0], *pieces[:1], *filter(is_word, pieces[1:2] if len(pieces) < 4 else [])]
    is_alike = list(map(is_number, title)) == list(map(is_number, usual))
    return is_alike or all(map(is_number, pieces)) or any(name in vertices for name in suspects)


def _may_count(first: list[str], graph: Parsed) -> bool:
    """Whether the first edge may be "n m", "m n" or "n n m". The rest may be listed both ways."""
    numbers = [0 if cell[0] == "0" else plain_count(cell) or 0 for cell in first if cell]
    n, m, rest = numbers[0], numbers[-1], graph.pairs[1:]
    if len(numbers) == 2 and n == len(rest) > m > 3:
        n, m = m, n
    if numbers[1:-1] not in ([], [n]) or not m or len(rest) not in (m, 2 * m):
        return False
    seen = np.flatnonzero(np.bincount(rest.ravel()))
    last = names_of(graph.labels, seen[-1:])[0]
    fits = len(seen) <= n and (type(last) is not int or last <= n)
    return fits and (len(rest) == m or len(np.unique(np.sort(rest), axis=0)) == m)
