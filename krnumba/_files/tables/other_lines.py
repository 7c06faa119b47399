"""Accounting for the lines of an edge list that are not edges, and for those that may not be."""

import re

import numpy as np

from krnumba._files.tables import header, headings
from krnumba._files.tables.layout import Layout
from krnumba._files.text.ends import Fields
from krnumba._files.text.fields import SPACE, Row, Table, are_ids
from krnumba._files.text.names import RARE_WORDS
from krnumba._files.text.source import Parsed, Skipped, Source, shown
from krnumba._files.text.spelling import is_number_like, is_word, plain_count
from krnumba._graph.labels import Labels, names_of

HEADER_REMEDY = "give header=True or header=False"

_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")


def check_top(source: Source, layout: Layout, parsed: Parsed) -> None:
    """Each row above the edges must be unlike an edge, and the first edge unlike a header."""
    for row in layout.above:
        _note_skipped(source, layout, row)
    top = layout.ends(layout.headings) * (not source.options.format)
    if headings.head_two_kinds(top):  # user 7 and film 7 would be one vertex
        for name in names_of(parsed.labels, np.intersect1d(*parsed.pairs.T)[:1]):
            cause = f"the id {shown(str(name))} is one vertex under both {' and '.join(top)}"
            remedy = 'give each column ids of its own, or format="edgelist" if it is one'
            source.warn(layout.header.line if layout.header else 0, f"{cause}: {remedy}")
    if source.options.header is not None:
        return
    if skipped := skipped_vertex(source, parsed.labels, parsed.n):
        cause = f"{shown(' '.join(skipped.names))} looks like a header, but also names vertices"
        raise source.error(skipped.line, f"{cause}: {HEADER_REMEDY}")
    if layout.header or layout.bare_header or not layout.body:
        return
    line, (cells, *below) = layout.body[0].line, [row[layout.columns[0] :] for row in layout.cells]
    if not source.options.format and are_ids(cells[:2]) and below:
        _check_counts(source, line, cells, below, parsed)
    announced = layout.named and not source.options.columns  # by a comment
    if not announced and parsed.largest_id() is None and _may_be_heading(cells, below):
        lone = np.all(np.bincount(parsed.pairs.reshape(-1))[parsed.pairs] == 1, axis=1)
        if lone[0] and 10 * (lone.sum() - 1) < len(lone):  # it alone touches no other edge
            cause = f"{shown(', '.join(cells[:2]))} was read as an edge, but may be a header"
            source.warn(line, f"{cause}: {HEADER_REMEDY}")


def _note_skipped(source: Source, layout: Layout, row: Row) -> None:
    """Record a row that might be an edge, to be checked against the vertices of either file."""
    is_header, wanted = row is layout.header, source.options.header
    cells = layout.headings if is_header else layout.splitter.cells(row.fields)
    ends, usual = layout.ends(cells), (layout.cells or [layout.headings])[0]
    shaped = len(cells) == len(usual)
    if len(ends) < 2 or not all(ends) or not (is_header or (shaped and not wanted)):
        return
    named = is_header and layout.named
    if not (named and (wanted or ends[0] == "0" or header.heads_numbers(cells, layout.cells, 2))):
        names = ends if named or wanted else filter(is_word, ends)
        source.skipped.append(Skipped(row.line, tuple(names), 2 if named or wanted else 1))
    if wanted or (named and (ends != ["0", "1"] or not are_ids(usual[:2]))):
        return
    ours, theirs = ([cell and is_number_like(cell) for cell in r] for r in (cells, usual))
    # Words over many ids, or over both ids and values, are a header in any language.
    sure = any(theirs[:2]) and (any(theirs[2:]) or len(layout.cells) >= RARE_WORDS) and not named
    sure |= headings.has_known_word(cells) and _series(ends).isdisjoint(_series(usual))
    doubt = any(ours[2:]) or not (sure or any(map(headings.MEASURE.fullmatch, cells[2:])))
    doubt = doubt if is_header else ours == theirs or (all(cells) and not layout.named)
    if doubt and shaped and layout.cells and layout.columns[0] == 0:
        cause = f"{shown(' '.join(cells))} was taken for a header, but may be an edge"
        source.warn(row.line, f"{cause}: {HEADER_REMEDY}")


