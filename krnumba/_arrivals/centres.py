"""Clearing all the dense edges at one vertex, their *centre*, at once.

A search from an edge reads the rows of its common neighbours. Where many edges at a vertex each
have many, it is cheaper to put that vertex through the screen of roots, with all its neighbours for
out-neighbours. That reads only the input, so none of them may lie in a block.

Cost: the rows of each centre's neighbours.
"""

import numpy as np

from krnumba._arrivals.screen import CLEARED, DENSE, MOST_COMMON
from krnumba._blocks.core.graph import row_at, row_length
from krnumba._blocks.core.lists import list_length
from krnumba._blocks.open_run import OpenRun
from krnumba._blocks.run import OutOfSteps
from krnumba._blocks.shortcuts.screen import Screen
from krnumba._blocks.state import Rows, Store
from krnumba._cliques.orient import COUNT_BITS, Oriented
from krnumba._runtime.arrays import Bytes, Ints32, Ints64
from krnumba._runtime.jit import lean_kernel

_BYTES_AN_EDGE, _BYTES_A_VERTEX = 100, 24  # of numpy's temporary arrays


def clear_at_centres(run: OpenRun, edges: Ints32, verdicts: Bytes, limit: int) -> int:
    """Returns the steps that it took. Raises OutOfSteps if they would be more than the limit."""
    dense, rows = np.flatnonzero(verdicts == DENSE), run.engine.rows
    scratch = _BYTES_AN_EDGE * len(dense) + _BYTES_A_VERTEX * len(rows.starts)
    if not len(dense) or not run.job.memory.fits(scratch):
        return 0
    # Each edge goes to the end that has more of them.
    vertices, ends, counts = np.unique(edges[dense], return_inverse=True, return_counts=True)
    first, second = ends.reshape(-1, 2).T
    chosen = np.where(counts[first] >= counts[second], first, second)
    lengths, costs = rows.stops - rows.starts, np.empty(len(vertices), np.int64)
    _price(rows, run.store, vertices, np.bincount(chosen, minlength=len(vertices)), costs)
    has_small_matrix = lengths[vertices] ** 2 <= 32 * len(rows.indices)  # no larger than the rows
    worthwhile = np.flatnonzero((costs > 0) & has_small_matrix)
    steps, widest = int(costs[worthwhile].sum()), int(lengths.max())
    if steps > limit:
        raise OutOfSteps
    if not len(worthwhile) or widest >> COUNT_BITS:
        return 0
    with run.job.memory.scope():
        whole_rows = Oriented(rows.starts << COUNT_BITS | lengths, rows.indices, widest)
        passed = np.ones(len(vertices), np.bool_)
        screen = Screen(rows, whole_rows, run.r, run.tuned, run.job)
        passed[worthwhile] = screen.passed(run.engine, vertices[worthwhile])
    verdicts[dense[~passed[chosen]]] = CLEARED
    return steps


@lean_kernel
def _price(rows: Rows, store: Store, vertices: Ints32, counts: Ints64, costs: Ints64) -> None:
    """The steps to screen each vertex, or 0 if it has few dense edges or is next to a block."""
    for place in range(len(vertices)):
        row, cost = rows.indices[row_at(rows, vertices[place])], 0
        blocks = list_length(store.lists, vertices[place])
        if MOST_COMMON * counts[place] >= len(row):
            for other in row:
                cost += row_length(rows, other)
                blocks += list_length(store.lists, other)
        costs[place] = 0 if blocks else cost
