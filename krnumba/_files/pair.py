"""Matching the vertices of two files, or saying why that would be a guess."""

from typing import NamedTuple

from krnumba._files.tables.other_lines import HEADER_REMEDY, skipped_vertex
from krnumba._files.text.names import NAMES_REMEDY, likeness
from krnumba._files.text.source import Source, shown
from krnumba._files.text.spelling import whole_value
from krnumba._graph.graph import Graph, wrap
from krnumba._graph.labels import are_integers, names_of, object_array

_BYTES_A_NAME = 200
_RESPELL = 'spell them alike, or give names="text" to tell them apart'


class Loaded(NamedTuple):
    source: Source
    graph: Graph


def reconcile(first: Loaded, second: Loaded) -> tuple[Graph, Graph]:
    """The two graphs, with labels that are equal exactly where they mean the same vertex."""
    _check_headers(first, second)
    _check_headers(second, first)
    if not _has_text(first.graph) and not _has_text(second.graph):
        if first.source.options.names is None:
            _check_numbering(first, second)
            _check_numbering(second, first)
        return first.graph, second.graph
    first.source.require(_BYTES_A_NAME * (first.graph.n + second.graph.n))
    names = [[str(name) for name in names_of(g.labels, range(g.n))] for _, g in (first, second)]
    if first.source.options.names != "text":
        _check_names(first, second, names[0], names[1])
    one, other = map(object_array, names)
    return wrap(first.graph._adjacency, one), wrap(second.graph._adjacency, other)


def _has_text(graph: Graph) -> bool:
    return graph.labels is not None and not are_integers(graph.labels)


def _check_headers(one: Loaded, other: Loaded) -> None:
    row = skipped_vertex(one.source, other.graph.labels, other.graph.n)
    if one.source.options.header:
        row = row or skipped_vertex(one.source, one.graph.labels, one.graph.n)
        if row and row.names not in [skipped.names for skipped in other.source.skipped]:
            n, m = (int(name) if name.isdecimal() else -1 for name in row.names)
            if n < one.graph.n or m != one.graph.m:  # else it counts the vertices and edges
                cause = f"header=True applies to both files, but {shown(' '.join(row.names))} is"
                raise one.source.error(row.line, f"{cause} an edge: give both a header, or neither")
    elif row:
        cause = f"{shown(' '.join(row.names))} looks like a header, but names vertices"
        raise one.source.error(row.line, f"{cause} in {other.source.name}: {HEADER_REMEDY}")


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


def _check_names(first: Loaded, second: Loaded, ours: list[str], theirs: list[str]) -> None:
    """Look among the names that only one file has for two that may mean one vertex."""
    shared = set(ours) & set(theirs)
    here, there = first.source.name, second.source.name
    only_here = [name for name in ours if name not in shared]
    only_there = [name for name in theirs if name not in shared]
    cores = {_core(name): name for name in only_there}
    for name in only_here:
        if (core := _core(name)) in cores:
            both = f"{shown(name)} in {here} and {shown(cores[core])} in {there}"
            remedy = NAMES_REMEDY if isinstance(core, int) else _RESPELL
            raise ValueError(f"{both} may be one vertex or two: {remedy}")
    foreign = not all(map(str.isascii, only_here)) and not all(map(str.isascii, only_there))
    if foreign and first.source.guessed_code_page != second.source.guessed_code_page:
        cause = f"{here} and {there} are in different encodings, and some names do not match"
        raise ValueError(f'{cause}: give the code page, as in encoding="cp1251"')
    if ours and theirs and not shared:
        cause = f"{here} names vertices such as {shown(ours[0])} and {there} such as "
        cause += f"{shown(theirs[0])}, with none in common"
        if _has_text(first.graph) != _has_text(second.graph):
            raise ValueError(f'{cause}: name them alike, or give names="text" if that is right')
        first.source.warnings.append(cause)


def _core(name: str) -> int | str:
    """What is left of a name without its spacing, case and spelling of numbers."""
    value = whole_value(name.strip())
    return likeness(name) if value is None else value
