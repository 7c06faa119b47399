"""The closure: the least free supergraph, and the final state of K_r bootstrap percolation."""

from os import PathLike
from typing import Any, SupportsIndex

from krnumba._closure.blocks import canonical_blocks
from krnumba._closure.stored import read_closure
from krnumba._graph.graph import Graph, as_graph
from krnumba._graph.ids import drained
from krnumba._graph.outcome import Outcome, without_blocks
from krnumba._questions.closure_result import Closure as Closure  # released pickles look here
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits, Method, engine_for
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run


@with_options_described
def closure(
    graph: Any,
    r: SupportsIndex = 4,
    *,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Closure:
    """The least supergraph with no induced K_r - e.

    It is also what is left when every edge that completes a K_r has been added: the final state of
    K_r bootstrap percolation.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    r : int, default 4
        The r of K_r - e, the clique on r vertices less one edge. K_4 - e is the diamond.

    Returns
    -------
    Closure

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.closure([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]).added().tolist()
    [[0, 3]]
    """
    r, engine, limits = whole_number(r, "r", 3), engine_for(method), Limits(threads, max_memory)
    graph = drained(graph, max_memory)

    def work(job: Job) -> Closure:
        base = as_graph(graph, job)
        outcome = (
            without_blocks() if r > base.n else engine.solve_sandwich(base, None, None, r, job)
        )
        return wrap_closure(base, r, outcome, limits, job)

    return limits.run(work, graph, method=method, progress=progress)


def load_closure(
    path: str | PathLike[str], *, threads: int | None = None, max_memory: int | None = None
) -> Closure:
    """Read what `Closure.save` wrote. The graph is not closed again, and no pickle is run.

    Damage is found by checksums. To trust a file that someone may have edited, call `verify`.

    Parameters
    ----------
    path : str or path-like
        The file.
    threads, max_memory : int, optional
        The most threads and bytes to use, now and for the closure's later work.

    Returns
    -------
    Closure
        Equal to the one that was saved.

    Raises
    ------
    ValueError
        If the file is damaged, is of a later version, or is no saved closure.
    OSError
        If it cannot be opened.
    MemoryError
        If it cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> kr.closure(kr.Graph.from_labels([("a", "b"), ("b", "c")]), r=3).save("closure.npz")
    >>> kr.load_closure("closure.npz").added(labels=True).tolist()
    [['a', 'c']]
    """
    parts = run(lambda job: read_closure(path, job), threads=threads, max_memory=max_memory)
    return Closure(*parts, Limits(threads, max_memory))


def wrap_closure(base: Graph, r: int, outcome: Outcome, limits: Limits, job: Job) -> Closure:
    return Closure(base, r, canonical_blocks(outcome, base.n, r, job), limits)
