"""Does each pair appear in the round that the definition gives it? No engine takes part.

Give the input edges round 0. A log of rounds is the true one exactly when:

1. A pair of round t completes a K_r with edges of rounds before t, but not with those before t - 1.
2. No allowed pair that the log lacks completes one.

That follows by induction on t. So each pair is looked at once, however many rounds there are.
"""

from typing import NamedTuple

import numpy as np

from krnumba._checkers.cliques import Dated, Stack, has_clique, is_joined, new_stack, place_of
from krnumba._checkers.faults import named
from krnumba._checkers.sets import Spans, adjacent, at, first_from, grouped, in_spans, size
from krnumba._graph.csr import Adjacency, edge_array
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.jit import helper, inline, lean_kernel
from krnumba._runtime.job import Job, stopped

_NEVER = 2**31 - 1
TOO_EARLY, TOO_LATE, LEFT_OUT = 1, 2, 3  # what can be wrong with a pair


class LoggedRun(NamedTuple):
    """A run to be checked, whose log is known to be well formed."""

    graph: Graph
    last: Graph  # the graph plus `added`
    host: Graph | None
    forbidden: Graph | None
    added: Ints32
    round_of: Ints32  # beside added, from 1 to at most `played`
    played: int  # the rounds to check. Those of a stable run end with one that adds nothing


class _Timeline(NamedTuple):
    """The rows of the graph after the last round: sorted by neighbour, and again by round."""

    last: Dated
    arrivals: Ints32  # each row's neighbours, by round
    arrived_in: Ints32  # beside arrivals: those rounds


class _RowScratch(NamedTuple):
    joined_in: Ints32  # for each vertex: the round of its edge to u, whose row is being checked
    seen_from: Ints32  # for each vertex: the last u that found it two steps away
    nearby: Ints32
    common: Ints32  # the neighbours of both ends of a pair
    picks: Ints32  # room for r - 2 of them
    fault: Ints32  # its kind, the pair and its round
    stack: Stack


def check_timeline(run: LoggedRun, r: int, job: Job) -> None:
    """Raise ValueError unless 1 holds, and 2 does in the rounds that were played."""
    graph, last, host, forbidden, added, round_of, played = run
    n, no_pairs = graph.n, Adjacency(np.zeros(graph.n + 1, np.int64), np.empty(0, np.int32))
    timeline = _timeline_of(graph, last, added, round_of, job)
    limit = host or forbidden
    pairs = no_pairs if limit is None else limit._adjacency

    def task(spans: Spans) -> None:
        filled = [np.full(length, _NEVER, np.int32) for length in (n, n, n, n, r - 2)]
        scratch = _RowScratch._make([*filled, np.zeros(4, np.int32), new_stack(r - 2, n)])
        for start, stop in spans:
            _check_rows(
                timeline, pairs, host is not None, played, start, stop, scratch, job.control
            )
            job.check()
            if scratch.fault[0]:
                raise wrong_round(graph, f"K_{r}", *scratch.fault.tolist())

    work = n + 2 * last.m + len(pairs.indices)
    in_spans(job, "checking the rounds", n, work, task, 20 * n + 8 * r)


def wrong_round(graph: Graph, copy: str, kind: int, u: int, v: int, number: int) -> ValueError:
    pair = f"the pair {named(graph, (u, v))}"
    if kind == LEFT_OUT:
        return ValueError(f"{pair} is allowed and completes a {copy}, but is not added")
    reason = f"no {copy} then" if kind == TOO_EARLY else f"a {copy} a round sooner"
    return ValueError(f"{pair} is added in round {number:,}, but completes {reason}")


def _timeline_of(graph: Graph, last: Graph, added: Ints32, round_of: Ints32, job: Job) -> _Timeline:
    job.memory.claim(24 * last.m + 8 * len(added) + 24 * last.n, "checking the rounds")
    edges = edge_array(graph._adjacency, job)
    round_at, arrivals, arrived_in = np.zeros((3, 2 * last.m), np.int32)
    timeline = _Timeline(Dated(last._adjacency, round_at), arrivals, arrived_in)
    cursors = last.indptr[:-1].copy()
    first = np.zeros(len(edges), np.int32)
    for pairs, rounds in ((edges, first), (added, round_of)):
        places = np.arange(len(pairs), dtype=np.int32)
        order = grouped(rounds, places, int(rounds.max(initial=0)) + 1).indices
        _enter(timeline, pairs, rounds, order, cursors, job.control)
        job.check()
    return timeline


@lean_kernel
def _enter(
    timeline: _Timeline,
    pairs: Ints32,
    rounds: Ints32,
    order: Ints32,
    cursors: Ints64,
    control: Ints64,
) -> None:
    for pair in order:
        if stopped(control):
            return
        for end in range(2):
            u, v = pairs[pair, end], pairs[pair, 1 - end]
            timeline.last.round_at[place_of(timeline.last.rows, u, v)] = rounds[pair]
            timeline.arrivals[cursors[u]], timeline.arrived_in[cursors[u]] = v, rounds[pair]
            cursors[u] += 1


