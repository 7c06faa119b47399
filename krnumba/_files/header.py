"""Telling a table's title and header from its first edge, and finding the columns of the ends."""

import re
from typing import NamedTuple

from krnumba._files.fields import SPACE, Row, Splitter
from krnumba._files.source import Skipped, Source, shown
from krnumba._files.spelling import is_number_like, whole_value

TITLE_ROWS = 20
HEADER_REMEDY = "give header=True or header=False"

_END_WORDS = [
    ({"source", "src"}, {"target", "tgt", "trg", "dst", "dest", "destination"}),
    ({"from"}, {"to"}),
    ({"origin"}, {"dest", "destination"}),
]
_FILLER = re.compile(r"[\W_]|node|vertex|id|name")
_KINDS = """
    account actor address airport alter article author buyer callee caller character child cited
    citing city company country customer de ego employee end endpoint entity film first followee
    follower friend gene group head hero host item left manager member movie nach neighbor
    neighbour page paper para parent partner person player product protein quelle receiver
    recipient right second seller sender sink site start station student tail team user von word
    ziel source target from to origin destination src dst u v
"""
_KIND_WORDS = {"", *_KINDS.split()}
_ORDINAL = re.compile(r"(?:[\W_]*[012]|[\W_]+[abijuv]|(?<=[a-z])[AB])$", re.ASCII)
_ATTRIBUTE = re.compile(r"weight|value|count|time(stamp)?|date|year|type|index|edge[\W_]*(id)?")

Table = list[list[str]]


class Head(NamedTuple):
    """`rows` rows come before the first edge, whose ends are in `columns`."""

    rows: int = 0
    columns: tuple[int, int] = (0, 1)
    named: bool = False


def named_columns(cells: list[str]) -> tuple[int, int] | None:
    """The columns headed source and target, from and to, or the like."""
    words = [_FILLER.sub("", cell.lower()) for cell in cells]
    for sources, targets in _END_WORDS:
        firsts = [place for place, word in enumerate(words) if word in sources]
        seconds = [place for place, word in enumerate(words) if word in targets]
        if firsts and seconds:
            return min(firsts[0], seconds[0]), max(firsts[0], seconds[0])
    return None


def find_head(source: Source, splitter: Splitter, rows: list[Row], announced: bool) -> Head:
    """`announced` says that a comment has named the columns already."""
    wanted = source.options.header
    table = [splitter.cells(row.fields) for row in rows]
    if wanted is False or not rows:
        return Head()
    if announced and not wanted and splitter.is_quoted(rows[0].fields[0]):
        return Head()
    head = _named_head(table, splitter.delimiter == SPACE)
    if head is None:
        count = _rows_above_numbers(table) or (0 if announced else _rows_above_names(table))
        head = Head(count or (_first_wide(table) + 1 if wanted else 0))
    if head.rows:
        _note_skipped(source, rows[: head.rows], table, head)
        head = head._replace(columns=_end_columns(source, rows, table, head))
    return head


def _named_head(table: Table, spaced: bool) -> Head | None:
    for place, cells in enumerate(table[:TITLE_ROWS]):
        if _starts_with_numbers(cells):
            break
        columns = named_columns(cells) or _numbered_columns(cells, table[place + 1 :])
        below = table[place + 1] if place + 1 < len(table) else cells
        # "Flights from Rome to Oslo" is a title, so the words must stand over their columns.
        if columns and (columns == (0, 1) or not spaced or len(cells) == len(below)):
            return Head(place + 1, columns, named=True)
    return None


def _rows_above_numbers(table: Table) -> int:
    """How many rows of words stand above a body of numbers."""
    if _is_index_header(table[0], table[1:]):
        return 1
    first = next((place for place, row in enumerate(table) if _starts_with_numbers(row)), None)
    if first is None or first > TITLE_ROWS:
        return 0
    body = table[first:]
    count = max((place + 1 for place in range(first) if _is_words(table[place])), default=0)
    like_edges = [row[:2] for row in table[:count] if len(row) == len(body[0]) and all(row[:2])]
    words = [cell for row in like_edges for cell in set(row) if not is_number_like(cell)]
    if any(cell in body[0][2:] for row in table[:count] for cell in row[2:] if cell):
        return 0  # a heading is not a value of its own column
    if len(set(words)) < len(words) or _recur(words, table[count:]) or len(like_edges) > len(body):
        return 0
    return count if 3 * sum(map(_starts_with_numbers, body)) >= 2 * len(body) else 0


def _rows_above_names(table: Table) -> int:
    """How many rows end with a header that is known by its words, or by numbers under it."""
    for place in range(_first_wide(table), min(len(table) - 1, TITLE_ROWS)):
        cells, body = table[place], table[place + 1 :]
        if len(cells) > 1 and _recur(cells[:2], body):
            break
        if len(cells) > 1 and all(cells[:2]) and _is_words(cells):
            numbers = any(_heads_numbers(column, cells, body) for column in range(len(cells)))
            if len(cells) >= len(body[0]) and (numbers or _names_kinds(cells, body)):
                return place + 1
            if len(cells) == len(table[-1]):
                break
    return 0


