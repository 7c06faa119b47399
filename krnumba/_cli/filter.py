"""`krnumba filter`: keep the graph6 or sparse6 lines whose graphs have a property."""

import argparse
from typing import TYPE_CHECKING

from krnumba._cli import options, pattern
from krnumba._cli.stream import Census, add_files, open_stream

if TYPE_CHECKING:
    from krnumba._files.formats.graph6_stream import Batch
    from krnumba._graph.graph import Graph
    from krnumba._questions.pattern import Pattern
    from krnumba._runtime.arrays import BoolArray, Bytes, Ints64

_PROPERTIES = {
    "free": "graphs with no induced K_r - e",
    "probe": "probe graphs",
    "percolates": "graphs whose closure is complete",
}


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "filter",
        run,
        summary="keep the graph6 or sparse6 lines that have a property",
        description="Read one graph a line, in graph6 or sparse6, and pass on the lines whose "
        "graphs have the property. Any number of graphs takes the same memory.",
        examples=[
            "nauty-geng -c 9 | krnumba filter --free --count",
            "krnumba filter --probe --invert -r 5 graphs.g6 -o not-probe.g6",
            "nauty-geng 8 | krnumba filter --probe --minimal",
            "nauty-geng -c 9 16:16 | krnumba filter --percolates --pattern Q3",
        ],
    )
    add_files(parser)
    choice = parser.add_mutually_exclusive_group(required=True)
    for name, meaning in _PROPERTIES.items():
        choice.add_argument(
            f"--{name}", dest="wanted", action="store_const", const=name, help=f"keep {meaning}"
        )
    pattern.add_pattern(parser, "K_r - e")
    parser.add_argument(
        "--minimal",
        action="store_true",
        help="with --free or --probe: keep the graphs that lack the property, but have it once "
        "any one vertex is deleted",
    )
    parser.add_argument("--invert", action="store_true", help="keep the other graphs instead")
    parser.add_argument("--count", action="store_true", help="print only how many are kept")
    options.add_resources(parser)


def run(args: argparse.Namespace) -> int:
    shape = pattern.settled(args)
    if shape.graph and args.wanted != "percolates":
        raise ValueError(f"--{args.wanted} is for cliques: give -r, or --percolates with --pattern")
    if shape.graph and args.method != "auto":
        raise ValueError("--method picks an engine for cliques: leave it out with --pattern")
    if args.minimal and args.wanted == "percolates":
        raise ValueError(
            "--minimal is for --free and --probe, which no deletion of a vertex can spoil: "
            "leave it out with --percolates"
        )
    with open_stream(args, writes_at_the_end=args.count) as stream:
        reports = stream.reports(_census(args, shape))
        if args.count:
            stream.write(b"%d\n" % sum(reports))
        else:
            for lines in reports:
                stream.write(lines)
    return 0


def _census(args: argparse.Namespace, shape: "Pattern") -> Census:
    from krnumba._files.formats.census_lines import chosen_lines
    from krnumba._graph.bit_rows import LARGEST
    from krnumba._rounds.small import NO, UNDECIDED, YES, answer_batch, minimal_batch

    answer, decide = (minimal_batch, _is_minimal) if args.minimal else (answer_batch, _has_property)

    def in_bulk(batch: "Batch", control: "Ints64") -> tuple["Bytes", "BoolArray"]:
        small = batch.small_graphs()
        if args.method != "auto":
            small.sizes[:] = -1  # naming an engine sends every graph to it
        answers = answer(small, args.wanted, shape.rule(LARGEST), control)
        return answers, answers == UNDECIDED

    def report(batch: "Batch", first: int, answers: "Bytes") -> "int | Bytes":
        kept = first + (answers == (NO if args.invert else YES)).nonzero()[0]
        return len(kept) if args.count else chosen_lines(batch.text, batch.starts, kept)

    return Census(in_bulk, lambda graph: YES if decide(graph, args) else NO, report)


def _has_property(graph: "Graph", args: argparse.Namespace) -> bool:
    from krnumba._questions.bootstrap import bootstrap
    from krnumba._questions.closure import closure
    from krnumba._questions.free import is_free
    from krnumba._questions.probe import probe

    resources = {**options.resources(args), "progress": False}
    if args.pattern:
        del resources["method"]
        return bootstrap(graph, pattern=args.pattern, **resources).is_complete
    if args.wanted == "free":
        return is_free(graph, args.r, **resources)
    if args.wanted == "probe":
        return probe(graph, args.r, **resources).is_probe
    return closure(graph, args.r, **resources).is_complete


def _is_minimal(graph: "Graph", args: argparse.Namespace) -> bool:
    from krnumba._graph.graph import Graph

    if _has_property(graph, args):
        return False
    edges, limits = graph.edges(), {"threads": args.threads, "max_memory": args.max_memory}
    # An isolated vertex is in no K_r - e, so to isolate v is as good as to delete it.
    smaller = (Graph(edges[(edges != v).all(axis=1)], graph.n, **limits) for v in range(graph.n))
    return all(_has_property(one, args) for one in smaller)
