"""Reading graphs, and lists of vertex names, from files."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from krnumba._files.detect import detect_format
from krnumba._files.formats.dimacs import read_dimacs
from krnumba._files.formats.graph6_file import graph6_lines, parse_graph6
from krnumba._files.formats.konect import read_konect
from krnumba._files.formats.markup import read_gml, read_graphml
from krnumba._files.formats.matrix_market import read_matrix_market
from krnumba._files.formats.metis import read_metis
from krnumba._files.formats.npy import read_npy
from krnumba._files.pair import Loaded, reconcile
from krnumba._files.tables.adjacency import read_adjacency
from krnumba._files.tables.edge_list import read_edge_list
from krnumba._files.tables.name_list import parse_names
from krnumba._files.text.options import (
    FilePath,
    Options,
    checked_options,
    checked_path,
    format_by_name,
)
from krnumba._files.text.source import Parsed, Source, open_source
from krnumba._graph.graph import BRIEF_ITEMS, Graph, build_graph
from krnumba._runtime.job import Job, run

_READERS: dict[str, Callable[[Source], Parsed]] = {
    "edgelist": read_edge_list,
    "csv": read_edge_list,
    "adjacency": read_adjacency,
    "konect": read_konect,
    "mtx": read_matrix_market,
    "dimacs": read_dimacs,
    "metis": read_metis,
    "npy": read_npy,
    "gml": read_gml,
}


def read_graph(
    path: FilePath,
    format: str | None = None,
    *,
    header: bool | None = None,
    delimiter: str | None = None,
    comments: bool | None = None,
    names: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """The graph in a file, or on standard input if `path` is "-".

    The format, compression and encoding are found from the content. Where a file can be read in
    two ways, a ValueError names the option that settles it:

    - `format`: edgelist, csv, adjacency, konect, mtx, dimacs, metis, graph6, sparse6, npy,
      graphml or gml.
    - `header`: whether the first row of a table is a header.
    - `delimiter`: "space", "tab", "comma", "semicolon" or another mark.
    - `comments`: whether lines of a table that start with # or % are comments.
    - `names`: "text" keeps ids as they are spelled, and "numbers" makes 007 and 7 one vertex.
    - `encoding`: that of a file without a byte-order mark, if it is not UTF-8 or Windows-1252.
    """
    name = checked_path(path)
    options = checked_options(Options(format, header, delimiter, comments, names, encoding))
    source, graph = run(
        lambda job: _load(name, options, job),
        threads=threads,
        max_memory=max_memory,
        progress=progress,
    )
    _give_warnings(source)
    return graph


def read_graphs(
    path: FilePath,
    format: str | None = None,
    *,
    header: bool | None = None,
    delimiter: str | None = None,
    comments: bool | None = None,
    names: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Iterator[Graph]:
    """The graphs in a file, one at a time. The options are those of `read_graph`.

    graph6, sparse6 and GraphML files can hold many graphs. Any other file gives one.
    """
    name = checked_path(path)
    options = checked_options(Options(format, header, delimiter, comments, names, encoding))

    def start(job: Job) -> tuple[Source, list[Graph] | None]:
        source = open_source(name, options, job)
        # A search that finds nothing leaves an empty file.
        known = source.data or options.format or format_by_name(name)
        kind = detect_format(source) if known else "graph6"
        if kind in ("graph6", "sparse6"):
            return source, None
        return source, [build_graph(*parsed, job) for parsed in _parse(source, kind)]

    source, graphs = run(start, threads=threads, max_memory=max_memory, progress=progress)
    _give_warnings(source)
    return _graph6_graphs(source, threads, max_memory) if graphs is None else iter(graphs)


def read_pair(
    first: FilePath,
    second: FilePath,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
    **given: Any,
) -> tuple[Graph, Graph]:
    """The two graphs of a sandwich, with labels that match. Each keeps its own vertices.

    The options of `read_graph` apply to both, except where one declares its format or encoding.
    """
    paths = checked_path(first), checked_path(second)
    options = checked_options(Options(**given, shared=True))
    if all(path in ("-", "/dev/stdin") for path in paths):
        raise ValueError("only one of the two graphs can come from standard input")

    def load_both(job: Job) -> tuple[list[Source], tuple[Graph, Graph]]:
        one = _load(paths[0], options, job)
        if "-" not in paths and Path(paths[0]).samefile(paths[1]):  # a pipe can be read only once
            return [one.source], (one.graph, one.graph)
        other = _load(paths[1], options, job)
        return [one.source, other.source], reconcile(one, other)

    sources, graphs = run(load_both, threads=threads, max_memory=max_memory, progress=progress)
    for source in sources:
        _give_warnings(source)
    return graphs


def read_names(
    path: FilePath,
    graph: Graph | None = None,
    *,
    encoding: str | None = None,
    max_memory: int | None = None,
) -> list[int | str]:
    """The vertex names in a file: one a line, or separated by commas, semicolons or white space.

    Given the `graph` that they belong to, the result holds that graph's own labels (its positions
    if it has none), and a name that it lacks is a ValueError that gives the line.
    """
    name, options = checked_path(path), checked_options(Options(encoding=encoding, shared=True))

    def load(job: Job) -> tuple[Source, list[int | str]]:
        source = open_source(name, options, job)
        return source, parse_names(source, graph)

    source, found = run(load, max_memory=max_memory)
    _give_warnings(source)
    return found


def _load(path: str, options: Options, job: Job) -> Loaded:
    source = open_source(path, options, job)
    found = list(islice(_parse(source, detect_format(source)), 2))
    if len(found) != 1:
        many = "more than one graph: use read_graphs, or `krnumba filter`"
        raise source.error(0, f"the file holds {many if found else 'no graph'}")
    job.memory.release(len(source.data))
    source.data = b""
    return Loaded(source, build_graph(*found[0], job))


def _parse(source: Source, kind: str) -> Iterator[Parsed]:
    if kind in ("graph6", "sparse6"):
        return (parse_graph6(source, *line) for line in graph6_lines(source))
    return read_graphml(source) if kind == "graphml" else iter([_READERS[kind](source)])


def _graph6_graphs(source: Source, threads: int | None, max_memory: int | None) -> Iterator[Graph]:
    for parsed in _parse(source, "graph6"):
        yield run(
            partial(build_graph, *parsed),
            threads=threads,
            max_memory=max_memory,
            brief=parsed.n + len(parsed.pairs) < BRIEF_ITEMS,
        )


def _give_warnings(source: Source) -> None:
    """Warn from the caller's thread, so that the warning points at the caller's line."""
    for message in dict.fromkeys(source.warnings):
        warnings.warn(message, stacklevel=3)
