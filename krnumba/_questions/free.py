"""Whether a graph has an induced K_r - e."""

from typing import Any, SupportsIndex

from krnumba._graph.graph import as_graph
from krnumba._graph.ids import drained
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits, Method, engine_for
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


@with_options_described
def find_obstruction(
    graph: Any,
    r: SupportsIndex = 4,
    *,
    labels: bool = False,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> AnyArray | Any:  # not `| None`, which a type checker would hold against every use
    """The r vertices of an induced K_r - e, with the missing edge first, or None.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    r : int, default 4
        The r of K_r - e, the clique on r vertices less one edge. K_4 - e is the diamond.

    Returns
    -------
    array of r vertices, or None
        The two ends of the missing edge, and then the other vertices, each part in increasing
        order. None if the graph is free. Of several, the engines may name different ones.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> kr.find_obstruction(diamond).tolist()
    [0, 3, 1, 2]
    >>> kr.find_obstruction(diamond, r=5) is None
    True
    """
    r, engine = whole_number(r, "r", 3), engine_for(method)
    graph = drained(graph, max_memory)

    def work(job: Job) -> AnyArray | None:
        base = as_graph(graph, job)
        found = None if r > base.n else engine.find_obstruction(base, r, job)
        if found is None:
            return None
        found[:2].sort()
        found[2:].sort()
        return base._named(found, labels, job)

    return Limits(threads, max_memory).run(work, graph, method=method, progress=progress)


@with_options_described
def is_free(
    graph: Any,
    r: SupportsIndex = 4,
    *,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> bool:
    """Whether the graph has no induced K_r - e. For r = 4, whether it is diamond-free.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    r : int, default 4
        The r of K_r - e, the clique on r vertices less one edge. K_4 - e is the diamond.

    Returns
    -------
    bool
        If it is False, `find_obstruction` names the vertices that show it.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> kr.is_free(diamond), kr.is_free([*diamond, (0, 3)])
    (False, True)
    """
    found = find_obstruction(
        graph, r, method=method, threads=threads, max_memory=max_memory, progress=progress
    )
    return found is None
