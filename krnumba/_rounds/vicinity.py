"""What one vertex of a sparse host gains in a round, found on a small matrix of its neighbours."""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, fill, pop_lowest, subtract
from krnumba._cliques.neighbourhood import words_for
from krnumba._cliques.scratch import private_zeros
from krnumba._graph.csr import Adjacency, degree, lower_bound
from krnumba._rounds.board import Log, join
from krnumba._rounds.loading import LONG_ROW
from krnumba._rounds.search import Search, close_targets, new_search, search_bytes
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import atomic_add, prefetch, unsigned, wide
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped

# In place of a round: the pair is missing, and belongs to this row or to the other end's.
OWNED, MISSING = 2**31 - 1, 2**31 - 2


class Host(NamedTuple):
    """An *entry* is a place in `rows.indices`: one end's record of an edge of the host."""

    rows: Adjacency
    born: Ints32  # per entry: its round, or 0 for the input. In round t, those below t are present
    lacking: Ints32  # per vertex: its entries that are OWNED
    log: Log


class Vicinity(NamedTuple):
    """One thread's scratch. The members are the pool and then the targets, numbered from zero."""

    members: Ints32
    local: Ints32  # per vertex: its number; stale unless it is a member
    cells: Words
    sets: Words  # three rows
    search: Search


def new_vicinity(n: int, side: int, r: int) -> Vicinity:
    words = words_for(side)
    cells, sets = private_zeros((side * words,), np.uint64), private_zeros((3, words), np.uint64)
    return Vicinity(
        private_zeros((side,), np.int32), np.zeros(n, np.int32), cells, sets, new_search(words, r)
    )


def vicinity_bytes(n: int, side: int, r: int) -> int:
    words = words_for(side)
    return 4 * (n + side) + 8 * words * (side + 3) + search_bytes(words, r)


@inline
def precedes(rows: Adjacency, u: int, v: int) -> bool:
    """By degree in the host, and then by number."""
    return degree(rows, u) << 32 | u < degree(rows, v) << 32 | v


@inline
def _born(host: Host, u: int, v: int) -> int:
    """What u's row says of v, which need not be in it."""
    indptr, indices = host.rows
    entry = lower_bound(indices, indptr[u], indptr[u + 1], v)
    return int(host.born[entry]) if entry < indptr[u + 1] and indices[entry] == v else MISSING


@helper
def play_vertex(
    host: Host, u: int, now: int, news: Ints32, r: int, scratch: Vicinity, control: Ints64
) -> None:
    """Add u's own pairs that complete a K_r in round `now`. `news` logs the round before."""
    (indptr, indices), born, members = host.rows, host.born, scratch.members
    entries = range(indptr[u], indptr[u + 1])
    is_hub = len(entries) > len(members)
    if is_hub:
        _play_hub(host, u, now, news, r, scratch, control)
        return
    count = 0
    for entry in entries:
        if born[np.uint64(entry)] < now:
            members[count] = indices[np.uint64(entry)]
            prefetch(indptr, members[count])
            count += 1
    pool = count
    for entry in entries:
        if born[np.uint64(entry)] == OWNED:
            members[count] = indices[np.uint64(entry)]
            count += 1
    _search(host, u, now, r - 2, pool, count, scratch, control)


@inline
def _play_hub(
    host: Host, u: int, now: int, news: Ints32, r: int, scratch: Vicinity, control: Ints64
) -> None:
    """A hub's neighbours fit no matrix, so it searches through one of them at a time.

    Its targets are hubs too. So if a new edge helps, and one of its ends is no hub, the clique
    holds that end. If some new edge joins two hubs, or the new edges are many, each clique is
    sought from its first vertex in the order of `precedes`, which has few later neighbours.
    """
    rows, side = host.rows, len(scratch.members)
    if now > 1 and len(news) < degree(rows, u):
        for edge in range(len(news)):
            end, other = wide(news[edge, 0]), wide(news[edge, 1])
            end = end if precedes(rows, end, other) else other
            if degree(rows, end) > side:
                break
            if _born(host, u, end) < now:
                _search_through(host, u, end, False, now, r, scratch, control)
        else:  # no new edge joins two hubs, so nothing else can have helped
            return
    for entry in range(rows.indptr[u], rows.indptr[u + 1]):
        if host.lacking[u] == 0 or stopped(control):
            return
        if host.born[entry] < now:
            _search_through(host, u, wide(rows.indices[entry]), True, now, r, scratch, control)


