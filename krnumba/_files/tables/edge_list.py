"""Edge lists, by the five steps of docs/formats.md: each settles one matter or refuses the file."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np

from krnumba._files.tables.adjacency import read_if_matrix
from krnumba._files.tables.columns import find_columns
from krnumba._files.tables.headings import Places, head_two_kinds, named_ends
from krnumba._files.tables.separator import choose_dialect
from krnumba._files.tables.top import Table, check_top, split_top
from krnumba._files.text.ends import Ends
from krnumba._files.text.names import Vertices, named_graph, resolve, with_vertices
from krnumba._files.text.rows import (
    NO_BREAK_SPACE,
    SPACE,
    Dialect,
    Row,
    filled_width,
    sample_lines,
    table_rows,
)
from krnumba._files.text.scan import ANY_WIDTH, Shape
from krnumba._files.text.source import Cursor, Parsed, Source, numbered, shown
from krnumba._files.text.spelling import is_number, is_word, unguarded

ISOLATED = "# isolated vertex: "  # and then its label, in JSON
# `write_graph` quotes every name if one needs it, under a header that has no quotes.
AS_WRITTEN = re.compile(rb'(?:source(?=,)|# source(?=[ \t]))([, \t])target\r?\n(?="|# isolated)')
_ALL_QUOTED = re.compile(
    AS_WRITTEN.pattern
    + rb'(?:(?:"[^"]*+")++\1(?:"[^"]*+")++(?:\r?\n|\Z))*+(?:%s".*\n)*+\s*' % ISOLATED.encode()
)
_PLAIN_ID = re.compile(r"0|[1-9][0-9]{0,17}|[1-8][0-9]{18}")  # within 64 bits
_SPACED_IDS = re.compile(r" *\d+ +\d+\s*")
_SNAP = re.compile(r"#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})\b")


def read_edge_list(source: Source) -> Parsed:
    may_be_literal = source.options.header is not False and source.options.names != "numbers"
    if may_be_literal and (written := _ALL_QUOTED.fullmatch(source.data)):
        dialect = Dialect(written[1].decode(), literal=True)
        return _read_rows(source, Table(dialect, [Row(1, "", [])], [], []), (0, 1))
    source.data = source.data.replace(NO_BREAK_SPACE, b" ")
    table = split_top(source, choose_dialect(source))
    if matrix := read_if_matrix(source, table):
        return matrix
    columns = find_columns(source, table)
    has_words = table.above and not all(map(is_number, table.headings))
    if has_words and not source.options.header:  # files that were joined repeat their header
        source.data = source.data.replace(f"\n{table.above[-1].text}".encode(), b"\n\n")
    graph = _read_rows(source, table, columns)
    _check_is_whole(source, graph)
    check_top(source, table, columns, graph)
    _check_headings(source, table, columns, graph)
    if table.above or not table.headings:  # a header that is a comment stays one
        _check_no_header_below(source, graph)
    return graph


def _is_vouched(source: Source) -> bool:
    """Whether the caller has said that each row is an edge."""
    return bool(source.options.columns) or source.options.format == "edgelist"


def _check_is_whole(source: Source, graph: Parsed) -> None:
    options, comments, m = source.options, sample_lines(source)[0], len(graph.pairs)
    is_ours = comments in (["# source target"], ["# source\ttarget"])
    if not (graph.n or is_ours or options.format or options.header):  # as a failed export leaves it
        hint = ", or comments=False if names start with # or %" if comments else ""
        raise source.error(0, f'the file holds no edges: give format="edgelist" if so meant{hint}')
    for snap in filter(None, map(_SNAP.match, comments)):
        if m < int(snap[2]) and snap.groups() != (str(graph.n), str(2 * m)) and not options.format:
            cause = f"the file is cut short: it has {m} of {snap[2]} edges"
            raise source.error(source.last_line(), f'{cause}: give format="edgelist" if it is not')


def _check_headings(source: Source, table: Table, columns: Places, graph: Parsed) -> None:
    """Refuse to merge user 7 with film 7. Note the header, for the other file of a sandwich."""
    ends = [cell for place, cell in enumerate(table.headings) if place in columns]
    if head_two_kinds(ends) and not _is_vouched(source) and np.intersect1d(*graph.pairs.T).size:
        cause = f"an id stands under both {ends[0]} and {ends[1]}, and may mean two vertices"
        raise source.error(0, f'{cause}: give format="edgelist" if it means one')
    are_counts = ends[1:] == [str(len(graph.pairs))]  # skipped by header=True, and no vertices
    if table.above and not are_counts and (source.options.header or any(map(is_word, ends))):
        source.skipped = ends


def _check_no_header_below(source: Source, graph: Parsed) -> None:
    """Sorting or joining files can leave a header among the edges."""
    if graph.labels is None or graph.labels.dtype != object or source.options.names:
        return
    names = enumerate(map(str.lower, map(str, graph.labels)))
    places = [place for place, name in names if name in ("source", "target")]
    if places[1:] and np.isin(graph.pairs, places).all(axis=1).any():
        cause = "a row has source and target for its ends, and may be a header"
        raise source.error(0, f'{cause}: remove it, or give names="text" if it is an edge')


def _read_rows(source: Source, table: Table, columns: Places) -> Parsed:
    """Plain ids are read as such. At the first other end the file is read again, as names."""
    mark, quote, literal = table.dialect
    widths = [filled_width(row.cells) for row in table.body]
    widest = len(table.headings) or (ANY_WIDTH if _is_vouched(source) else max([2, *widths]))
    shape = Shape(ord(mark), ord(quote), *columns, widest, names=True)
    may_be_ids = source.options.names != "text" and not literal
    ends = Ends(source, shape._replace(names=False))
    if may_be_ids and (comments := _collect(source, table, ends)) is not None:
        graph = numbered(source, ends.pairs())
    else:
        comments = _collect(source, table, ends := Ends(source, shape)) or []
        pairs, fields, is_named = ends.pairs(), ends.names(), bool(named_ends(table.headings))
        names = map(unguarded, fields) if literal else resolve(source, fields, pairs, is_named)
        graph = named_graph(source, list(names), pairs)
    _check_comments(source, table, columns, comments, Vertices(graph.labels, graph.n))
    isolated = [_isolated(source, row) for row in comments if row.text.startswith(ISOLATED)]
    return with_vertices(source, graph, isolated) if isolated else graph


def _collect(source: Source, table: Table, ends: Ends) -> list[Row] | None:
    """Add each row to `ends`, and return the comments. None if it wants ids and meets a name."""
    shape, comments = ends.shape, list[Row]()
    cursor = Cursor(source, table.above[-1].line if table.above else 0)
    sampled = table.body[-1].line if table.body else 0
    usual_width = len(table.body[0].cells) if table.body else 0
    for row in table_rows(cursor, table.dialect, ends.scan, comments):
        cells, cause = row.cells, None
        if table.dialect.mark == "\t" and row.line > sampled and _SPACED_IDS.fullmatch(row.text):
            cells = row.text.split()  # typed in among the tabs, as published files have it
        if len(cells) <= shape.second or not (cells[shape.first] and cells[shape.second]):
            cause = "an edge needs two ends, but one is missing in {}"
        elif len(cells) > shape.widest and filled_width(cells) > shape.widest:
            cause = "{} has more fields than the rows above: mend it, or put a name in quotes"
        elif row.text[-1] not in "\r\n" and len(cells) == shape.second + 1 < usual_width:
            cause = "the last row is short and has no line end, so {} may be cut short"
        if cause:
            raise source.error(row.line, cause.format(shown(row.text)))
        u, v = cells[shape.first], cells[shape.second]
        if shape.names:
            ends.add(u, v)
        elif _PLAIN_ID.fullmatch(u) and _PLAIN_ID.fullmatch(v):
            ends.add(int(u), int(v))
        else:
            return None
    return comments


def _check_comments(
    source: Source, table: Table, columns: Places, comments: list[Row], vertices: Vertices
) -> None:
    """Refuse a comment such as "#python,ann", unless it is an edge that was struck out."""
    if source.options.comments is not None or not table.body:
        return
    first = table.body[0]
    for line, _, cells in comments:
        if len(cells) != len(first.cells) or len(cells) <= columns[1]:
            continue
        tag, ends = cells[0][1:], [cells[place] for place in columns]
        is_struck_out = is_number(tag) or tag in vertices or cells[1:] == table.headings[1:]
        is_inside = table.dialect.mark != SPACE and line > (table.above or table.body)[0].line
        is_row = is_inside or any(end in vertices for end in ends) or ends[1].startswith("#")
        if is_row and re.match(r"[#%][^\s#%]", cells[0]) and not is_struck_out:
            cause = f"{shown(cells[0])} may be data or a comment"
            raise source.error(line, f"{cause}: give comments=False or comments=True")


def _isolated(source: Source, comment: Row) -> Any:
    with suppress(ValueError, RecursionError):
        if type(label := json.loads(comment.text.removeprefix(ISOLATED))) in (int, str):
            return unguarded(label) if type(label) is str else label
    cause = f"{shown(comment.text)} names no vertex: write a number, or use quotes"
    raise source.error(comment.line, cause)
