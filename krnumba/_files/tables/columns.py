"""What the values in a column say about whether it holds vertices. u and v are the ends."""

import re
from statistics import fmean, median_low

from krnumba._files.text.fields import SPACE, Splitter
from krnumba._files.text.spelling import whole_value

_PADDING = {"-1", "-", "NA", "NaN", "nan", "None"}  # fills up the short rows of a table of lists
_PIECE = re.compile(r"[^\s,;|()\[\]{}'\"]+")


class Column:
    """One column of a sample of rows. A row that stops short of it gives None."""

    def __init__(self, fields: tuple[str | None, ...], splitter: Splitter) -> None:
        self.cells = splitter.cells([field or "" for field in fields])
        self.held, self.ragged = set(self.cells) - {""}, None in fields
        self.starts = {"0" if f[0].isdigit() else f[0].isalpha() or f[0] for f in fields if f}
        self.values = list(map(whole_value, self.cells))
        self.ids = [value for value in self.values if value is not None]
        self.is_ids, middle = None not in self.values, median_low(self.ids or [0])
        self.spread = fmean(abs(value - middle) for value in self.ids or [0])

    def overlap(self, other: "Column") -> float:
        """The share of their values that both hold, or 0 if as ends they would make a loop."""
        looped = any(map(str.__eq__, self.cells, other.cells))
        return 0 if looped else len(self.held & other.held) / len(self.held | other.held)


def may_be_vertices(column: Column, u: Column, v: Column, guessed: str | None) -> bool:
    """Numbers must range and spread as the ids do, and words be shared as the names are.

    `guessed` is the delimiter, unless the caller gave it.
    """
    held = column.held - _PADDING if len(column.held) > 2 else column.held
    if (ids := u.ids * u.is_ids + v.ids * v.is_ids) and column.ids:
        low, high = min(ids), max(ids)
        least, most = max(2 * low - high - 1, min(low, 0)), 2 * high - low + 1
        near = sum(x is not None and least <= x <= most for x in map(whole_value, held))
        return 4 * near > 3 * len(held) and not _is_narrow(column, u, v)
    if (u.is_ids and v.is_ids) or column.starts.isdisjoint(u.starts | v.starts):
        return False
    # Between spaces, a word that recurs may be an end that a name of two words has pushed along.
    category = 2 * len(held) <= sum(map(bool, column.cells)) and guessed != SPACE
    unproven = u.held.isdisjoint(v.held) and not category and guessed is not None
    return unproven or 20 * len(held & (u.held | v.held)) > len(held)


def _is_narrow(column: Column, u: Column, v: Column) -> bool:
    """The fewer the values, the closer they must lie. Sorting each row narrows vertices too."""
    count, spread = len(column.ids), min(u.spread or v.spread, v.spread or u.spread)
    rows = zip(u.ids, v.ids, column.ids, strict=False)
    in_order = all((a - b) * (b - c) > 0 for a, b, c in rows) and column.held & v.held
    enough = count > 2 and not column.ragged and not in_order
    return enough and (1.5 + 12 / (count - 1)) * column.spread < spread


def is_weight(column: Column, u: Column, v: Column, keyed: bool) -> bool:
    """A weight now and then breaks the order of the ends, or equals one. A vertex does not."""
    if not (u.is_ids and v.is_ids) or column.ragged or v.held & _PADDING:
        return False
    rows = list(zip(u.ids, v.ids, column.values, strict=True))
    loops = sum(a == b for a, b, _ in rows)
    ordered = len(rows) > 3 + 8 * loops and all(a <= b for a, b, _ in rows)
    ordered &= min(v.ids) <= 2 * max(u.ids)  # else the second is some large number, such as a year
    alike = max(u.spread, v.spread) <= 3 * min(u.spread, v.spread)
    equal = sum(c == b or (c == a and not keyed) for a, b, c in rows)
    by_chance = alike and 4 * loops < equal <= 0.75 * len(rows)
    return by_chance or (ordered and any(c and 0 < c <= a for a, _, c in rows))


def holds_lists(u: Column, v: Column, as_written: bool) -> bool:
    """Whether the second ends are often several vertices in one field, as "2,3,5" is.

    Under a header `as_written` by us, a name may hold spaces, or anything if all are in quotes.
    """
    cells = [c for c in v.held - u.held if not as_written or ("," in c and '"' not in u.starts)]
    pieces = [_PIECE.findall(cell.partition(" #")[0]) for cell in cells]
    return 4 * sum(len(p) > 1 and not u.held.isdisjoint(p) for p in pieces) > len(v.held)
