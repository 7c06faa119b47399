"""The gate for two graphs at once: a base graph, and the pairs that it may or may not gain.

Vertices are matched by name, and an unlabelled graph's names are its positions.
"""

from typing import Any, Literal

import numpy as np

from krnumba._graph.align import align
from krnumba._graph.foreign import library_of
from krnumba._graph.graph import Graph, as_graph, graph_of_copy, wrap
from krnumba._graph.labels import are_integers, names_of
from krnumba._graph.lookup import holds_names, labelled_pairs
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

Role = Literal["upper", "forbidden", "host"]


def matched(base: Any, second: Any, role: Role, job: Job) -> tuple[Graph, Graph]:
    """Both arguments, as the caller gave them but drained, as graphs on the same positions."""
    if _is_pairs(base) and not _is_pairs(second):
        other = as_graph(second, job)
        first = _beside(base, other, "the first argument", job, within=role == "forbidden")
    else:
        first = as_graph(base, job)
        other = _beside(second, first, role, job)
        if first._labels is None:
            _doubt_numbering(base, first, other, "the first argument", job)
    both = align(first, other, job)
    if role == "forbidden" and first._labels is not None and both[0].n > first.n:
        _doubt_strangers(first, other, job)
    return both


def _is_pairs(source: Any) -> bool:
    """Whether this is edges alone, with no set of vertices of its own."""
    return not isinstance(source, Graph) and library_of(source) is None


def _beside(source: Any, partner: Graph, what: str, job: Job, within: bool = False) -> Graph:
    """`within` says that `source` is doubted only if it stays within the partner's positions."""
    labels = partner._labels
    if labels is None or not _is_pairs(source):
        graph = as_graph(source, job)
        _doubt_numbering(source, graph, partner, what, job)
        return graph
    graph = graph_of_copy(*labelled_pairs(source, job), job)
    names = np.arange(graph.n) if graph._labels is None else graph._labels
    if are_integers(labels) and names.dtype == object and bool in set(map(type, names)):
        raise TypeError(f"{what} holds True or False, which is no vertex: give pairs of names")
    if not graph.n or not are_integers(names):
        return graph
    rows = source[0] if isinstance(source, list | tuple) else source  # as in list(array)
    is_array = hasattr(rows, "shape") and not holds_names(rows)
    if not are_integers(labels):
        if is_array or not any(type(name) is int for name in labels):
            example = next(name for name in labels if type(name) is not int)
            raise ValueError(
                f"{what} holds numbers and the other graph has labels such as {example!r}, so they "
                "cannot be matched: give a list of pairs of names, as edges(labels=True) and "
                "added(labels=True) do, or graph.labels[array].tolist() for an array of positions"
            )
    elif is_array and _may_be_positions(names, labels, within):
        job.warn(
            f"{what} is an array of integers, and the other graph's labels are not its positions, "
            "so it could hold either. It was read as labels: give array.tolist() if that is right, "
            "or graph.labels[array].tolist() if it holds positions, as edges() and added() do "
            "without labels=True"
        )
    # Names that happen to be 0..n-1 are names all the same.
    return graph if are_integers(labels) else wrap(graph._adjacency, names)


def _may_be_positions(names: AnyArray, labels: AnyArray, within: bool) -> bool:
    """Whether reading these sorted integers as positions could give other vertices."""
    if names[0] < 0 or names.dtype == object:
        return False
    if names[-1] >= len(labels):
        return not within
    return not np.array_equal(labels[names], names)


def _doubt_numbering(source: Any, graph: Graph, partner: Graph, what: str, job: Job) -> None:
    """A matrix, or a Graph built from an array, may be numbered by the partner's positions."""
    labels = partner._labels
    if graph._labels is not None or labels is None or labels.dtype == object:
        return
    if not graph.m or graph.n > partner.n:
        return
    strangers = np.isin(np.arange(graph.n), labels, invert=True)
    if isinstance(source, Graph) or library_of(source) == "igraph":
        # Its ids may well be names, unless they bring a vertex that only fills a gap in them.
        strangers &= np.diff(graph.indptr) == 0
    elif library_of(source) != "scipy.sparse":
        return
    if strangers.any():
        job.warn(
            f"{what} has no labels, and the other graph's labels are not its positions, so its "
            "vertices could be either. They were read as labels: give graph.edges().tolist() if "
            "that is right, or other.labels[graph.edges()].tolist() if they are positions"
        )


def _doubt_strangers(base: Graph, forbidden: Graph, job: Job) -> None:
    ends = np.flatnonzero(np.diff(forbidden.indptr))
    known = base._labels
    names = ends if forbidden._labels is None else forbidden._labels[ends]
    if known is not None and object not in (known.dtype, names.dtype):
        unknown = names[np.isin(names, known, invert=True)].tolist()
    else:
        unknown = [name for name in names_of(forbidden._labels, ends) if base._find(name) is None]
    if unknown:
        more = f" and {len(unknown) - 1:,} more" * (len(unknown) > 1)
        job.warn(
            f"the forbidden pairs name {unknown[0]!r}{more}, which the graph lacks, so those pairs "
            "forbid nothing: correct the names, or drop the pairs, or add the vertices to the graph"
        )
