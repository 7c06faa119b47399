"""Does each pair appear in the round that a pattern gives it? No engine takes part.

The conditions are those of `timeline`. After t - 1 rounds, the pairs of round t complete a copy and
those of round t + 1 do not yet. After the last, no allowed pair that is missing does.
"""

from typing import Any

import numpy as np

from krnumba._checkers.known import KnownAnswers
from krnumba._checkers.patterns import are_completed, as_bits, set_bits, template_of
from krnumba._checkers.timeline import LEFT_OUT, TOO_EARLY, TOO_LATE, LoggedRun, wrong_round
from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, as_graph
from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.job import Job

_PAIRS_AT_ONCE = 1 << 16


def check_pattern_rounds(run: LoggedRun, pattern: Graph, job: Job) -> None:
    with _KNOWN:
        _check(run, pattern, job)


def _check(run: LoggedRun, pattern: Graph, job: Job) -> None:
    graph, last, host, forbidden, added, round_of, played = run
    n = graph.n
    job.memory.claim(
        3 * n * (n // 8 + 8) + 20 * len(added) + 48 * min(max(_PAIRS_AT_ONCE, n), n * n),
        f"checking the rounds of {n:,} vertices",
    )
    template, present = template_of(pattern, job), _bits_of(graph, job)
    ends = np.cumsum(np.bincount(round_of, minlength=played + 2))
    by_round = np.split(added[np.argsort(round_of, kind="stable")], ends[:-1])
    job.phase("checking the rounds", len(added) + n * (n - 1) // 2)
    for number in range(1, played + 1):
        if number > 1:
            set_bits(present, by_round[number - 1])
        due, not_yet = by_round[number], by_round[number + 1]
        for u, v in due[~are_completed(present, template, due, job)]:
            raise wrong_round(graph, "copy", TOO_EARLY, u, v, number)
        for u, v in not_yet[are_completed(present, template, not_yet, job)]:
            raise wrong_round(graph, "copy", TOO_LATE, u, v, number + 1)
    left_out = ~_bits_of(last, job)
    if host is not None:
        left_out &= _bits_of(host, job)
    if forbidden is not None:
        left_out &= ~_bits_of(forbidden, job)
    step = max(_PAIRS_AT_ONCE // max(n, 1), 1)
    for first in range(0, n, step):
        pairs = _pairs_in(left_out[first : first + step], first, n)
        for u, v in pairs[are_completed(present, template, pairs, job)]:
            raise wrong_round(graph, "copy", LEFT_OUT, u, v, played)


def _bits_of(graph: Graph, job: Job) -> Words:
    with job.memory.scope():
        return as_bits(edge_array(graph._adjacency, job), graph.n)


def _pairs_in(rows: Words, first: int, n: int) -> Ints32:
    """The pairs u < v that some rows of a matrix hold, from row `first` on."""
    cells = np.unpackbits(rows.astype("<u8").view(np.uint8), axis=1, count=n, bitorder="little")
    pairs = np.argwhere(np.triu(cells, first + 1)) + np.array([first, 0])
    return np.ascontiguousarray(pairs, np.int32)


def _judge(rows: list[Any], job: Job) -> None:
    """A log, as rows (u, v, round), of a path on six vertices under the 4-cycle."""
    path, table = [(v, v + 1) for v in range(5)], np.array(rows, np.int32)
    graph, last = as_graph(path, job), as_graph([*path, *table[:, :2].tolist()], job)
    run = LoggedRun(graph, last, None, None, table[:, :2].copy(), table[:, 2].copy(), 4)
    _check(run, as_graph([*path[:3], (0, 3)], job), job)


_FIRST_ROUND = [(0, 3, 1), (1, 4, 1), (2, 5, 1)]
_KNOWN = KnownAnswers(
    _judge,
    right=[([*_FIRST_ROUND, (0, 5, 2)],)],
    wrong=[
        (([*_FIRST_ROUND, (0, 5, 1)],), "no copy then"),
        (([*_FIRST_ROUND, (0, 5, 3)],), "a round sooner"),
        ((_FIRST_ROUND,), "is not added"),
    ],
)
