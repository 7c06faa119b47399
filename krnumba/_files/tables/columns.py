"""Step 4: which two columns hold the ends."""

import re
from itertools import combinations, zip_longest
from operator import eq
from typing import Any, NamedTuple

from krnumba._files.tables.headings import Places, is_aside, likeliest_ends, named_ends
from krnumba._files.tables.top import Cells, Table
from krnumba._files.text.rows import filled_width, is_comment
from krnumba._files.text.source import Cursor, Source, shown
from krnumba._files.text.spelling import is_missing, is_number, whole_value

SPREAD_ROWS = 2000
_MOST_COLUMNS, _RANGES, _FEW_ROWS = 32, 256, 12
_NEXT_LINE = re.compile(rb"[\r\n]([^\r\n]++)(?=[\r\n])")
_VALUE = re.compile(r"\d(.*[^)\]}])?")  # such as a date


class Column(NamedTuple):
    place: int
    kind: str  # ids, values or names
    cells: list[str | None]  # None where a row is too short
    held: set[Any]


def find_columns(source: Source, table: Table) -> Places:
    options, words, rows = source.options, table.headings, [row.cells for row in table.body]
    width = max(map(filled_width, [words, *rows]))
    if not rows or width < 2:
        return 0, 1
    line, named = table.body[0].line, likeliest_ends(words)
    if options.columns and not (options.shared and width == 2):
        chosen = chosen_columns(source, words or [""] * width)
        may_be_for_other_file = options.shared and not isinstance(options.columns[0], str)
        if may_be_for_other_file and named_ends(words) and chosen not in named:
            cause = "columns= is given for both files, but this header names other ends"
            raise source.error(line - 1, f"{cause}: give both a header, or the same columns")
        return chosen
    filled = {place for row in rows for place, cell in enumerate(row) if cell}
    places = [p for p, word in enumerate(words) if not is_aside(word)] if words else sorted(filled)
    if named:
        if named[1:] or _may_be_attributes(named[0], words, rows, places):
            raise _refusal(source, line, "other columns may be meant", [places[:2], *named])
        return named[0]
    if len(places) < 2:
        raise source.error(line, 'the columns do not seem to hold two ends: give columns="1,2"')
    if options.format != "edgelist" and places[1] in filled:
        check_first_two(source, line, rows + _spread_rows(source, table), places)
    return places[0], places[1]


def _may_be_attributes(ends: Places, words: Cells, rows: list[Cells], places: list[int]) -> bool:
    """As years are in "who,where,from,to", and as the origin is in "drug,target,source"."""
    before = [place for place in places if place < ends[0] and words[place].lower() != "id"]
    first, second = (words[place].lower() for place in ends)
    if first.startswith(("source", "src")):
        return False
    u, v = _columns(rows, [*ends])
    if "source" in second:
        return bool(before) and not _share(u, v)
    return len(before) > 1 and u.kind != "names"


def chosen_columns(source: Source, headings: list[str]) -> Places:
    """The places of the columns that the option gives, by heading or by number."""
    places: list[int] = []
    for wanted in source.options.columns:
        if not isinstance(wanted, str):
            found = [int(wanted) - 1]
        elif not (found := [p for p, cell in enumerate(headings) if cell == wanted]):
            found = [
                p for p, cell in enumerate(headings) if cell.strip("#").lower() == wanted.lower()
            ]
        if len(found) != 1 or found[0] >= len(headings) or found[0] in places:
            known = ", ".join(map(shown, headings[:8])) + ", ..." * (len(headings) > 8)
            cause = f"columns= asks for {shown(str(wanted))}, which does not pick one column"
            raise source.error(0, f"{cause} among these {len(headings)}: {known}")
        places += found
    return min(places), max(places)


def check_first_two(source: Source, line: int, rows: list[Cells], places: list[int]) -> None:
    """Refuse the rows unless they show that just the first two of these places hold vertices."""
    u, v, *_ = columns = _columns(rows, places[:_MOST_COLUMNS])
    _, *others = combinations(columns, 2)
    is_keyed = len(set(u.cells)) == len(rows) > 1
    if rivals := [couple for couple in others if _may_be_ends(*couple, u, v)]:
        unkeyed = [(a, b) for a, b in rivals if not (is_keyed and a is u)]
        a, b = max(unkeyed or rivals, key=lambda couple: (not _meet(*couple), _share(*couple)))
        are_lists = is_keyed and None in columns[-1].cells
        lists = 'format="adjlist" if each row is a vertex and its neighbours, or ' * are_lists
        what = f"column {b.place + 1} may hold vertices too"
        raise _refusal(source, line, what, [(a.place, b.place), places[:2]], lists)
    # Such as "1,Ann" or "Ann,0.5".
    is_mixed = u.kind != v.kind and "names" in (u.kind, v.kind) and not _share(u, v)
    if is_mixed and len(rows) > 2 and (is_keyed or "values" in (u.kind, v.kind)):
        raise _refusal(source, line, "each row may describe one vertex", [places[:2]])


