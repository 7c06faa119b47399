"""Step 4: which two columns hold the ends."""

import re
from itertools import combinations, zip_longest
from operator import eq, ge, lt
from typing import Any, NamedTuple

from krnumba._files.tables import headings
from krnumba._files.tables.header import Table
from krnumba._files.text.rows import SPACE, filled_width, is_comment
from krnumba._files.text.scan import ANY_WIDTH
from krnumba._files.text.source import Cursor, Source
from krnumba._files.text.spelling import is_missing, is_number, whole_value

SPREAD_ROWS = 2000
_MOST_COLUMNS, _RANGES = 32, 256
_NEXT_LINE = re.compile(rb"[\r\n]([^\r\n]++)(?=[\r\n])")
_VALUE = re.compile(r"\d(.*[^)\]}])?")  # such as a date


class Column(NamedTuple):
    place: int
    kind: str  # ids, values or names
    cells: list[Any]
    held: set[Any]


def find_columns(source: Source, table: Table) -> tuple[tuple[int, int], int]:
    """The columns of the ends, and how many fields a row may have."""
    options, rows = source.options, [row.cells for row in table.body]
    if not rows:
        return (0, 1), ANY_WIDTH
    width, line = max(map(filled_width, rows)), table.body[0].line
    # Between spaces, a heading of two words would move the others off their columns.
    is_shifted = table.dialect.mark == SPACE and len(table.headings) > width
    words = [] if is_shifted or len(table.headings) < filled_width(rows[0]) else table.headings
    is_vouched = options.columns or options.format == "edgelist"
    widest = len(words) or (ANY_WIDTH if is_vouched else width)
    if options.columns and not (options.shared and max(width, len(words)) == 2):
        return headings.chosen_columns(source, words or [""] * width), widest
    filled = {place for row in rows for place, cell in enumerate(row) if cell}
    places = sorted({*filled, *range(len(words))} - headings.aside_columns(words))
    if ends := headings.named_ends(words) or headings.paired_ends(words):
        before = _columns(rows, [place for place in places[:2] if place < ends[0]])
        if len(before) == 2 and _share(*before):  # in "p,q,from,to" the last two may be years
            raise _refusal(source, line, "two pairs of columns may be meant", [ends, places[:2]])
        return ends, widest
    if len(places) < 2 and words:
        raise source.error(line, 'the columns do not seem to hold two ends: give columns="1,2"')
    if len(filled) < 2 or (not words and places[1] > places[0] + 1):
        return (0, 1), ANY_WIDTH  # reading the rows shows which end is missing
    if not is_vouched and places[1] in filled:
        check_first_two(source, line, rows + _spread_rows(source, table), places)
    return (places[0], places[1]), widest


def check_first_two(source: Source, line: int, rows: list[list[str]], places: list[int]) -> None:
    """Refuse the rows unless they show that just the first two of these places hold vertices."""
    u, v, *others = _columns(rows, places[:_MOST_COLUMNS])
    rivals = [w for w in others if w.held and _may_be_vertices(u, v, w)]
    if len(rivals) == 1 and _is_weight(u, v, rivals[0]):
        rivals = []
    for one, other in combinations(others, 2):
        rivals += (one, other) * (_share(one, other) > _share(u, v) and not _meet(one, other))
    if rivals:
        couples = combinations({w.place: w for w in [u, v, *rivals]}.values(), 2)
        best = [w.place for w in max(couples, key=lambda c: (not _meet(*c), _share(*c)))]
        are_lists = _is_key(u) and None in rivals[-1].cells
        lists = 'format="adjlist" if each row is a vertex and its neighbours, or ' * are_lists
        what = f"column {rivals[0].place + 1} may hold vertices too"
        raise _refusal(source, line, what, [best, places[:2]], lists)
    named, other = (u, v) if u.kind == "names" else (v, u)
    is_measure = other.kind == "values" and all(map(is_number, other.held))
    is_mixed = named.kind == "names" != other.kind and not any(map(is_number, named.held))
    if is_mixed and (is_measure or _is_key(u)):  # as in "Ann,0.5" or "1,Ann"
        raise _refusal(source, line, "each row may describe one vertex", [places[:2]])


