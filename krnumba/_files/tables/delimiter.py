"""Finding what separates the fields of a table."""

import re

from krnumba._files.tables.headings import named_columns
from krnumba._files.text.fields import EXCEL_HINT, SPACE, TITLE_ROWS, Splitter, Table, are_ids
from krnumba._files.text.options import DELIMITER_WORDS
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import is_number_like

# Two names, then numbers that may have a decimal comma, or attributes, or a comment.
_SPACED_ROW = re.compile(r"\s*[^\s,;]+\s+[^\s,;]+\s+([{#%].*|[-+\d.][-+\d.,\s]*)\s*")
_IN_SINGLE_QUOTES = re.compile(r"\s*'[^']*'[\s,;]+'[^']*'([\s,;].*)?", re.DOTALL)
# Quoted names may hold anything, so under the header that we write, the header alone decides.
_AS_WRITTEN = re.compile(rb'(?:source(,)|# source([ \t]))target\r?\n"')
_OPEN_BRACKET = re.compile(r"[(\[{][^)\]}]*")


def choose_splitter(source: Source, lines: list[str]) -> Splitter:
    """`lines` are the first of the file that are neither blank nor comments."""
    if not source.options.delimiter and (written := _AS_WRITTEN.match(source.data)):
        return Splitter((written[1] or written[2]).decode())
    in_single = sum(_IN_SINGLE_QUOTES.fullmatch(line) is not None for line in lines)
    quote = "'" if 2 * in_single >= len(lines) > 0 and '"' not in "".join(lines) else '"'
    hint = EXCEL_HINT.fullmatch(lines[0]) if lines else None
    if given := source.options.delimiter or (hint and hint[1]):
        return Splitter(given, quote)
    lines = [line for line in lines if line.strip(' \t\r\n,;"')]
    spaced = Splitter(SPACE, quote)
    # A mark counts only outside quotes: Ann "Lee, Cy" has no comma between its names.
    bare = ["".join(f for f in spaced.split(line) if not spaced.is_quoted(f)) for line in lines]
    shares = {m: sum(m in text for text in (lines if m == "\t" else bare)) for m in "\t;,|"}
    splitters = [Splitter(mark, quote) for mark in shares if 3 * shares[mark] >= len(lines) > 0]
    tables = {s.delimiter: [s.cells(s.split(line)) for line in lines] for s in [*splitters, spaced]}
    return Splitter(_choose(source, tables, lines), quote) if splitters else spaced


def _choose(source: Source, tables: dict[str, Table], lines: list[str]) -> str:
    """The delimiter that a header shows, or else that leaves ids, or else the plainest names."""
    for mark, table in tables.items():
        for place, row in enumerate(table[:TITLE_ROWS]):
            if named_columns(row[:2] if mark == SPACE else row) and _is_wide(table[place + 1 :]):
                return mark
    marks, spaced = _by_ids(tables) or _by_names(tables, lines), tables[SPACE]
    inner = len(marks) == 1 and marks[0] not in (SPACE, "\t") and _is_even(spaced)
    if inner and _links(spaced) > _links(tables[marks[0]]):  # the mark may be inside the names
        marks = [SPACE, *marks] if _is_even(tables[marks[0]]) else [SPACE]
    if len(marks) == 1:
        return marks[0]
    one, other = (f'delimiter="{DELIMITER_WORDS.get(mark, mark)}"' for mark in marks)
    raise source.error(0, f"{shown(lines[-1])} can be split in two ways: give {one} or {other}")


def _by_ids(tables: dict[str, Table]) -> list[str]:
    scores = {mark: sum(are_ids(row[:2]) for row in table) for mark, table in tables.items()}
    best, rows = max(scores, key=scores.__getitem__), len(tables[SPACE])
    # Tabs come first if they make a grid: an empty cell is then not filled from the next column.
    grid = len({len(row) for row in tables.get("\t", []) if len(row) > 1}) == 1
    best = "\t" if best == SPACE and grid and 2 * scores["\t"] >= rows else best
    return [best] * (2 * scores[best] >= rows)


def _by_names(tables: dict[str, Table], lines: list[str]) -> list[str]:
    spaced, piped = tables[SPACE], tables.get("|", [])
    marks = [mark for mark in "\t,;" if _is_wide(tables.get(mark, [[]]))]
    # A first field that is mostly a piece of something like (1, 2) was cut at the wrong mark.
    cut = {m: sum(bool(_OPEN_BRACKET.fullmatch(row[0])) for row in tables[m]) for m in marks}
    marks = [mark for mark in marks if 2 * cut[mark] <= len(lines)]
    if "\t" in marks and not all(row[0].endswith((",", ";")) for row in tables["\t"]):
        mixed = any(len(row) == 1 for row in tables["\t"])
        return [SPACE if mixed and all(len(row) == 2 for row in spaced) else "\t"]
    if not (marks := [mark for mark in marks if mark != "\t"]):
        # Names such as sp|P04637 are common, so a pipe needs more evidence than a comma.
        likely = not _is_wide(spaced) or _links(piped) > _links(spaced) == 0
        return ["|" if likely and _is_even(piped) and all(row[0] for row in piped) else SPACE]
    if all(map(_SPACED_ROW.fullmatch, lines)):
        return [SPACE]
    # Of comma and semicolon, take the one that leaves the other out of the names, or even rows.
    names = {m: [c for row in tables[m] for c in row[:2] if not is_number_like(c)] for m in marks}
    clean = [m for m in marks if not any(",;".replace(m, "") in name for name in names[m])]
    even = [mark for mark in marks if _is_even(tables[mark])]
    return next((fitting for fitting in (clean, even) if len(fitting) == 1), marks)


def _links(table: Table) -> int:
    """How many names are at the first end of one edge and the second of another."""
    return len({row[0] for row in table if row} & {row[1] for row in table if row[1:]})


def _is_even(table: Table) -> bool:
    return len({len(row) for row in table}) == 1 and len(table[0]) > 1


def _is_wide(table: Table) -> bool:
    """Whether half the rows have two fields. The rest are titles, or faults to report."""
    return 2 * sum(len(row) > 1 for row in table) >= len(table)
