"""Which two columns of a table hold the ends of its edges."""

from itertools import combinations
from operator import eq
from typing import Any

from krnumba._files.text.source import Source
from krnumba._files.text.spelling import is_missing, is_number, whole_value

_MOST_COLUMNS = 32
# A sample of a large file holds too few of its ids twice, so its ids are compared by ranges.
_MANY_ROWS, _RANGES = 1000, 256


class Column:
    """One column of a sample of rows. It holds ids, other values such as dates, or names."""

    def __init__(self, place: int, rows: list[list[str]]) -> None:
        self.place, self.is_ragged = place, any(len(row) <= place for row in rows)
        self.cells: list[Any] = [row[place] if place < len(row) else "" for row in rows]
        texts = {cell for cell in set(self.cells) if not is_missing(cell)}
        self.is_plain = all(map(str.isdigit, texts))
        ids = {text: whole_value(text) for text in texts}
        if None not in ids.values():
            self.kind, self.cells = "ids", list(map(ids.get, self.cells))
        elif all(
            (text[0].isdigit() and text[-1] not in ")]}") or is_number(text) for text in texts
        ):
            self.kind = "values"
        else:
            self.kind = "names"
        self.distinct: set[Any] = set(ids.values()) if self.kind == "ids" else texts
        self.held = self.distinct

    def share(self, other: "Column") -> float:
        """The part of their values that both hold."""
        return len(self.held & other.held) / max(len(self.held | other.held), 1)

    def meets(self, other: "Column") -> bool:
        """Whether the two are equal in some row, which between ends would be a loop."""
        return any(map(eq, self.cells, other.cells))


def first_columns(
    source: Source, line: int, rows: list[list[str]], places: list[int]
) -> tuple[int, int]:
    """The first two of these places, if the rows show that no other holds vertices."""
    u, v, *others = (Column(place, rows) for place in places[:_MOST_COLUMNS])
    others = [column for column in others if column.distinct]
    if len(rows) > _MANY_ROWS and u.kind == v.kind == "ids":
        ids = u.distinct | v.distinct
        step = 1 + (max(ids, default=0) - min(ids, default=0)) // _RANGES
        for column in [u, v, *others]:
            if column.kind == "ids":
                column.held = {id // step for id in column.distinct}
    rivals = [column for column in others if _may_be_vertices(column, u, v)]
    if len(rivals) == 1 and _behaves_as_weight(rivals[0], u, v):
        rivals = []
    for one, other in combinations(others, 2):
        if one.share(other) > u.share(v) and not one.meets(other):
            rivals += one, other
    if rivals:
        raise _refusal(source, line, u, v, rivals)
    if _describes_vertices(u, v):
        cause = f"each row may describe the vertex in column {u.place + 1}, and not be an edge"
        remedy = f'give columns="{u.place + 1},{v.place + 1}" if it is one'
        raise source.error(line, f"{cause}: {remedy}")
    return u.place, v.place


def _describes_vertices(u: Column, v: Column) -> bool:
    """Whether the rows are like "1,Ann" or "Ann,0.5": a name beside a key, or beside a measure."""
    named, other = (u, v) if u.kind == "names" else (v, u)
    if named.kind != "names" or other.kind == "names" or any(map(is_number, named.distinct)):
        return False
    is_measure = other.kind == "values" and all(map(is_number, other.distinct))
    return is_measure or len(u.distinct) == len(u.cells) > 1


def _may_be_vertices(column: Column, u: Column, v: Column) -> bool:
    if column.kind not in (u.kind, v.kind) and (column.kind != "ids" or u.kind == v.kind):
        return False
    if u.kind == "values":  # such as 1-2, which may be a whole edge
        return True
    is_matrix = {0, 1} == v.distinct >= column.distinct
    if column.is_ragged or u.kind != v.kind or is_matrix:
        return True
    has_points = column.kind == "ids" and not column.is_plain and min(column.distinct) >= 0
    if column.distinct == {1} or (has_points and u.is_plain and v.is_plain):  # 2.0 beside 1 and 3
        return False
    has_few_values = 2 * len(column.distinct) <= min(len(u.distinct), len(v.distinct))
    shares_far_less = 2 * max(column.share(u), column.share(v)) < u.share(v)
    return not u.share(v) or not (has_few_values or shares_far_less)


def _behaves_as_weight(column: Column, u: Column, v: Column) -> bool:
    """A weight now and then equals an end of its row, or breaks their order. A vertex does not."""
    # Row numbers and the heads of lists never repeat, but nor do the first ends along a path.
    is_key = len(u.distinct) == len(u.cells) and u.cells[1:] != v.cells[:-1]
    if column.is_ragged or u.meets(v) or not u.share(v) or is_key:
        return False
    if any(each.kind != "ids" or None in each.cells for each in (u, v, column)):
        return False
    rows = list(zip(u.cells, v.cells, column.cells, strict=True))
    if len(rows) > 3 and all(a < b for a, b, _ in rows) and any(w <= a for a, _, w in rows):
        return True
    if column.meets(u) and column.meets(v):
        return True
    shares_less = max(column.share(u), column.share(v)) < u.share(v)
    return shares_less and (column.meets(v) or (column.meets(u) and len(rows) >= 20))


def _refusal(source: Source, line: int, u: Column, v: Column, rivals: list[Column]) -> ValueError:
    def merit(pair: tuple[Column, Column]) -> tuple[bool, float]:
        return not pair[0].meets(pair[1]), pair[0].share(pair[1])

    best = max(combinations([u, v, *dict.fromkeys(rivals)], 2), key=merit)
    choices = [f'columns="{a.place + 1},{b.place + 1}"' for a, b in dict.fromkeys([best, (u, v)])]
    remedy = f"{' or '.join(choices)} to say which hold the ends"
    if len(u.distinct) == len(u.cells) and any(rival.is_ragged for rival in rivals):
        remedy = f'format="adjlist" if each row is a vertex and its neighbours, or {remedy}'
    return source.error(line, f"column {rivals[0].place + 1} may hold vertices too: give {remedy}")
