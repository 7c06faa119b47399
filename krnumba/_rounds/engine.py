"""Playing a process: on bit matrices, or edge by edge where those would be mostly empty.

It never leaves some *blocks*, which the caller gives as a cover. For K_r they are the closure's.
A small graph is quicker to play whole than to close, and comes with no cover.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from krnumba._cliques.tuples import sort_rows
from krnumba._closure.blocks import Blocks
from krnumba._closure.cover import Cover, build_cover, count_edges
from krnumba._closure.expand import write_edges
from krnumba._graph.components import connected_components
from krnumba._graph.csr import Adjacency, build_adjacency
from krnumba._graph.graph import Graph
from krnumba._rounds.added import Added, from_keys, keys_of
from krnumba._rounds.board import Log, new_log
from krnumba._rounds.dense import dense_bytes, play_dense, play_whole
from krnumba._rounds.groups import Groups, group_blocks
from krnumba._rounds.loading import Inputs
from krnumba._rounds.process import Process, are_allowed, bounds_of
from krnumba._rounds.sparse import play_sparse, sparse_bytes
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job

# Matrices are used while they take no more than this for each edge of the host or the closure.
_BYTES_AN_EDGE = 128


class _Route(NamedTuple):
    """How a process is played. With neither `inputs` nor `host`, it adds nothing."""

    most_added: int
    inputs: Inputs | None  # for `play_dense`
    host: Adjacency | None  # or else for `play_sparse`


def pattern_cover(process: Process, job: Job) -> Cover:
    """The components that can hold a copy, or one block of all if the pattern can join them."""
    graph, n = process.base._adjacency, process.base.n
    if not process.rule.is_local:
        return build_cover(graph, Blocks([0, n], np.arange(n, dtype=np.int32)), job)
    found = connected_components(graph, job)
    sizes = np.diff(found.offsets)
    kept = sizes >= process.r
    offsets = np.append(0, np.cumsum(sizes[kept]))
    return build_cover(graph, Blocks(offsets, found.members[kept.repeat(sizes)]), job)


def count_rounds(process: Process, cover: Cover | None, job: Job) -> tuple[Ints64, Added]:
    """The number of edges that each round adds, and those edges."""
    if cover is None:
        return _play_whole(process, new_log(0), job)
    route = _choose_route(process, cover, job)
    if route.inputs:
        return _on_matrices(route.inputs, route.most_added, process, new_log(0), job)
    rows = _edge_by_edge(route, process, job)
    job.memory.claim(16 * len(rows), f"keeping {len(rows):,} added edges")
    keys = keys_of(rows)
    keys.sort()
    return np.bincount(rows[:, 2])[1:].astype(np.int64), from_keys(keys)


def log_rounds(process: Process, cover: Cover | None, job: Job) -> tuple[Ints32, Ints32]:
    """The added edges, in lexicographic order, and the round of each."""
    if cover is None:
        _claim_log(process.num_allowed - process.base.m, job)
        log = new_log(process.num_allowed - process.base.m)
        _play_whole(process, log, job)
        rows = log.rows[: log.used[0]]
    elif (route := _choose_route(process, cover, job)).inputs:
        rows = _log_on_matrices(route.inputs, route.most_added, process, job)
    else:
        rows = _edge_by_edge(route, process, job)
        _claim_log(len(rows), job)
    rows = sort_rows(rows, 2, process.base.n, job)
    return rows[:, :2].copy(), rows[:, 2].copy()


def _play_whole(process: Process, log: Log, job: Job) -> tuple[Ints64, Added]:
    cover, groups = _one_group(process.base.n)
    inputs = Inputs(Cover(process.base._adjacency, *cover[1:]), groups, bounds_of(process, job))
    job.phase("playing rounds", process.num_allowed - process.base.m)
    return play_whole(inputs, process, log, job)


@lru_cache(64)
def _one_group(n: int) -> tuple[Cover, Groups]:
    """All n vertices as one block and one group. The caller puts its own graph in the cover."""
    job, no_edges = Job(1, 1 << 20), Adjacency(np.zeros(n + 1, np.int64), np.empty(0, np.int32))
    cover = build_cover(no_edges, Blocks([0, n], np.arange(n)), job)
    return cover, group_blocks(cover, 3, job)


def _choose_route(process: Process, cover: Cover, job: Job) -> _Route:
    n, host = process.base.n, process.host
    r = 3 if process.pattern else process.r  # its blocks are disjoint, as those for K_3 are
    is_complete = len(cover.offsets) == 2 and len(cover.members) == n
    closure_edges = n * (n - 1) // 2 if is_complete else count_edges(cover, r, job)
    most_added = min(closure_edges, process.num_allowed) - process.base.m
    if most_added == 0 or process.max_rounds == 0:
        return _Route(0, None, None)
    inputs = Inputs(cover, group_blocks(cover, r, job), bounds_of(process, job))
    edges = host.m if isinstance(host, Graph) else closure_edges  # of the sparse route's host
    dense, sparse = dense_bytes(inputs.groups, process), sparse_bytes(n, edges)
    is_compact = dense <= _BYTES_AN_EDGE * edges
    # If memory is short, take the smaller of the two.
    is_affordable = dense <= sparse or job.memory.fits(dense + sparse)
    if process.pattern or (is_compact and is_affordable):  # only K_r has a sparse search
        return _Route(most_added, inputs, None)
    if isinstance(host, Graph):
        return _Route(most_added, None, host._adjacency)
    job.memory.require(17 * edges + sparse, f"playing the rounds of up to {edges:,} edges")
    with job.memory.scope():
        pairs = write_edges(cover, edges, False, range(n), job)
    pairs = pairs[are_allowed(inputs.bounds, pairs)]
    return _Route(most_added, None, build_adjacency(pairs, n, job))


def _edge_by_edge(route: _Route, process: Process, job: Job) -> Ints32:
    if route.host is None:
        return new_log(0).rows
    job.phase("playing rounds", route.most_added)
    rows = play_sparse(route.host, process, job)
    _compare_with_closure(len(rows), route.most_added, process)
    return rows


def _on_matrices(
    inputs: Inputs, most_added: int, process: Process, log: Log, job: Job
) -> tuple[Ints64, Added]:
    job.phase("playing rounds", most_added)
    counts, added = play_dense(inputs, process, log, job)
    _compare_with_closure(int(counts.sum()), most_added, process)
    return counts, added


def _compare_with_closure(count: int, most_added: int, process: Process) -> None:
    if count != most_added and not process.may_end_early:
        raise RuntimeError(
            f"the rounds added {count} edges and the closure {most_added}: this is a bug"
        )


def _log_on_matrices(inputs: Inputs, most_added: int, process: Process, job: Job) -> Ints32:
    at_most = 24 * most_added + dense_bytes(inputs.groups, process)
    if process.may_end_early and not job.memory.fits(at_most):
        # A log for all that could be added does not fit, so play once just to count what is.
        with job.memory.scope():
            most_added = int(_on_matrices(inputs, most_added, process, new_log(0), job)[0].sum())
    _claim_log(most_added, job)
    log = new_log(most_added)
    with job.memory.scope():
        job.memory.release(12 * most_added)  # the half for sorting is not yet in use
        _on_matrices(inputs, most_added, process, log, job)
    return log.rows[: log.used[0]]


def _claim_log(count: int, job: Job) -> None:
    """The log has 12 bytes an edge. Sorting it takes as much again, and then so does the answer."""
    remedy = "use bootstrap's .counts and .has_edge, which do not write the edges out"
    job.memory.claim(24 * count, f"giving a round to each of {count:,} added edges", remedy)
