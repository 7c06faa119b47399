"""Whether a graph has an induced K_r - e."""

from typing import Any

from krnumba._graph.graph import as_graph
from krnumba._graph.ids import drained
from krnumba._questions.options import Limits, Method, engine_for
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


def find_obstruction(
    graph: Any,
    r: int = 4,
    *,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> Ints32 | None:
    """The r vertices of an induced K_r - e, with the missing edge first, or None."""
    r, engine = whole_number(r, "r", 3), engine_for(method)
    graph = drained(graph, max_memory)

    def work(job: Job) -> Ints32 | None:
        base = as_graph(graph, job)
        found = None if r > base.n else engine.find_obstruction(base, r, job)
        if found is not None:
            found[:2].sort()
            found[2:].sort()
        return found

    return Limits(threads, max_memory).run(work, graph, method=method, progress=progress)


def is_free(
    graph: Any,
    r: int = 4,
    *,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> bool:
    """Whether the graph has no induced K_r - e. For r = 4, whether it is diamond-free."""
    found = find_obstruction(
        graph, r, method=method, threads=threads, max_memory=max_memory, progress=progress
    )
    return found is None
