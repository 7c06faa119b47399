"""Playing inside a sparse host, with one number for each of its edges.

A missing pair belongs to its end of lower degree in the host. A new edge wakes its ends and their
common neighbours, and each vertex that is awake searches a small matrix of its own neighbours.
"""

import math
from typing import NamedTuple

import numpy as np

from krnumba._graph.csr import Adjacency, degree, has_edge
from krnumba._rounds.board import new_log
from krnumba._rounds.process import Process
from krnumba._rounds.vicinity import (
    MISSING,
    OWNED,
    Host,
    Vicinity,
    new_vicinity,
    play_vertex,
    precedes,
    vicinity_bytes,
)
from krnumba._runtime.arrays import AnyArray, BoolArray, Ints32, Ints64
from krnumba._runtime.intrinsics import unsigned, wide
from krnumba._runtime.jit import inline, lean_kernel
from krnumba._runtime.job import Job, advance, stopped, take

_VERTICES_A_THREAD = 1024
_VERTICES_A_TURN = 64
# After a round of over n / _FLOOD edges all are woken, as one thread would search near each edge.
_FLOOD = 4
# The round being played, how many are awake for it, and the rows of the log for the round before.
_CLOCK = np.dtype([(name, np.int64) for name in ("now", "awake", "news_start", "news_stop")])


class _Roster(NamedTuple):
    clocks: AnyArray  # one record
    awake: Ints32
    is_awake: BoolArray


def sparse_bytes(n: int, m: int) -> int:
    return 9 * n + 20 * m


def play_sparse(rows: Adjacency, process: Process, job: Job) -> Ints32:
    """The rows of a log, for the process inside the host that has these `rows`."""
    base, r, last = process.base, process.r, process.last_round
    n, m = base.n, len(rows.indices) // 2
    # A vertex with more than `side` neighbours is a *hub*. Its search lists the later neighbours
    # of two vertices, in the order of `precedes`, and no vertex has over sqrt(2m) of those.
    side = min(int(np.diff(rows.indptr).max()), 2 * math.isqrt(2 * m))
    workers = job.workers(n, _VERTICES_A_THREAD)
    job.memory.claim(
        sparse_bytes(n, m) + workers * vicinity_bytes(n, side, r),
        f"playing the rounds inside a host with {m:,} edges",
    )
    log = new_log(m - base.m)
    host = Host(rows, np.empty(2 * m, np.int32), np.zeros(n, np.int32), log)
    roster = _Roster(np.zeros(1, _CLOCK), np.empty(n, np.int32), np.zeros(n, np.bool_))
    scratch = [new_vicinity(n, side, r) for _ in range(workers)]
    _begin(host, base._adjacency, roster)
    most_alone = n if workers == 1 else 2 * _VERTICES_A_THREAD  # a larger round is shared
    while _play_alone(host, roster, scratch[0], r, last, most_alone, job.control):
        job.parallel(lambda at: _play_share(host, roster, scratch[at], r, job.control), workers)
        _end_round(host, roster, job.control)
    job.check()
    return log.rows[: log.used[0]]


@lean_kernel
def _begin(host: Host, base: Adjacency, roster: _Roster) -> None:
    indptr, indices = host.rows
    for u in range(len(indptr) - 1):
        present = base.indptr[u]
        for entry in range(indptr[u], indptr[u + 1]):
            if present < base.indptr[u + 1] and base.indices[present] == indices[entry]:
                host.born[entry] = 0
                present += 1
            elif precedes(host.rows, u, wide(indices[entry])):
                host.born[entry] = OWNED
                host.lacking[u] += 1
            else:
                host.born[entry] = MISSING
        _wake(host, roster, u)
    roster.clocks[0].now = 1


@lean_kernel
def _play_alone(
    host: Host, roster: _Roster, scratch: Vicinity, r: int, last: int, most: int, control: Ints64
) -> bool:
    """Play until the end. Returns True at once if a round has more than `most` awake."""
    clock = roster.clocks[0]
    while clock.awake and clock.now <= last and not stopped(control):
        if clock.awake > most:
            return True
        _play_awake(host, roster, 0, clock.awake, r, scratch, control)
        _end_round(host, roster, control)
    return False


@lean_kernel
def _play_share(host: Host, roster: _Roster, scratch: Vicinity, r: int, control: Ints64) -> None:
    clock = roster.clocks[0]
    start = take(control, _VERTICES_A_TURN)
    while start < clock.awake and not stopped(control):
        _play_awake(host, roster, start, start + _VERTICES_A_TURN, r, scratch, control)
        start = take(control, _VERTICES_A_TURN)


@inline
def _play_awake(
    host: Host, roster: _Roster, start: int, stop: int, r: int, scratch: Vicinity, control: Ints64
) -> None:
    clock = roster.clocks[0]
    news = host.log.rows[clock.news_start : clock.news_stop]
    for u in roster.awake[start : min(stop, clock.awake)]:
        play_vertex(host, wide(u), clock.now, news, r, scratch, control)


@lean_kernel
def _end_round(host: Host, roster: _Roster, control: Ints64) -> None:
    clock, rows = roster.clocks[0], host.rows
    for u in roster.awake[: clock.awake]:
        roster.is_awake[u] = False
    clock.now, clock.awake = clock.now + 1, 0
    clock.news_start, clock.news_stop = clock.news_stop, host.log.used[0]
    new = host.log.rows[clock.news_start : clock.news_stop]
    advance(control, len(new))
    if _FLOOD * len(new) > len(roster.awake):
        for vertex in range(len(roster.awake)):
            _wake(host, roster, vertex)
        return
    for edge in range(len(new)):
        low, high = wide(new[edge, 0]), wide(new[edge, 1])
        _wake(host, roster, low)
        _wake(host, roster, high)
        if degree(rows, low) > degree(rows, high):
            low, high = high, low
        for other in rows.indices[rows.indptr[low] : rows.indptr[low + 1]]:
            if _may_wake(host, roster, wide(other)) and has_edge(rows, high, wide(other)):
                _wake(host, roster, wide(other))


@inline
def _may_wake(host: Host, roster: _Roster, u: int) -> bool:
    return bool(not roster.is_awake[unsigned(u)] and host.lacking[unsigned(u)] > 0)


@inline
def _wake(host: Host, roster: _Roster, u: int) -> None:
    if _may_wake(host, roster, u):
        clock = roster.clocks[0]
        roster.is_awake[u], roster.awake[clock.awake] = True, u
        clock.awake += 1
