"""Reading the graph files of a command, as its flags say."""

import argparse
from typing import Any

import krnumba as kr
from krnumba._cli import options
from krnumba._files.text.options import READ_FORMATS

_READER_OPTIONS = ("format", "header", "delimiter", "comments", "names", "encoding", "columns")


def add_graph(parser: options.Parser) -> None:
    parser.add_argument("graph", metavar="FILE", help="the graph, or - for standard input")


def add_limit(parser: options.Parser) -> None:
    """Add the second graph of a sandwich."""
    parser.add_argument("upper", nargs="?", metavar="UPPER", help="the pairs that are allowed")
    parser.add_argument(
        "--forbidden", metavar="FILE", help="instead of UPPER: the pairs not allowed"
    )


def add_nonprobes(parser: options.Parser) -> None:
    parser.add_argument("--nonprobes", metavar="FILE", help="the nonprobes' names, one a line")


def add_reading(parser: options.Parser) -> None:
    group = parser.add_argument_group("reading (needed only where a file can be read in two ways)")
    yes_or_no = argparse.BooleanOptionalAction
    group.add_argument("--format", help=", ".join(READ_FORMATS))
    group.add_argument("--header", action=yes_or_no, help="whether the first row is a header")
    group.add_argument(
        "--columns", metavar="A,B", help="the two columns of the ends: headings, or numbers from 1"
    )
    group.add_argument("--delimiter", metavar="D", help="space, tab, comma, semicolon or a mark")
    group.add_argument(
        "--comments", action=yes_or_no, help="whether lines that start with # or %% are comments"
    )
    group.add_argument(
        "--names", choices=("text", "numbers"), help="whether 007 and 7 are two vertices or one"
    )
    group.add_argument("--encoding", metavar="NAME", help="if it is not UTF-8, such as cp1252")


def files(args: argparse.Namespace) -> list[str | None]:
    """Every graph or list of vertices that the command was given."""
    return [getattr(args, name, None) for name in ("graph", "upper", "forbidden", "nonprobes")]


def read_graph(args: argparse.Namespace) -> "kr.Graph":
    graph = kr.read_graph(args.graph, **_reading(args))
    _check_output(args, graph, graph.n)
    return graph


def read_sandwich(args: argparse.Namespace) -> "tuple[kr.Graph, kr.Graph | None]":
    """The lower graph, and the upper or forbidden one if there is one, on the same positions."""
    from krnumba._files.read import read_pair
    from krnumba._graph.matching import Role, matched
    from krnumba._runtime.job import run

    if args.upper is not None and args.forbidden is not None:
        raise ValueError("give UPPER or --forbidden, not both: each settles the other")
    second = args.forbidden if args.upper is None else args.upper
    if second is None:
        return read_graph(args), None
    lower, other = read_pair(args.graph, second, **_reading(args))
    _check_output(args, lower, max(lower.n, other.n))
    role: Role = "forbidden" if args.upper is None else "upper"
    return run(
        lambda job: matched(lower, other, role, job, exact=args.names == "text"),
        threads=args.threads,
        max_memory=args.max_memory,
    )


def read_nonprobes(args: argparse.Namespace, graph: "kr.Graph") -> list[int | str] | None:
    from krnumba._files.read import read_names

    if args.nonprobes is None:
        return None
    return read_names(args.nonprobes, graph, encoding=args.encoding, max_memory=args.max_memory)


def _check_output(args: argparse.Namespace, graph: "kr.Graph", n: int) -> None:
    """A closure on n vertices leaves isolated those that are, so -o can be refused before work."""
    from krnumba._files.write import check_room, output_format

    # The commands that have an engine write a closure. The others may join any vertex.
    writes_closure = "method" in args and getattr(args, "write", "") in (None, "edges")
    if writes_closure and args.output is not None:
        joined = int((graph.indptr[1:] > graph.indptr[:-1]).sum())
        check_room(args.output, output_format(args.output, args.output_format), n - joined)


def _reading(args: argparse.Namespace) -> dict[str, Any]:
    resources = {key: value for key, value in options.resources(args).items() if key != "method"}
    return {**{name: getattr(args, name) for name in _READER_OPTIONS}, **resources}
