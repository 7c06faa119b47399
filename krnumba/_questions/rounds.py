"""The running time of K_r bootstrap percolation: when each edge appears."""

from typing import Any, SupportsIndex

import numpy as np

from krnumba._closure.blocks import canonical_blocks
from krnumba._closure.cover import Cover, build_cover
from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, as_graph, padded
from krnumba._graph.ids import checked_pairs, drained
from krnumba._graph.matching import Role, matched
from krnumba._graph.outcome import without_blocks
from krnumba._questions.options import Limits, engine_for
from krnumba._questions.reasons import pair_in_words
from krnumba._rounds.engine import log_rounds
from krnumba._rounds.process import Matrix, Process, are_allowed, bounds_of, build_matrix
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job

# An array of so many pairs, and with one for every so many cells, goes straight into a bit matrix.
_MANY_PAIRS, _CELLS_A_PAIR = 1 << 14, 128


def rounds(
    graph: Any,
    r: SupportsIndex = 4,
    *,
    host: Any = None,
    forbidden: Any = None,
    labels: bool = False,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[AnyArray, Ints32]:
    """Find the round of K_r bootstrap percolation in which each added edge appears.

    A round adds, all at once, every allowed pair that would complete a K_r. The number of the last
    round is the running time of the process. `bootstrap` finds that without writing the edges out.

    Parameters
    ----------
    graph : Graph, or anything that stands for one
        The graph before the first round.
    r : int, default 4
        The r of K_r, from 3 up.
    host, forbidden : the same as `graph`, optional
        The pairs that may be added, or those that may not, as for `bootstrap`.
    labels : bool, default False
        Whether to give names in place of the positions.
    threads : int, optional
        How many threads to use. By default, all usable cores.
    max_memory : int, optional
        The most bytes to use. By default, what the process can get.
    progress : bool, default False
        Whether to show a progress bar on stderr.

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
    r = whole_number(r, "r", 3)
    graphs = [drained(each, max_memory) for each in (graph, host, forbidden)]

    def work(job: Job) -> tuple[AnyArray, Ints32]:
        process = set_up(graphs, r, None, job)
        added, round_of = logged(process, job)
        return process.base._named(added, labels, job), round_of

    return Limits(threads, max_memory).run(work, *graphs, progress=progress)


def logged(process: Process, job: Job) -> tuple[Ints32, Ints32]:
    return log_rounds(process, closed(process, job), job)


def closed(process: Process, job: Job) -> Cover:
    """The closure with every pair allowed, which holds all that the process adds."""
    base, r = process.base, process.r
    outcome = without_blocks()
    if r <= base.n:
        outcome = engine_for("auto").solve_sandwich(base, None, None, r, job)
    return build_cover(base._adjacency, canonical_blocks(outcome, base.n, r, job), job)


def set_up(graphs: list[Any], r: int, max_rounds: int | None, job: Job) -> Process:
    """`graphs` is the caller's graph, host and forbidden pairs, drained."""
    graph, host, forbidden = graphs
    if host is not None and forbidden is not None:
        raise ValueError("both host and forbidden were given: give one, as each settles the other")
    if host is not None:
        base, host = _matched(graph, host, "host", job)
    elif forbidden is not None:
        base, forbidden = _matched(graph, forbidden, "forbidden", job)
    else:
        return Process(as_graph(graph, job), r, max_rounds=max_rounds)
    process = Process(base, r, host, forbidden, max_rounds)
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
            second, n = checked_pairs(second, None, job)
            n = max(n, graph.n)
            if n * n <= _CELLS_A_PAIR * len(second):
                return padded(graph, n, job), build_matrix(second, n, job)
    return matched(graph, second, role, job)
