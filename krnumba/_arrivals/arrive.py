"""Letting the edges of a stretch arrive, and closing the graph after each.

Every seed that an edge completes contains that edge, so an arrival is one more new edge to search
from. It is spared that if a screen has cleared it, and if it is not *watched*. A seed that holds
an edge of a block lies among the block's members and the outsiders with two neighbours in it, so
those vertices watch one another. If such a seed is stunted, it and the outsiders that will let it
grow do the same.

Cost: constant for an edge that is spared, and a tally for each block kept and each stunted seed.
"""

from typing import NamedTuple

import numpy as np

from krnumba._arrivals.count import count_new_edges
from krnumba._arrivals.screen import Scratch, may_lie_in_seed
from krnumba._blocks import loop
from krnumba._blocks.growth.grow import list_neighbours
from krnumba._blocks.growth.tally import JOINED
from krnumba._blocks.loop import Engine, close
from krnumba._blocks.seeds.pairs import push_pair
from krnumba._blocks.seeds.screen import is_watched, watch
from krnumba._blocks.store.graph import (
    LARGEST,
    LIVE,
    LOOKUP,
    NO_BLOCK,
    WORK,
    Rows,
    Store,
    adjacent,
    prefetch_long_row,
)
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words
from krnumba._runtime.intrinsics import prefetch, wide
from krnumba._runtime.jit import helper, inline, lean_kernel

# Entries of `Course.state`.
(
    ARRIVED,
    EDGES,  # of the closure; exact only if `seen` is not empty and no edge is repeated
    ALLOWANCE,  # the steps left for watching; once there are none, no edge is spared
    UNWATCHED,  # the blocks with ids below this are yet to be watched
    RECORDED,  # the rows of `records` filled
    COURSE_STATE_SIZE,
) = range(6)
_AHEAD = 16


class Course(NamedTuple):
    """How far the edges have come, and what is noted on the way."""

    state: Ints64
    watched: Words  # as `watch` fills it
    seen: Ints64  # per vertex if edges are counted, and else empty
    times: Ints64  # after so many edges a row of `records` is filled
    records: Ints64  # (edges, blocks, largest block); the last row is for just before the present
    scratch: Scratch


class Stretch(NamedTuple):
    ends: Ints32  # of all the edges up to its end
    ahead: Rows
    passed: BoolArray  # the screen's verdicts on the last so many edges
    watches_stunted: bool  # needless if the screen has passed every seed of the input


@lean_kernel
def arrive(engine: Engine, course: Course, stretch: Stretch, deadline: int) -> int:
    """Returns as `close` does. IDLE means that the whole stretch has arrived."""
    state, store = course.state, engine.store
    while True:
        why = close(engine, engine.oriented.heads, deadline)
        if why == loop.ABOUT_TO_KEEP:
            size = engine.state[loop.SIZE]
            if len(course.seen) and size < store.n:
                state[EDGES] += count_new_edges(
                    engine.rows, store, engine.clique, size, course.seen
                )
        elif why == loop.KEPT or (why == loop.IDLE and state[UNWATCHED]):
            state[UNWATCHED] -= why == loop.IDLE
            block = engine.state[loop.BLOCK] if why == loop.KEPT else state[UNWATCHED]
            members = store.members[store.starts[block] :][: store.sizes[block]]
            _watch_around(engine, course, stretch.ahead, members, 2, block)
        elif why == loop.STUNTED:
            if stretch.watches_stunted:
                seed = engine.search.prefix
                _watch_around(engine, course, stretch.ahead, seed, len(seed) - 1, NO_BLOCK)
        elif why != loop.IDLE:
            return why
        elif state[EDGES] == store.n * (store.n - 1) // 2 and len(engine.search.prefix) >= store.n:
            return loop.COMPLETE  # with too few vertices for a block
        elif not _next_edge(engine, course, stretch):
            return loop.IDLE


@helper
def _watch_around(
    engine: Engine, course: Course, ahead: Rows, members: Ints32, need: int, block: int
) -> None:
    """Watch a clique, which may be a block, with all who will have `need` neighbours in it."""
    store, clique = engine.store, engine.clique
    work = store.state[WORK]
    course.state[ALLOWANCE] -= LOOKUP * len(members)
    if len(members) and course.state[ALLOWANCE] > 0:
        list_neighbours(ahead, store, engine.table, clique, members, need, block)
        watch(course.watched, clique.queue[: clique.state[JOINED]])
        course.state[ALLOWANCE] -= store.state[WORK] - work


@inline
def _next_edge(engine: Engine, course: Course, stretch: Stretch) -> bool:
    """Let edges arrive up to one that is not spared. False if none is left."""
    state, watched, rows, store = course.state, course.watched, engine.rows, engine.store
    ends, last = stretch.ends, len(stretch.ends) // 2
    unscreened = last - len(stretch.passed)
    while True:
        edge = state[ARRIVED]
        while state[RECORDED] < len(course.times) and course.times[state[RECORDED]] == edge:
            _record(course, store, state[RECORDED])
            state[RECORDED] += 1
        if edge == last:
            return False
        for end in range(2):
            upcoming = ends[2 * min(edge + _AHEAD, last - 1) + end]
            prefetch(rows.stops, upcoming)
        later = 2 * min(edge + _AHEAD, last - 1)
        width = watched.shape[1]
        prefetch(watched, ends[later] * width + ((ends[later + 1] >> 6) & (width - 1)))
        state[ARRIVED] += 1
        u, v = wide(ends[2 * edge]), wide(ends[2 * edge + 1])
        if u == v:
            continue
        passed = edge >= unscreened and stretch.passed[edge - unscreened]
        spared = state[ALLOWANCE] > 0 and not passed and not is_watched(watched, u, v)
        is_new = spared or _is_new(engine, course, u, v)
        rows.stops[np.uint64(u)] += 1
        rows.stops[np.uint64(v)] += 1
        state[EDGES] += is_new
        if not spared:
            store.state[WORK] += 1
            # The screens saw later edges too. Of a seed's edges, only the last passes this one.
            others = len(engine.search.prefix) - 2
            searched = is_new and others + 2 < store.n
            if searched and (
                others == 0 or may_lie_in_seed(rows, store, u, v, others, course.scratch)
            ):
                push_pair(engine.pairs, u, v)
            return True


@inline
def _is_new(engine: Engine, course: Course, u: int, v: int) -> bool:
    """Also records the closure as it is, in case this edge completes it."""
    prefetch_long_row(engine.rows, u)
    prefetch_long_row(engine.rows, v)
    _record(course, engine.store, len(course.times))
    return not adjacent(engine.rows, engine.store, u, v)


@inline
def _record(course: Course, store: Store, row: int) -> None:
    course.records[row, 0] = course.state[EDGES]
    course.records[row, 1] = store.state[LIVE]
    course.records[row, 2] = store.state[LARGEST]
