"""The cliques of a range of sizes, as increasing tuples in lexicographic order.

The graph is walked twice: a census, which stores nothing and gives up once the cliques cannot
fit, and then a listing into arrays of the exact size. Each takes O(d^(t-2) m) time for sizes up
to t, in a graph of degeneracy d that `renumber` has oriented.

When all sizes are wanted, every step of the census finds a clique that costs memory, so a hopeless
one soon stops. When only one size is wanted, most steps could go on smaller cliques that lead
nowhere. That count is made by `census.py`, which prunes them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import fill, intersect, pop_lowest
from krnumba._cliques.census import count_up_to
from krnumba._cliques.neighbourhood import (
    Neighbourhood,
    load_neighbourhood,
    new_neighbourhood,
    words_for,
)
from krnumba._cliques.orient import Oriented, out_degree, out_start, out_stop
from krnumba._cliques.scratch import private_zeros
from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import lowest_bit, popcount
from krnumba._runtime.jit import helper, inline, kernel
from krnumba._runtime.job import Job, advance, stopped, take

_MOST_CHUNKS = 1024
_EDGES_A_THREAD = 1 << 12
_NO_LIMIT = 1 << 62


class CliqueCounts(NamedTuple):
    """counts[c, t] cliques of t vertices start in the c-th chunk of vertices, for t >= least."""

    counts: Ints64
    least: int
    cost: int  # in bytes; if it does not fit the budget, the counts are unfinished


class _Walk(NamedTuple):
    """What to do with each clique of `least` to len(prices) - 1 vertices."""

    least: int
    prices: Ints64  # per size
    limit: int  # on the total price
    store: bool
    tallies: Ints64  # per chunk and size: a count, or if storing, the next free place in `tuples`
    tuples: Ints32


class _Path(NamedTuple):
    """One thread's search: the first t vertices of `clique` extend by those in candidates[t]."""

    clique: Ints32
    candidates: Words
    tally: Ints64  # the current chunk's row of `tallies`


