"""What makes a table an edge list: rows of one shape, with plain ends in the right columns.

Each check refuses a table that fails it, or warns where the reading is still the likely one.
"""

import re
from itertools import combinations, pairwise

from krnumba._files.tables import header, headings
from krnumba._files.tables.ends import Fields
from krnumba._files.tables.layout import Layout
from krnumba._files.text.fields import SPACE, Row, Table, column
from krnumba._files.text.options import DELIMITER_WORDS
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import is_number_like, is_word, whole_value

NAME_THE_ENDS = "name the two columns that hold the ends with columns="

_ONE_A_ROW = "write one edge a row"
# Arrows, escapes, key=value, half a tag, a mark left at the end, or nothing but marks.
_SYNTAX = re.compile(
    r"(?s).*(->|<-|=>|[\x1b\u2192\u2194\uf3d4\uf3d5]).*|\w+ ?-- ?\w+|\\\[.*|[a-z]+=.*|<[^>]*"
    r"|.*[,;:]|[!-/:-@\[-`{-~\u2013\u2014]+"
)
_MARKS = re.compile(r"[<>()\[\]{}\x1b\u2192\u201c\u201d\u201e]")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_PAIR = re.compile(r"[(\[{]?\w+[\s,>-]+\w+[)\]}]?[,;.]?")
_DATE_OR_FRACTION = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?/\d\d?/\d{2,4}.*|-?0?\.\d+")


def _is_syntax(field: str) -> bool:
    """Whether a field is a piece of some other notation, and not a plain id or name."""
    if field.isalnum() or field[:1] in "\"'":
        return False
    unpaired = sum(map(field.count, "([{")) != sum(map(field.count, ")]}"))
    curly = sum(map(field.count, "\u201c\u201d\u201e"))
    return unpaired or curly == 1 or _SYNTAX.fullmatch(field) is not None


def check_ends(source: Source, layout: Layout) -> None:
    """Refuse a table in which most rows have an end that is not plain."""
    rows = [(line, layout.ends(fields)) for line, fields in layout.body]
    odd = {n: end for n, ends in rows for end in ends[::-1] if ends[1:] and _is_syntax(end)}
    if 2 * len(odd) > len(rows) and not source.options.format and source.options.names != "text":
        cause = f"{shown(odd[min(odd)])} stands where an end should, but is no plain id or name"
        raise source.error(min(odd), f'{cause}: {_ONE_A_ROW}, as two names, in "" if they are odd')


def check_names(source: Source, fields: Fields) -> None:
    """Question the odd end that is not plain, anywhere in the file."""
    doubt = source.options.names != "text" and _MARKS.search("".join(fields.spellings))
    for field, line in zip(fields.spellings, fields.lines, strict=True) if doubt else ():
        if _MARKS.search(field) and (" " not in field or "\x1b" in field) and _is_syntax(field):
            cause = f'{shown(field)} is no plain id or name: mend it, or give names="text" if it is'
            if _COLOUR_CODE.search(field):  # it would make a vertex of its own
                raise source.error(line, cause)
            return None if source.options.format else source.warn(line, cause)


