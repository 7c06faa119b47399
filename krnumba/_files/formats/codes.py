"""planar_code and multicode: for each graph n, then lists of neighbours that each end with 0.

planar_code has a list for every vertex. multicode lists only the higher neighbours, and has no
list for the last vertex. Entries are bytes, or take two bytes each after a first byte of 0.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from krnumba._files.text.source import Parsed, Source
from krnumba._graph.matrices import one_way_pair
from krnumba._runtime.arrays import Ints32

_HEADER = re.compile(rb">>(planar|multi)_code(?: ([lb])e)?<<")
_KINDS = {b"planar": "planar_code", b"multi": "multicode"}
_ORDERS = {b"l": "<", b"b": ">", None: "<>"}
_FEWEST_IN_TWO_BYTES = 253


def code_of(data: bytes) -> str | None:
    """Which of the two a file is in, by its header or else by a first graph that is sound."""
    if header := _HEADER.match(data):
        return _KINDS[header[1]]
    for kind in _KINDS.values() if b"\0" in data[:512] else ():
        with suppress(ValueError, EOFError):
            pairs, n, end = _graph(data, 0, kind, "<>")
            simple = len(np.unique(pairs, axis=0)) == len(pairs) and data[end : end + 3] != bytes(3)
            if n > 1 and simple and (kind != "multicode" or _is_upward(pairs)):
                return kind
    return None


def read_codes(source: Source, kind: str, chunks: Iterable[bytes] = ()) -> Iterator[Parsed]:
    """The data goes on in `chunks`, of which only one is held at a time."""
    data, chunks, at, number, orders = source.data, iter(chunks), 0, 1, "<>"
    source.counts_from = 1
    while True:
        try:
            if header := _HEADER.match(data, at):  # files that were joined repeat it
                kind, orders, at = _KINDS[header[1]], _ORDERS[header[2]], header.end()
                continue
            if len(data) - at < 20 and data.startswith(b">>"[: len(data) - at], at):
                raise EOFError  # nothing is left, or only a part of a header
            pairs, n, at = _graph(data, at, kind, orders)
        except EOFError:
            if not (more := next(chunks, b"")) and at == len(data):
                return
            if not more:
                raise source.error(0, f"the {kind} is cut short in graph {number}") from None
            data, at = data[at:] + more, 0
            source.require(2 * len(data))
        except ValueError as error:
            raise source.error(0, f"graph {number} is not sound {kind}: {error}") from None
        else:
            yield Parsed(pairs, n, np.arange(1, n + 1))
            number += 1


def _graph(data: bytes, at: int, kind: str, orders: str) -> tuple[Ints32, int, int]:
    """The pairs, n, and where the graph ends. EOFError if that is beyond the data."""
    if data[at]:
        return _entries(data, at, kind, "u1")
    # Unless a header gives the order of the bytes, the one that reads as a sound graph is right.
    found, faults = [], []
    for order in orders:
        try:
            found.append(_entries(data, at + 1, kind, f"{order}u2"))
        except (ValueError, EOFError) as fault:
            faults.append(fault)
    if not found:
        raise max(faults, key=lambda fault: isinstance(fault, EOFError))
    # If both do, multicode lists no lower neighbours, and a larger n has run into later graphs.
    return min(found, key=lambda g: (kind == "multicode" and not _is_upward(g[0]), g[1]))


def _is_upward(pairs: Ints32) -> bool:
    return bool(np.all(pairs[:, 0] < pairs[:, 1]))


def _entries(data: bytes, start: int, kind: str, dtype: str) -> tuple[Ints32, int, int]:
    size = np.dtype(dtype).itemsize
    rest = np.frombuffer(data, dtype, (len(data) - start) // size, start)
    if not len(rest):
        raise EOFError
    n = int(rest[0])
    lists, window = n - (kind == "multicode"), 8 * n
    while len(zeros := np.flatnonzero(rest[:window] == 0)) < lists and window < len(rest):
        window *= 4
    entries = rest[1 : zeros[lists - 1] + 1 if 0 < lists <= len(zeros) else window * (lists > 0)]
    if entries.max(initial=0) > n:
        raise ValueError(f"it has {n} vertices, but lists a higher one")
    if len(zeros) < lists:
        raise EOFError
    if size == 2 and n < _FEWEST_IN_TWO_BYTES and not entries.any():  # as 256 reads backwards
        raise ValueError(f"it takes two bytes an entry for {n} vertices without edges")
    pairs = np.stack([np.cumsum(entries == 0), entries.astype(np.int64) - 1], axis=1)[entries > 0]
    if kind == "planar_code" and one_way_pair(pairs):
        raise ValueError("an edge is listed at only one of its ends")
    return pairs.astype(np.int32), n, start + size * (1 + len(entries))
