"""Writing graphs and blocks to files."""

import json
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from krnumba._files.quoting import label_fields
from krnumba._files.tables.edge_list import ISOLATED
from krnumba._files.text import options
from krnumba._files.text.options import suffix_of
from krnumba._files.text.spelling import guarded
from krnumba._graph.graph import Graph
from krnumba._graph.graph6 import encode_graph6, encode_sparse6
from krnumba._graph.labels import Labels, are_integers, names_of
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.atomic import FilePath, atomic_output, checked_path
from krnumba._runtime.memory import Budget

_ROWS_AT_ONCE = 1 << 16
_COUNTS_FROM = {"mtx": 1, "dimacs": 1, "graph6": 0, "sparse6": 0}
_TEXT_SUFFIXES = ("txt", "text", "dat", "out", "list", "lst", "blocks", "cliques")


def write_graph(graph: Any, path: FilePath, format: str | None = None) -> None:
    """Write a graph, whole or not at all. A warning says if the format has no names.

    Parameters
    ----------
    graph : Graph, or anything that stands for one
    path : str or path-like
        The file, or "-" for standard output. A name that ends in .gz, .bz2 or .xz is compressed.
    format : str, optional
        edgelist, csv, mtx, dimacs, graph6, sparse6 or npy. By default it follows the file's name.

    Raises
    ------
    ValueError
        If the name's ending is not that of such a format, or the format cannot hold the graph:
        csv and npy have no room for isolated vertices.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.write_graph([(0, 1), (1, 2)], "-", "graph6")
    Bg
    """
    kind = output_format(path, format)
    graph = graph if isinstance(graph, Graph) else Graph(graph)
    isolated = np.flatnonzero(np.diff(graph.indptr) == 0)
    check_room(path, kind, len(isolated))
    _write(graph.edges(), graph, path, kind, isolated)


def write_edges(edges: Ints32, base: Graph, path: FilePath, format: str | None = None) -> None:
    """Write distinct rows u < v of `base`'s positions: a list of pairs, and not of its vertices."""
    _write(edges, base, path, output_format(path, format), [])


def check_room(path: FilePath, kind: str, isolated: int) -> None:
    """A CSV file has no comments that other programs pass over, and an array has none at all."""
    if isolated and kind in ("csv", "npy"):
        cause = f"{kind} cannot hold isolated vertices, and the graph has {isolated:,}"
        raise ValueError(f"{path}: {cause}: end the name in .txt, .tsv or .mtx, which keep them")


def write_blocks(blocks: Iterable[AnyArray], labels: Labels, path: FilePath) -> None:
    """Write one block a line: its names between spaces, or between commas in a .csv file."""
    delimiter = _delimiter(path, "csv" if suffix_of(checked_path(path)) == "csv" else "edgelist")
    fields = None if labels is None else label_fields(labels, delimiter)
    with atomic_output(path) as file:
        for block in blocks:
            names = (block if fields is None else fields[block]).tolist()
            file.write(f"{delimiter.join(map(str, names))}\n".encode())


def output_format(path: FilePath, format: str | None = None) -> str:
    """The format that a file would be written in, or a ValueError if there is none."""
    name = checked_path(path)
    if format is not None:
        return options.checked_format(format, options.WRITE_FORMATS)
    suffix = suffix_of(name)
    is_text = suffix in _TEXT_SUFFIXES or not suffix[:1].isalpha()  # as in p0.25
    kind = "edgelist" if is_text else options.format_by_name(name)
    if kind is None or kind not in options.WRITE_FORMATS:
        remedy = "end the name in .txt, .csv, .mtx, .col, .g6, .s6 or .npy"
        raise ValueError(f"{name}: .{suffix} files are not written: {remedy}")
    return kind


def _write(edges: Ints32, base: Graph, path: FilePath, kind: str, isolated: Iterable[int]) -> None:
    labels = base.labels
    if labels is not None and not _holds(kind, labels):
        cause = f"the vertices' names, which edgelist and csv keep, are lost in {kind}"
        result = f"the vertices are numbered from {_COUNTS_FROM.get(kind, 0)}, in their order"
        warnings.warn(f"{path}: {cause}, so {result}", stacklevel=3)
        labels = None
    with atomic_output(path) as file:
        if kind == "npy":
            ids = edges if labels is None else labels[edges]
            npy_format.write_array_header_1_0(file, npy_format.header_data_from_array_1_0(ids))
            file.write(ids.reshape(-1).view(np.uint8).data)
        else:
            file.writelines(_text(edges, base.n, labels, path, kind))
        if kind == "edgelist":
            are_ids = labels is None or are_integers(labels)
            for name in names_of(labels, isolated):
                label = name if are_ids else guarded(str(name))
                file.write(f"{ISOLATED}{json.dumps(label)}\n".encode())


def _holds(kind: str, labels: AnyArray) -> bool:
    if kind in _COUNTS_FROM:
        return np.array_equal(labels, np.arange(len(labels)) + _COUNTS_FROM[kind])
    return kind != "npy" or labels.dtype.kind == "i"


def _text(edges: Ints32, n: int, labels: Labels, path: FilePath, kind: str) -> Iterator[bytes]:
    m = len(edges)
    if kind == "graph6":
        Budget(None).require(n * n // 4 + 48 * m, f"graph6 for {n:,} vertices", "write sparse6")
        yield from (encode_graph6(edges, n), b"\n")
    elif kind == "sparse6":
        Budget(None).require(160 * m, f"sparse6 for {m:,} edges", "write an edge list")
        yield from (encode_sparse6(edges, n), b"\n")
    elif kind == "mtx":  # a symmetric matrix is stored by its lower triangle
        yield f"%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n".encode()
        yield from _rows("%s %s\n", edges[:, ::-1], np.arange(1, n + 1))
    elif kind == "dimacs":
        pace = suffix_of(checked_path(path)) == "gr"
        yield f"p {'tw' if pace else 'edge'} {n} {m}\n".encode()
        yield from _rows("%s %s\n" if pace else "e %s %s\n", edges, np.arange(1, n + 1))
    else:
        delimiter = _delimiter(path, kind)
        fields = None if labels is None else label_fields(labels, delimiter)
        if kind == "csv":
            yield b"source,target\n"
        elif not m or (fields is not None and fields.dtype == object):
            yield f"# source{delimiter}target\n".encode()  # so no first edge looks like a header
        yield from _rows(f"%s{delimiter}%s\n", edges, fields)


def _rows(pattern: str, edges: Ints32, fields: AnyArray | None) -> Iterator[bytes]:
    for start in range(0, len(edges), _ROWS_AT_ONCE):
        part = edges[start : start + _ROWS_AT_ONCE]
        ends = (part if fields is None else fields[part]).reshape(-1).tolist()
        yield (pattern * len(part) % tuple(ends)).encode()


def _delimiter(path: FilePath, kind: str) -> str:
    return "," if kind == "csv" else "\t" if suffix_of(checked_path(path)) == "tsv" else " "
