"""Telling a table's title and header from its first edge."""

import re
from itertools import pairwise, takewhile

from krnumba._files.tables import headings
from krnumba._files.text.fields import TITLE_ROWS, Table, are_ids, column
from krnumba._files.text.spelling import is_number_like, is_word, whole_value

# These stand in for a number, as <0.01 and 5% do, so they head no column.
_NO_HEADING = re.compile(r"(?i)\W*\d[\d.,]*(e.?\d+)? ?\D{0,3}|n\.?[ads]\.?|unknown|missing|tbd")

# How many rows come before the edges, and the columns of the ends if the last row names them.
Found = tuple[int, tuple[int, int] | None]


def find_header(table: Table, spaced: bool, announced: bool) -> Found:
    """If a comment has `announced` the columns, only the plainest header counts."""
    if not announced and _is_pandas_default(table[0], table[1:], spaced):
        return 1, (0, 1)
    for place, cells in enumerate(table[:TITLE_ROWS]):
        if are_ids(cells[:2]):
            break
        body = table[place + 1 :]
        paired = headings.paired_columns(cells, body) if body and not announced else None
        columns = headings.named_columns(cells) or paired
        # "Flights from Rome to Oslo" is a title, so the words must stand over their columns.
        if columns and (columns == (0, 1) or not spaced or not body or len(cells) == len(body[0])):
            return place + 1, columns
    count = min(row_number_columns(table[0], table[1:]), 1) or _rows_above_ids(table)
    return count or (0 if announced else _rows_above_names(table)), None


def _rows_above_ids(table: Table) -> int:
    """How many rows of words, which occur nowhere else, stand above a body of numbers."""
    first = next((place for place, row in enumerate(table) if are_ids(row[:2])), len(table))
    if first > TITLE_ROWS or not (body := table[first:]):
        return 0
    count = max((place + 1 for place in range(first) if _is_words(table[place])), default=0)
    like_edges = [row[:2] for row in table[:count] if len(row) == len(body[0]) and all(row[:2])]
    words = [cell for row in like_edges for cell in set(row) if not is_number_like(cell)]
    if any(cell in body[0][2:] for row in table[:count] for cell in row[2:] if cell):
        return 0  # a heading is not a value of its own column
    if len(set(words)) < len(words) or _recur(words, table[count:]) or len(like_edges) > len(body):
        return 0
    return count if 3 * sum(are_ids(row[:2]) for row in body) >= 2 * len(body) else 0


def _rows_above_names(table: Table) -> int:
    """How many rows end with a header that is known by its words, or by numbers under it."""
    for place in range(title_rows(table), min(len(table) - 1, TITLE_ROWS)):
        cells, body = table[place], table[place + 1 :]
        if are_ids(cells[:2]) or (len(cells) > 1 and _recur(cells[:2], body)):
            break
        if len(cells) > 1 and all(cells[:2]) and _is_words(cells):
            covers = len(cells) + numbers_its_rows(body) >= len(body[0])
            if covers and (heads_numbers(cells, body, 0) or _names_kinds(cells, body)):
                return place + 1
            if len(cells) == len(table[-1]):
                break
    return 0


def title_rows(table: Table) -> int:
    """How many rows at the top are titles in a single cell."""
    titles = (sum(map(bool, row)) == 1 and _is_words(row) for row in table[:TITLE_ROWS])
    return next((place for place, is_title in enumerate(titles) if not is_title), 0)


def heads_numbers(cells: list[str], body: Table, start: int) -> bool:
    """Whether a word stands over a column of numbers, in the columns from `start` on."""
    for place, cell in enumerate(cells[start:], start):
        below = list(filter(None, column(body, place)))
        is_heading = is_word(cell) and not _NO_HEADING.fullmatch(cell)
        if is_heading and len(below) >= (3 if place < 2 else 1) and all(map(is_number_like, below)):
            return True
    return False


def _names_kinds(cells: list[str], body: Table) -> bool:
    """Whether a row reads like "parent,child" or "x,y", and the rows below do not."""
    below = [cell for row in body for cell in row[:2]]
    if min(map(len, cells[:2])) == 1 and any(len(cell) <= 2 for cell in below):
        return False
    kinds = list(map(headings.is_kind, cells[:2] + below))
    return headings.is_letter_pair(cells) or (all(kinds[:2]) and 2 * sum(kinds[2:]) < len(below))


def row_number_columns(cells: list[str], body: Table) -> int:
    """How many columns of row numbers a header starts with. Sorting and filtering mix these up."""
    count = len(list(takewhile(headings.ROW_NUMBERS.fullmatch, cells)))
    count = 1 if cells[0].lower() == "index" and numbers_its_rows(body) else count
    ends = list(filter(None, cells[count : count + 2]))
    are_words = ends == ["0", "1"] or not any(map(is_number_like, ends))
    numbers = body and None not in map(whole_value, column(body, 0))
    return count if len(ends) == 2 and numbers and (are_words or counts_up(body)) else 0


def counts_up(body: Table) -> bool:
    values = [whole_value(row[0]) for row in body]
    return bool(body) and values in (list(range(len(body))), list(range(1, len(body) + 1)))


def numbers_its_rows(body: Table) -> bool:
    """Whether rows read like a count and two ends, more than like a weighted path or tree."""
    if len(body) < 4 or not counts_up(body) or any(len(row) < 3 for row in body):
        return False
    steps = sum(row[1] == below[0] for row, below in pairwise(body))
    if 2 * steps > len(body) or 20 * sum(row[1] == row[2] for row in body) > len(body):
        return False
    seconds, thirds = set(column(body, 1)), set(column(body, 2))
    kinds = {whole_value(cell) is None for cell in seconds | thirds}
    return len(kinds) == 1 and len(thirds) > 2 and not seconds.isdisjoint(thirds)


def _is_pandas_default(cells: list[str], body: Table, spaced: bool) -> bool:
    """Whether 0,1 heads the columns. Above nothing but pairs of numbers, it can only be an edge."""
    if cells[:2] != ["0", "1"] or len(body) < (1 if any(map(headings.is_aside, cells)) else 3):
        return False
    names = not spaced and not any(is_number_like(cell) for row in body for cell in row[:2])
    indexed = body[0][0] == "0" and counts_up(body) and all(len(r) == len(cells) + 1 for r in body)
    return names or indexed or heads_numbers(cells, body, 2)


def _is_words(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() or is_number_like(cell) for cell in cells[:2])


def _recur(words: list[str], body: Table) -> bool:
    return not set(words).isdisjoint(cell for row in body for cell in row[:2])
