"""KONECT's out.* files: "% sym|asym|bip WEIGHTS", maybe "% m n1 n2", then the edges."""

import io
import re

import numpy as np

from krnumba._files.formats import counted
from krnumba._files.text.rows import sample_lines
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
    line, m, *sizes = _find_counts(source)
    source.check_order(line, sum(sizes) if bipartite else max(sizes))
    pairs, rows = counted.read_entries(Cursor(source), MAX_VERTICES, _fields)
    if not line and not rows:
        raise source.error(source.last_line(), "the file ends before its first edge")
    if line and rows != m and (rows < m or counted.count_edges(source, pairs) != m):
        raise counted.wrong_count(source, line, m, rows, "edges")
    limits = sizes if bipartite else [max(sizes)] * 2
    is_declared = bool(line) and bool(np.all(pairs.max(axis=0, initial=-1) < limits))
    # Some files count the ids that each column holds, and leave gaps between those.
    if line and not is_declared and [len(np.unique(column)) for column in pairs.T] != sizes:
        cause = f"there are ids above the counts of vertices, {sizes[0]} and {sizes[1]}"
        raise source.error(line, f'{cause}: mend those, or give format="edgelist" to ignore them')
    left_at_end: slice | Ints64 = slice(None)
    if "dynamic" in words and re.search(rb"\d[ \t,]+-\d", source.data):
        pairs, left_at_end = _events(source, "sym" in words)
    if bipartite:
        graph = _two_sides(source, pairs, sizes if is_declared else None)
    else:
        graph = (
            counted.from_one(source, pairs, max(sizes))
            if is_declared
            else numbered(source, pairs + 1)
        )
    return graph._replace(pairs=graph.pairs[left_at_end])


def _fields(line: str) -> list[str]:
    return counted.percent_fields(line.replace(",", " "))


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
    """The line of the counts (0 if there is none), m, and the count for each column."""
    cursor = Cursor(source)
    for line in cursor.lines():
        if match := _COUNTS.fullmatch(line):
            return cursor.number, int(match[1]), int(match[2]), int(match[3] or match[2])
        if _fields(line):
            break
    return 0, 0, 0, 0


def _two_sides(source: Source, pairs: Ints32, sizes: list[int] | None) -> Parsed:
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
