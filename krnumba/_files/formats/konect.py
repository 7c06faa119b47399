"""KONECT's out.* files: "% sym|asym|bip WEIGHTS", maybe "% m n1 n2", then the edges."""

import io
import re

import numpy as np

from krnumba._files.formats.counted import from_one, percent_fields, read_entries, wrong_count
from krnumba._files.text.fields import sample_lines
from krnumba._files.text.scan import Shape
from krnumba._files.text.source import Cursor, Parsed, Source, numbered
from krnumba._graph.labels import encode, names_of, object_array
from krnumba._runtime.arrays import MAX_VERTICES, Ints32, Ints64

KONECT_LINE = re.compile(r"%\s*(sym|asym|bip)(\s+[\w-]+){0,2}\s*", re.IGNORECASE)

_COUNTS = re.compile(r"\s*%\s*([0-9]{1,80})\s+([0-9]{1,80})(?:\s+([0-9]{1,80}))?\s*")
_BYTES_A_NAME = 80


def read_konect(source: Source) -> Parsed:
    kinds = "".join(filter(KONECT_LINE.fullmatch, sample_lines(source)[0])).lower()
    words = kinds.replace("%", " ").split()
    bipartite = "bip" in words
    line, m, left, right = _find_counts(source)
    if not bipartite:
        left = right = max(left, right)
    if line:
        source.check_order(line, left + right if bipartite else left)
    shape = Shape(least=1, most_first=left, most_second=right)
    pairs, rows = read_entries(
        Cursor(source), shape, lambda row: percent_fields(row.replace(",", " "))
    )
    if rows < m:
        raise wrong_count(source, line, m, rows, "edges")
    if not line and not rows:
        raise source.error(source.last_line(), "the file ends before its first edge")
    if line and rows > m:
        source.warn(line, f"{m} edges are declared, but all {rows} in the file were read")
    left_at_end: slice | Ints64 = slice(None)
    if "dynamic" in words and re.search(rb"\d[ \t,]+-\d", source.data):
        pairs, left_at_end = _events(source, "sym" in words)
    if bipartite:
        graph = _two_sides(source, pairs, (left, right) if line else None)
    else:
        graph = from_one(source, pairs, left) if line else numbered(source, pairs + 1)
    return graph._replace(pairs=graph.pairs[left_at_end])


def _events(source: Source, symmetric: bool) -> tuple[Ints32, Ints64]:
    """A dynamic network's pairs, and the rows that add an edge which no later one removes."""
    source.require(30 * len(source.data))
    rows = source.data.replace(b",", b" ").replace(b"\r", b"\n")
    try:
        events = np.loadtxt(io.BytesIO(rows), comments="%", ndmin=2, encoding="utf-8")
        pairs, weights, times = events[:, :2].astype(np.int32) - 1, events[:, 2], events[:, 3:4]
    except (ValueError, IndexError):
        raise source.error(0, "removals need the same weights and times in every row") from None
    order = np.argsort(times.sum(axis=1), kind="stable")[::-1]
    u, v = (np.sort(pairs, axis=1) if symmetric else pairs)[order].T.astype(np.int64)
    last = order[np.unique(u << 32 | v, return_index=True)[1]]
    return pairs, last[weights[last] >= 0]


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
