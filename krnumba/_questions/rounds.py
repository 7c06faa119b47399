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
    """Find the round of K_r bootstrap percolation in which each edge of the closure appears.

    A round adds, all at once, every missing edge that would complete a K_r. The number of the last
    round is the running time of the process.

    Parameters
    ----------
    graph : Graph, or anything that stands for one
        The graph before the first round.
    r : int, default 4
        The r of K_r, from 3 up.
    threads : int, optional
        How many threads to use. By default, all usable cores.
    max_memory : int, optional
        The most bytes to use. By default, what the process can get.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    added : ndarray
        The edges that the closure adds, as rows u < v of positions, in lexicographic order.
    round_of : ndarray
        The round of each, counted from 1.

    Raises
    ------
    TypeError, ValueError
        If `graph` is no graph, or `r` is not a whole number from 3 up.
    MemoryError
        If the added edges, at 24 bytes each, cannot fit. `closure` does not write them out.

    Examples
    --------
    >>> import krnumba as kr
    >>> strip = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    >>> added, round_of = kr.rounds(strip)
    >>> added.tolist(), round_of.tolist()
    ([[0, 3], [0, 4], [1, 4]], [1, 2, 1])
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
