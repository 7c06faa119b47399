"""The questions, as the block engine answers them."""

import numpy as np

from krnumba._blocks import conflicts
from krnumba._blocks.run import Growth
from krnumba._blocks.store.graph import BLOCKS, PLAIN
from krnumba._graph.graph import Graph
from krnumba._graph.outcome import Outcome, without_blocks
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job


def solve_sandwich(
    lower: Graph, upper: Graph | None, forbidden: Graph | None, r: int, job: Job
) -> Outcome:
    if upper is not None:
        return _close_under(conflicts.UPPER, lower, upper, None, r, job)
    if forbidden is not None:
        return _close_under(conflicts.FORBIDDEN, lower, forbidden, None, r, job)
    growth = Growth(lower._adjacency, r, job)
    for _ in growth.steps(eager=False):
        pass
    return growth.outcome()


def solve_probe(graph: Graph, nonprobes: BoolArray | None, r: int, job: Job) -> Outcome:
    kind = conflicts.FIND_NONPROBES if nonprobes is None else conflicts.GIVEN_NONPROBES
    return _close_under(kind, graph, graph, nonprobes, r, job)


def find_obstruction(graph: Graph, r: int, job: Job) -> Ints32 | None:
    growth = Growth(graph._adjacency, r, job)
    for _ in growth.steps():
        store = growth.engine.store
        last = int(store.used[BLOCKS]) - 1
        if last >= 0 and store.kinds[last] != PLAIN:
            start = store.starts[last]
            return _first_obstruction(graph, store.members[start : start + store.sizes[last]], r)
    return None


def _first_obstruction(graph: Graph, members: Ints32, r: int) -> Ints32:
    """The first link grew by input edges alone, so its first gap has r - 2 witnesses before it."""
    indptr, indices = graph._adjacency
    for count in range(r - 1, len(members)):
        vertex, earlier = members[count], members[:count]
        row = indices[indptr[vertex] : indptr[vertex + 1]]
        joined = row.take(row.searchsorted(earlier), mode="clip") == earlier
        if not joined.all():
            break
    return np.array([vertex, earlier[joined.argmin()], *earlier[joined][: r - 2]], np.int32)


def _close_under(
    kind: int, graph: Graph, against: Graph, nonprobes: BoolArray | None, r: int, job: Job
) -> Outcome:
    growth = Growth(graph._adjacency, r, job)
    conflict = conflicts.grow_until_conflict(growth, kind, against._adjacency, nonprobes, job)
    return growth.outcome() if conflict is None else without_blocks(conflict)
