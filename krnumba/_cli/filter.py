"""`krnumba filter`: keep the graph6 or sparse6 lines whose graphs have a property."""

import argparse
import io
from collections.abc import Callable, Iterator
from itertools import compress
from typing import TYPE_CHECKING, cast

import krnumba as kr
from krnumba._cli import options, outputs, paths

if TYPE_CHECKING:
    from krnumba._files.formats.graph6_stream import Batch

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
        ],
    )
    parser.add_argument("file", nargs="?", default="-", metavar="FILE", help="default: stdin")
    choice = parser.add_mutually_exclusive_group(required=True)
    for name, meaning in _PROPERTIES.items():
        choice.add_argument(
            f"--{name}", dest="wanted", action="store_const", const=name, help=f"keep {meaning}"
        )
    options.add_r(parser)
    parser.add_argument("--invert", action="store_true", help="keep the other graphs instead")
    parser.add_argument("--count", action="store_true", help="print only how many are kept")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: stdout")
    options.add_resources(parser)


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from krnumba._files.formats.graph6_stream import read_batches
    from krnumba._files.text.atomic import atomic_output
    from krnumba._files.text.unpack import display_name, open_input

    paths.check_outputs([args.output], inputs=[args.file])
    name = display_name(args.file)
    hidden = not options.shows_progress(args) or (outputs.scrolls(args.output) and not args.count)
    count = 0
    with (
        open_input(args.file) as file,
        atomic_output(args.output) as output,
        tqdm(unit=" graphs", unit_scale=True, leave=False, delay=0.5, disable=hidden) as bar,
    ):
        for batch in read_batches(cast(io.BufferedReader, file), name, args.max_memory):
            for kept in _kept_lines(batch, name, args, bar.update):
                count += len(kept)
                if kept and not args.count:
                    output.write(b"\n".join([*kept, b""]))
                    if args.output == "-":
                        output.flush()
        bar.close()
        if args.count:
            output.write(b"%d\n" % count)
    return 0


def _kept_lines(
    batch: "Batch", name: str, args: argparse.Namespace, advance: Callable[[int], object]
) -> Iterator[list[bytes]]:
    """Runs of kept lines. Each is given before work starts on a graph that may be slow or bad."""
    from krnumba._files.formats.graph6_stream import graph_at
    from krnumba._questions.batch import NO, UNDECIDED, YES, answer_batch

    # Naming an engine sends every graph to it.
    sizes = batch.sizes if args.method == "auto" else batch.sizes.clip(-1, -1)
    answers = answer_batch(sizes, batch.rows, args.wanted, args.r)
    start = 0
    for stop in [*(answers == UNDECIDED).nonzero()[0].tolist(), len(answers)]:
        keep = answers[start:stop] == (NO if args.invert else YES)
        yield list(compress(batch.lines[start:stop], keep.tolist()))
        advance(stop - start)
        graph = graph_at(batch, stop, name, args.max_memory) if stop < len(answers) else None
        if graph is not None:
            answers[stop] = YES if _has_property(graph, args) else NO
        start = stop


def _has_property(graph: "kr.Graph", args: argparse.Namespace) -> bool:
    resources = {**options.resources(args), "progress": False}
    if args.wanted == "free":
        return kr.is_free(graph, args.r, **resources)
    if args.wanted == "probe":
        return kr.probe(graph, args.r, **resources).is_probe
    return kr.closure(graph, args.r, **resources).is_complete
