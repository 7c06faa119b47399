"""Which two columns of a table hold the ends of the edges."""

from itertools import pairwise, takewhile

from krnumba._files.tables.headings import ATTRIBUTE, COUNTER, ROW_NUMBERS, is_aside, named_columns
from krnumba._files.text.fields import Row, Splitter, Table, column
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import is_number_like, whole_value

NAME_THE_ENDS = "head the columns of the ends source and target"


def columns_under_header(
    source: Source, rows: list[Row], table: Table, named: tuple[int, int] | None
) -> tuple[int, int]:
    """`rows` and `table` start at the header. `named` are the columns that its words point to."""
    cells, body = table[0], table[1:]
    first, second = named or (0, 1)
    if _has_unheaded_row_numbers(source, rows, cells, body):
        return first + 1, second + 1
    if named:
        return named
    if len(cells) == 2 and not cells[0] and body and not source.options.header:
        cause = "the first column has no heading, so it may number the rows of a list of vertices"
        source.warn(rows[0].line, f"{cause}: {NAME_THE_ENDS}, or give header=True")
    first = row_number_columns(cells, body)
    ends = cells[first : first + 2]
    odd = next((cell for cell in ends if ATTRIBUTE.fullmatch(cell)), None)
    if odd is None and len(cells) > 2 and COUNTER.fullmatch(cells[0]) and counts_up(body):
        odd = cells[0]
    if odd and not source.options.header and all(len(row) == len(cells) for row in body):
        raise source.error(
            rows[0].line,
            f"the column {shown(odd)} does not seem to hold vertices: {NAME_THE_ENDS}, "
            "or give header=True to take the first two",
        )
    return first, first + 1


def columns_in_comment(comment: str, splitter: Splitter, body: Table) -> tuple[int, int] | None:
    """The ends under a header that is a comment, such as "# time source target" or "#,From,To"."""
    cells = comment_cells(comment, splitter)
    columns = named_columns(cells)
    if columns is None or any(len(row) != len(cells) for row in body):
        return None
    others = [cell for place, cell in enumerate(cells[: columns[1]]) if place != columns[0]]
    if not all(map(is_aside, others)) or ("" in others and not counts_up(body)):
        return None
    return columns


def comment_cells(comment: str, splitter: Splitter) -> list[str]:
    return splitter.cells(splitter.split(comment.lstrip("#%")))


def row_number_columns(cells: list[str], body: Table) -> int:
    """How many columns of row numbers a header starts with. Sorting and filtering mix these up."""
    count = len(list(takewhile(ROW_NUMBERS.fullmatch, cells)))
    if cells[0].lower() == "index" and numbers_its_rows(body):
        count = 1
    ends = cells[count : count + 2]
    if not count or len(ends) < 2 or not all(ends) or not body:
        return 0
    headings = ends == ["0", "1"] or not any(map(is_number_like, ends))
    numbers = None not in map(whole_value, column(body, 0))
    return count if (headings and numbers) or counts_up(body) else 0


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


def _has_unheaded_row_numbers(
    source: Source, rows: list[Row], cells: list[str], body: Table
) -> bool:
    """R, and pandas between spaces, write row numbers under no heading at all."""
    if len(cells) < 2 or {len(row) - (not row[-1]) for row in body} != {len(cells) + 1}:
        return False
    numbers = {whole_value(row[0]) for row in body}
    if None in numbers or len(numbers) < len(body):
        return False
    if all(row.fields[0].startswith('"') for row in rows) or numbers_its_rows(body):
        return True
    if (counts_up(body) or len(body) > 20) and not source.options.header:
        cause = "the rows are wider than the header, and may start with a row number"
        source.warn(rows[0].line, f"{cause}: head every column, or give header=True")
    return False