def check_columns(source: Source, layout: Layout) -> None:
    """Where no heading names the ends, the first two columns must be the best that there are."""
    table, top, first = layout.cells, layout.headings, layout.columns[0]
    if layout.named or source.options.header or not table:
        return
    line, ends = (layout.header or layout.body[0]).line, layout.ends(top) * bool(layout.header)
    aside = list(filter(headings.ATTRIBUTE.fullmatch, ends))
    if len(top) > 2 and first == 0 and header.counts_up(table):
        aside += filter(headings.COUNTER.fullmatch, ends[:1])
    if aside and all(len(row) == len(top) for row in table):
        cause = f"the column {shown(aside[0])} does not seem to hold vertices"
        raise source.error(line, f"{cause}: {NAME_THE_ENDS}")
    if len(top) == 2 and ends[:1] == [""]:
        source.warn(line, f"column 1 has no heading, so it may number the rows: {NAME_THE_ENDS}")
    if source.options.format or source.options.delimiter == SPACE or len(table[0]) < first + 3:
        return
    held = [set(column(table, place)) - {""} for place in range(min(len(table[0]), first + 9))]
    # Words between spaces may be parts of names, which `check_shape` looks into.
    apart = held[first].isdisjoint(held[first + 1])
    apart &= layout.splitter.delimiter != SPACE or len(held) == first + 3 or bool(top)
    for u, v in list(combinations(range(first, len(held)), 2))[1:]:
        names = set(filter(is_word, held[v]))
        shared = apart and len(names) > 1 and 4 * len(names & held[u]) >= len(names)
        headed = headings.are_end_headings(top[u : v + 1]) and held[u] & held[v]
        if shared or (headed and not headings.are_end_headings(layout.ends(top))):
            cause = f'columns {u + 1} and {v + 1} may hold the ends: give columns="{u + 1},{v + 1}"'
            if v == first + 2:
                raise source.error(line, f"{cause} if they do")
            return source.warn(line, f"the first two columns were read, but {cause} if they do")
    for place in (0, 1) if first == 0 and held[2] else ():
        if _goes_with_the_rows(table, place):
            cause = f"column {place + 1} was read as vertices, but may number, date or tag the rows"
            return source.warn(line, f'{cause}: give columns="{2 - place},3" if it does')


def _goes_with_the_rows(table: Table, place: int) -> bool:
    cells, other, third = (column(table, p) for p in (place, 1 - place, 2))
    if (dated := all(map(_DATE_OR_FRACTION.fullmatch, cells))) or len(table) < 3:
        return dated
    if place == 0 and header.counts_up(table):
        return header.numbers_its_rows(table) or not any(map(is_number_like, other + third))
    # One tag, or e1, e2 and so on, beside two columns of numbers that join up.
    tags = len(set(cells)) == 1 or header.counts_up([[re.sub(r"^\D+", "", c)] for c in cells])
    joined = all(map(str.isdigit, other + third)) and not set(other).isdisjoint(third)
    return tags and joined and not is_number_like(cells[0])


def check_width(cursor: Cursor, layout: Layout, row: list[str]) -> None:
    """Refuse a row of names that differs from the usual one by more than numbers."""
    mark, top = layout.splitter.delimiter, layout.headings * bool(layout.header)
    if cursor.source.options.delimiter or all(map(is_number_like, row[:2])) or row[1] == "#":
        return
    usual = max(layout.body[0].fields if layout.body else row, top * (mark != SPACE), key=len)
    shorter, longer = sorted([usual, row], key=len)
    words = [sum(map(is_word, r[2:])) for r in (shorter, longer)]
    covered = len(row) == len(usual) or (top and mark != SPACE and len(row) < len(usual))
    if words[0] < words[1] and not covered and not all(map(layout.splitter.is_quoted, longer[:2])):
        word = DELIMITER_WORDS.get(mark, mark)
        cause = f"this row has {len(row)} fields and the first has {len(usual)}, so a name may hold"
        raise cursor.error(f'{cause} a {word}: quote it, or give delimiter="{word}" if none does')


def check_shape(source: Source, layout: Layout, parsed: Parsed, odd: list[Row]) -> None:
    """Fields beyond the ends must be under headings, or else be unlike vertices."""
    first, cells = layout.columns[0], layout.splitter.cells
    rows = [Row(n, cells(row[first:])) for n, row in layout.body + odd if any(row[first + 1 :])]
    known = layout.named or layout.header or headings.are_end_headings(layout.headings[:2])
    headed = len(layout.headings) - first if known else 0
    settled = source.options.format or source.options.columns or layout.columns[1] > first + 1
    if not settled and any(any(row.fields[max(headed, 2) :]) for row in rows):
        if (largest := parsed.largest_id()) is not None:
            _check_spare_numbers(source, rows, largest)
        elif not source.options.delimiter:
            _check_spare_words(source, layout, rows)


