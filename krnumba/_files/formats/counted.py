"""The rows of the formats that declare their vertices and count them from 1."""

from array import array
from collections.abc import Callable

import numpy as np

from krnumba._files.text.scan import Shape
from krnumba._files.text.shortcut import Scanner
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import is_nonzero, plain_count, whole_value
from krnumba._runtime.arrays import Ints32

_KEEP_EVERY = 1 << 16
_Split = Callable[[str], list[str]]


def read_entries(cursor: Cursor, shape: Shape, fields_of: _Split) -> tuple[Ints32, int]:
    """The pairs, and how many rows there are with those of value zero. A comment has no fields."""
    cursor.source.job.phase("reading edges", len(cursor.source.data))
    scanner, ends, rows = Scanner(cursor.source, shape), array("q"), 0
    for line in cursor.lines(scanner):
        if not (fields := fields_of(line)):
            continue
        if len(fields) < 2 + shape.values:
            wanted = ["two ids", "two ids and a value", "two ids and two values"][shape.values]
            raise cursor.error(f"expected {wanted}, but found {shown(line)}")
        u = vertex_id(cursor, fields[0], shape.most_first)
        v = vertex_id(cursor, fields[1], shape.most_second)
        rows += 1
        if not shape.values or any_nonzero(cursor, fields[2 : 2 + shape.values]):
            ends.extend((u, v))
        if len(ends) == _KEEP_EVERY:
            scanner.keep(np.array(ends))
            del ends[:]
    scanner.keep(np.array(ends))
    pairs = scanner.pairs()
    pairs -= 1
    return pairs, rows + scanner.rows


def vertex_id(cursor: Cursor, field: str, n: int) -> int:
    if (value := whole_value(field)) is None:
        raise cursor.error(f"the id {shown(field)} is not a whole number")
    if not 1 <= value <= n:
        raise cursor.error(f"the id {value} is outside 1..{n}, the vertices that are declared")
    return value


def any_nonzero(cursor: Cursor, fields: list[str]) -> bool:
    found = [is_nonzero(field) for field in fields]
    if None in found:
        raise cursor.error(f"the value {shown(fields[found.index(None)])} is not a number")
    return any(found)


def counts_in(cursor: Cursor, fields: list[str], lengths: range, what: str) -> list[int]:
    counts = [count for count in map(plain_count, fields) if count is not None]
    if len(counts) != len(fields) or len(counts) not in lengths:
        raise cursor.error(f"expected {what}, but found {shown(' '.join(fields))}")
    return counts


def wrong_count(source: Source, line: int, declared: int, found: int, what: str) -> ValueError:
    cause = "is cut short" if found < declared else "has too many"
    counts = f"line {line} declares {declared} {what}, and there are {found}"
    return source.error(source.last_line(), f"the file {cause}: {counts}")


def from_one(source: Source, pairs: Ints32, n: int) -> Parsed:
    source.counts_from = 1
    return Parsed(pairs, n, np.arange(1, n + 1) if n else None)


def percent_fields(line: str) -> list[str]:
    """The fields of a line in a format whose comments start with %."""
    return line.partition("%")[0].split()
