"""Reading graphs, and lists of vertex names, from files."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from krnumba._files.detect import detect_format
from krnumba._files.formats import arrays, codes, dimacs, gml, konect, listing, metis, pajek, xml
from krnumba._files.formats.graph6_stream import read_graph6
from krnumba._files.formats.lists import read_lists
from krnumba._files.formats.matrix_market import read_matrix_market
from krnumba._files.formats.node_link import read_node_link
from krnumba._files.pair import Loaded, reconcile
from krnumba._files.tables import adjacency, edge_list, name_list
from krnumba._files.text.options import Options, checked_options
from krnumba._files.text.source import Parsed, Source, decode
from krnumba._files.text.unpack import load, load_members
from krnumba._graph.graph import BRIEF_ITEMS, Graph, build_graph
from krnumba._runtime.atomic import FilePath, checked_path
from krnumba._runtime.job import Job, run

# A reader gives one graph, or an iterator if the format can hold many.
_READERS: dict[str, Callable[[Source], Parsed | Iterator[Parsed]]] = {
    **{"edgelist": edge_list.read_edge_list, "csv": edge_list.read_edge_list},
    **{"adjacency": adjacency.read_adjacency, "neighbours": listing.read_listing},
    **{"adjlist": read_lists, "sif": partial(read_lists, typed=True)},
    **{"konect": konect.read_konect, "mtx": read_matrix_market, "dimacs": dimacs.read_dimacs},
    **{"metis": metis.read_metis, "pajek": pajek.read_pajek, "json": read_node_link},
    **{"graphml": xml.read_xml, "gexf": xml.read_xml, "gml": gml.read_gml},
    **{"graph6": read_graph6, "sparse6": read_graph6},
    **{kind: partial(codes.read_codes, kind=kind) for kind in ("multicode", "planar_code")},
    **{"npy": arrays.read_npy, "npz": arrays.read_npz, "parquet": arrays.read_parquet},
}


def read_graph(
    path: FilePath,
    format: str | None = None,
    *,
    header: bool | None = None,
    columns: str | Sequence[int | str] | None = None,
    delimiter: str | None = None,
    comments: bool | None = None,
    names: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Graph:
    """Read the graph in a file, whose format and compression are found from its content.

    Parameters
    ----------
    path : str or path-like
        The file, or "-" for standard input.
    format : str, optional
        edgelist, csv, adjacency, adjlist, neighbours, sif, konect, mtx, dimacs, metis, pajek,
        graph6, sparse6, multicode, planar_code, graphml, gexf, gml, json, npy, npz or parquet.
    header, comments : bool, optional
        Whether a table's first row is a header, and whether # and % start comments.
    columns : pair of str or int, or str, optional
        The columns of the ends, by heading or counted from 1: ("a", "b"), (2, 3) or "2,3".
    delimiter : str, optional
        "space", "tab", "comma", "semicolon" or another mark.
    names : {"text", "numbers"}, optional
        Whether 007 and 7 are two vertices or one.
    encoding : str, optional
        That of a file without a byte-order mark, if it is not UTF-8.
    threads, max_memory, progress : optional
        The threads to use, the bytes that may be held, and whether to show a progress bar.

    Returns
    -------
    Graph
        Simple and undirected, with the file's ids or names as labels.

    Raises
    ------
    ValueError
        If the file is not one sound graph, or may mean two. The message has the line, the cause
        and any option that settles it.
    MemoryError
        If the file or its graph would not fit in the memory budget.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.write_graph([(0, 1), (1, 2)], "path.csv")
    >>> kr.read_graph("path.csv", columns=("source", "target"))
    Graph(n=3, m=2)
    """
    given = Options(format, header, delimiter, comments, names, encoding, columns)
    work = partial(_load, checked_path(path), checked_options(given))
    return run(work, threads=threads, max_memory=max_memory, progress=progress).graph


def read_graphs(
    path: FilePath,
    format: str | None = None,
    *,
    header: bool | None = None,
    columns: str | Sequence[int | str] | None = None,
    delimiter: str | None = None,
    comments: bool | None = None,
    names: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Iterator[Graph]:
    """Read the graphs in a file, such as one from nauty, plantri or House of Graphs.

    Parameters
    ----------
    path, format, header, columns, delimiter, comments, names, encoding
        As for `read_graph`.
    threads, max_memory, progress
        The threads to use, the bytes that may be held, and whether to show a progress bar.

    Returns
    -------
    iterator of Graph
        Each is built when it is asked for. An empty file gives none.

    Raises
    ------
    ValueError, MemoryError
        As `read_graph` does. A fault in a later graph is raised when that graph is reached.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.write_graph([(0, 1), (1, 2)], "path.g6")
    >>> list(kr.read_graphs("path.g6"))
    [Graph(n=3, m=2)]
    """
    given = checked_options(Options(format, header, delimiter, comments, names, encoding, columns))

    def start(job: Job) -> Iterator[Parsed]:
        # An empty file is what a search leaves that finds nothing.
        return _open(checked_path(path), given, job, if_empty="graph6")[1]

    def built(parsed: Parsed) -> Graph:
        work, brief = partial(build_graph, *parsed), parsed.n + len(parsed.pairs) < BRIEF_ITEMS
        return run(work, threads=threads, max_memory=max_memory, brief=brief)

    return map(built, run(start, threads=threads, max_memory=max_memory, progress=progress))


def read_pair(first: FilePath, second: FilePath, **given: Any) -> tuple[Graph, Graph]:
    """The two graphs of a sandwich, with labels that match. Each keeps its own vertices.

    The options of `read_graph` apply to both, except where one declares its format or encoding.
    """
    paths = checked_path(first), checked_path(second)
    resources = {key: given.pop(key, None) for key in ("threads", "max_memory", "progress")}
    options = checked_options(Options(**given, shared=True))
    if all(path in ("-", "/dev/stdin") for path in paths):
        raise ValueError("only one of the two graphs can come from standard input")

    def load_both(job: Job) -> tuple[Graph, Graph]:
        if "-" not in paths and Path(paths[0]).samefile(paths[1]):  # a pipe can be read only once
            graph = _load(paths[0], options, job).graph
            return graph, graph
        return reconcile(*(_load(path, options, job) for path in paths))

    return run(load_both, **resources)


def read_names(
    path: FilePath, graph: Graph, *, encoding: str | None = None, max_memory: int | None = None
) -> list[int | str]:
    """The vertices that a file lists, by the graph's own labels, or positions if it has none."""
    name, options = checked_path(path), checked_options(Options(encoding=encoding, shared=True))

    def work(job: Job) -> list[int | str]:
        decode(source := Source(*load(name, job), options, job))
        return name_list.parse_names(source, graph)

    return run(work, max_memory=max_memory)


def _load(path: str, options: Options, job: Job) -> Loaded:
    source, graphs = _open(path, options, job)
    if len(found := list(islice(graphs, 2))) != 1:
        many = "more than one graph: use read_graphs, or `krnumba filter`"
        raise source.error(0, f"the file holds {many if found else 'no graph'}")
    job.memory.release(len(source.data))
    source.data = b""
    return Loaded(source, build_graph(*found[0], job))


def _open(
    path: str, options: Options, job: Job, if_empty: str = "edgelist"
) -> tuple[Source, Iterator[Parsed]]:
    member, *tables = load_members(path, job)
    source = Source(*member, options, job)
    found = _READERS[detect_format(source, if_empty)](source)
    if not isinstance(found, Parsed):
        return source, found
    for table in tables:
        beside = Source(*table, Options(encoding=options.encoding), job)
        found = name_list.with_isolated(beside, found)
    return source, iter([found])
