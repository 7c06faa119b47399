"""`krnumba survey`: every answer for each of many graphs, as CSV."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from krnumba._cli.commands import SURVEY_COLUMNS
from krnumba._cli.flags import settle_pattern
from krnumba._cli.stream import Census, Stream, open_stream
from krnumba._files.formats.census_lines import chosen_lines
from krnumba._files.formats.graph6_stream import Batch
from krnumba._questions.options import Limits
from krnumba._questions.pattern import Pattern
from krnumba._questions.survey import as_columns, left_to_engine, survey_one, survey_small
from krnumba._runtime.arrays import BoolArray, Bytes, Ints64

_OF_CLIQUES = ("is_free", "is_probe")

# graph6 takes n² / 12 characters. A larger example stays as it came, which may be sparse6.
_LARGEST_RECODED = 1000


def run(args: Namespace) -> int:
    shape = settle_pattern(args)
    columns = tuple(name for name in SURVEY_COLUMNS if not (shape.graph and name in _OF_CLIQUES))
    for name in args.by or ():
        if name not in columns:
            raise ValueError(f"{name} is for cliques: leave it out of --by, or give -r")
    with open_stream(args, writes_at_the_end=bool(args.by)) as stream:
        if args.by:
            _write_groups(stream, tuple(dict.fromkeys(args.by)), shape, args)
        else:
            _write_rows(stream, columns, shape, args)
    return 0


def _write_rows(stream: Stream, names: tuple[str, ...], shape: Pattern, args: Namespace) -> None:
    def rows(batch: Batch, places: Ints64, values: Ints64) -> Bytes:
        return chosen_lines(batch.text, batch.starts, places, values)

    stream.write(f"graph6,{','.join(names)}\n".encode())
    for text in _surveyed(stream, names, shape, args, rows):
        stream.write(text)


def _write_groups(stream: Stream, names: tuple[str, ...], shape: Pattern, args: Namespace) -> None:
    counts: Counter[tuple[int, ...]] = Counter()
    examples: dict[tuple[int, ...], bytes] = {}
    for batch, groups in _surveyed(stream, names, shape, args, _grouped):
        for key, place, size in groups:
            counts[key] += size
            if key not in examples:
                examples[key] = _example(stream, batch, place)
    row = b"%d," * len(names) + b"%d,%s\n"
    rows = [row % (*key, counts[key], examples[key]) for key in sorted(counts)]
    stream.write(b"".join([f"{','.join(names)},count,example\n".encode(), *rows]))


def _grouped(batch: Batch, places: Ints64, values: Ints64) -> tuple[Batch, Iterator[Any]]:
    """Each distinct column of values, with the place of its first graph and its count."""
    # Narrow keys are sorted by radix. The sort is stable, so a group starts with its first graph.
    order = np.lexsort(values.astype(np.min_scalar_type(values.max(initial=0))))
    starts = np.flatnonzero(np.diff(values.take(order, axis=1), prepend=-1).any(axis=0))
    firsts, sizes = order[starts], np.diff(starts, append=len(order))
    keys = map(tuple, values[:, firsts].T.tolist())
    return batch, zip(keys, places[firsts].tolist(), sizes.tolist(), strict=True)


def _surveyed(
    stream: Stream,
    names: tuple[str, ...],
    shape: Pattern,
    args: Namespace,
    summary: Callable[[Batch, Ints64, Ints64], Any],
) -> Iterator[Any]:
    """A summary of each run of graphs, from their places and a row of values for each name."""

    def in_bulk(batch: Batch, control: Ints64) -> tuple[Ints64, BoolArray]:
        table = survey_small(batch.small_graphs(), shape, control)
        return table, left_to_engine(table)

    def report(batch: Batch, first: int, table: Ints64) -> Any:
        graphs = np.flatnonzero(~left_to_engine(table))  # the other lines are blank
        columns = as_columns(table if len(graphs) == table.shape[1] else table[:, graphs], shape)
        return summary(batch, first + graphs, np.array([columns[name] for name in names], np.int64))

    limits = Limits(args.threads, args.max_memory)
    return stream.reports(Census(in_bulk, lambda graph: survey_one(graph, shape, limits), report))


def _example(stream: Stream, batch: Batch, place: int) -> bytes:
    line = batch.line(place).rpartition(b"<")[2].strip()  # without a header such as >>graph6<<
    graph = stream.graph_at(batch, place) if line.startswith(b":") else None
    return line if graph is None or graph.n > _LARGEST_RECODED else graph.to_graph6().encode()
