"""KONECT's out.* files: "% sym|asym|bip WEIGHTS", maybe "% m n1 n2", then the edges."""

import re

from krnumba._files.formats.counted import from_one, percent_fields, read_entries, wrong_count
from krnumba._files.text.fields import sample_lines
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, numbered
from krnumba._graph.labels import encode, names_of, object_array
from krnumba._runtime.arrays import MAX_VERTICES, Ints32

KONECT_LINE = re.compile(r"%\s*(sym|asym|bip)(\s+[\w-]+){0,2}\s*", re.IGNORECASE)

_COUNTS = re.compile(r"\s*%\s*([0-9]{1,80})\s+([0-9]{1,80})(?:\s+([0-9]{1,80}))?\s*")
_BYTES_A_NAME = 80


def read_konect(source: Source) -> Parsed:
    kinds = filter(None, map(KONECT_LINE.fullmatch, sample_lines(source)[0]))
    bipartite = any(kind[1].lower() == "bip" for kind in kinds)
    line, m, left, right = _find_counts(source)
    if not bipartite:
        left = right = max(left, right)
    if line:
        source.check_order(line, left + right if bipartite else left)
    shape = Shape(least=1, most_first=left, most_second=right)
    entries = read_entries(Cursor(source), shape, lambda row: percent_fields(row.replace(",", " ")))
    if entries.rows < m:
        raise wrong_count(source, line, m, entries.rows, "edges")
    if not line and not entries.rows:
        raise source.error(source.last_line(), "the file ends before its first edge")
    if line and entries.rows > m:
        source.warn(line, f"{m} edges are declared, but all {entries.rows} in the file were read")
    if bipartite:
        return _two_sides(source, entries.pairs, (left, right) if line else None)
    return from_one(source, entries.pairs, left) if line else numbered(source, entries.pairs + 1)


def _find_counts(source: Source) -> tuple[int, int, int, int]:
    """The line of the counts (0 if there is none), m, and the largest id for each column."""
    cursor = Cursor(source)
    for line in cursor.lines():
        if match := _COUNTS.fullmatch(line):
            return cursor.number, int(match[1]), int(match[2]), int(match[3] or match[2])
        if percent_fields(line):
            break
    return 0, 0, MAX_VERTICES, MAX_VERTICES


def _two_sides(source: Source, pairs: Ints32, sizes: tuple[int, int] | None) -> Parsed:
    """Each column has ids of its own, so the vertices are named L1, L2, ... and R1, R2, ..."""
    names: list[str] = []
    for column, side in enumerate("LR"):
        if sizes:
            n, labels = sizes[column], None
        else:
            pairs[:, column], labels, n = encode(pairs[:, column], source.job)
        source.claim(_BYTES_A_NAME * n)
        pairs[:, column] += len(names)
        names += [f"{side}{position + 1}" for position in names_of(labels, range(n))]
    return Parsed(pairs, len(names), object_array(names) if names else None)
