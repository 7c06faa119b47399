"""Step 1: which mark separates the fields."""

import re

from krnumba._files.tables.headings import named_ends
from krnumba._files.text.options import DELIMITERS
from krnumba._files.text.rows import EXCEL_HINT, SPACE, Dialect, sample_lines
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import whole_value

_MARKS = "\t;,|"
_IN_SINGLE_QUOTES = re.compile(r"\s*'[^'\"]*'[\s,;]+'[^\"]*")


def choose_dialect(source: Source) -> Dialect:
    """Of the marks that split most of the first lines, the one that gives the plainest ends."""
    lines = [line for line in sample_lines(source)[1] if line.strip(' \t\r\n,;"')]
    quote = "'" if lines and _IN_SINGLE_QUOTES.fullmatch(lines[-1]) else '"'
    hint = EXCEL_HINT.match(source.data[:16].decode(errors="ignore"))
    if given := source.options.delimiter or (hint and hint[1]):
        return Dialect(given, quote)
    tables = {mark: list(map(Dialect(mark, quote).cells, lines)) for mark in _MARKS + SPACE}
    if _is_grid(tables[SPACE]) and not _is_grid(tables["\t"]):  # any tabs only line the fields up
        del tables["\t"]
    merits = {mark: _merit(mark, rows) for mark, rows in tables.items()}
    best, second = sorted(merits, key=merits.__getitem__, reverse=True)[:2]
    is_tie = merits[best] == merits[second] != () and _ends(tables[best]) != _ends(tables[second])
    if is_tie and best != "\t":
        words = {mark: word for word, mark in DELIMITERS.items()}
        choices = " or ".join(f'delimiter="{words.get(mark, mark)}"' for mark in (best, second))
        raise source.error(0, f"{shown(lines[-1])} can be split in two ways: give {choices}")
    return Dialect(best if merits[best] else SPACE, quote)


def _merit(mark: str, rows: list[list[str]]) -> tuple[bool, ...]:
    """The signs of the right mark, the surest first."""
    ends = _ends(rows)
    if not ends or 2 * len(ends) < len(rows):
        return ()
    if mark == "," and all(u[-1].isdigit() and v[0].isdigit() and " " in u + v for u, v in ends):
        return ()  # a decimal comma, as in "Ann 0,5 Bob"
    are_ids = 2 * sum(None not in map(whole_value, pair) for pair in ends) >= len(rows)
    is_named = mark != SPACE and any(map(named_ends, rows[:5]))
    is_even = _is_grid(rows[len(rows) // 2 :])
    are_linked = not {u for u, _ in ends}.isdisjoint(v for _, v in ends)
    others = set(_MARKS) - {mark}
    are_plain = mark == "\t" or all(others.isdisjoint(u + v) for u, v in ends)
    return are_ids, is_named, is_even and are_linked, are_plain


def _is_grid(rows: list[list[str]]) -> bool:
    return len(set(map(len, rows))) == 1 and any(any(row[1:2]) for row in rows)


def _ends(rows: list[list[str]]) -> list[list[str]]:
    return [cells[:2] for row in rows if len(cells := list(filter(None, row))) > 1]
