"""The closure of every prefix of a sequence of edges, described in one pass."""

from typing import Any, SupportsIndex

import numpy as np

from krnumba._arrivals.history import PrefixHistory
from krnumba._graph.ids import as_array, drained
from krnumba._graph.repeats import repeated_pairs
from krnumba._questions.hitting import ordered_pairs
from krnumba._runtime.arrays import Ints64
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run

_STEPS = 200


def trajectory(
    edges: Any,
    r: SupportsIndex = 4,
    *,
    n: SupportsIndex | None = None,
    at: Any = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> dict[str, Ints64]:
    """How the closure grows as edges arrive: its edges and blocks after each of many prefixes.

    However many prefixes are asked for, it costs under two hitting times on a random process. On
    clustered edges it can cost over ten times the closure of the hardest prefix.

    Parameters
    ----------
    edges : (m, 2) array or list of pairs
        In order of arrival. Repeats and loops count towards t, and add nothing.
    r : int, default 4
        An edge is added whenever it completes a clique of r vertices.
    n : int, optional
        The number of vertices. The default is the largest id + 1.
    at : increasing sequence of int, optional
        The lengths t of the prefixes, from 0 to m. The default is about 200 even steps, together
        with the hitting time and the edge before it.
    threads, max_memory : int, optional
        The most threads and bytes to use. The defaults are what the system has available.
    progress : bool, default False
        Whether to show a progress bar on stderr.

    Returns
    -------
    dict of arrays
        Entry i of each describes the closure of ``edges[:t[i]]``. The keys are "t", "m" (its
        distinct input edges), "num_edges", "num_blocks" and "largest_block" (0 if there is none).
        `pandas.DataFrame` takes the result as it is.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed, or `edges` has no order, as a `Graph` has none.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> curve = kr.trajectory([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], at=[3, 4, 5])
    >>> curve["num_edges"].tolist(), curve["largest_block"].tolist()
    ([3, 4, 6], [0, 0, 4])
    """
    r, edges, at = whole_number(r, "r", 3), drained(edges, max_memory), drained(at, max_memory)

    def work(job: Job) -> dict[str, Ints64]:
        pairs, count = ordered_pairs(edges, n, job)
        times = _even_steps(len(pairs)) if at is None else _checked_times(at, len(pairs), job)
        job.memory.claim(96 * len(times), f"a trajectory of {len(times):,} points")
        pairs = pairs[: times.max(initial=0)]
        repeats = repeated_pairs(pairs, count, job)
        if len(repeats):
            job.memory.claim(9 * len(pairs), f"a copy of {len(pairs):,} pairs")
            pairs = np.delete(pairs, repeats, axis=0)
        history = PrefixHistory(pairs, count, r, job)
        if history.hitting_time and at is None:
            # The distinct edge number k is at place k plus the number of repeats before it.
            last = history.hitting_time - 1
            last += int((repeats - np.arange(len(repeats))).searchsorted(last, "right"))
            times = np.unique(np.append(times, [last, last + 1]))
        lengths = times - repeats.searchsorted(times)
        edge_counts, blocks, largest = history.summaries(lengths).T.copy()
        return {
            "t": times,
            "m": lengths,
            "num_edges": edge_counts,
            "num_blocks": blocks,
            "largest_block": largest,
        }

    return run(work, threads=threads, max_memory=max_memory, progress=progress)


def _even_steps(length: int) -> Ints64:
    return np.unique(np.arange(_STEPS + 1, dtype=np.int64) * length // _STEPS)


def _checked_times(at: Any, length: int, job: Job) -> Ints64:
    times = as_array(at, "the values of at", job)
    if times.ndim != 1 or times.dtype.kind not in "iuf":
        shown = f"has shape {times.shape}" if times.ndim > 1 else f"is {at!r:.60}"
        raise TypeError(f"at {shown}: give a flat sequence of numbers of edges, such as [0, 10]")
    wrong = ~((times >= 0) & (times <= length) & (times == np.floor(times)))
    if wrong.any():
        raise ValueError(
            f"at holds {times[wrong][0]}, but there are {length} edges: "
            f"give whole numbers from 0 to {length}"
        )
    times = times.astype(np.int64)
    if len(falls := np.flatnonzero(times[1:] < times[:-1])):
        raise ValueError(f"at goes from {times[falls[0]]} down to {times[falls[0] + 1]}: sort it")
    return times
