"""Signs, met while reading an edge list, that a row was taken wrongly or is missing."""

import re

import numpy as np

from krnumba._files.tables.header import HEADER_REMEDY
from krnumba._files.tables.headings import head_two_kinds, is_letter_pair, paired_columns
from krnumba._files.tables.layout import Layout
from krnumba._files.text.fields import SPACE, Table
from krnumba._files.text.options import DELIMITER_WORDS
from krnumba._files.text.source import Cursor, Parsed, Skipped, Source, shown
from krnumba._files.text.spelling import is_number_like, plain_count
from krnumba._graph.labels import Labels, names_of
from krnumba._runtime.arrays import Ints32

_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")


def refuse_split_names(cursor: Cursor, layout: Layout, row: list[str]) -> None:
    """Refuse a row whose odd width may come from a delimiter inside a name without quotes."""
    options, splitter = cursor.source.options, layout.splitter
    header, body = layout.header, layout.body
    if options.delimiter or not body or all(map(is_number_like, row[:2])) or row[1] == "#":
        return
    usual = body[0].fields
    if splitter.delimiter != SPACE and header:
        usual = max(usual, header.fields, key=len)
        if len(row) <= len(usual):
            return
    longer, shorter = (row, usual) if len(row) > len(usual) else (usual, row)
    if len(row) == len(usual) or all(map(splitter.is_quoted, longer[:2])):
        return
    if _words(longer[2:]) > _words(shorter[2:]):
        word = DELIMITER_WORDS.get(splitter.delimiter, splitter.delimiter)
        raise cursor.error(
            f"this row has {len(row)} fields and the first has {len(usual)}, so a name may hold "
            f'a {word}: put such names in quotes, or give delimiter="{word}" to ignore the rest'
        )


def _words(fields: list[str]) -> int:
    return sum(bool(field) and not is_number_like(field) for field in fields)


def _has_names(labels: Labels) -> bool:
    return labels is not None and labels.dtype == object


def skipped_vertex(source: Source, labels: Labels, n: int) -> Skipped | None:
    """A row that was skipped as a header, though it names vertices."""
    if not source.skipped:
        return None
    if labels is not None and _has_names(labels):
        known = set(map(str, labels.tolist()))
    else:
        values = [plain_count(name) for row in source.skipped for name in row.names]
        ids = range(n) if labels is None else labels
        known = {str(value) for value in values if value is not None and value in ids}
    return next((r for r in source.skipped if sum(n in known for n in r.names) >= r.enough), None)


def check_skipped_rows(source: Source, parsed: Parsed) -> None:
    if source.options.header is None and (row := skipped_vertex(source, parsed.labels, parsed.n)):
        cause = f"{shown(' '.join(row.names))} looks like a header, but also names vertices"
        raise source.error(row.line, f"{cause}: {HEADER_REMEDY}")


def check_first_row(source: Source, layout: Layout, parsed: Parsed) -> None:
    """Question a first edge that may be a line of counts, or a header in unknown words."""
    if layout.header or layout.bare_header or not layout.body or source.options.header is not None:
        return
    line, (cells, *below) = layout.body[0].line, layout.cells()
    if not source.options.format and _may_be_counts(cells, below, parsed):
        cause = f"{shown(' '.join(cells))} may be an edge, or count the vertices and edges"
        raise source.error(line, f"{cause}: give header=True to skip it, or header=False")
    if (
        _has_names(parsed.labels)
        and _may_be_heading(cells, below)
        and _first_stands_alone(parsed.pairs)
    ):
        cause = f"{shown(', '.join(cells[:2]))} was read as an edge, but may be a header"
        source.warn(line, f"{cause}: {HEADER_REMEDY}")


def _may_be_counts(cells: list[str], below: Table, parsed: Parsed) -> bool:
    counts = [plain_count(cell) for cell in cells]
    n, m = counts[0], len(parsed.pairs) - 1
    if n is None or m < 3 or counts not in ([n, m], [n, n, m]):
        return False
    if _has_names(parsed.labels):
        return parsed.n <= n + 2
    largest = parsed.n - 1 if parsed.labels is None else int(parsed.labels[-1])
    ids = (plain_count(cell) or 0 for row in below for cell in row[:2])
    return largest <= max(n, m) and all(value <= n for value in ids)


def _first_stands_alone(pairs: Ints32) -> bool:
    """Whether the first edge touches no other, in a graph where nearly all do."""
    lone = np.all(np.bincount(pairs.reshape(-1))[pairs] == 1, axis=1)
    return bool(lone[0] and 10 * (lone.sum() - 1) < len(pairs))


def _may_be_heading(cells: list[str], below: Table) -> bool:
    if len(below) < 2:
        return not below and paired_columns(cells, below) is not None
    if all(len(row) != len(cells) for row in below):
        return True
    if cells == ["0", "1"]:  # as pandas heads its columns
        return not any(is_number_like(row[0]) for row in below)
    if is_letter_pair(cells) and cells[0].lower() != "a":  # where typed examples start
        return True
    series = {_series(cell) for row in below for cell in row[:2]}
    return not any(map(is_number_like, cells)) and series.isdisjoint(map(_series, cells[:2]))


def _series(name: str) -> str:
    """What the names a and b, or v1 and v20, have in common."""
    return re.sub(r"\d+|^.$", "0", name)


def check_shared_ids(source: Source, layout: Layout, parsed: Parsed) -> None:
    """Warn if user 7 and film 7 have become one vertex."""
    first, second = layout.columns
    top = layout.headings()[: second - first + 1 : second - first]
    if source.options.format or not head_two_kinds(top):
        return
    is_first = np.zeros(parsed.n, np.bool_)
    is_first[parsed.pairs[:, 0]] = True
    if (shared := is_first[parsed.pairs[:, 1]]).any():
        [name] = names_of(parsed.labels, [parsed.pairs[shared.argmax(), 1]])
        source.warn(
            layout.header.line if layout.header else 0,
            f"the id {shown(str(name))} is one vertex under both {shown(top[0])} and "
            f'{shown(top[1])}: give each column ids of its own, or format="edgelist" if it is one',
        )


def check_complete(source: Source, layout: Layout, parsed: Parsed) -> None:
    """Warn of the signs of a file that was cut short. An edge list has no sure ones."""
    splitter, comments, body = layout.splitter, layout.comments, layout.body
    rows = len(parsed.pairs)
    for match in filter(None, map(_SNAP_COUNTS.match, comments)):
        if rows < int(match[1]) != 2 * rows:
            cause = f"the file ends after {rows:,} edges, but its header counts {int(match[1]):,}"
            source.warn(source.last_line(), f"{cause}: it may be cut short")
            return
    if len(body) > 2 and not source.data.endswith((b"\n", b"\r")):
        start = max(source.data.rfind(b"\n"), source.data.rfind(b"\r")) + 1
        last = splitter.split(source.data[start:].decode())
        if len(last) == 2 < min(len(row.fields) for row in body[:-1]) and last[0][:1] not in "#%":
            cause = "the last row is shorter than the others and has no line end"
            source.warn(source.last_line(), f"{cause}: the file may be cut short")
