"""Edge lists: one edge a row, in any of the ways that tables are saved."""

import re
from collections.abc import Iterable

import numpy as np

from krnumba._files.tables import other_lines, plain_ends, rule
from krnumba._files.tables.adjacency import read_if_matrix
from krnumba._files.tables.layout import Layout, find_layout
from krnumba._files.text.ends import BYTES_A_NAME, CLAIM_EVERY, Fields, NameScanner
from krnumba._files.text.fields import EXCEL_HINT, Row, comment_test
from krnumba._files.text.names import refuse_thousands, resolve
from krnumba._files.text.scan import WIDEST, Shape
from krnumba._files.text.shortcut import Scanner
from krnumba._files.text.source import Cursor, Parsed, Source, numbered, shown
from krnumba._files.text.spelling import is_number_like, is_padded, unguarded, whole_value

_TAG = re.compile(r"\s*[#%][^\s#%]")


def read_edge_list(source: Source) -> Parsed:
    layout = find_layout(source)
    if matrix := read_if_matrix(source, layout):
        return matrix
    plain_ends.check_ends(source, layout)
    odd: list[Row] = []
    parsed = _read_body(source, layout, odd, _starts_with_ids(source, layout))
    other_lines.check_top(source, layout, parsed)
    rule.check_columns(source, layout, parsed, odd)
    other_lines.check_bottom(source, layout, len(parsed.pairs))
    return parsed


def _starts_with_ids(source: Source, layout: Layout) -> bool:
    ids = [field for row in layout.body for field in layout.ends(row.fields)]
    cells = layout.splitter.cells(ids)
    plain = bool(ids) and None not in map(whole_value, cells) and not any(map(is_padded, cells))
    return plain and source.options.names != "text" and not _is_literal(source, layout, ids)


def _is_literal(source: Source, layout: Layout, fields: Iterable[str]) -> bool:
    """Where every name is quoted and the header is not, the quotes say that names are text."""
    quoted = all(map(layout.splitter.is_quoted, fields))
    return layout.bare_header and quoted and source.options.names != "numbers"


def _read_body(source: Source, layout: Layout, odd: list[Row], as_ids: bool) -> Parsed:
    """`odd` gets the first row of ids of each width that the sample lacks."""
    splitter, mark = layout.splitter, layout.splitter.delimiter
    fields = Fields(Cursor(source), splitter)
    shape = Shape(ord(mark), ord(splitter.quote), *layout.columns, grouping=mark in ";\t")
    heading = "".join(layout.ends(layout.header.fields)[:1]) if layout.header else ""
    scanner = Scanner(source, shape) if as_ids else NameScanner(fields, shape, heading)
    _collect(layout, fields, scanner, odd, heading)
    ends = np.frombuffer(fields.ends, np.int32)
    source.require(12 * len(ends))
    scanned = 2 * scanner.rows * as_ids
    plain_ends.check_names(source, fields)
    if _is_literal(source, layout, fields.spellings) and not scanned:
        return fields.graph([unguarded(text) for text in fields.texts])
    if shape.grouping:
        refuse_thousands(source, fields.texts, fields.lines, scanned > 0)
    names = resolve(source, fields.texts, fields.lines, ends, scanned)
    if not scanned:
        return fields.graph(names)
    if not all(type(name) is int and abs(name) < 2**63 for name in names):
        return _read_body(source, layout, [], False)  # the shortcut has not kept the spellings
    scanner.keep(np.array(names, np.int64)[ends])
    return numbered(source, scanner.pairs())


def _collect(layout: Layout, fields: Fields, scanner: Scanner, odd: list[Row], top: str) -> None:
    cursor, source, (first, second) = fields.cursor, fields.cursor.source, layout.columns
    source.job.phase("reading edges", len(source.data))
    hinted = EXCEL_HINT.match(source.data[:9].decode(errors="ignore")) is not None
    cursor.skip_to(layout.header.line if layout.header else hinted)
    is_comment, split, add = comment_test(source), layout.splitter.split, fields.ends.append
    widths = {max(len(layout.body[0].fields) if layout.body else 0, second + 1)}
    scanner.shape = scanner.shape._replace(widths=1 << min(*widths, WIDEST))
    unusual = {"", '""', top}
    tagged: list[Row] = []
    for line in cursor.lines(scanner):
        if is_comment(line):
            if _TAG.match(line) and source.options.comments is None:
                source.claim(BYTES_A_NAME + 4 * len(line))
                tagged.append(Row(cursor.number, split(line)))
            continue
        row = split(line, cursor)
        if len(row) not in widths or row[first] in unusual or not row[second]:
            if not (row := _unusual_row(cursor, layout, row)):
                continue
            if len(row) not in widths and all(map(is_number_like, layout.ends(row))):
                odd += [Row(cursor.number, row)] * (cursor.number > layout.body[-1].line)
                widths.add(len(row))
                mask = scanner.shape.widths | 1 << min(len(row), WIDEST)
                scanner.shape = scanner.shape._replace(widths=mask)
        add(fields[row[first]])
        add(fields[row[second]])
        if not len(fields.ends) % CLAIM_EVERY:
            source.claim(5 * CLAIM_EVERY)
    other_lines.settle_tagged_rows(layout, fields, tagged)


def _unusual_row(cursor: Cursor, layout: Layout, row: list[str]) -> list[str]:
    """The row if it is an edge after all, or nothing if it is empty or repeats the header."""
    splitter, second = layout.splitter, layout.columns[1]
    if not any(cell.strip(",;") for cell in splitter.cells(row)):
        return []
    if layout.header and row == layout.header.fields and not is_number_like(row[0]):
        return []
    spaced = row[0].split() if len(row) == second == 1 and splitter.delimiter == "\t" else []
    if len(spaced) > 1 and None not in map(whole_value, spaced[:2]):
        return spaced
    if any(row[second : second + 1]):
        plain_ends.check_width(cursor, layout, row)
        return row
    text = shown(splitter.delimiter.join(row))
    cause = f"an edge needs two ends, but {text} has {len(row)} of {second + 1} fields"
    cause = f"one end of the edge is empty in {text}" if len(row) > second else cause
    if not any(any(cells[second : second + 1]) for cells in layout.cells):
        cause += ": put a space or a comma between the ends" * (not row[0].isalnum())
    elif not layout.header and cursor.number == layout.body[0].line:
        cause += ": give header=True if it is a title" * (len(set(map(len, layout.cells[1:]))) == 1)
    raise cursor.error(cause)
