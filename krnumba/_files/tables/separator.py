"""Step 1: which mark separates the fields."""

import re

from krnumba._files.text.rows import SPACE, Dialect, sample_lines
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import whole_value

_MARKS = "\t;,|"
_IN_SINGLE_QUOTES = re.compile(r"\s*'[^'\"]*'[\s,;]+'[^\"]*")


def choose_dialect(source: Source) -> Dialect:
    """Of the marks that split most of the first lines, the one that gives the plainest ends."""
    lines = sample_lines(source)[1]
    quote = "'" if lines and _IN_SINGLE_QUOTES.fullmatch(lines[-1]) else '"'
    if source.options.delimiter:
        return Dialect(source.options.delimiter, quote)
    merits = {mark: _merit(Dialect(mark, quote), lines) for mark in _MARKS + SPACE}
    if not (highest := max(merits.values())):
        return Dialect(SPACE, quote)
    best = [mark for mark in merits if merits[mark] == highest]
    if best[0] not in "\t " and best[1:] not in ([], [SPACE]):
        choices = " or ".join(f'delimiter="{mark}"' for mark in best[:2])
        raise source.error(0, f"{shown(lines[-1])} can be split in two ways: give {choices}")
    return Dialect(best[0], quote)


def _merit(dialect: Dialect, lines: list[str]) -> tuple[int, ...]:
    """The signs of the right mark, the surest first."""
    rows = list(map(dialect.cells, lines))
    ends = [cells[:2] for row in rows if len(cells := list(filter(None, row))) > 1]
    if not ends or 2 * len(ends) < len(rows):
        return ()
    if dialect.mark == "," and all(
        u[-1].isdigit() and v[0].isdigit() and " " in u + v for u, v in ends
    ):
        return ()  # a decimal comma, as in "Ann 0,5 Bob"
    with_ids = sum(None not in map(whole_value, pair) for pair in ends)
    are_ids = 2 * with_ids >= len(rows)
    is_even = len(set(map(len, rows[len(rows) // 4 :]))) == 1
    are_linked = not {u for u, _ in ends}.isdisjoint(v for _, v in ends)
    others = set(_MARKS) - {dialect.mark}
    are_plain = dialect.mark == "\t" or all(others.isdisjoint(u + v) for u, v in ends)
    return with_ids if are_ids else 0, is_even and (are_ids or are_linked), are_plain
