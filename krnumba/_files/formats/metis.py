"""METIS files: "n m [fmt [ncon]]", then one line of neighbours for each vertex."""

import re
from array import array

import numpy as np

from krnumba._files.formats.counted import (
    declared_counts,
    from_one,
    percent_fields,
    vertex_id,
    wrong_count,
)
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._runtime.arrays import Ints32

_PLAIN = re.compile(r"[0-9\s]*", re.ASCII)


def read_metis(source: Source) -> Parsed:
    cursor = Cursor(source)
    n, m, leading, step = _read_header(cursor)
    header = cursor.number
    source.check_order(header, n)
    source.job.phase("reading edges", len(source.data))
    neighbours, degrees, lines = array("i"), array("i"), array("q")
    for line in cursor.lines():
        if line.lstrip().startswith("%") or (len(degrees) == n and line.isspace()):
            continue
        if len(degrees) == n:
            raise cursor.error(f"there are more lines than the {n} vertices on line {header}")
        row = _read_row(cursor, line, n, leading, step)
        source.claim(12 + 12 * len(row))
        neighbours.extend(row)
        degrees.append(len(row))
        lines.append(cursor.number)
    # Editors drop blank lines at the end, so missing lines are a fault only if edges are missing.
    if len(degrees) < n and len(neighbours) != 2 * m:
        raise wrong_count(source, header, n, len(degrees), "vertices")
    owners = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    pairs = np.stack([owners, np.frombuffer(neighbours, np.int32) - 1], axis=1)
    _check_symmetric(source, pairs, lines)
    loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
    if 2 * m not in (len(pairs), len(pairs) - loops, len(pairs) + loops):
        raise source.error(header, f"{m} edges are declared, but {len(pairs) // 2} are listed")
    return from_one(source, pairs, n)


def _read_header(cursor: Cursor) -> tuple[int, int, int, int]:
    """n, m, how many numbers come before a line's neighbours, and how many each of those has."""
    fields = next(filter(None, map(percent_fields, cursor.lines())), None)
    if fields is None:
        raise cursor.source.error(max(cursor.number, 1), "the file ends before its METIS header")
    n, m, *rest = declared_counts(cursor, fields, range(2, 5), 'a METIS header, "n m [fmt [ncon]]"')
    code = f"{rest[0] if rest else 0:03}"
    if not re.fullmatch("[01]{3}", code):
        raise cursor.error(f"the METIS format code is {code}, not three digits that are 0 or 1")
    sizes, vertex_weights, edge_weights = map(int, code)
    return n, m, sizes + vertex_weights * max([*rest[1:], 1]), 1 + edge_weights


def _read_row(cursor: Cursor, line: str, n: int, leading: int, step: int) -> list[int]:
    fields = percent_fields(line)
    if fields and (len(fields) < leading or (len(fields) - leading) % step):
        raise cursor.error(f"{shown(line)} lacks a weight that the header declares")
    fields = fields[leading::step]
    if fields and _PLAIN.fullmatch(line) and max(map(len, fields)) < 19:
        row = list(map(int, fields))
        if min(row) >= 1 and max(row) <= n:
            return row
    return [vertex_id(cursor, field, n) for field in fields]


def _check_symmetric(source: Source, pairs: Ints32, lines: "array[int]") -> None:
    source.require(40 * len(pairs))
    u, v = pairs.T.astype(np.int64)
    forward, backward = np.sort(u << 32 | v), np.sort(v << 32 | u)
    if np.array_equal(forward, backward):
        return
    place = np.argmax(forward != backward)
    vertex, other = divmod(int(min(forward[place], backward[place])), 1 << 32)
    if backward[place] < forward[place]:
        vertex, other = other, vertex
    cause = f"vertex {vertex + 1} lists {other + 1}, but {other + 1} does not list {vertex + 1}"
    raise source.error(lines[vertex], f"{cause} as often")
