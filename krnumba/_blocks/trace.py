"""Growing with a log of who joined which block and why.

Cost: that of a run, and r steps for each row.
"""

import numpy as np

from krnumba._blocks.conflicts import FORBIDDEN, GIVEN_NONPROBES, grow_until_conflict
from krnumba._blocks.run import ClosureRun
from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job


def joinings(graph: Adjacency, r: int, job: Job) -> Ints32:
    """The log of the whole closure, as log.py describes it. 3 <= r <= n."""
    run = ClosureRun(graph, r, job, logged=True)
    run.finish()
    return _log_of(run)


def trace(
    graph: Adjacency, r: int, ends: list[int], job: Job
) -> tuple[tuple[int, int], Ints32] | None:
    """A forced pair with the given ends, one or two, and the log up to it, or None."""
    n = len(graph.indptr) - 1
    run = ClosureRun(graph, r, job, logged=True)
    if len(ends) == 2:
        barred = build_adjacency(np.array([ends], np.int32), n, job)
        pair = grow_until_conflict(run, FORBIDDEN, barred, None, job)
    else:
        others = np.ones(n, np.bool_)
        others[ends] = False
        pair = grow_until_conflict(run, GIVEN_NONPROBES, graph, others, job)
    return None if pair is None else (pair, _log_of(run))


def _log_of(run: ClosureRun) -> Ints32:
    log = run.engine.log[: run.engine.clique.state["log_rows"]]
    if len(run.names):
        for vertices in [log[:, 0], *log.T[2:]]:
            np.copyto(vertices, run.named(vertices), where=vertices >= 0)
    return log
