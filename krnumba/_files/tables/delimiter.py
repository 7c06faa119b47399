"""Finding what separates the fields of a table."""

import re

from krnumba._files.tables.header import TITLE_ROWS
from krnumba._files.tables.headings import named_columns
from krnumba._files.text.fields import EXCEL_HINT, SPACE, Splitter, Table, column
from krnumba._files.text.options import DELIMITER_WORDS
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import is_number_like, whole_value

_MARKS = "\t;,|"
# Two names, then numbers that may have a decimal comma, or attributes, or a comment.
_SPACED_ROW = re.compile(r"\s*[^\s,;]+\s+[^\s,;]+\s+([{#%].*|[-+\d.][-+\d.,\s]*)\s*")
_IN_SINGLE_QUOTES = re.compile(r"\s*'[^']*'[\s,;]+'[^']*'([\s,;].*)?", re.DOTALL)
# Quoted names may hold anything, so under the header that we write, the header alone decides.
_AS_WRITTEN = re.compile(rb'(?:source(,)|# source([ \t]))target\r?\n"')


def choose_splitter(source: Source, lines: list[str]) -> Splitter:
    """`lines` are the first of the file that are neither blank nor comments."""
    if not source.options.delimiter and (written := _AS_WRITTEN.match(source.data)):
        return Splitter((written[1] or written[2]).decode())
    in_single = sum(_IN_SINGLE_QUOTES.fullmatch(line) is not None for line in lines)
    quote = "'" if 2 * in_single >= len(lines) > 0 and '"' not in "".join(lines) else '"'
    if source.options.delimiter:
        return Splitter(source.options.delimiter, quote)
    if lines and (hint := EXCEL_HINT.fullmatch(lines[0])):
        return Splitter(hint[1], quote)
    lines = [line for line in lines if line.strip(' \t\r\n,;"')]
    spaced = Splitter(SPACE, quote)
    # A mark counts only outside quotes: Ann "Lee, Cy" has no comma between its names.
    bare = ["".join(f for f in spaced.split(line) if not spaced.is_quoted(f)) for line in lines]
    splitters = [
        Splitter(mark, quote)
        for mark in _MARKS
        if 3 * sum(mark in text for text in (lines if mark == "\t" else bare)) >= len(lines) > 0
    ]
    tables = {
        splitter.delimiter: [splitter.cells(splitter.split(line)) for line in lines]
        for splitter in [*splitters, spaced]
    }
    if (mark := _by_header(tables)) is None:
        mark = _by_numbers(tables) or _by_names(source, tables, lines)
        mark = mark if mark in (SPACE, "\t") else _mark_or_space(source, tables, mark, lines)
    return Splitter(mark, quote)


def _by_header(tables: dict[str, Table]) -> str | None:
    for mark, table in tables.items():
        for place, row in enumerate(table[:TITLE_ROWS]):
            below = table[place + 1 :]
            if named_columns(row[:2] if mark == SPACE else row) and _wide(below):
                return mark
    return None


def _by_numbers(tables: dict[str, Table]) -> str | None:
    """The delimiter under which most rows start with two whole numbers."""
    scores = {
        mark: sum(len(row) > 1 and None not in map(whole_value, row[:2]) for row in table)
        for mark, table in tables.items()
    }
    best = max(scores, key=lambda mark: scores[mark])
    if 2 * scores[best] < len(tables[best]) or not scores[best]:
        return None
    if best == SPACE and "\t" in tables and _is_grid(tables["\t"], scores["\t"]):
        return "\t"  # so an empty cell is noticed, and not filled from the next column
    return best


def _is_grid(table: Table, numeric_rows: int) -> bool:
    filled = [row for row in table if len(row) > 1]
    return len({len(row) for row in filled}) == 1 and 2 * numeric_rows >= len(table)


def _by_names(source: Source, tables: dict[str, Table], lines: list[str]) -> str:
    marks = [
        mark
        for mark, table in tables.items()
        if mark not in (SPACE, "|") and _wide(table) and not _cuts_brackets(table)
    ]
    if "\t" in marks and not all(row[0].endswith((",", ";")) for row in tables["\t"]):
        mixed = any(len(row) == 1 for row in tables["\t"])
        return SPACE if mixed and all(len(row) == 2 for row in tables[SPACE]) else "\t"
    marks = [mark for mark in marks if mark != "\t"]
    if not marks and "|" in tables and _pipes_separate(tables):
        return "|"
    if not marks or all(_SPACED_ROW.fullmatch(line) for line in lines):
        if _cuts_brackets(tables[SPACE]):
            cause = f"{shown(lines[-1])} is program text, not a table: remove the brackets"
            raise source.error(0, cause)
        return SPACE
    return marks[0] if len(marks) == 1 else _comma_or_semicolon(source, tables, lines[-1])


def _pipes_separate(tables: dict[str, Table]) -> bool:
    """Names such as sp|P04637 are common, so a pipe needs more evidence than a comma."""
    piped, spaced = tables["|"], tables[SPACE]
    if not _is_even(piped) or not all(row[0] for row in piped):
        return False
    return not _wide(spaced) or _links(piped) > _links(spaced) == 0


def _mark_or_space(source: Source, tables: dict[str, Table], mark: str, lines: list[str]) -> str:
    """The mark, unless the rows join up better with it inside names."""
    if not _is_even(tables[SPACE]) or _links(tables[SPACE]) <= _links(tables[mark]):
        return mark
    if not _is_even(tables[mark]):
        return SPACE
    word = DELIMITER_WORDS.get(mark, mark)
    raise source.error(
        0,
        f"either spaces or {mark!r} may separate the names in {shown(lines[-1])}: "
        f'give delimiter="space" or delimiter="{word}"',
    )


def _links(table: Table) -> int:
    """How many names are at the first end of one edge and the second of another."""
    return len(set(column(table, 0)) & set(column(table, 1)))


def _is_even(table: Table) -> bool:
    return len({len(row) for row in table}) == 1 and len(table[0]) > 1


def _comma_or_semicolon(source: Source, tables: dict[str, Table], example: str) -> str:
    """The one that leaves the other out of the names, or else gives rows of one width."""
    clean = [
        mark
        for mark, other in [(",", ";"), (";", ",")]
        if not any(
            other in cell and not is_number_like(cell) for r in tables[mark] for cell in r[:2]
        )
    ]
    even = [mark for mark in ",;" if _is_even(tables[mark])]
    for fitting in (clean, even):
        if len(fitting) == 1:
            return fitting[0]
    raise source.error(
        0,
        f"either commas or semicolons may separate the names in {shown(example)}: "
        'give delimiter="comma" or delimiter="semicolon"',
    )


def _wide(table: Table) -> bool:
    """Whether half the rows have two fields. The rest are titles, or faults to report."""
    return 2 * sum(len(row) > 1 for row in table) >= len(table)


def _cuts_brackets(table: Table) -> bool:
    """Whether the first field is mostly a piece of something like (1, 2)."""
    cut = sum(
        row[0].startswith(("(", "[", "{")) and not re.search(r"[)\]}]", row[0])
        for row in table
        if row
    )
    return 2 * cut > len(table)
