"""The rule for edge lists: the ends need evidence, and the graph that they make must be likely."""

from itertools import combinations, zip_longest

from krnumba._files.tables import headings
from krnumba._files.tables.columns import Column, holds_lists, is_weight, may_be_vertices
from krnumba._files.tables.layout import Layout
from krnumba._files.text.fields import Row, spread_rows
from krnumba._files.text.source import Parsed, Source
from krnumba._files.text.spelling import is_number_like

_COLUMNS_JUDGED = 32  # beyond the second end
_Pair = tuple[int, int]


def check_columns(source: Source, layout: Layout, parsed: Parsed, odd: list[Row]) -> None:
    """Warn of a reading that lacks evidence, and refuse one that its outcome belies as well."""
    ends, seen = layout.columns, layout.body + odd
    if source.options.columns or source.options.format == "edgelist":
        return
    table, others = _sample(source, layout, seen, len(parsed.pairs))
    if not table:
        return
    u, v = table[ends[0]], table[ends[1]]
    rows, apart = len(u.cells), u.held.isdisjoint(v.held)
    keyed = len(u.held) == rows and len(parsed.pairs) <= parsed.n  # a vertex heads one row at most
    guessed = None if source.options.delimiter else layout.splitter.delimiter
    doubts = [place for place in others if may_be_vertices(table[place], u, v, guessed)]
    if len(doubts) == 1 and is_weight(table[doubts[0]], u, v, keyed):
        doubts = []
    # Beside ends that share no vertex, two columns that share many are rivals, whatever they hold.
    rivals = [
        (a, b) for a, b in combinations(others * apart, 2) if table[a].overlap(table[b]) > 0.2
    ]

    pairs = list(map(frozenset, zip(u.cells, v.cells, strict=True)))
    edges, loops = sum(len(p) > 1 for p in set(pairs)), sum(len(p) == 1 for p in pairs)
    few = edges + 1 < len(others) or 2 * loops > rows > 2
    few |= parsed.n <= 2 < min(rows, len(table)) and bool(loops or (others and u.is_ids))
    # The first row is left out, since the header of a crosstab may have passed for an edge.
    unlike = len({all(map(is_number_like, end.cells[1:])) for end in (u, v)}) > 1
    crosstab = keyed and (unlike or len(others) > 3 or {*v.cells[1:]} == {"0", "1"})
    ragged = any(table[place].ragged for place in doubts)
    lists = ragged and sum(map(bool, table[doubts[0]].cells)) > 1
    repeats = len(doubts) > 2 and 3 * edges <= rows
    belied = len(doubts) > 1 and (few or crosstab or lists or repeats)

    line = (layout.header or seen[0]).line
    if suspects := doubts or [b for _, b in rivals] or others * crosstab:
        line = next(row.line for row in seen if any(row.fields[suspects[0] :][:1]))
        cause = f"column {suspects[0] + 1} may hold vertices or edges too"
    elif few:
        cause = f"they make only {edges} edge{'s' * (edges != 1)} of {rows} rows"
    elif guessed and holds_lists(u, v, layout.named and layout.bare_header):
        cause = f"column {ends[1] + 1} may hold lists of vertices"
    else:
        return
    rivals += combinations(sorted([*ends, *doubts[:2]]), 2)
    best, headed = _best_columns(layout, table, [] if belied else rivals)
    remedy = " or ".join(f'columns="{a + 1},{b + 1}"' for a, b in dict.fromkeys([best, ends]))
    remedy += " to say which hold the ends"
    if keyed and doubts and not unlike and (ragged or best == ends or (doubts[1:] and not apart)):
        remedy = f'format="adjlist" if each row is a vertex and its neighbours, or {remedy}'
    taken = f"columns {ends[0] + 1} and {ends[1] + 1}"
    if belied or headed:
        cause = f"{taken} do not seem to be the ends, and {cause}"
        raise source.error(line, f"{cause}: write one edge a row, or give {remedy}")
    source.warn(line, f"{taken} were taken for the ends, but {cause}: give {remedy}")


def _best_columns(layout: Layout, table: list[Column], rivals: list[_Pair]) -> tuple[_Pair, bool]:
    """The likeliest ends, and whether their headings are what beats the columns that were taken."""

    def merit(pair: _Pair) -> tuple[bool, float]:
        words = [word for place, word in enumerate(layout.headings) if place in pair]
        return headings.are_end_headings(words), table[pair[0]].overlap(table[pair[1]])

    best = max([layout.columns, *rivals], key=merit)
    return best, merit(best)[0] > merit(layout.columns)[0]


def _sample(
    source: Source, layout: Layout, seen: list[Row], count: int
) -> tuple[list[Column], list[int]]:
    """The columns of some of the `count` rows, and those that no heading accounts for."""
    second = layout.columns[1]
    rows = [row.fields[: second + _COLUMNS_JUDGED] for row in seen]
    told = {*layout.columns, *headings.not_vertices(layout.headings, layout.columns, layout.named)}
    others = sorted({place for row in rows for place, field in enumerate(row) if field} - told)
    if others and count > len(rows):
        known = {tuple(row.fields) for row in layout.above + seen}
        more = spread_rows(source, layout.splitter, set(map(len, rows)))
        rows += [row for row in more if tuple(row) not in known]
    rows = [row for row in rows if any(row[second:][:1])]
    table = [Column(fields, layout.splitter) for fields in zip_longest(*rows)]
    return table, [place for place in others if place < len(table) and table[place].held]