@lean_kernel
def _check_rows(
    timeline: _Timeline,
    pairs: Adjacency,
    are_allowed: bool,
    played: int,
    start: int,
    stop: int,
    scratch: _RowScratch,
    control: Ints64,
) -> None:
    """`pairs` are the allowed ones, or else the forbidden ones."""
    for u in range(start, stop):
        row = at(timeline.last.rows, u)
        neighbours, rounds = timeline.last.rows.indices[row], timeline.last.round_at[row]
        for place in range(len(neighbours)):
            scratch.joined_in[neighbours[place]] = rounds[place]
        for place in range(len(neighbours)):
            v, number = neighbours[place], rounds[place]
            if number > 0 and _is_checked_from(timeline, u, v, max(number - 1, 1)):
                if not _completes(timeline, v, number, scratch, control):
                    _note(scratch.fault, TOO_EARLY, u, v, number)
                elif _completes(timeline, v, number - 1, scratch, control):
                    _note(scratch.fault, TOO_LATE, u, v, number)
        targets = pairs.indices[at(pairs, u)]
        if not are_allowed:
            targets = scratch.nearby[: _list_nearby(timeline.last.rows, u, scratch)]
        for v in targets:
            if (
                v != u
                and scratch.joined_in[v] == _NEVER
                and (are_allowed or not adjacent(pairs, u, v))
                and _is_checked_from(timeline, u, v, played)
                and _completes(timeline, v, played, scratch, control)
            ):
                _note(scratch.fault, LEFT_OUT, u, v, played)
        for v in neighbours:
            scratch.joined_in[v] = _NEVER
        if stopped(control):
            return


@inline
def _note(fault: Ints32, kind: int, u: int, v: int, number: int) -> None:
    """Keep the earliest fault, which is the cause of later ones."""
    if fault[0] == 0 or number < fault[3]:
        fault[0], fault[1], fault[2], fault[3] = kind, u, v, number


@helper
def _list_nearby(last: Adjacency, u: int, scratch: _RowScratch) -> int:
    """List some vertices, among them all that share r - 2 neighbours with u, and count them.

    The rows of u's r - 3 neighbours of highest degree are not read: another shared one remains.
    """
    n, count, neighbours = len(scratch.nearby), 0, last.indices[at(last, u)]
    middles = scratch.common[: len(neighbours)]
    for place in range(len(neighbours)):
        middles[place] = neighbours[place]
    for _ in range(min(len(scratch.picks) - 1, len(middles))):
        for place in range(1, len(middles)):
            if size(last, middles[place]) > size(last, middles[0]):
                middles[0], middles[place] = middles[place], middles[0]
        middles = middles[1:]
    for middle in middles:
        count += size(last, middle)
    if count >= n:  # it is quicker to list every vertex
        for v in range(n):
            scratch.nearby[v] = v
        return n
    count = 0
    for middle in middles:
        for v in last.indices[at(last, middle)]:
            if scratch.seen_from[v] != u:
                scratch.seen_from[v], scratch.nearby[count] = u, v
                count += 1
    return count


@inline
def _is_checked_from(timeline: _Timeline, u: int, v: int, number: int) -> bool:
    """Whether u is the end that checks uv: it reads v's row, which should be the shorter."""
    own, other = _degree_before(timeline, u, number), _degree_before(timeline, v, number)
    return bool(own > other or (own == other and u < v))


@inline
def _degree_before(timeline: _Timeline, v: int, number: int) -> int:
    start, stop = timeline.last.rows.indptr[v], timeline.last.rows.indptr[v + 1]
    return int(first_from(timeline.arrived_in, start, stop, number) - start)


@helper
def _completes(
    timeline: _Timeline, v: int, number: int, scratch: _RowScratch, control: Ints64
) -> bool:
    """Whether uv completes a K_r with edges of rounds before `number`.

    A greedy choice among the common neighbours finds most cliques, so it is tried first.
    """
    common, picks, found, depth = scratch.common, scratch.picks, 0, 0
    for entry in range(timeline.last.rows.indptr[v], timeline.last.rows.indptr[v + 1]):
        w = timeline.arrivals[entry]
        if timeline.arrived_in[entry] >= number:
            break
        if scratch.joined_in[w] < number:
            common[found] = picks[depth] = w
            found += 1
            for pick in picks[:depth]:
                if not is_joined(timeline.last, number, pick, w):
                    break
            else:
                depth += 1
                if depth == len(picks):
                    return True
    if found == depth:  # all were picked, and they are too few
        return False
    return has_clique(timeline.last, number, common[:found], scratch.stack, control)
