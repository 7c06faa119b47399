"""Many graphs of up to 64 vertices, with a machine word for each neighbourhood."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from krnumba._graph.graph import Graph
from krnumba._graph.graph6 import BIAS, decode_sparse6, line_order
from krnumba._runtime.arrays import AnyArray, BoolArray, Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, kernel

WORD = 64

_SPACE, _COLON = b" :"


class BitRows(NamedTuple):
    """Graph i has sizes[i] vertices, and bit u of rows[i, v] is set when uv is an edge.

    A size of -1 stands for a graph that is too large, or for an item that is no graph.
    """

    sizes: Ints64
    rows: Words


def rows_of_lines(lines: Sequence[bytes] | Sequence[str]) -> BitRows:
    """From graph6 or sparse6, with or without line ends. The items are all of one type."""
    lengths = np.fromiter(map(len, lines), np.int64, len(lines))
    return rows_of_text(np.frombuffer(_joined(lines), np.uint8), lengths)


def rows_of_text(text: Bytes, lengths: Ints64) -> BitRows:
    """From lines of these lengths that follow each other in a read-only text."""
    longest = int(lengths.max(initial=0))
    # A character of graph6 holds six pairs, but a short line of sparse6 can have any size.
    width = WORD if _COLON in text else min(math.isqrt(12 * longest) + 1, WORD)
    small = _room(len(lengths), width)
    # Only sparse6 is decoded through pairs, and a character gives at most three.
    pairs = np.empty((min(3 * longest, WORD * WORD), 2), np.int32)
    _decode_lines(text, lengths, pairs, *small)
    return small


def rows_of_matrices(matrices: AnyArray) -> BitRows:
    """From a (count, n, n) array. A nonzero entry either way is an edge."""
    count, n, _ = matrices.shape
    small = _room(count, min(n, WORD))
    small.sizes[:] = n if n <= WORD else -1
    if n <= WORD:
        _pack_matrices(np.ascontiguousarray(matrices != 0), small.rows)
    return small


def rows_of_graphs(graphs: Sequence[Graph]) -> BitRows:
    small = _room(len(graphs), WORD)
    for index, graph in enumerate(graphs):
        small.sizes[index] = n = graph.n if graph.n <= WORD else -1
        if n >= 0:
            # Sums of distinct bits are unions, and a difference undoes any wrapping round.
            sums = np.zeros(2 * graph.m + 1, np.uint64)
            np.cumsum(np.uint64(1) << graph.indices.astype(np.uint64), out=sums[1:])
            small.rows[index, :n] = np.diff(sums[graph.indptr])
    return small


def _room(count: int, width: int) -> BitRows:
    return BitRows(np.empty(count, np.int64), np.empty((count, width), np.uint64))


def _joined(lines: Sequence[bytes] | Sequence[str]) -> bytes:
    """A byte for each character. One that is not ASCII becomes a byte that graph6 does not use."""
    if not lines or isinstance(lines[0], bytes):
        return b"".join(lines)  # type: ignore[arg-type]
    text = "".join(lines)  # type: ignore[arg-type]
    return text.encode() if text.isascii() else bytes(min(ord(one), 255) for one in text)


@kernel
def _decode_lines(text: Bytes, lengths: Ints64, pairs: Ints32, sizes: Ints64, rows: Words) -> None:
    end = 0
    for i in range(len(lengths)):
        start, end = end, end + lengths[i]
        stop = end
        while stop > start and (text[stop - 1] == _SPACE or 9 <= text[stop - 1] <= 13):
            stop -= 1
        n, body, sparse = line_order(text, start, stop)
        if not 0 <= n <= rows.shape[1]:
            sizes[i] = -1
        elif sparse:
            count = decode_sparse6(text, body, stop, n, pairs) if n >= 2 else 0
            sizes[i] = n if 0 <= count <= len(pairs) else -1
            _set_pairs(pairs, min(count, len(pairs)), n, rows[i])
        else:
            sizes[i] = n
            _set_triangle(text, body, n, rows[i])


@helper
def _set_pairs(pairs: Ints32, count: int, n: int, graph: Words) -> None:
    for v in range(n):
        graph[v] = 0
    for pair in range(count):
        u, v = pairs[pair, 0], pairs[pair, 1]
        if u != v:
            graph[u] |= bit(v)
            graph[v] |= bit(u)


@helper
def _set_triangle(text: Bytes, at: int, n: int, graph: Words) -> None:
    """The body of a graph6 line. No branch depends on an edge, as none could be predicted."""
    character = left = 0
    for v in range(n):
        row = np.uint64(0)
        for u in range(v):
            if left == 0:
                character, left = text[at] - BIAS, 6
                at += 1
            left -= 1
            edge = np.uint64(character >> left & 1)
            row |= edge * bit(u)
            graph[u] |= edge * bit(v)
        graph[v] = row


@kernel
def _pack_matrices(matrices: BoolArray, rows: Words) -> None:
    for i in range(len(matrices)):
        for v in range(matrices.shape[1]):
            row = np.uint64(0)
            for u in range(v):
                edge = np.uint64(matrices[i, u, v] | matrices[i, v, u])
                row |= edge * bit(u)
                rows[i, u] |= edge * bit(v)
            rows[i, v] = row