def skipped_vertex(source: Source, labels: Labels, n: int) -> Skipped | None:
    """A row that was skipped as a header, though it names vertices."""
    known = {name for row in source.skipped for name in row.names}
    if known and labels is not None and labels.dtype == object:
        known.intersection_update(map(str, labels.tolist()))
    else:
        ids = range(n) if labels is None else labels
        known = {name for name in known if name.isdecimal() and plain_count(name) in ids}
    return next((r for r in source.skipped if sum(n in known for n in r.names) >= r.enough), None)


def _check_counts(source: Source, line: int, cells: list[str], below: Table, graph: Parsed) -> None:
    """Question a first row that gives the numbers of vertices and edges."""
    n, *between, m = (plain_count(cell) or 0 for cell in cells if cell)
    rows, most = len(graph.pairs) - 1, max(plain_count(c) or 0 for row in below for c in row[:2])
    fits = graph.n <= n + 2 and (graph.largest_id() or 0) <= max(n, m) and most <= n
    cause = f"{shown(' '.join(cells))} may be an edge, or count the vertices and edges"
    cause += ": give header=True to skip it, or header=False"
    if fits and rows == m > 2 and between in ([], [n]):
        raise source.error(line, cause)
    simple = not between and cells[0][0] != "0" and all(row[0] != row[-1] for row in below)
    if simple and ((fits and rows in (m, 2 * m)) or (rows == n > m >= max(most, 4))):
        source.warn(line, cause)


def _may_be_heading(cells: list[str], below: Table) -> bool:
    if cells[:2] == ["0", "1"] or len(below) < 2:  # pandas heads its columns so
        paired = not below and headings.paired_columns(cells, below) is not None
        return paired or (cells[0] == "0" and not any(row[0].isdigit() for row in below))
    apart = all(_series(cells).isdisjoint(_series(row)) for row in below)
    unlike = apart and not any(map(is_number_like, cells))
    letters = headings.is_letter_pair(cells) and cells[0].lower() != "a"  # as examples start
    return unlike or letters or all(len(row) != len(cells) for row in below)


def _series(row: list[str]) -> set[str]:
    """What the names a and b, or v1 and v20, have in common."""
    return {re.sub(r"\d+", "0", re.sub(r"^[^\W\d]$", "a", cell)) for cell in row[:2]}


def settle_tagged_rows(layout: Layout, fields: Fields, tagged: list[Row]) -> None:
    """Lines such as "#python,ann" are comments, unless names or other fields start that way."""
    source, widths = fields.cursor.source, set(map(len, layout.cells or [layout.headings]))
    (first, second), top = layout.columns, (layout.header or [*layout.body, Row(0, [])][0]).line
    if not tagged or (first == 0 and all(map(is_number_like, fields.texts))):
        return
    known = set(fields.spellings)
    for line, row in tagged:
        if len(row) not in widths or len(row) <= second or headings.named_columns(row):
            continue
        cause = f"{shown(row[0])} may be data or a comment: give comments=False or comments=True"
        like_row = row[second] in known or row[second].startswith(("#", "%"))
        like_row = like_row or (layout.splitter.delimiter != SPACE and line > top)
        if first == 0 and row[0] in known:
            fields.cursor.number = line
            fields.ends.extend([fields[row[0]], fields[row[second]]])
            known.add(row[second])
        elif second == 1 and like_row and row[0][1:] not in known:
            raise source.error(line, cause)
        elif second > 1 and line > top and layout.headings[:1] != [""]:
            return source.warn(line, cause)


def check_bottom(source: Source, layout: Layout, rows: int) -> None:
    """Warn of the signs of a file that was cut short. An edge list has no sure ones."""
    data, cause = source.data, ""
    if len(layout.cells) > 2 and not data.endswith((b"\n", b"\r")):
        last = layout.splitter.split(data[max(data.rfind(b"\n"), data.rfind(b"\r")) + 1 :].decode())
        if len(last) == 2 < min(map(len, layout.cells[:-1])) and last[0][:1] not in "#%":
            cause = "the last row is shorter than the others and has no line end"
    for match in filter(None, map(_SNAP_COUNTS.match, layout.comments)):
        if rows < int(match[1]) != 2 * rows:
            cause = f"the file ends after {rows:,} edges, but its header counts {int(match[1]):,}"
    if cause:
        source.warn(source.last_line(), f"{cause}: it may be cut short")
    elif not rows and not layout.header and not layout.bare_header:
        hint = ": give comments=False if names start with # or %" if layout.comments else ""
        source.warn(0, f"the file holds no edges{hint}")
