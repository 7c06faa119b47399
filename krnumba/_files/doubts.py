"""Signs that a table is not the plain, whole edge list that it was taken for."""

import re
from itertools import islice

import numpy as np

from krnumba._files.fields import SPACE, Row, Splitter, table_rows
from krnumba._files.header import HEADER_REMEDY, named_columns
from krnumba._files.source import Cursor, Parsed, Skipped, Source, shown
from krnumba._files.spelling import is_number_like, plain_count
from krnumba._graph.labels import Labels

MATRIX_REMEDY = 'may be an adjacency matrix: give format="adjacency" or format="edgelist"'

_ARROWS = {"--", "->", "<->", "<-", "=>", "-", "|", ":", "\u2192", "\u2013", "\u2014"}
_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")


def refuse_square_table(
    source: Source, splitter: Splitter, header: Row | None, body: list[Row]
) -> None:
    """Refuse a square of numbers, with or without names along its top and side."""
    table = [splitter.cells(row.fields) for row in body]
    top = splitter.cells(header.fields) if header else []
    if not table or named_columns(top):
        return
    if not any(row[-1] for row in table):  # a delimiter ends each line
        table = [row[:-1] for row in table]
    width, corner = len(table[-1]), table[0]
    if width < 3 or not all(is_number_like(c or "0") for row in table[1:] for c in row[1:]):
        return
    if any(len(row) != width for row in table[1:]):
        return
    if width > 3 and all(cell in ("0", "1") for row in table for cell in row):
        raise source.error(body[0].line, f"this table of zeros and ones {MATRIX_REMEDY}")
    above = 0 if header is None else header.line
    rows = (row for row in table_rows(source, splitter) if row.line > above)
    height = sum(1 for _ in islice(rows, width + 2))
    side = [row[0] for row in table]
    numeric = all(is_number_like(cell or "0") for cell in side)
    if (
        (height == width == len(corner) and numeric and not _heads_edges(top))
        or (height == width - 1 > 2 and not top and not numeric and len(set(side)) == len(side))
        or (height == width - 1 and [c for c in top if c][-height:][: len(side)] == side)
        or (height == width and not top and corner[1 - width :][: len(side) - 1] == side[1:])
        or (height == width + 1 and corner == [str(column) for column in range(width)] and numeric)
    ):
        raise source.error(body[0].line, f"this square table of numbers {MATRIX_REMEDY}")


def _heads_edges(top: list[str]) -> bool:
    """Whether a header is that of row numbers and two ends, or of two ends and a weight."""
    return top[:1] == [""] or any(
        re.match(r"weight|w$|time|value|cost|dist|count", c.lower()) for c in top[2:]
    )


def refuse_other_rows(source: Source, body: list[Row]) -> None:
    """Refuse rows that are lists of neighbours, or that have an arrow between the ends."""
    if body and all(len(row.fields) > 2 and row.fields[1] in _ARROWS for row in body):
        cause = f"{shown(body[0].fields[1])} stands where the second end should"
        raise source.error(body[0].line, f"{cause}: put only a space or a comma between the ends")
    if not all(len(row.fields) < 2 or all(row.fields[:2]) for row in body):
        return
    rows = [[plain_count(field) for field in row.fields if field] for row in body]
    table = [[value for value in row if value is not None] for row in rows]
    widths = {len(row) for row in rows}
    if table != rows or len(widths) < 2 or max(widths) < 3:
        return
    largest = max(value for row in table for value in row[:2])
    like_ids = all(len(set(row)) == len(row) and max(row) <= largest for row in table[1:])
    sizes_first = table[0][0] == largest or len(table[0]) < min(map(len, table[1:]))
    if (like_ids and (max(widths) > 3 or (sizes_first and len(table) > 3))) or len(widths) > 4:
        uneven = next(
            row for row in body if len(row.fields) != len(body[0].fields) or row is body[-1]
        )
        raise source.error(
            uneven.line,
            "the rows differ in length, like lists of neighbours or a damaged METIS file: "
            'give format="metis", or format="edgelist" to take the first two columns',
        )


def refuse_split_names(
    cursor: Cursor, splitter: Splitter, header: Row | None, body: list[Row], row: list[str]
) -> None:
    """Refuse a row whose odd width may come from a delimiter inside a name without quotes."""
    options = cursor.source.options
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
        word = {SPACE: "space", "\t": "tab", ",": "comma", ";": "semicolon"}.get(splitter.delimiter)
        raise cursor.error(
            f"this row has {len(row)} fields and the first has {len(usual)}, so a name may hold "
            f'a {word}: put such names in quotes, or give delimiter="{word}" to ignore the rest'
        )


def refuse_more_names(source: Source, splitter: Splitter, body: list[Row]) -> None:
    """Refuse a list without a header whose unused columns hold the names of vertices."""
    ends = {field for row in body for field in row.fields[:2] if not is_number_like(field)}
    for line, fields in body if splitter.delimiter == SPACE else ():
        if name := next((field for field in fields[2:] if field in ends), None):
            raise source.error(
                line,
                f"the vertex {shown(name)} comes after the second field, so names may hold spaces: "
                'put them in quotes, or give delimiter="space" to take the first two fields',
            )


def _words(fields: list[str]) -> int:
    return sum(bool(field) and not is_number_like(field) for field in fields)


def skipped_vertex(source: Source, labels: Labels, n: int) -> Skipped | None:
    """A row that was skipped as a header, though it names vertices."""
    if not source.skipped:
        return None
    if labels is not None and labels.dtype == object:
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


def check_first_row(source: Source, splitter: Splitter, body: list[Row], parsed: Parsed) -> None:
    """Question a first edge that may be a line of counts, or a header in unknown words."""
    line, cells = body[0].line, splitter.cells(body[0].fields)
    others = len(parsed.pairs) - 1
    if parsed.labels is None or parsed.labels.dtype != object:
        counts = [plain_count(cell) for cell in cells]
        n = counts[0]
        if source.options.format or not splitter.delimiter.isspace() or n is None or others < 3:
            return
        if counts not in ([n, others], [n, n, others]):
            return
        largest = parsed.n - 1 if parsed.labels is None else int(parsed.labels[-1])
        if largest <= max(n, others) and all(_ids_within(row, n) for row in body[1:]):
            cause = f"{shown(' '.join(cells))} may be an edge, or count the vertices and edges"
            raise source.error(line, f"{cause}: give header=True to skip it, or header=False")
    elif others > 1 and _may_be_heading(splitter, cells, body[1:]):
        lone = np.all(np.bincount(parsed.pairs.reshape(-1))[parsed.pairs] == 1, axis=1)
        if lone[0] and 10 * (lone.sum() - 1) <= others:
            cause = f"{shown(', '.join(cells[:2]))} was read as an edge, but may be a header"
            source.warn(line, f"{cause}: {HEADER_REMEDY}")


def _may_be_heading(splitter: Splitter, cells: list[str], below: list[Row]) -> bool:
    if all(len(row.fields) != len(cells) for row in below):
        return True
    return splitter.delimiter != SPACE and not any(map(is_number_like, cells))


def _ids_within(row: Row, n: int) -> bool:
    return all((plain_count(field) or 0) <= n for field in row.fields[:2])


def check_complete(
    source: Source, splitter: Splitter, comments: list[str], body: list[Row], parsed: Parsed
) -> None:
    """Warn of the signs of a file that was cut short. An edge list has no sure ones."""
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
