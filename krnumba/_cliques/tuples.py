"""Sorting tables whose rows are tuples of vertices."""

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import kernel
from krnumba._runtime.job import Job, advance, stopped

_ROWS_A_POLL = 1 << 14


def sort_rows(table: Ints32, columns: int, n: int, job: Job) -> Ints32:
    """The rows, in lexicographic order of their first `columns` entries, which are below n.

    A radix sort. It overwrites `table`, and the caller has claimed as much again.
    """
    job.memory.claim(8 * n, "sorting the answer")
    job.phase("sorting", columns * len(table))
    spare = np.empty_like(table)
    for column in reversed(range(columns)):
        _sort_by(table, column, np.zeros(n + 1, np.int64), spare, job.control)
        job.check()
        table, spare = spare, table
    job.memory.release(8 * n)
    return table


@kernel
def _sort_by(table: Ints32, column: int, places: Ints64, out: Ints32, control: Ints64) -> None:
    """A stable counting sort of the rows into `out`. `places` arrives as zeros."""
    count, width = table.shape
    for row in range(count):
        places[np.uint32(table[row, column] + 1)] += 1
    for later in range(1, len(places)):
        places[later] += places[later - 1]
    for first in range(0, count, _ROWS_A_POLL):
        if stopped(control):
            return
        for row in range(first, min(first + _ROWS_A_POLL, count)):
            vertex = np.uint32(table[row, column])
            place = np.uint64(places[vertex])
            places[vertex] += 1
            for entry in range(width):
                out[place, entry] = table[row, entry]
        advance(control, min(_ROWS_A_POLL, count - first))


@kernel
def rename_rows(table: Ints32, names: Ints32, control: Ints64) -> None:
    """Replace each vertex by its name, and make each row increasing again."""
    for row in table:
        if stopped(control):
            return
        for entry in range(len(row)):
            name, place = names[row[entry]], entry
            while place > 0 and row[place - 1] > name:
                row[place] = row[place - 1]
                place -= 1
            row[place] = name