def _may_be_ends(a: Column, b: Column, u: Column, v: Column) -> bool:
    """Whether a and b are as fit to be the ends as the first two columns, u and v, are."""
    if a.kind != b.kind or not b.held or (a.kind == "values" and u.kind != "values"):
        return False
    is_ragged = None in b.cells
    if is_ragged or u.kind != v.kind or (a is v and _counts_rows(u, v)):
        return True
    if a.kind != u.kind and not _share(a, b):
        return False
    linked, has_loops = _share(u, v), _meet(u, v)
    if has_loops and linked < 0.5:  # as when u is a weight that now and then equals v
        return True
    only_these_make_loops = linked and not has_loops and _meet(a, b)
    if only_these_make_loops or set(b.cells) <= {"1", "-1"}:
        return False
    # They must share less, and far less unless b now and then equals an end, as a weight does
    # and a third vertex does not.
    if not _meet(u, b) and not _meet(v, b):
        return 3 * _share(a, b) >= linked
    return (2 if has_loops or len(u.cells) < _FEW_ROWS else 1) * _share(a, b) >= linked


def _counts_rows(u: Column, v: Column) -> bool:
    """Whether u rises as row numbers and times do, and the rows are no path."""
    us, vs = u.cells[:100], v.cells[:100]
    numbers = [int(cell) for cell in us if cell and cell.isdecimal() and len(cell) < 20]
    is_rising = len(numbers) == len(us) > 3 and numbers == sorted(set(numbers))
    return is_rising and us[1:] != vs[:-1] and vs[1:] != us[:-1]


def _share(one: Column, other: Column) -> float:
    """The part of their values that both hold."""
    return len(one.held & other.held) / max(len(one.held | other.held), 1)


def _meet(one: Column, other: Column) -> bool:
    return any(map(eq, one.cells, other.cells))


def _columns(rows: list[list[str]], places: list[int]) -> list[Column]:
    table, columns = list(zip_longest(*rows)), list[Column]()
    for place in places:
        cells = list(table[place] if place < len(table) else ())
        texts = {cell for cell in set(cells) if cell and not is_missing(cell)}
        # In "1 3 2.0" the last is a weight, though it is whole.
        is_spelled_apart = "." in "".join(texts) and any("." not in cell for cell in rows[0][:2])
        are_ids = None not in map(whole_value, texts) and not is_spelled_apart
        are_values = all(_VALUE.fullmatch(text) or is_number(text) for text in texts)
        kind = "ids" if are_ids else "values" if are_values else "names"
        columns.append(Column(place, kind, cells, texts))
    # A sample of a large file holds too few of its ids twice, so they are compared by ranges.
    if 2 * len(rows) > SPREAD_ROWS and [c.kind for c in columns[:2]] == ["ids", "ids"]:
        ends = list(map(float, columns[0].held | columns[1].held))
        step = 1 + (max(ends, default=0) - min(ends, default=0)) // _RANGES
        for place, column in enumerate(columns):
            if column.kind == "ids":
                columns[place] = column._replace(held={float(id) // step for id in column.held})
    return columns


def _spread_rows(source: Source, table: Table) -> list[list[str]]:
    """Rows from all through the rest of a file, since the first of a sorted one are alike."""
    data, offset = source.data, Cursor(source, after=table.body[-1].line).offset
    starts = range(offset - 1, len(data), 1 + (len(data) - offset) // SPREAD_ROWS)
    found = (_NEXT_LINE.search(data, start, start + 4096) for start in starts)
    lines = {match.start(): match[1].decode() for match in found if match}
    rows = (table.dialect.cells(line) for line in lines.values() if not is_comment(source, line))
    return [row for row in rows if filled_width(row) > 1 and row != table.headings]


def _refusal(source: Source, line: int, cause: str, choices: Any, more: str = "") -> ValueError:
    options = " or ".join(dict.fromkeys(f'columns="{a + 1},{b + 1}"' for a, b in choices))
    return source.error(line, f"{cause}: give {more}{options}, or whichever hold the ends")
