"""Is a graph plus some blocks free, with exactly those blocks? No engine takes part.

Let H be the graph with each block made a clique. Call a clique of r - 1 vertices *loose* if no
block holds it, and call its subsets of r - 2 vertices its *faces*. Then H is free, and the blocks
are its maximal cliques of r or more vertices, exactly when:

1. No two blocks share r - 2 vertices.
2. No face of a loose clique lies in a block, or is a face of another loose clique.

For K_r - e and K_r are both two cliques of r - 1 vertices with a face in common, and 1 and 2 say
that any two such cliques lie in one block. This file checks 1, and `loose.py` checks 2.
"""

from typing import Any

import numpy as np

from krnumba._checkers.exposed import exposed_edges, hubs_of
from krnumba._checkers.faults import name, named
from krnumba._checkers.given import flat_blocks
from krnumba._checkers.known import KnownAnswers
from krnumba._checkers.loose import check_loose_cliques
from krnumba._checkers.sets import (
    Family,
    Spans,
    at,
    chosen_rows,
    family_of,
    holds,
    in_spans,
    owners,
    row,
)
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph, as_graph
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job


def block_family(graph: Graph, blocks: Any, r: int, job: Job, by_name: bool = False) -> Family:
    """The blocks, largest first, once each is known to be a set of r or more vertices."""
    offsets, vertices = flat_blocks(blocks, job, graph if by_name else None)
    job.memory.claim(24 * graph.n + 32 * (len(vertices) + len(offsets)), "checking the blocks")
    given = Adjacency(offsets, graph._positions(vertices, False, "the blocks"))
    sizes = np.diff(offsets)
    if len(sizes) and int(sizes.min()) < r:
        small = named(graph, row(given, int(sizes.argmin())))
        raise ValueError(f"the block {small} has fewer than r = {r} vertices")
    family = family_of(*chosen_rows(given, np.argsort(-sizes, kind="stable")), graph.n)
    block_of, members = owners(family.members.indptr), family.members.indices
    for place in np.flatnonzero((members[1:] == members[:-1]) & (block_of[1:] == block_of[:-1])):
        block = named(graph, row(family.members, block_of[place]))
        raise ValueError(f"the block {block} repeats the vertex {name(graph, members[place])}")
    return family


def check_free(graph: Graph, blocks: Family, r: int, job: Job) -> int:
    """Raise ValueError unless 1 and 2 hold. Returns the number of edges of H."""
    with _KNOWN:
        return _check_free(graph, blocks, r, job)


def _check_free(graph: Graph, blocks: Family, r: int, job: Job) -> int:
    if r > graph.n:
        return graph.m
    with job.memory.scope():
        hubs = hubs_of(graph, blocks, r, job)
        _check_overlaps(graph, blocks, hubs, r, job)
        exposed, num_edges = exposed_edges(graph, blocks, hubs, r, job)
        check_loose_cliques(graph, blocks, exposed, r, job)
        return num_edges


def _check_overlaps(graph: Graph, blocks: Family, hubs: Adjacency, r: int, job: Job) -> None:
    count = len(hubs.indptr) - 1

    def task(spans: Spans) -> None:
        met, shared = np.full(count, -1, np.int32), np.zeros(count, np.int32)
        for start, stop in spans:
            first, second = _find_overlap(blocks, hubs, r, start, stop, met, shared)
            if first >= 0:
                one, other = row(blocks.members, first), row(blocks.members, second)
                raise ValueError(
                    f"the blocks {named(graph, one)} and {named(graph, other)} share the vertices "
                    f"{named(graph, np.intersect1d(one, other))}, so they must be one block"
                )

    in_spans(job, "checking overlaps", count, len(blocks.members.indices), task, 8 * count)


@lean_kernel
def _find_overlap(
    blocks: Family, hubs: Adjacency, r: int, start: int, stop: int, met: Ints32, shared: Ints32
) -> tuple[int, int]:
    """Two blocks that share r - 2 vertices, or (-1, -1).

    A hub is in many blocks, so the lists of r - 3 hubs are not read. Another shared vertex remains.
    """
    for block in range(start, stop):
        skipped = hubs.indices[at(hubs, block)][: r - 3]
        for member in blocks.members.indices[at(blocks.members, block)]:
            for hub in skipped:
                if hub == member:
                    break
            else:
                for other in blocks.sets.indices[at(blocks.sets, member)][::-1]:
                    if other <= block:
                        break
                    if met[other] != block:
                        met[other], shared[other] = block, 0
                        for hub in skipped:
                            shared[other] += holds(blocks, other, hub)
                    shared[other] += 1
                    if shared[other] >= r - 2:
                        return block, int(other)
    return -1, -1


def _judge(edges: list[Any], blocks: list[Any], num_edges: int, job: Job) -> None:
    graph = as_graph(edges, job, 20)
    if _check_free(graph, block_family(graph, blocks, 4, job), 4, job) != num_edges:
        raise ValueError("the count is wrong")


_KNOWN = KnownAnswers(
    _judge,
    right=[([(0, 1), (3, 4), (3, 5), (4, 5)], [[0, 1, 2, 3], [5, 6, 7, 8]], 15)],
    wrong=[
        (([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [], 5), "no block holds"),
        (([(2, 4), (3, 4)], [[0, 1, 2, 3]], 8), "is missing from"),
        (([(1, 4), *((3, leaf) for leaf in range(4, 20))], [[0, 1, 2, 3]], 23), "is missing from"),
        (([], [[0, 1, 2, 3], [2, 3, 4, 5]], 11), "must be one block"),
        (([], [[0, 1, 3, 4], [1, 2, 5, 6], [0, 2, 7, 8]], 18), "is missing from"),
    ],
)
