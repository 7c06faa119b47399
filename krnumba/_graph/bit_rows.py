"""Many small graphs as bit matrices, one after another in one array."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph
from krnumba._graph.graph6 import BIAS, decode_sparse6, line_order
from krnumba._runtime.arrays import AnyArray, BoolArray, Bytes, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import bit, unsigned
from krnumba._runtime.jit import helper, inline, lean_kernel

LARGEST = 512  # vertices

_SPACE, _COLON = b" :"
# A line may take so many words for each character, and for eight more. Any of graph6 fits in one.
_WORDS_A_SPARSE_CHARACTER = 8


class BitRows(NamedTuple):
    """Graph i has sizes[i] vertices. Its rows, of as few words as will do, start at starts[i].

    A size of -1 stands for a graph that is too large, or for an item that is no graph.
    """

    sizes: Ints64
    starts: Ints64
    cells: Words


def rows_of_lines(lines: Sequence[bytes] | Sequence[str]) -> BitRows:
    """From graph6 or sparse6, with or without line ends. The items are all of one type."""
    lengths = np.fromiter(map(len, lines), np.int64, len(lines))
    return rows_of_text(np.frombuffer(_joined(lines), np.uint8), lengths)


def rows_of_text(text: Bytes, lengths: Ints64) -> BitRows:
    """From lines of these lengths that follow each other in a read-only text."""
    share = _WORDS_A_SPARSE_CHARACTER if _COLON in text else 1
    room = int(np.minimum(share * (lengths + 8), LARGEST * LARGEST // 64).sum())
    small = BitRows(np.empty_like(lengths), np.empty_like(lengths), np.empty(room, np.uint64))
    # Only sparse6 is decoded through pairs, and a character gives at most three.
    pairs = np.empty((min(3 * int(lengths.max(initial=0)), LARGEST**2), 2), np.int32)
    _decode_lines(text, lengths, share, pairs, small)
    return small


def rows_of_matrices(matrices: AnyArray) -> BitRows:
    """From a (count, n, n) array. A nonzero entry either way is an edge."""
    count, n, _ = matrices.shape
    small = _blank(np.full(count, n))
    if n <= LARGEST:
        _pack_matrices(np.ascontiguousarray(matrices != 0), small)
    return small


def rows_of_graphs(graphs: Sequence[Graph]) -> BitRows:
    small = _blank(np.array([graph.n for graph in graphs], np.int64))
    for graph, start in zip(graphs, small.starts.tolist(), strict=True):
        if graph.n <= LARGEST:
            _set_rows(graph._adjacency, small.cells[start:])
    return small


def _blank(sizes: Ints64) -> BitRows:
    sizes = np.where(sizes <= LARGEST, sizes, -1)
    words = sizes * ((sizes + 63) >> 6)
    return BitRows(sizes, np.cumsum(words) - words, np.zeros(words.sum(), np.uint64))


def _joined(lines: Sequence[bytes] | Sequence[str]) -> bytes:
    """A byte for each character. One that is not ASCII becomes a byte that graph6 does not use."""
    if not lines or isinstance(lines[0], bytes):
        return b"".join(lines)  # type: ignore[arg-type]
    text = "".join(lines)  # type: ignore[arg-type]
    return text.encode() if text.isascii() else bytes(min(ord(one), 255) for one in text)


@inline
def _width(n: int) -> int:
    return (n + 63) >> 6


@lean_kernel
def _decode_lines(text: Bytes, lengths: Ints64, share: int, pairs: Ints32, small: BitRows) -> None:
    end = used = 0
    for i in range(len(lengths)):
        start, end = end, end + lengths[i]
        stop = end
        while stop > start and (text[stop - 1] == _SPACE or 9 <= text[stop - 1] <= 13):
            stop -= 1
        n, body, sparse = line_order(text, start, stop)
        small.sizes[i], small.starts[i] = -1, used
        if not 0 <= n <= LARGEST or n * _width(n) > share * (lengths[i] + 8):
            continue
        if sparse:
            count = decode_sparse6(text, body, stop, n, pairs) if n >= 2 else 0
            if not 0 <= count <= len(pairs):
                continue
            _set_pairs(pairs[:count], n, small.cells[used:])
        else:
            _set_triangle(text, body, n, small.cells[used:])
        small.sizes[i] = n
        used += n * _width(n)


@inline
def _set(cells: Words, words: int, u: int, v: int, is_edge: np.uint64) -> None:
    cells[unsigned(u * words + (v >> 6))] |= is_edge * bit(v)


@helper
def _set_pairs(pairs: Ints32, n: int, cells: Words) -> None:
    for cell in range(n * _width(n)):
        cells[cell] = 0
    for pair in range(len(pairs)):
        u, v = pairs[pair, 0], pairs[pair, 1]
        _set(cells, _width(n), u, v, np.uint64(u != v))
        _set(cells, _width(n), v, u, np.uint64(u != v))


@helper
def _set_triangle(text: Bytes, at: int, n: int, cells: Words) -> None:
    """The body of a graph6 line. No branch depends on an edge, as none could be predicted."""
    character = left = 0
    words = _width(n)
    for v in range(n):
        for word in range(words):
            row = np.uint64(0)
            for u in range(64 * word, min(64 * word + 64, v)):
                if left == 0:
                    character, left = text[np.uint64(at)] - BIAS, 6
                    at += 1
                left -= 1
                is_edge = np.uint64(character >> left & 1)
                row |= is_edge * bit(u)
                _set(cells, words, u, v, is_edge)
            cells[unsigned(v * words + word)] = row


@lean_kernel
def _pack_matrices(matrices: BoolArray, small: BitRows) -> None:
    n = matrices.shape[1]
    for i in range(len(matrices)):
        cells = small.cells[small.starts[i] :]
        for v in range(n):
            for word in range(_width(n)):
                row = np.uint64(0)
                for u in range(64 * word, min(64 * word + 64, v)):
                    is_edge = np.uint64(matrices[i, unsigned(u), v] | matrices[i, v, unsigned(u)])
                    row |= is_edge * bit(u)
                    _set(cells, _width(n), u, v, is_edge)
                cells[unsigned(v * _width(n) + word)] = row


@lean_kernel
def _set_rows(graph: Adjacency, cells: Words) -> None:
    n = len(graph.indptr) - 1
    for u in range(n):
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            _set(cells, _width(n), u, v, np.uint64(1))
