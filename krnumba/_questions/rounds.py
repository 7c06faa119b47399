"""The running time of K_r bootstrap percolation: when each edge of the closure appears."""

from typing import Any

import numpy as np

from krnumba._closure.blocks import canonical_blocks
from krnumba._closure.cover import build_cover, count_edges
from krnumba._graph.graph import as_graph
from krnumba._graph.ids import drained
from krnumba._questions.options import Limits, engine_for
from krnumba._rounds.engine import play_rounds
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


def rounds(
    graph: Any,
    r: int = 4,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> tuple[Ints32, Ints32]:
    """The edges that the closure adds, and the synchronous round of each, from 1.

    A round adds, all at once, every missing edge that would complete a K_r. The edges are rows
    u < v in lexicographic order, and the largest round is the running time of the process. It takes
    24 bytes for each added edge, and raises MemoryError if they cannot fit.
    """
    r, graph = whole_number(r, "r", 3), drained(graph, max_memory)

    def work(job: Job) -> tuple[Ints32, Ints32]:
        base = as_graph(graph, job)
        if r <= base.n:
            outcome = engine_for("auto").solve_sandwich(base, None, None, r, job)
            cover = build_cover(base._adjacency, canonical_blocks(outcome, base.n, r, job), job)
            if count := count_edges(cover, r, job) - base.m:
                return play_rounds(cover, count, r, job)
        return np.empty((0, 2), np.int32), np.empty(0, np.int32)

    return Limits(threads, max_memory).run(work, graph, progress=progress)
