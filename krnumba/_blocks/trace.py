"""Growing with a log of who joined which block and why, until one forced pair has appeared."""

import numpy as np

from krnumba._blocks.conflicts import FORBIDDEN, GIVEN_NONPROBES, grow_until_conflict
from krnumba._blocks.growth.clique import LOGGED
from krnumba._blocks.run import Growth
from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job


def joinings(graph: Adjacency, r: int, job: Job) -> Ints32:
    """The log of the whole closure, as `trace` describes it. 3 <= r <= n."""
    growth = Growth(graph, r, job, logged=True)
    for _ in growth.steps(eager=False):
        pass
    clique = growth.engine.clique
    return clique.log[: clique.state[LOGGED]].reshape(-1, r)


def trace(
    graph: Adjacency, r: int, ends: list[int], job: Job
) -> tuple[tuple[int, int], Ints32] | None:
    """A forced pair with the given ends, one or two, and the log up to it. None if there is none.

    A row of the log is a vertex, a block, and the r - 2 members whose neighbour the vertex already
    was. Blocks count up from 0. Each starts with the r - 1 rows of its seed, which have -1 there.
    """
    n = len(graph.indptr) - 1
    growth = Growth(graph, r, job, logged=True)
    if len(ends) == 2:
        barred = build_adjacency(np.array([ends], np.int32), n, job)
        pair = grow_until_conflict(growth, FORBIDDEN, barred, None, job)
    else:
        others = np.ones(n, np.bool_)
        others[ends] = False
        pair = grow_until_conflict(growth, GIVEN_NONPROBES, graph, others, job)
    clique = growth.engine.clique
    return None if pair is None else (pair, clique.log[: clique.state[LOGGED]].reshape(-1, r))
