"""Is a graph plus some blocks free, with exactly those blocks? No engine takes part.

Let H be the graph with each block made a clique. Call a clique of r - 1 vertices *loose* if no
block holds it, and call its subsets of r - 2 vertices its *faces*. Then H is free, and the blocks
are its maximal cliques of r or more vertices, exactly when:

1. No two blocks share r - 2 vertices.
2. No face of a loose clique lies in a block, or is a face of another loose clique.

For K_r - e and K_r are both two cliques of r - 1 vertices with a face in common, and 1 and 2 say
that any two such cliques lie in one block. This file checks 1, and `loose.py` checks 2.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from krnumba._checkers.exposed import bodies_of, exposed_edges, hubs_of
from krnumba._checkers.faults import name, named
from krnumba._checkers.loose import check_loose_cliques
from krnumba._checkers.sets import (
    Family,
    Spans,
    at,
    chosen_rows,
    count_holders,
    family_of,
    holds,
    in_spans,
    owners,
    row,
)
from krnumba._closure.blocks import Blocks
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import Graph, as_graph
from krnumba._graph.ids import as_array, checked_positions, drained, in_pieces
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.checks import whole_number
from krnumba._runtime.jit import lean_kernel
from krnumba._runtime.job import Job, run


def verify_blocks(
    graph: Any,
    blocks: Any,
    r: int = 4,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> None:
    """Check that a graph plus some cliques has no induced K_r - e, and that they are its blocks.

    The *blocks* of a graph are its maximal cliques of r or more vertices. The check runs neither
    engine. It does not ask whether the added edges were needed: `Closure.verify` does that too.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        The graph before the cliques are added.
    blocks : sequence of collections of int
        The cliques, as positions, in any order. `Closure.blocks` will do.
    r : int, default 4
        The r of K_r - e, from 3 up.
    threads : int, optional
        How many threads to use. The default is one for each core.
    max_memory : int, optional
        The most bytes to use. The default is what the system has available.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    None
        If the check passes.

    Raises
    ------
    ValueError
        If it fails. The message names the vertices that show it.
    TypeError
        If `blocks` is not a sequence of collections of numbers.
    MemoryError
        If the check cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> kr.verify_blocks(diamond, [{0, 1, 2, 3}])
    >>> kr.verify_blocks(diamond, [])
    Traceback (most recent call last):
    ValueError: 0 and 3 are both adjacent to the clique {1, 2}, but no block holds these 4 vertices
    """
    r = whole_number(r, "r", 3)
    graph, blocks = drained(graph, max_memory), drained(blocks, max_memory)

    def work(job: Job) -> None:
        base = as_graph(graph, job)
        check_free(base, block_family(base, blocks, r, job), r, job)

    run(work, threads=threads, max_memory=max_memory, progress=progress)


def block_family(graph: Graph, blocks: Any, r: int, job: Job) -> Family:
    """The blocks, largest first, once each is known to be a set of r or more vertices."""
    offsets, vertices = _flattened(blocks, job)
    job.memory.claim(24 * graph.n + 32 * (len(vertices) + len(offsets)), "checking the blocks")
    given = Adjacency(offsets, checked_positions(vertices, graph.n, "the blocks"))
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
    if r > graph.n:
        return graph.m
    with job.memory.scope():
        hubs = hubs_of(graph, blocks, r, job)
        _check_overlaps(graph, blocks, hubs, r, job)
        bodies = bodies_of(blocks, hubs, job)
        exposed = exposed_edges(graph, blocks, hubs, bodies, r, job)
        check_loose_cliques(graph, blocks, exposed, r, job)
        # Any other edge of H lies in exactly one body.
        holders = count_holders(bodies, edge_array(exposed, job), job)
        sizes = np.diff(bodies.members.indptr)
        return int((sizes * (sizes - 1) // 2).sum()) + len(holders) - int(holders.sum())


def _flattened(blocks: Any, job: Job) -> tuple[Ints64, Any]:
    if isinstance(blocks, Blocks):
        return blocks.offsets, blocks.members
    offsets = [0]
    vertices: list[Any] = []
    for piece in in_pieces(_collection(blocks, "blocks"), job):
        held = len(vertices)
        for block in piece:
            vertices += _collection(block, "a block")
            offsets.append(len(vertices))
        job.memory.claim(48 * (len(vertices) - held + len(piece)), "reading the blocks")
    flat = as_array(vertices, "the blocks")
    if flat.ndim != 1:
        raise ValueError("a block holds collections: give each block as a flat one, of positions")
    return np.array(offsets, np.int64), flat


def _collection(value: Any, what: str) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping) or not np.iterable(value):
        raise TypeError(f"{what} is {value!r}: give collections of positions, as in [[0, 1, 2, 3]]")
    items: Iterable[Any] = value.tolist() if isinstance(value, np.ndarray) else value
    return items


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
    """Two blocks that share r - 2 vertices. They still meet if r - 3 hubs are passed over."""
    for block in range(start, stop):
        passed_over = hubs.indices[at(hubs, block)][: r - 3]
        for member in blocks.members.indices[at(blocks.members, block)]:
            for hub in passed_over:
                if hub == member:
                    break
            else:
                for other in blocks.sets.indices[at(blocks.sets, member)][::-1]:
                    if other <= block:
                        break
                    if met[other] != block:
                        met[other], shared[other] = block, 0
                        for hub in passed_over:
                            shared[other] += holds(blocks, other, hub)
                    shared[other] += 1
                    if shared[other] >= r - 2:
                        return block, int(other)
    return -1, -1
