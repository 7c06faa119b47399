"""`krnumba filter`: keep the graph6 or sparse6 lines whose graphs have a property."""

from argparse import Namespace

import krnumba as kr
from krnumba._cli.flags import limits, settle_pattern
from krnumba._cli.stream import Census, open_stream
from krnumba._files.formats.census_lines import chosen_lines
from krnumba._files.formats.graph6_stream import Batch
from krnumba._graph.bit_rows import LARGEST
from krnumba._questions.pattern import Pattern
from krnumba._rounds.small import NO, UNDECIDED, YES, answer_batch, minimal_batch
from krnumba._runtime.arrays import BoolArray, Bytes, Ints64


def run(args: Namespace) -> int:
    shape = settle_pattern(args)
    wanted = "free" if args.free else "probe" if args.probe else "percolates"
    if shape.graph and not args.percolates:
        raise ValueError(f"--{wanted} is for cliques: give -r, or --percolates with --pattern")
    if shape.graph and args.method != "auto":
        raise ValueError("--method picks an engine for cliques: leave it out with --pattern")
    if args.minimal and args.percolates:
        raise ValueError(
            "--minimal is for --free and --probe, which no deletion of a vertex can spoil: "
            "leave it out with --percolates"
        )
    with open_stream(args, writes_at_the_end=args.count) as stream:
        reports = stream.reports(_census(args, wanted, shape))
        if args.count:
            stream.write(b"%d\n" % sum(reports))
        else:
            for lines in reports:
                stream.write(lines)
    return 0


def _census(args: Namespace, wanted: str, shape: Pattern) -> Census:
    answer, decide = (minimal_batch, _is_minimal) if args.minimal else (answer_batch, _has_property)

    def in_bulk(batch: Batch, control: Ints64) -> tuple[Bytes, BoolArray]:
        small = batch.small_graphs()
        if args.method != "auto":
            small.sizes[:] = -1  # naming an engine sends every graph to it
        answers = answer(small, wanted, shape.rule(LARGEST), control)
        return answers, answers == UNDECIDED

    def report(batch: Batch, first: int, answers: Bytes) -> int | Bytes:
        kept = first + (answers == (NO if args.invert else YES)).nonzero()[0]
        return len(kept) if args.count else chosen_lines(batch.text, batch.starts, kept)

    return Census(in_bulk, lambda graph: YES if decide(graph, args) else NO, report)


def _has_property(graph: kr.Graph, args: Namespace) -> bool:
    quietly = limits(args) | {"progress": False}
    if args.pattern:
        return kr.bootstrap(graph, pattern=args.pattern, **quietly).is_complete
    if args.free:
        return kr.is_free(graph, args.r, method=args.method, **quietly)
    if args.probe:
        return kr.probe(graph, args.r, method=args.method, **quietly).is_probe
    return kr.closure(graph, args.r, method=args.method, **quietly).is_complete


def _is_minimal(graph: kr.Graph, args: Namespace) -> bool:
    if _has_property(graph, args):
        return False
    edges, room = graph.edges(), {"threads": args.threads, "max_memory": args.max_memory}
    # An isolated vertex is in no K_r - e, so to isolate v is as good as to delete it.
    smaller = (kr.Graph(edges[(edges != v).all(axis=1)], graph.n, **room) for v in range(graph.n))
    return all(_has_property(one, args) for one in smaller)
