"""What `filter` and `survey` share: many graphs in and lines out, in constant memory."""

import argparse
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from krnumba._cli import options, outputs, paths

if TYPE_CHECKING:
    from tqdm import tqdm

    from krnumba._files.formats.graph6_stream import Batch
    from krnumba._graph.graph import Graph
    from krnumba._runtime.arrays import BoolArray


_FILE = """\
graph6 or sparse6 lines (default: stdin). Also House of Graphs lists, 0/1 matrices, showg listings,
multicode and planar_code, whose graphs are written in graph6"""


def add_files(parser: options.Parser) -> None:
    parser.add_argument("file", nargs="?", default="-", metavar="FILE", help=_FILE)
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: stdout")


class Stream:
    def __init__(
        self, args: argparse.Namespace, file: BinaryIO, output: BinaryIO, bar: "tqdm[Any]"
    ) -> None:
        from krnumba._files.text.unpack import display_name

        self._args, self._file, self._output, self._bar = args, file, output, bar
        self._name = display_name(args.file)

    def batches(self) -> Iterator["Batch"]:
        from krnumba._files.formats.graph6_stream import read_batches

        file = cast(io.BufferedReader, self._file)
        yield from read_batches(file, self._name, self._args.max_memory)
        self._bar.close()

    def graph_at(self, batch: "Batch", index: int) -> "Graph | None":
        """None for a blank line or a remark."""
        from krnumba._files.formats.graph6_stream import graph_at

        return graph_at(batch, index, self._name, self._args.max_memory)

    def runs(
        self, batch: "Batch", undecided: "BoolArray", decide: Callable[[int, "Graph"], None]
    ) -> Iterator[slice]:
        """Cut a batch into runs of lines whose graphs are all decided, calling `decide` as needed.

        Each run is given before work starts on a graph that may be slow or bad.
        """
        start = 0
        for stop in [*undecided.nonzero()[0].tolist(), len(undecided)]:
            yield slice(start, stop)
            self._bar.update(stop - start)
            if stop < len(undecided) and (graph := self.graph_at(batch, stop)) is not None:
                decide(stop, graph)
            start = stop

    def write(self, lines: list[bytes]) -> None:
        if lines:
            self._output.write(b"\n".join([*lines, b""]))
            if self._args.output == "-":
                self._output.flush()


@contextmanager
def open_stream(args: argparse.Namespace, *, writes_at_the_end: bool) -> Iterator[Stream]:
    from tqdm import tqdm

    from krnumba._files.text.unpack import open_input
    from krnumba._runtime.atomic import atomic_output

    paths.check_outputs([args.output], inputs=[args.file])
    scrolls = outputs.scrolls(args.output) and not writes_at_the_end
    hidden = scrolls or not options.shows_progress(args)
    with (
        open_input(args.file) as file,
        atomic_output(args.output) as output,
        tqdm(unit=" graphs", unit_scale=True, leave=False, delay=0.5, disable=hidden) as bar,
    ):
        yield Stream(args, file, output, bar)