def _may_be_vertices(u: Column, v: Column, w: Column) -> bool:
    """A column of the ends' kind may, unless they are linked and it holds or shares far less."""
    if w.kind not in (u.kind, v.kind) and (w.kind != "ids" or u.kind == v.kind):
        return False
    if None in w.cells or u.kind != v.kind or u.kind == "values" or {0, 1} == v.held >= w.held:
        return True
    if u.cells[:4] in ([0, 1, 2, 3], [1, 2, 3, 4]) and _meet(u, v):  # row numbers
        return True
    holds_far_less = 2 * len(w.held) <= min(len(u.held), len(v.held))
    shares_far_less = 2 * max(_share(w, u), _share(w, v)) < _share(u, v)
    return w.held != {1} and not (_share(u, v) and (holds_far_less or shares_far_less))


def _is_weight(u: Column, v: Column, w: Column) -> bool:
    """A weight now and then equals an end of its row, or breaks their order. A vertex does not."""
    are_ids = all(type(cell) is int for column in (u, v, w) for cell in column.cells)
    is_path = u.cells[1:] == v.cells[:-1]
    if not are_ids or _meet(u, v) or not _share(u, v) or (_is_key(u) and not is_path):
        return False
    is_ordered = len(u.cells) > 3 and all(map(lt, u.cells, v.cells))
    if (is_ordered and any(map(ge, u.cells, w.cells))) or (_meet(w, u) and _meet(w, v)):
        return True
    shares_less = max(_share(w, u), _share(w, v)) < _share(u, v)
    return shares_less and (_meet(w, v) or (_meet(w, u) and len(u.cells) >= 20))


def _columns(rows: list[list[str]], places: list[int]) -> list[Column]:
    """A cell is None where its row is too short."""
    table, columns = list(zip_longest(*rows)), list[Column]()
    for place in places:
        cells = list(table[place] if place < len(table) else ())
        texts = {cell for cell in set(cells) if cell and not is_missing(cell)}
        ids = {text: whole_value(text) for text in texts}
        has_points = "." in (joined := "".join(texts)) and "-" not in joined
        is_unlike = has_points and columns[1:] and rows[0][places[0]].isdigit()  # as in "1 3 2.0"
        if None not in ids.values() and not is_unlike:
            cells = [ids.get(cell, cell) for cell in cells]
            columns.append(Column(place, "ids", cells, set(ids.values())))
        else:
            are_values = all(_VALUE.fullmatch(text) or is_number(text) for text in texts)
            columns.append(Column(place, "values" if are_values else "names", cells, texts))
    # A sample of a large file holds too few of its ids twice, so they are compared by ranges.
    if 2 * len(rows) > SPREAD_ROWS and [c.kind for c in columns[:2]] == ["ids", "ids"]:
        ends = columns[0].held | columns[1].held
        step = 1 + (max(ends, default=0) - min(ends, default=0)) // _RANGES
        for place, column in enumerate(columns):
            if column.kind == "ids":
                columns[place] = column._replace(held={id // step for id in column.held})
    return columns


def _spread_rows(source: Source, table: Table) -> list[list[str]]:
    """Rows from all through the rest of a file, since the first of a sorted one are alike."""
    data, offset = source.data, Cursor(source, after=table.body[-1].line).offset
    starts = range(offset - 1, len(data), 1 + (len(data) - offset) // SPREAD_ROWS)
    found = (_NEXT_LINE.search(data, start, start + 4096) for start in starts)
    lines = {match.start(): match[1].decode() for match in found if match}
    rows = (table.dialect.cells(line) for line in lines.values() if not is_comment(source, line))
    return [row for row in rows if filled_width(row) > 1 and row != table.headings]


def _share(one: Column, other: Column) -> float:
    """The part of their values that both hold."""
    return len(one.held & other.held) / max(len(one.held | other.held), 1)


def _meet(one: Column, other: Column) -> bool:
    """Whether the two are equal in some row, which between ends would be a loop."""
    return any(map(eq, one.cells, other.cells))


def _is_key(column: Column) -> bool:
    return len(set(column.cells)) == len(column.cells) > 1


def _refusal(source: Source, line: int, cause: str, choices: Any, more: str = "") -> ValueError:
    options = " or ".join(dict.fromkeys(f'columns="{a + 1},{b + 1}"' for a, b in choices))
    return source.error(line, f"{cause}: give {more}{options} to say which hold the ends")
