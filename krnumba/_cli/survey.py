"""`krnumba survey`: every answer for each of many graphs, as CSV."""

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from krnumba._cli import options
from krnumba._cli.stream import Stream, add_files, open_stream

if TYPE_CHECKING:
    from krnumba._files.formats.graph6_stream import Batch
    from krnumba._graph.graph import Graph
    from krnumba._runtime.arrays import Ints64

COLUMNS = ("n", "m", "is_free", "is_probe", "percolates", "num_added", "num_rounds")

# graph6 takes n² / 12 characters. A larger example stays as it came, which may be sparse6.
_LARGEST_RECODED = 1000

_DESCRIPTION = f"""\
Read one graph a line, in graph6 or sparse6, and write a CSV row for each: the line, and then
{", ".join(COLUMNS)}. Yes and no are 1 and 0. Any number of graphs takes the same memory."""


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "survey",
        run,
        summary="answer every question for each graph6 or sparse6 line",
        description=_DESCRIPTION,
        examples=[
            "nauty-geng 9 | krnumba survey -r 5 --by num_rounds",
            "krnumba survey graphs.g6 -o answers.csv",
            "krnumba survey graphs.g6 --by n is_probe",
        ],
    )
    add_files(parser)
    options.add_r(parser)
    parser.add_argument(
        "--by",
        nargs="+",
        action="extend",
        choices=COLUMNS,
        metavar="COLUMN",
        help="write a row for each combination of values in these columns, with its count and "
        "its first graph (give FILE before this flag)",
    )
    options.add_resources(parser, method=False)


def run(args: argparse.Namespace) -> int:
    with open_stream(args, writes_at_the_end=bool(args.by)) as stream:
        if args.by:
            _write_groups(stream, tuple(dict.fromkeys(args.by)), args)
        else:
            _write_rows(stream, args)
    return 0


def _write_rows(stream: Stream, args: argparse.Namespace) -> None:
    stream.write([",".join(["graph6", *COLUMNS]).encode()])
    pattern = b"%s" + b",%d" * len(COLUMNS)
    for batch, places, values in _surveyed(stream, COLUMNS, args):
        lines = [_bare(batch.lines[place]) for place in places.tolist()]
        stream.write([pattern % row for row in zip(lines, *values.tolist(), strict=True)])


def _write_groups(stream: Stream, names: tuple[str, ...], args: argparse.Namespace) -> None:
    import numpy as np

    counts: Counter[tuple[int, ...]] = Counter()
    examples: dict[tuple[int, ...], bytes] = {}
    for batch, places, values in _surveyed(stream, names, args):
        order = np.lexsort(values)  # stable, so each group starts with its first graph
        starts = np.flatnonzero(np.diff(values[:, order], prepend=-1).any(axis=0))
        firsts, sizes = order[starts], np.diff(starts, append=len(order))
        keys = map(tuple, values[:, firsts].T.tolist())
        for key, place, size in zip(keys, places[firsts].tolist(), sizes.tolist(), strict=True):
            counts[key] += size
            if key not in examples:
                examples[key] = _example(stream, batch, place)
    pattern = b"%d," * len(names) + b"%d,%s"
    rows = [pattern % (*key, counts[key], examples[key]) for key in sorted(counts)]
    stream.write([",".join([*names, "count", "example"]).encode(), *rows])


def _surveyed(
    stream: Stream, names: tuple[str, ...], args: argparse.Namespace
) -> Iterator[tuple["Batch", "Ints64", "Ints64"]]:
    """Runs of graphs: their batch, their places in it, and a row of their values for each name."""
    import numpy as np

    from krnumba._graph.bit_rows import BitRows
    from krnumba._questions.options import Limits
    from krnumba._questions.survey import as_columns, survey_one, survey_small

    for batch in stream.batches():
        table = survey_small(BitRows(batch.sizes, batch.rows), args.r)

        def decide(index: int, graph: "Graph", table: "Ints64" = table) -> None:
            table[:, index] = survey_one(graph, args.r, Limits(args.threads, args.max_memory))

        for part in stream.runs(batch, as_columns(table)["num_added"] < 0, decide):
            columns = as_columns(table[:, part])
            graphs = np.flatnonzero(columns["num_added"] >= 0)  # the other lines are blank
            values = np.array([columns[name][graphs] for name in names], np.int64)
            yield batch, part.start + graphs, values


def _bare(line: bytes) -> bytes:
    """Without its header, such as >>graph6<<. No character of a graph needs quotes in CSV."""
    return line.rpartition(b"<")[2].strip()


def _example(stream: Stream, batch: "Batch", place: int) -> bytes:
    line = _bare(batch.lines[place])
    graph = stream.graph_at(batch, place) if line.startswith(b":") else None
    return line if graph is None or graph.n > _LARGEST_RECODED else graph.to_graph6().encode()