def _numbered_columns(cells: list[str], body: Table) -> tuple[int, int] | None:
    """The first two, if they are headed like "gene1,gene2", and no gene3 or gene1 follows."""
    stems = {_ORDINAL.sub("", cell).lower() for cell in cells[:2]}
    if len(stems) != 1 or len(set(cells[:2])) != 2 or not body:
        return None
    stem = stems.pop()
    if len(stem) < 2 or _FILLER.sub("", stem) not in _KIND_WORDS:
        return None
    series = re.compile(rf"{re.escape(stem)}[\W_]*(\d+|[a-z])", re.IGNORECASE)
    return None if any(series.fullmatch(cell) for row in body for cell in row[:2]) else (0, 1)


def _names_kinds(cells: list[str], body: Table) -> bool:
    """Whether a row reads like "parent,child", and the rows below do not."""
    below = [cell for row in body for cell in row[:2]]
    if min(map(len, cells[:2])) == 1 and any(len(cell) <= 2 for cell in below):
        return False
    kinds = [_FILLER.sub("", cell.lower()) in _KIND_WORDS for cell in cells[:2] + below]
    return all(kinds[:2]) and 2 * sum(kinds[2:]) < len(below)


def _heads_numbers(column: int, cells: list[str], body: Table) -> bool:
    below = [row[column] for row in body if column < len(row) and row[column]]
    is_word = bool(cells[column]) and not is_number_like(cells[column])
    return is_word and len(below) >= (3 if column < 2 else 1) and all(map(is_number_like, below))


def _end_columns(source: Source, rows: list[Row], table: Table, head: Head) -> tuple[int, int]:
    line = rows[head.rows - 1].line
    quoted = all(row.fields[0].startswith('"') for row in rows[head.rows - 1 :])
    cells, body = table[head.rows - 1], table[head.rows :]
    first, second = head.columns
    # R writes row numbers under no heading at all, and pandas under an empty one.
    widths = {len(row) - (not row[-1]) for row in body}
    unheaded = len(cells) > 1 and widths == {len(cells) + 1} and _counts_up(body)
    if unheaded and quoted:
        return first + 1, second + 1
    if unheaded and len(body) > 3 and not source.options.header:
        cause = "the rows are wider than the header, and may start with a row number"
        source.warn(line, f"{cause}: head every column, or give header=True")
    if head.named:
        return head.columns
    if _is_index_header(cells, body):
        return first + 1, second + 1
    numbered = len(cells) > 2 and cells[0].lower() in ("id", "no", "row") and _counts_up(body)
    odd = next((cell for cell in cells[:2] if _ATTRIBUTE.fullmatch(cell.lower())), None)
    if (odd or numbered) and not source.options.header and all(len(r) == len(cells) for r in body):
        raise source.error(
            line,
            f"the column {shown(odd or cells[0])} does not seem to hold vertices: head two "
            "columns source and target, or give header=True to take the first two",
        )
    return head.columns


def _note_skipped(source: Source, rows: list[Row], table: Table, head: Head) -> None:
    """Record the rows that might have been edges, to be checked against the vertices found."""
    body = table[head.rows :]
    width = len(body[0] if body else table[head.rows - 1])
    like_edges = [
        (row.line, cells)
        for row, cells in zip(rows, table, strict=False)
        if (len(cells) == width or row is rows[-1]) and len(cells) > 1 and all(cells[:2])
    ]
    for line, cells in like_edges:
        if source.options.header:
            if line == rows[-1].line and not head.named:
                source.skipped.append(Skipped(line, tuple(cells[:2]), 2))
        elif line != rows[-1].line or not head.named:
            words = tuple(cell for cell in cells[:2] if not is_number_like(cell))
            source.skipped.append(Skipped(line, words, 1))
        elif not any(_heads_numbers(column, cells, body) for column in range(2, len(cells))):
            source.skipped.append(Skipped(line, tuple(cells[c] for c in head.columns), 2))
    if len(like_edges) > 1 and not head.named and not source.options.header:
        cause = f"the {len(rows)} rows above the numbers were taken for a title and a header"
        source.warn(rows[0].line, f"{cause}: {HEADER_REMEDY}")


def _first_wide(table: Table) -> int:
    """The first row that is not a title in a single cell."""
    titles = (sum(map(bool, row)) == 1 and _is_words(row) for row in table[:TITLE_ROWS])
    return next((place for place, is_title in enumerate(titles) if not is_title), 0)


def _is_index_header(cells: list[str], body: Table) -> bool:
    return len(cells) > 2 and not cells[0] and all(cells[1:3]) and _counts_up(body)


def _counts_up(body: Table) -> bool:
    values = [whole_value(row[0]) for row in body]
    return bool(body) and values in (list(range(len(body))), list(range(1, len(body) + 1)))


def _starts_with_numbers(cells: list[str]) -> bool:
    return len(cells) > 1 and None not in map(whole_value, cells[:2])


def _is_words(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() or is_number_like(cell) for cell in cells[:2])


def _recur(words: list[str], body: Table) -> bool:
    return not set(words).isdisjoint(cell for row in body for cell in row[:2])
