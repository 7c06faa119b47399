"""Graphs one after another, as House of Graphs and nauty's showg print them.

Each is a row such as "1: 2 3" for each vertex, or a matrix of zeros and ones. A caption may come
first: "Graph 1, order 4." or just "4".
"""

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile, islice

import numpy as np

from krnumba._files.text.source import Cursor, Parsed, Source, shown

_CAPTION = re.compile(r"(?:Graph \d+, order |n=)?([1-9]\d{0,8})(?:\.| \$=\d+ g)?")
_LIST = re.compile(r"(?:(\d{1,9}) *:)?((?:[\s,]*+\d{1,9}+(?!\d))*+)[\s,]*;?")
_MATRIX_ROW = re.compile(r"(?:[01][\s,]*+)++")
_REMARK = re.compile(r"[#%!].*|>[AZ] .*|\$\$|")
_BYTES_AN_ENTRY = 300


def is_listing(lines: list[str]) -> bool:
    """Whether a file with these first lines is one, and not edges such as "0 1" or "1:2"."""
    lines = [line for line in map(str.strip, lines) if not _REMARK.fullmatch(line)]
    rows = [line for line in lines if not _CAPTION.fullmatch(line) or _MATRIX_ROW.fullmatch(line)]
    if any(re.match(r"\d+ *:(\s|$|\d+\s+\d)", row) for row in rows):
        return all(map(_LIST.fullmatch, rows))
    if not all(map(_MATRIX_ROW.fullmatch, rows)):
        return False
    matrices = list(dropwhile(lambda row: row[0] != "0", map(_digits, rows)))
    first = matrices[: len(matrices[0])] if matrices else []
    mirror = ["".join(column) for column in zip(*first, strict=False)]
    mirrored = mirror[: len(first)] == [row[: len(first)] for row in first]
    hollow = all(row[v : v + 1] == "0" for v, row in enumerate(first))
    wide = any(len(row) > 2 or row in rows for row in matrices)
    return mirrored and hollow and wide and len(first) >= min(len(first[0]), 4)


def read_listing(source: Source, lines: Iterable[str] = ()) -> Iterator[Parsed]:
    """Read the source, or else a stream of its `lines`. Only one graph is held at a time."""
    numbered = enumerate(map(str.strip, lines or Cursor(source).lines()), 1)
    rows = ((number, text) for number, text in numbered if not _REMARK.fullmatch(text))
    lists: dict[int, list[int]] = {}
    order = start = held = 0
    for number, text in rows:
        listed, caption = _LIST.fullmatch(text), _CAPTION.fullmatch(text)
        owner = int(listed[1]) if listed and listed[1] else None
        if lists and (owner is None or owner == next(iter(lists))):
            yield _from_lists(source, start, lists, order)
            lists, order, held = {}, 0, 0
        start = start if lists or order else number
        if listed and owner is not None and owner not in lists:
            while order and not text.endswith(";") and (more := next(rows, None)):
                text += f" {more[1]}"  # showg breaks long lists, and ends each with a semicolon
            if not (listed := _LIST.fullmatch(text)):
                raise source.error(number, f"the list of vertex {owner} has no end")
            lists[owner] = list(map(int, listed[2].replace(",", " ").split()))
            source.require(held := held + _BYTES_AN_ENTRY * (1 + len(lists[owner])))
        elif text[0] == "0" and _MATRIX_ROW.fullmatch(text):
            yield _from_matrix(source, [(number, text), *islice(rows, len(_digits(text)) - 1)])
            order = 0
        elif caption and not order:
            order = int(caption[1])
        else:
            wanted = 'a new vertex and its neighbours, as in "1: 2 3", or the first row of a matrix'
            raise source.error(number, f"expected {wanted}, but found {shown(text)}")
    if lists or order:
        yield _from_lists(source, start, lists, order)


def _digits(row: str) -> str:
    return "".join(row.replace(",", " ").split())


def _from_matrix(source: Source, rows: list[tuple[int, str]]) -> Parsed:
    digits = [_digits(text) for _, text in rows]
    n = len(digits[0])
    for (number, text), row in zip(rows, digits, strict=True):
        if len(row) != n or row.strip("01"):
            raise source.error(number, f"expected {n} zeros and ones, but found {shown(text)}")
    if len(rows) < n:
        raise source.error(rows[-1][0], f"the matrix is cut short after {len(rows)} of {n} rows")
    source.require(4 * n * n + 32 * sum(row.count("1") for row in digits))
    matrix = np.frombuffer("".join(digits).encode(), np.uint8).reshape(n, n) == ord("1")
    if matrix.diagonal().any() or (matrix != matrix.T).any():
        raise source.error(rows[0][0], "this matrix is not symmetric, or its diagonal is not empty")
    source.counts_from = 0
    return Parsed(np.ascontiguousarray(np.argwhere(np.triu(matrix)), np.int32), n, None)


def _from_lists(source: Source, line: int, lists: dict[int, list[int]], order: int) -> Parsed:
    """Every vertex needs a list, and every edge is listed at both ends, or else each at one."""
    arcs = {(u, v) for u, row in lists.items() for v in row if u != v}
    lone = [(u, v) for u, v in arcs if (v, u) not in arcs]
    if len(lists) < order:
        raise source.error(line, f"the graph is cut short after {len(lists)} of {order} vertices")
    if lone and (len(lone) < len(arcs) or any(v not in lists for _, v in lone)):
        u, v = min(lone)
        cause = f"vertex {u} lists {v}, but {v} does not list {u}, so a part may be missing"
        raise source.error(
            line, f'{cause}: if these lists are whole, read_graph takes them with format="adjlist"'
        )
    place = {vertex: position for position, vertex in enumerate(sorted(lists))}
    source.counts_from = min(lists) if min(lists) < 2 else None
    pairs = np.array([(place[u], place[v]) for u, v in arcs], np.int32).reshape(-1, 2)
    return Parsed(pairs, len(lists), None if max(lists) < len(lists) else np.array(list(place)))
