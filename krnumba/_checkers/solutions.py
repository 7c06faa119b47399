"""Is a "yes" right? Each function raises ValueError with the reason if it is not."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from krnumba._checkers.faults import name, named
from krnumba._checkers.free import block_family, check_free
from krnumba._checkers.known import KnownAnswers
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
from krnumba._graph.graph import Graph, as_graph
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32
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
    return Checked(graph, family, num_edges, _check_least(graph, family, r, get_log, job))


def _check_least(
    graph: Graph, family: Family, r: int, get_log: Callable[[], Any], job: Job
) -> BoolArray:
    """Every edge of the blocks is forced. Returns whether each vertex gains one."""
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
    return gains


def are_present(closure: Checked, pairs: Ints32, job: Job) -> BoolArray:
    """Whether each pair is an edge of the closure."""
    job.memory.claim(4 * len(pairs), f"looking up {len(pairs):,} pairs")
    present = are_edges(closure.graph._adjacency, pairs)
    present |= (count_holders(closure.blocks, pairs, job) > 0) & (pairs[:, 0] != pairs[:, 1])
    return present


def check_within(closure: Checked, upper: Graph, job: Job) -> None:
    members = closure.blocks.members
    gaps = find_gaps(upper._adjacency, members, job)
    job.memory.claim(13 * len(gaps) + closure.graph.m, "checking the upper graph")
    _refuse_any(closure, np.column_stack([members.indices, gaps]), gaps >= 0, "is not allowed")
    edges = edge_array(closure.graph._adjacency, job)
    _refuse_any(closure, edges, ~are_edges(upper._adjacency, edges), "is not allowed")


def check_avoids(closure: Checked, forbidden: Graph, job: Job) -> None:
    pairs = edge_array(forbidden._adjacency, job)
    _refuse_any(closure, pairs, are_present(closure, pairs, job), "is forbidden")


def check_conflicts(
    closure: Checked, conflicts: AnyArray, bound: Graph, is_upper: bool, job: Job
) -> None:
    """The conflicts are the closure's edges outside an upper graph, or inside a forbidden one."""
    n, pairs = closure.graph.n, edge_array(bound._adjacency, job)
    shared = int(are_present(closure, pairs, job).sum())
    count = closure.num_edges - shared if is_upper else shared
    if conflicts.shape != (count, 2):
        raise ValueError(f"conflicts() has the shape {conflicts.shape}, but there are {count:,}")
    job.memory.claim(32 * count, "checking the conflicts")
    us, vs = conflicts.T
    in_order = np.diff(us.astype(np.int64) * n + vs, prepend=-1) > 0
    if not (in_order & (us >= 0) & (us < vs) & (vs < n)).all():
        raise ValueError("conflicts() does not give pairs u < v in order")
    pairs = np.array(conflicts, np.int32, order="C")
    right = are_present(closure, pairs, job) & (are_edges(bound._adjacency, pairs) != is_upper)
    if not right.all():
        raise ValueError(f"the pair {named(closure.graph, pairs[right.argmin()])} is no conflict")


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


def _judge(block: range, joins: list[Any], forbidden: Any, job: Job) -> None:
    """An answer about the diamond 0 1 2 3 with the edge 3 4. The block starts from 0 1 2."""
    graph = as_graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)], job)
    log = np.array([*([vertex, 0, -1, -1] for vertex in range(3)), *joins], np.int32)
    family = block_family(graph, [block], 4, job)
    gains = _check_least(graph, family, 4, lambda: log, job)
    check_avoids(Checked(graph, family, 7, gains), as_graph([forbidden], job, 5), job)


# The context for the functions above. `check_free` has its own.
KNOWN_SOLUTIONS = KnownAnswers(
    _judge,
    right=[(range(4), [[3, 0, 1, 2]], (0, 4))],
    wrong=[
        ((range(5), [[3, 0, 1, 2]], (0, 0)), "nothing shows"),
        ((range(5), [[3, 0, 1, 2], [4, 0, 2, 3]], (0, 0)), "row 5"),
        ((range(4), [[3, 0, 1, 2]], (0, 3)), "is forbidden"),
        ((range(4), [[3, 0, 1, 2]], (3, 4)), "is forbidden"),
    ],
)
