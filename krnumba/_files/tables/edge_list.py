"""Edge lists: one edge a row, in any of the ways that tables are saved."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from krnumba._files.tables import doubts
from krnumba._files.tables.ends import BYTES_A_NAME, CLAIM_EVERY, Fields
from krnumba._files.tables.headings import named_columns
from krnumba._files.tables.layout import Layout, find_layout
from krnumba._files.tables.lookalikes import check_lookalikes
from krnumba._files.tables.scan_names import NameScanner
from krnumba._files.text.fields import SPACE, Row, comment_test
from krnumba._files.text.names import refuse_thousands, resolve, warn_of_code_page
from krnumba._files.text.scan import Scanner, Shape, is_large
from krnumba._files.text.source import Cursor, Parsed, Source, numbered, shown
from krnumba._files.text.spelling import is_number_like, is_padded, unguarded, whole_value
from krnumba._graph.labels import encode

_GROUPING_MARKS = ";\t"
_TAG = re.compile(r"\s*[#%][^\s#%]")


def read_edge_list(source: Source) -> Parsed:
    layout = find_layout(source)
    check_lookalikes(source, layout)
    parsed = _read_body(source, layout, _scanner(source, layout))
    doubts.check_skipped_rows(source, parsed)
    doubts.check_first_row(source, layout, parsed)
    doubts.check_shared_ids(source, layout, parsed)
    doubts.check_complete(source, layout, parsed)
    if not len(parsed.pairs) and layout.header is None and not layout.bare_header:
        hint = ": give comments=False if names start with # or %" if layout.comments else ""
        source.warn(0, f"the file holds no edges{hint}")
    return parsed


def _scanner(source: Source, layout: Layout) -> Scanner | None:
    """The shortcut, if the file starts with plain numbers."""
    first, second = layout.columns
    ids = [
        field for row in layout.body for field in row.fields[first : second + 1 : second - first]
    ]
    if source.options.names == "text" or layout.splitter.quote != '"':
        return None
    cells, mark = layout.splitter.cells(ids), layout.splitter.delimiter
    if not ids or None in map(whole_value, cells) or any(map(is_padded, cells)):
        return None
    if _is_literal(source, layout, ids) or not mark.isascii():
        return None
    grouping = mark in _GROUPING_MARKS
    return Scanner(source, Shape(ord(mark), 0, first, second, grouping=grouping, quotes=True))


def _read_body(source: Source, layout: Layout, scanner: Scanner | None) -> Parsed:
    fields = _collect(source, layout, scanner)
    ends = np.frombuffer(fields.ends, np.int32)
    source.require(12 * len(ends))
    scanned = 2 * scanner.rows if scanner else 0
    names: list[Any]
    if _is_literal(source, layout, fields.spellings) and not scanned:
        names = [unguarded(text) for text in fields.texts]
    else:
        if layout.splitter.delimiter in _GROUPING_MARKS:
            refuse_thousands(source, fields.texts, fields.lines, scanned > 0)
        names = resolve(source, fields.texts, fields.lines, ends, scanned)
    if scanner and scanned:
        if not all(type(name) is int and abs(name) < 2**63 for name in names):
            return _read_body(source, layout, None)  # the shortcut has not kept the spellings
        scanner.keep(np.array(names, np.int64)[ends])
        return numbered(source, scanner.pairs())
    warn_of_code_page(source, names, fields.lines)
    positions, labels, n = encode(names, source.job)
    if not np.array_equal(positions, np.arange(len(names))):
        ends = positions[ends]
    return Parsed(ends.reshape(-1, 2), n, labels)


def _is_literal(source: Source, layout: Layout, fields: Iterable[str]) -> bool:
    """Where every name is quoted and the header is not, the quotes say that names are text."""
    quoted = all(map(layout.splitter.is_quoted, fields))
    return layout.bare_header and quoted and source.options.names != "numbers"


def _collect(source: Source, layout: Layout, scanner: Scanner | None) -> Fields:
    source.job.phase("reading edges", len(source.data))
    cursor = Cursor(source)
    fields = Fields(cursor, layout.splitter)
    if layout.header:
        cursor.skip_to(layout.header.line)
    elif layout.body and source.data[:5].lower().lstrip(b'"').startswith(b"sep="):
        cursor.skip_to(min(1, layout.body[0].line - 1))
    first, second = layout.columns
    is_comment, split, add = comment_test(source), layout.splitter.split, fields.ends.append
    is_usual = _usual_row_test(layout)
    tagged: list[Row] = []
    by_name = not scanner and is_large(source) and layout.splitter.delimiter.isascii()
    for line in cursor.lines(NameScanner(fields, layout) if by_name else scanner):
        if is_comment(line):
            if _TAG.match(line) and source.options.comments is None:
                source.claim(BYTES_A_NAME + 4 * len(line))
                tagged.append(Row(cursor.number, split(line)))
            continue
        row = split(line, cursor)
        if is_usual(row) or (row := _unusual_row(cursor, layout, row)):
            add(fields[row[first]])
            add(fields[row[second]])
            if not len(fields.ends) % CLAIM_EVERY:
                source.claim(5 * CLAIM_EVERY)
    _add_tagged_rows(source, layout, fields, tagged)
    return fields


def _usual_row_test(layout: Layout) -> Callable[[list[str]], bool]:
    (first, second), width = layout.columns, layout.width()
    odd = {"", '""', layout.first_heading()}
    return lambda row: len(row) == width and row[first] not in odd and row[second] != ""


def _unusual_row(cursor: Cursor, layout: Layout, row: list[str]) -> list[str]:
    """The row if it is an edge after all, or nothing if it is to be passed over."""
    splitter, second = layout.splitter, layout.columns[1]
    if not any(cell.strip(",;") for cell in splitter.cells(row)):
        return []
    if layout.header and row == layout.header.fields and not is_number_like(row[0]):
        return []  # files that were joined repeat their header
    if len(row) == 1 and splitter.delimiter == "\t" and second == 1:
        spaced = row[0].split()
        if len(spaced) > 1 and None not in map(whole_value, spaced[:2]):
            return spaced
    if not _reaches(row, second):
        raise _missing_end(cursor, layout, row)
    doubts.refuse_split_names(cursor, layout, row)
    return row


def _reaches(row: list[str], place: int) -> bool:
    return place < len(row) and row[place] != ""


def _missing_end(cursor: Cursor, layout: Layout, row: list[str]) -> ValueError:
    second, text = layout.columns[1], shown(layout.splitter.delimiter.join(row))
    if len(row) > second:
        cause = f"one end of the edge is empty in {text}"
    else:
        cause = f"an edge needs two ends, but {text} has {len(row)} of {second + 1} fields"
    if not any(_reaches(fields, second) for _, fields in layout.body):
        if not row[0].isalnum():  # it may hold both ends
            cause += ": put a space or a comma between the ends, and no marks round them"
    elif not layout.header and cursor.number == layout.body[0].line:
        cause += " (start a title with #, or give header=True)"
    return cursor.error(cause)


def _add_tagged_rows(source: Source, layout: Layout, fields: Fields, tagged: list[Row]) -> None:
    """Settle lines such as "#python,ann", which are comments unless names start that way."""
    widths = {len(row.fields) for row in layout.body}
    top = layout.header.line if layout.header else layout.body[0].line if layout.body else 0
    if not tagged or all(map(is_number_like, fields.texts)):
        return
    known = set(fields.spellings)
    for line, row in tagged:
        if len(row) not in widths or len(row) < 2 or layout.columns != (0, 1) or named_columns(row):
            continue
        in_table = layout.splitter.delimiter != SPACE and line > top
        if row[0] in known:
            fields.cursor.number = line
            fields.ends.extend([fields[row[0]], fields[row[1]]])
            known.add(row[1])
        elif row[0][1:] not in known and (in_table or row[1] in known or _TAG.match(row[1])):
            raise source.error(
                line,
                f"{shown(row[0])} may start a comment or be a name: "
                "give comments=True or comments=False",
            )
