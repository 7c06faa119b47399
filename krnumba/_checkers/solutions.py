"""Is a "yes" right? Each function raises ValueError with the reason if it is not."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from krnumba._checkers.blocks import block_family, check_free
from krnumba._checkers.faults import name, named
from krnumba._checkers.replay import check_forced
from krnumba._checkers.sets import (
    Family,
    are_edges,
    chosen_rows,
    count_holders,
    find_gaps,
    owners,
)
from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job


class Checked(NamedTuple):
    """A closure that has passed, as the checker sees it."""

    graph: Graph
    blocks: Family
    num_edges: int
    gains: BoolArray  # whether each vertex is an end of an added edge


def check_closure(
    graph: Graph, blocks: Any, r: int, get_log: Callable[[], Any], job: Job
) -> Checked:
    """The graph plus the blocks is free and has only forced edges, so it is the closure."""
    family = block_family(graph, blocks, r, job)
    num_edges = check_free(graph, family, r, job)
    lacking = find_gaps(graph._adjacency, family.members, job) >= 0
    if lacking.any():
        with job.memory.scope():
            job.memory.claim(16 * len(lacking), "replaying the log")
            gaining = np.logical_or.reduceat(lacking, family.members.indptr[:-1])
            grown = chosen_rows(family.members, np.flatnonzero(gaining))
            with job.memory.scope():
                log = get_log()
            job.memory.claim(getattr(log, "nbytes", 0), "the log")
            check_forced(graph, grown, log, r, job)
    gains = np.zeros(graph.n, np.bool_)
    gains[family.members.indices[lacking]] = True
    return Checked(graph, family, num_edges, gains)


def check_within(closure: Checked, upper: Graph, job: Job) -> None:
    members = closure.blocks.members
    gaps = find_gaps(upper._adjacency, members, job)
    job.memory.claim(13 * len(gaps) + closure.graph.m, "checking the upper graph")
    _refuse_any(closure, np.column_stack([members.indices, gaps]), gaps >= 0, "is not allowed")
    edges = edge_array(closure.graph._adjacency, job)
    _refuse_any(closure, edges, ~are_edges(upper._adjacency, edges), "is not allowed")


def check_avoids(closure: Checked, forbidden: Graph, job: Job) -> None:
    pairs = edge_array(forbidden._adjacency, job)
    present = are_edges(closure.graph._adjacency, pairs)
    present |= count_holders(closure.blocks, pairs, job) > 0
    _refuse_any(closure, pairs, present, "is forbidden")


def check_nonprobes(closure: Checked, least: Ints32, given: BoolArray | None, job: Job) -> None:
    """Every solution has the added edges, so their ends are the least set that could do."""
    graph, needed = closure.graph, np.flatnonzero(closure.gains)
    if not np.array_equal(least, needed):
        raise ValueError(
            f"the nonprobes are not the sorted ends of the added edges: they differ in "
            f"{named(graph, np.setxor1d(least, needed))}"
        )
    nonprobes = closure.gains if given is None else given
    for vertex in needed[~nonprobes[needed]]:
        raise ValueError(f"the vertex {name(graph, vertex)} gains an edge, but is no nonprobe")
    job.memory.claim(14 * graph.m + 12 * graph.n, "checking the nonprobes")
    us, vs = owners(graph.indptr), graph.indices
    for place in np.flatnonzero(nonprobes[us] & nonprobes[vs]):
        raise ValueError(f"the edge {named(graph, [us[place], vs[place]])} joins two nonprobes")


def _refuse_any(closure: Checked, pairs: Ints32, bad: BoolArray, fault: str) -> None:
    if bad.any():
        raise ValueError(f"the solution's edge {named(closure.graph, pairs[bad.argmax()])} {fault}")