def take_census(graph: Oriented, least: int, prices: Sequence[int], job: Job) -> CliqueCounts:
    """Count cliques of t >= least vertices, at prices[t] bytes each, until they cannot fit.

    The largest size, len(prices) - 1, is 2 or more.
    """
    chunks = min(len(graph.spans), _MOST_CHUNKS)
    job.memory.claim(8 * chunks * len(prices), "counting cliques")
    counts = np.zeros((chunks, len(prices)), np.int64)
    # Asking the system for its room takes longer than a small graph does. No more can be needed.
    most = len(graph.spans) * max(prices) << min(graph.widest + 1, 62)
    room = job.memory.room(min(most, _NO_LIMIT))
    job.phase("counting cliques", len(graph.spans))
    one_size = least == len(prices) - 1
    if one_size and least >= 3:
        price, found = prices[least], np.zeros(chunks, np.int64)
        workers = job.workers(len(graph.heads), _EDGES_A_THREAD)
        total = count_up_to(graph, least, room // max(price, 1), found, workers, job)
        counts[:, least] = found
        return CliqueCounts(counts, least, total * price)
    walk = _Walk(least, np.array(prices, np.int64), room, False, counts, np.empty(0, np.int32))
    return CliqueCounts(counts, least, _run(graph, walk, job))


def list_cliques(graph: Oriented, census: CliqueCounts, job: Job) -> list[Ints32]:
    """Item t is the (count, t) array of t-cliques. The caller has claimed their memory."""
    totals = census.counts.sum(axis=0)
    sizes = np.arange(len(totals))
    stops = np.cumsum(totals * sizes)
    starts = stops - totals * sizes
    # Where each chunk writes its first clique of each size.
    places = starts + (census.counts.cumsum(axis=0) - census.counts) * sizes
    tuples = np.empty(stops[-1], np.int32)
    job.phase("listing cliques", len(graph.spans))
    _run(graph, _Walk(census.least, np.zeros_like(totals), _NO_LIMIT, True, places, tuples), job)
    return [tuples[starts[t] : stops[t]].reshape(totals[t], t) for t in range(len(totals))]


def _run(graph: Oriented, walk: _Walk, job: Job) -> int:
    workers = job.workers(len(graph.heads), _EDGES_A_THREAD)
    hoods = [new_neighbourhood(graph, job) for _ in range(workers)]
    sizes, words = len(walk.prices), words_for(graph.widest)

    def work(worker: int) -> int:
        path = _Path(
            private_zeros((sizes,), np.int32),
            private_zeros((sizes, words), np.uint64),
            private_zeros((sizes,), np.int64),
        )
        return _walk_chunks(graph, walk, hoods[worker], path, job.control)

    cost = sum(job.parallel(work, workers))
    job.memory.release(sum(hood.matrix.nbytes + hood.local.nbytes for hood in hoods))
    return cost


@kernel
def _walk_chunks(
    graph: Oriented, walk: _Walk, hood: Neighbourhood, path: _Path, control: Ints64
) -> int:
    """Returns the price of the cliques that this thread met."""
    n, chunks = len(graph.spans), len(walk.tallies)
    cost = 0
    chunk = take(control, 1)
    while chunk < chunks:
        for size in range(len(path.tally)):
            path.tally[size] = walk.tallies[chunk, size]
        for root in range(n * chunk // chunks, n * (chunk + 1) // chunks):
            if out_degree(graph, root) + 1 >= walk.least:
                cost = _walk_from(graph, root, walk, hood, path, cost, control)
                if cost > walk.limit or stopped(control):
                    return cost
        for size in range(len(path.tally)):
            walk.tallies[chunk, size] = path.tally[size]
        advance(control, n * (chunk + 1) // chunks - n * chunk // chunks)
        chunk = take(control, 1)
    return cost


@helper
def _walk_from(
    graph: Oriented,
    root: int,
    walk: _Walk,
    hood: Neighbourhood,
    path: _Path,
    cost: int,
    control: Ints64,
) -> int:
    """Visit the cliques whose first vertex is `root`, and return `cost` plus their price."""
    clique, candidates, _ = path
    matrix, most = hood.matrix, len(walk.prices) - 1
    row = graph.heads[out_start(graph, root) : out_stop(graph, root)]
    words = words_for(len(row))
    load_neighbourhood(graph, root, hood, False)
    fill(candidates[1], len(row))
    clique[0] = root
    size = 1
    cost += _visit(walk, path, size)
    while size > 0 and cost <= walk.limit and not stopped(control):
        if size + 1 == most:
            cost += _visit_last(walk, path, row)
            size -= 1
            continue
        index = pop_lowest(candidates[size][:words])
        if index < 0:
            size -= 1
            continue
        clique[size] = row[index]
        cost += _visit(walk, path, size + 1)
        common = intersect(candidates[size][:words], matrix[index * words :], candidates[size + 1])
        if common > 0 and size + 1 + common >= walk.least:
            size += 1
    return cost


@inline
def _visit(walk: _Walk, path: _Path, size: int) -> int:
    """Count or store the first `size` vertices of the path, and return their price."""
    if size < walk.least:
        return 0
    if walk.store:
        for position in range(size):
            walk.tuples[path.tally[size] + position] = path.clique[position]
    path.tally[size] += size if walk.store else 1
    return int(walk.prices[size])


@inline
def _visit_last(walk: _Walk, path: _Path, row: Ints32) -> int:
    """Visit every clique of the largest size that extends the path. A census only counts bits."""
    most = len(walk.prices) - 1
    count = 0
    for word in range(words_for(len(row))):
        bits = path.candidates[most - 1, word]
        count += popcount(bits)
        if walk.store:
            while bits:
                path.clique[most - 1] = row[64 * word + lowest_bit(bits)]
                bits &= bits - np.uint64(1)
                _visit(walk, path, most)
    if not walk.store:
        path.tally[most] += count
    return int(count * walk.prices[most])