def _check_spare_numbers(source: Source, rows: list[Row], largest: int) -> None:
    table = [[v for v in map(whole_value, row.fields) if v is not None] for row in rows]
    whole = all(len(v) == sum(map(bool, row.fields)) for v, row in zip(table, rows, strict=True))
    spare = {value for row in table for value in row[2:]}
    like_ids = whole and all(abs(value) <= 2 * largest for value in spare)
    widths = list(map(len, table if like_ids else (row.fields for row in rows)))
    counts, widest = whole and min(spare, default=0) >= 0, max(widths)
    distinct = like_ids and all(len(set(row)) == len(row) for row in table[1:])
    if uneven := next((rows[p] for p, width in enumerate(widths) if width != widths[0]), None):
        stray = len(rows) > 3 and sum(width > 2 for width in widths) == 1
        headed = len(rows) > 3 and widths[0] < min(widths[1:])  # as by a line of counts
        inside = like_ids and max(spare) <= max(largest, len(set().union(*table)))
        lists = inside and not stray and (widest > 5 or (distinct and (widest > 3 or headed)))
        refused = counts and (lists or len(set(widths)) > 4)
        doubted = like_ids or widest > 4 or any(spare.intersection(row[:2]) for row in table)
    else:
        long = widest > max(2 * len(rows), 4 if like_ids or rows[1:] else 24)
        refused = counts and len(rows) < 4 and long and all(rows[0].fields)  # as if transposed
        doubted = distinct and widest > 3 and 4 * sum(spare) > largest * len(spare)
    cause = f"{'the rows differ in length, and' if uneven else 'the rows'} hold more than two ids"
    if refused or (like_ids and _list_each_other(table)):
        owned = len(rows) > 2 and all(row[0] < below[0] for row, below in pairwise(table))
        remedy = 'give format="adjlist" if each is a vertex and its neighbours, or ' * owned
        raise source.error((uneven or rows[0]).line, f"{cause}: {remedy}{_ONE_A_ROW}")
    if doubted:
        source.warn((uneven or rows[0]).line, f"{cause}, of which two were read: {NAME_THE_ENDS}")


def _list_each_other(table: list[list[int]]) -> bool:
    """Whether the rows are lists of neighbours, whose owner stands first or is the row's number."""
    read = {frozenset(row[:2]) for row in table}
    for lists in [{row[0]: row[1:] for row in table}, *(dict(enumerate(table, k)) for k in (0, 1))]:
        arcs = {(u, v) for u, row in lists.items() for v in row if v in lists}
        mutual = len(lists) == len(table) and all(u != v and (v, u) in arcs for u, v in arcs)
        if mutual and len(arcs) >= 6 and not read.issuperset(map(frozenset, arcs)):
            return True
    return False


def _check_spare_words(source: Source, layout: Layout, rows: list[Row]) -> None:
    if len(rows) == 1 and all(map(_PAIR.fullmatch, filter(None, rows[0].fields))):
        raise source.error(rows[0].line, f"each field of this row looks like an edge: {_ONE_A_ROW}")
    firsts, seconds = ({row.fields[place] for row in rows} for place in (0, 1))
    words = [(line, cell) for line, row in rows for cell in row[2:] if is_word(cell)]
    known = [(line, cell) for line, cell in words if cell in firsts or cell in seconds]
    doubted, remedy = 2 * len(known) > len(words), f"{_ONE_A_ROW}, or {NAME_THE_ENDS}"
    if layout.splitter.delimiter == SPACE:
        remedy = f"put names that hold spaces in quotes, or {NAME_THE_ENDS}"
        for line, cell in known:
            raise source.error(line, f"the vertex {shown(cell)} comes after two ends: {remedy}")
        doubted = firsts.isdisjoint(seconds) and layout.body[0].fields[0] == rows[0].fields[0]
    for line, cell in [word for word in words if doubted and not word[1][0].isdigit()][:1]:
        source.warn(line, f"the word {shown(cell)} was ignored after two ends: {remedy}")
