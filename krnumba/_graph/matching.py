"""The gate for two graphs at once: a base graph, and the pairs that it may or may not gain.

Vertices are matched by name, and an unlabelled graph's names are its positions.
"""

from typing import Any, Literal

import numpy as np

from krnumba._graph.csr import edge_array
from krnumba._graph.foreign import unread_names
from krnumba._graph.graph import Graph, as_graph, graph_of_copy, padded, wrap
from krnumba._graph.labels import Labels, are_integers, encode, labelled_pairs
from krnumba._graph.library_types import has_named_vertices, library_of
from krnumba._graph.lookalikes import check_near_misses, check_spellings
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job

Role = Literal["upper", "forbidden", "host"]

_WORK = "matching the labels of two graphs"


def matched(
    base: Any, second: Any, role: Role, job: Job, exact: bool = False
) -> tuple[Graph, Graph]:
    """Both arguments, as the caller gave them but drained, as graphs on the same positions.

    A vertex that one lacks is isolated in it. With `exact`, no name is taken for a slip.
    """
    if _is_pairs(base) and not _is_pairs(second):
        other = as_graph(second, job)
        first = _beside(base, other, job)
    else:
        first = as_graph(base, job)
        other = _beside(second, first, job)
    _check_indices(base, second)
    _check_indices(second, base)
    if first._labels is None and other._labels is None:
        if role == "forbidden" and library_of(base):  # whose vertices are all declared
            _check_forbidden(other, np.arange(other.n) >= first.n)
        n = max(first.n, other.n)
        return padded(first, n, job), padded(other, n, job)
    _check_is_by_name(second, other, first, role, refuse_arrays=True)
    _check_is_by_name(base, first, other, "the first graph", refuse_arrays=role != "forbidden")

    job.memory.claim(12 * (first.n + other.n), _WORK)
    with job.memory.scope():
        job.memory.claim(40 * (first.n + other.n), _WORK)
        our_names, their_names = _names(first), _names(other)
        positions, labels, n = encode(np.concatenate([our_names, their_names]), job)
        ours, theirs = positions[: first.n], positions[first.n :]
        only_ours, only_theirs = ~np.isin(ours, theirs), ~np.isin(theirs, ours)
        if not exact:
            check_near_misses(their_names[only_theirs], our_names, job)
            if role != "forbidden":  # those pairs leave most names out as a matter of course
                check_near_misses(our_names[only_ours], their_names, job)
            for source, names in (second, their_names[only_theirs]), (base, our_names[only_ours]):
                if _is_pairs(source):  # whose new names get the check of `from_labels`
                    check_spellings(names, job)
        if only_theirs.all():
            _check_kinds(our_names, their_names)
        if role == "forbidden":
            _check_forbidden(other, only_theirs)
    return _moved(first, ours, n, labels, job), _moved(other, theirs, n, labels, job)


def _is_pairs(source: Any) -> bool:
    """Whether this is edges alone, with no set of vertices of its own."""
    return not isinstance(source, Graph) and library_of(source) is None


def _beside(source: Any, partner: Graph, job: Job) -> Graph:
    if partner._labels is None or not _is_pairs(source):
        return as_graph(source, job)
    pairs, n, labels = labelled_pairs(source, job)
    if labels is not None and labels.dtype == object and bool in set(map(type, labels)):
        raise TypeError("the pairs hold True or False, which is no vertex: give pairs of names")
    return graph_of_copy(pairs, n, labels, job)


def _names(graph: Graph) -> AnyArray:
    return np.arange(graph.n) if graph._labels is None else graph._labels


def _check_indices(source: Any, partner: Any) -> None:
    """Refuse a graph that is read by index, if its own data shows that the indices do not match."""
    if not (ours := unread_names(source)):
        return
    theirs = {at: at for at in ours} if has_named_vertices(partner) else unread_names(partner)
    for index, name in ours.items():
        if theirs.get(index, name) != name:
            raise ValueError(
                f"the graphs are matched by index, but vertex {index} is {name!r} in one and "
                f"{theirs[index]!r} in the other: give each as Graph.from_labels of its edges, as "
                "pairs of names"
            )


def _check_is_by_name(
    source: Any, graph: Graph, partner: Graph, what: str, refuse_arrays: bool
) -> None:
    """Refuse numbers that may be a labelled partner's positions, as `edges()` gives them."""
    labels, names = partner._labels, _names(graph)
    if labels is None or not graph.n or has_named_vertices(source) or not are_integers(names):
        return
    if _is_pairs(source):
        row = next(iter(source)) if np.iterable(source) else source
        if not hasattr(row, "shape"):  # which the rows of list(array) have too
            return
        kind, pairs, is_array = "is an array of integers", "array", True
    elif library_of(source) == "scipy.sparse":
        kind, pairs, is_array = "is a matrix", "np.transpose(matrix.nonzero())", True
    elif graph._labels is None:
        kind, pairs, is_array = "has no labels", "Graph(graph).edges()", False
    else:
        return
    are_in_range = names[0] >= 0 and names[-1] < partner.n
    has_two_readings = are_in_range and not np.array_equal(labels[names], names)
    if has_two_readings or (is_array and refuse_arrays):
        raise ValueError(
            f"{what} {kind}, and the other graph's labels are not its positions, so they cannot be "
            f"matched: give a list of pairs of names, which is {pairs}.tolist() if these numbers "
            f"are names, or other.labels[{pairs}].tolist() if they are positions"
        )


def _check_kinds(ours: AnyArray, theirs: AnyArray) -> None:
    """Of two graphs that share no name."""
    if len(ours) and len(theirs) and are_integers(ours) != are_integers(theirs):
        raise ValueError(
            f"one graph has names such as {ours[:1].tolist()[0]!r} and the other such as "
            f"{theirs[:1].tolist()[0]!r}, with none in common, so they cannot be matched: name "
            "the vertices of both alike"
        )


def _check_forbidden(forbidden: Graph, is_unknown: AnyArray) -> None:
    unknown = _names(forbidden)[is_unknown & (np.diff(forbidden.indptr) > 0)]
    if len(unknown):
        more = f" and {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
        raise ValueError(
            f"the forbidden pairs name {unknown[:1].tolist()[0]!r}{more}, which the graph lacks: "
            "correct the names, or drop those pairs, or add the vertices to the graph (a pair of "
            "a name with itself adds a vertex)"
        )


def _moved(graph: Graph, positions: Ints32, n: int, labels: Labels, job: Job) -> Graph:
    if np.array_equal(positions, np.arange(graph.n)):
        return wrap(padded(graph, n, job)._adjacency, labels)
    with job.memory.scope():
        job.memory.require(16 * graph.m, _WORK)
        edges = positions[edge_array(graph._adjacency, job)]
    return graph_of_copy(edges, n, labels, job)
