"""The rows of the formats that declare their vertices and count them from 1."""

import re
from collections.abc import Callable

import numpy as np

from krnumba._files.text.ends import Ends
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._files.text.spelling import plain_count, whole_value
from krnumba._runtime.arrays import Ints32

_REAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?")


def read_entries(
    cursor: Cursor, n: int, fields_of: Callable[[str], list[str]], tag: str = "", values: int = 0
) -> tuple[Ints32, int]:
    """The pairs, and how many rows there are with those of value zero. A comment has no fields."""
    shape = Shape(least=1, most=n, values=values)
    ends = Ends(cursor.source, shape._replace(tag=ord(tag), first=1, second=2) if tag else shape)
    zeros = 0
    for line in cursor.lines(ends.scan):
        if not (fields := fields_of(line)):
            continue
        if len(fields) < 2 + values:
            wanted = ["two ids", "two ids and a value", "two ids and two values"][values]
            raise cursor.error(f"expected {wanted}, but found {shown(line)}")
        u, v = (vertex_id(cursor, field, n) for field in fields[:2])
        if not values or any_nonzero(cursor, fields[2 : 2 + values]):
            ends.add(u, v)
        else:
            zeros += 1
    pairs = ends.pairs()
    pairs -= 1
    return pairs, len(pairs) + zeros


def vertex_id(cursor: Cursor, field: str, n: int) -> int:
    if (value := whole_value(field)) is None:
        raise cursor.error(f"the id {shown(field)} is not a whole number")
    if not 1 <= value <= n:
        raise cursor.error(f"the id {value} is outside 1..{n}, the vertices that are declared")
    return value


def any_nonzero(cursor: Cursor, fields: list[str]) -> bool:
    """Judged by the digits, so that no value is too small to count."""
    digits = ""
    for field in fields:
        if not (match := _REAL.fullmatch(field)):
            raise cursor.error(f"the value {shown(field)} is not a number: write 0 for no edge")
        digits += match[1]
    return bool(digits.strip("0."))


def count_edges(source: Source, pairs: Ints32) -> int:
    """How many pairs are distinct, in either direction."""
    source.require(48 * len(pairs))
    ends = np.sort(pairs, axis=1).astype(np.int64)
    return len(np.unique(ends[:, 0] << 32 | ends[:, 1]))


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
