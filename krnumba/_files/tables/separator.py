"""Which mark separates the fields of a table."""

import re

from krnumba._files.tables.headings import named_ends
from krnumba._files.text.options import DELIMITERS
from krnumba._files.text.rows import EXCEL_HINT, SPACE, Dialect, filled_width
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import whole_value

_MARKS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*"')
_IN_SINGLE_QUOTES = re.compile(r"\s*'[^'\"]*'[\s,;]+'[^\"]*")


def choose_dialect(source: Source, lines: list[str]) -> Dialect:
    """Of the marks that most of these first lines hold, the one that gives the plainest ends."""
    in_single = sum(_IN_SINGLE_QUOTES.fullmatch(line) is not None for line in lines)
    quote = "'" if 2 * in_single > len(lines) else '"'
    hint = EXCEL_HINT.fullmatch(lines[0]) if lines else None
    if given := source.options.delimiter or (hint and hint[1]):
        return Dialect(given, quote)
    lines = [line for line in lines if line.strip(' \t\r\n,;"')]
    bare = [_QUOTED.sub("", line) for line in lines]
    marks = [mark for mark in _MARKS if 2 * sum(mark in line for line in bare) >= len(lines) > 0]
    if not marks:
        return Dialect(SPACE, quote)
    tables = {mark: list(map(Dialect(mark, quote).cells, lines)) for mark in [*marks, SPACE]}
    if "\t" in tables and _is_only_spacing(tables["\t"], tables[SPACE]):
        del tables["\t"]
    merits = {mark: _merit(mark, table) for mark, table in tables.items()}
    best = [mark for mark in merits if merits[mark] == max(merits.values())]
    if len(best) > 1 and best[0] != "\t" and _ends(tables[best[0]]) != _ends(tables[best[1]]):
        words = {mark: word for word, mark in DELIMITERS.items()}
        one, other = (f'delimiter="{words.get(mark, mark)}"' for mark in best[:2])
        raise source.error(0, f"{shown(lines[-1])} can be split in two ways: give {one} or {other}")
    return Dialect(best[0], quote)


def _is_only_spacing(tabbed: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether tabs line the fields up, or take turns with spaces, and so make no grid."""
    is_grid = len(set(map(len, tabbed))) == 1 and any(row[1] for row in tabbed)
    return not is_grid and len(set(map(len, spaced))) == 1


def _ends(table: list[list[str]]) -> list[list[str]]:
    return [cells[:2] for row in table if len(cells := list(filter(None, row))) > 1]


def _merit(mark: str, table: list[list[str]]) -> tuple[bool, ...]:
    """The signs of the right mark, the surest first."""
    ends = _ends(table)
    if 2 * len(ends) < len(table):
        return ()
    is_named = mark != SPACE and any(map(named_ends, table[:5]))
    are_ids = 2 * sum(None not in map(whole_value, pair) for pair in ends) >= len(table)
    is_even = len(set(map(filled_width, table[len(table) // 2 :]))) == 1
    are_linked = not {u for u, _ in ends}.isdisjoint(v for _, v in ends)
    others = re.compile(f"[{_MARKS.replace(mark, '')}]")
    are_plain = not any(others.search(u + v) for u, v in ends)
    return are_ids, is_named, is_even and are_linked, are_plain or mark == "\t"
