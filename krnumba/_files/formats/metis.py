"""METIS files: "n m [fmt [ncon]]", then one line of neighbours for each vertex."""

import re
from array import array

import numpy as np

from krnumba._files.formats import counted
from krnumba._files.text.source import Cursor, Parsed, Source, shown
from krnumba._graph.matrices import one_way_pair

_PLAIN = re.compile(r"[0-9\s]*", re.ASCII)


def read_metis(source: Source) -> Parsed:
    cursor = Cursor(source)
    n, m, leading, step, may_be_directed = _read_header(cursor)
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
        raise counted.wrong_count(source, header, n, len(degrees), "vertices")
    owners = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    pairs = np.stack([owners, np.frombuffer(neighbours, np.int32) - 1], axis=1)
    if may_be_directed and len(neighbours) == m:  # PACE 2022 lists each arc once, under "n m 0"
        return counted.from_one(source, pairs, n)
    source.require(40 * len(pairs))
    if lone := one_way_pair(pairs):
        cause = "vertex {0} lists {1}, but {1} does not list {0} as often"
        raise source.error(lines[lone[0]], cause.format(lone[0] + 1, lone[1] + 1))
    loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
    if 2 * m not in (len(pairs), len(pairs) - loops, len(pairs) + loops):
        raise source.error(header, f"{m} edges are declared, but {len(pairs) // 2} are listed")
    return counted.from_one(source, pairs, n)


def _read_header(cursor: Cursor) -> tuple[int, int, int, int, bool]:
    """n, m, how many numbers precede a line's neighbours, how many each has, and if fmt is 0."""
    fields = next(filter(None, map(counted.percent_fields, cursor.lines())), None)
    if fields is None:
        raise cursor.source.error(max(cursor.number, 1), "the file ends before its METIS header")
    n, m, *rest = counted.counts_in(cursor, fields, range(2, 5), 'a METIS header, "n m [fmt]"')
    code = f"{rest[0] if rest else 0:03}"
    if not re.fullmatch("[01]{3}", code):
        raise cursor.error(f"the METIS format code is {code}, not three digits that are 0 or 1")
    sizes, vertex_weights, edge_weights = map(int, code)
    return n, m, sizes + vertex_weights * max([*rest[1:], 1]), 1 + edge_weights, rest == [0]


def _read_row(cursor: Cursor, line: str, n: int, leading: int, step: int) -> list[int]:
    fields = counted.percent_fields(line)
    if fields and (len(fields) < leading or (len(fields) - leading) % step):
        raise cursor.error(f"{shown(line)} lacks a weight that the header declares")
    fields = fields[leading::step]
    if fields and _PLAIN.fullmatch(line) and max(map(len, fields)) < 19:
        row = list(map(int, fields))
        if min(row) >= 1 and max(row) <= n:
            return row
    return [counted.vertex_id(cursor, field, n) for field in fields]