@helper
def _search_through(
    host: Host,
    u: int,
    vertex: int,
    is_first: bool,
    now: int,
    r: int,
    scratch: Vicinity,
    control: Ints64,
) -> None:
    """Close u's targets by the cliques that hold `vertex`, or by those in which it `is_first`."""
    (indptr, indices), members = host.rows, scratch.members
    entries, count = range(indptr[vertex], indptr[vertex + 1]), 0
    for entry in entries:
        v = wide(indices[entry])
        is_common_neighbour = host.born[entry] < now and _born(host, u, v) < now
        if is_common_neighbour and not (is_first and precedes(host.rows, v, vertex)):
            members[count] = v
            count += 1
    pool = count
    for entry in entries:
        v = wide(indices[entry])
        if host.born[entry] < now and _born(host, u, v) == OWNED:
            members[count] = v
            count += 1
    if r > 3:
        _search(host, u, now, r - 3, pool, count, scratch, control)
    else:
        for target in members[pool:count]:
            _add(host, u, wide(target), now)


@helper
def _search(
    host: Host,
    u: int,
    now: int,
    size: int,
    pool: int,
    count: int,
    scratch: Vicinity,
    control: Ints64,
) -> None:
    """Join u to each target, members[pool:count], that a clique of `size` in the pool closes."""
    if pool < size or count == pool:
        return
    words, members = words_for(count), scratch.members[:count]
    edges = scratch.cells[: count * words].reshape(count, words)
    clear(scratch.cells[: count * words])
    _load(host, now, pool, members, scratch.local, edges)
    pooled, targets, closed = scratch.sets[0][:words], scratch.sets[1][:words], scratch.sets[2]
    clear(pooled)
    fill(pooled, pool)
    fill(targets, count)
    subtract(targets, pooled)
    closed = closed[:words]
    clear(closed)
    gained = close_targets(edges, pooled, pooled, targets, size, scratch.search, closed, control)
    for _ in range(gained):
        _add(host, u, wide(members[pop_lowest(closed)]), now)


@inline
def _load(host: Host, now: int, pool: int, members: Ints32, local: Ints32, edges: Words) -> None:
    """The edges that are present and have an end in the pool."""
    (indptr, indices), born = host.rows, host.born
    for place in range(len(members)):
        local[unsigned(members[place])] = place
    for vertex in members[:pool]:
        prefetch(indices, indptr[vertex])
        prefetch(born, indptr[vertex])
    for own in range(pool):
        vertex = wide(members[own])
        if degree(host.rows, vertex) > LONG_ROW * len(members):
            for place in range(len(members)):
                if _born(host, vertex, wide(members[place])) < now:
                    join(edges, own, place)
            continue
        for entry in range(indptr[vertex], indptr[vertex + 1]):
            if born[np.uint64(entry)] < now:
                other = indices[np.uint64(entry)]
                place = local[unsigned(other)]
                if place < len(members) and members[unsigned(place)] == other:
                    join(edges, own, place)


@inline
def _add(host: Host, u: int, v: int, now: int) -> None:
    """Safe while other threads read: the old and new values both mean absent in round `now`."""
    indptr, indices = host.rows
    host.born[lower_bound(indices, indptr[u], indptr[u + 1], v)] = now
    host.born[lower_bound(indices, indptr[v], indptr[v + 1], u)] = now
    host.lacking[u] -= 1
    row = host.log.rows[atomic_add(host.log.used, 0, 1)]
    row[0], row[1], row[2] = min(u, v), max(u, v), now
