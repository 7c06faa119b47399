"""What the two files of a sandwich need, before they are matched as any two graphs are."""

from typing import NamedTuple

import numpy as np

from krnumba._files.text.names import NAMES_REMEDY, Vertices
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import whole_value
from krnumba._graph.graph import Graph, wrap
from krnumba._graph.labels import are_integers, names_of, object_array

_BYTES_A_NAME = 200


class Loaded(NamedTuple):
    source: Source
    graph: Graph


def reconcile(first: Loaded, second: Loaded) -> tuple[Graph, Graph]:
    """The two graphs, with labels that are equal exactly where they mean the same vertex."""
    if first.source.skipped != second.source.skipped:
        for source, _ in (first, second):
            _check_header(source, [first.graph, second.graph])
    is_settled = first.source.options.names is not None
    if not _has_text(first.graph) and not _has_text(second.graph):
        if not is_settled:
            _check_numbering(first, second)
            _check_numbering(second, first)
        return _labelled(first.graph), _labelled(second.graph)
    first.source.require(_BYTES_A_NAME * (first.graph.n + second.graph.n))
    ours, theirs = (list(map(str, names_of(g.labels, range(g.n)))) for _, g in (first, second))
    if not is_settled:
        _check_numbers(first.source, ours, second.source, theirs)
    return (
        wrap(first.graph._adjacency, object_array(ours)),
        wrap(second.graph._adjacency, object_array(theirs)),
    )


def _labelled(graph: Graph) -> Graph:
    """A file's ids are names, even if they are 0..n-1."""
    return wrap(graph._adjacency, np.arange(graph.n)) if graph.labels is None else graph


def _has_text(graph: Graph) -> bool:
    return graph.labels is not None and not are_integers(graph.labels)


def _check_header(source: Source, graphs: list[Graph]) -> None:
    """header=True is given for both files, and must not cost one of them an edge."""
    ends, test = source.skipped or [], any if source.options.header else all
    if ends and any(test(end in Vertices(g.labels, g.n) for end in ends) for g in graphs):
        cause = f"{shown(' '.join(ends))} names vertices, so may be no header"
        raise source.error(0, f"{cause}: give both files a header, or header=False if neither has")


def _check_numbering(one: Loaded, other: Loaded) -> None:
    """Refuse a file that counts from 1 beside one that counts from 0."""
    if not one.graph.n or not other.graph.n or one.source.counts_from is None:
        return
    least, most = names_of(other.graph.labels, [0, other.graph.n - 1])
    start = one.source.counts_from
    if least == 1 - start and (start == 1 or most == one.graph.n):
        raise ValueError(
            f"{one.source.name} counts its vertices from {start}, but {other.source.name} seems "
            f'to count from {least}: renumber one, or give names="numbers" to match equal numbers'
        )


def _check_numbers(here: Source, ours: list[str], there: Source, theirs: list[str]) -> None:
    """Refuse one number that the files spell in two ways, such as 007 and 7."""
    shared = set(ours) & set(theirs)
    spellings = {whole_value(name): name for name in theirs if name not in shared}
    for name in ours:
        if name not in shared and (value := whole_value(name)) is not None and value in spellings:
            both = f"{shown(name)} in {here.name} and {shown(spellings[value])} in {there.name}"
            raise ValueError(f"{both} may be one vertex or two: {NAMES_REMEDY}")
