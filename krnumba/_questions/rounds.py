"""The running time of bootstrap percolation: when each edge appears."""

from collections.abc import Callable
from typing import Any, SupportsIndex

import numpy as np

from krnumba._closure.blocks import canonical_blocks
from krnumba._closure.cover import Cover, build_cover
from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, as_graph, padded
from krnumba._graph.ids import checked_pairs, drained
from krnumba._graph.labels import AS_MATRIX
from krnumba._graph.matching import Role, matched
from krnumba._graph.outcome import without_blocks
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits, Result, engine_for
from krnumba._questions.pattern import Pattern, pattern_of
from krnumba._questions.results import pair_in_words
from krnumba._rounds.dense import SMALL
from krnumba._rounds.engine import log_rounds, pattern_cover
from krnumba._rounds.process import Matrix, Process, are_allowed, as_rows, bounds_of, build_matrix
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job

# An array of so many pairs, and with one for every so many cells, goes straight into a bit matrix.
_MANY_PAIRS, _CELLS_A_PAIR = 1 << 14, 128
_WHOLE = SMALL


@with_options_described
def rounds(
    graph: Any,
    r: SupportsIndex | None = None,
    *,
    pattern: Any = None,
    host: Any = None,
    forbidden: Any = None,
    labels: bool = False,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[AnyArray, Ints32]:
    """Find the round of bootstrap percolation in which each added edge appears.

    A round adds, all at once, every allowed pair that would complete a K_r, or the pattern. The
    number of the last round is the running time. `bootstrap` finds that without listing the edges.

    Parameters
    ----------
    graph : Graph, or anything that stands for one
        The graph before the first round.
    r : int, default 4
        The r of K_r, from 3 up.
    pattern : graph or str, optional
        Any graph to complete in place of K_r, as for `bootstrap`.
    host, forbidden : the same as `graph`, optional
        The pairs that may be added, or those that may not, as for `bootstrap`.

    Returns
    -------
    added : ndarray
        The edges that are added, as rows u < v of positions, in lexicographic order.
    round_of : ndarray
        The round of each, counted from 1.

    Raises
    ------
    TypeError, ValueError
        If an argument is malformed, or an edge of `graph` is not allowed.
    MemoryError
        If the added edges, at 24 bytes each, cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> strip = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    >>> added, round_of = kr.rounds(strip)
    >>> added.tolist(), round_of.tolist()
    ([[0, 3], [0, 4], [1, 4]], [1, 2, 1])
    >>> kr.rounds(strip, forbidden=[(0, 3), (1, 4)])[0].tolist()
    []
    """
    shape, limits = pattern_of(r, pattern), Limits(threads, max_memory)

    def work(process: Process, job: Job) -> tuple[AnyArray, Ints32]:
        added, round_of = logged(process, job)
        return process.base._named(added, labels, job), round_of

    return play(work, (graph, host, forbidden), shape, None, limits, progress)


def play(
    work: Callable[[Process, Job], Result],
    given: tuple[Any, Any, Any],
    pattern: Pattern,
    max_rounds: int | None,
    limits: Limits,
    progress: bool,
) -> Result:
    """Do `work` on the process of the caller's graph, host and forbidden pairs."""
    graphs = [drained(each, limits.max_memory) for each in given]
    return limits.run_prepared(
        lambda job: set_up(graphs, pattern, max_rounds, job),
        work,
        lambda process: process.base.n <= SMALL and pattern.is_quick(process.base.n),
        graphs,
        progress,
    )


def logged(process: Process, job: Job) -> tuple[Ints32, Ints32]:
    return log_rounds(process, closed(process, job), job)


def closed(process: Process, job: Job) -> Cover | None:
    """Blocks that hold all that the process adds, or None if it is best played whole."""
    base, r = process.base, process.r
    if r > base.n:
        outcome = without_blocks()
    elif base.n <= _WHOLE:
        return None
    elif process.pattern:
        return pattern_cover(process, job)
    else:
        outcome = engine_for("auto").solve_sandwich(base, None, None, r, job)
    return build_cover(base._adjacency, canonical_blocks(outcome, base.n, r, job), job)


def set_up(graphs: list[Any], pattern: Pattern, max_rounds: int | None, job: Job) -> Process:
    """`graphs` is the caller's graph, host and forbidden pairs, drained."""
    (graph, host, forbidden), r = graphs, pattern.size
    if host is not None and forbidden is not None:
        raise ValueError("both host and forbidden were given: give one, as each settles the other")
    if host is not None:
        base, host = _matched(graph, host, "host", job)
    elif forbidden is not None:
        base, forbidden = _matched(graph, forbidden, "forbidden", job)
    else:
        return Process(as_graph(graph, job), r, None, None, max_rounds, pattern.graph)
    process = Process(base, r, host, forbidden, max_rounds, pattern.graph)
    with job.memory.scope():
        edges = edge_array(base._adjacency, job)
        allowed = are_allowed(bounds_of(process, job), edges)
    if not allowed.all():
        u, v = edges[allowed.argmin()].tolist()
        fault = (
            "is missing from the host: the host must hold every edge, so add it there or drop it"
            if host
            else "is also forbidden: drop it from one of the two"
        )
        raise ValueError(f"the graph's edge {pair_in_words(base, (u, v))} {fault}")
    return process


def _matched(graph: Any, second: Any, role: Role, job: Job) -> tuple[Graph, Graph | Matrix]:
    """Sorting a dense host into rows would take longer than all its rounds do."""
    is_array = type(second) is np.ndarray and second.dtype.kind in "iu"
    if is_array and second.size >= 2 * _MANY_PAIRS:
        graph = as_graph(graph, job)
        if graph._labels is None:
            second, n = checked_pairs(second, None, job, if_square=AS_MATRIX)
            n = max(n, graph.n)
            if n * n <= _CELLS_A_PAIR * len(second):
                return padded(graph, n, job), _as_matrix(second, n, job)
    return matched(graph, second, role, job)


def _as_matrix(pairs: Ints32, n: int, job: Job) -> Matrix:
    matrix = build_matrix(pairs, n, job)
    if matrix.m == len(pairs):
        return matrix._replace(given=_sum_of(pairs))
    job.memory.claim(pairs.nbytes, f"a copy of {len(pairs):,} pairs")
    return matrix._replace(given=pairs.copy())


def as_given(bound: Graph | Matrix | None, job: Job) -> Graph | None:
    """A host or the forbidden pairs, for a check that does not take the matrix on trust."""
    if not isinstance(bound, Matrix):
        return bound
    if isinstance(bound.given, np.ndarray):
        return as_graph(bound.given, job, bound.n)
    graph = as_rows(bound, job)
    if bound.given is not None and _sum_of(edge_array(graph._adjacency, job)) != bound.given:
        raise ValueError("the matrix of the allowed pairs is not the one that was given")
    return graph


def _sum_of(pairs: Ints32) -> int:
    return int(pairs.view(np.uint32).sum(dtype=np.uint32))
