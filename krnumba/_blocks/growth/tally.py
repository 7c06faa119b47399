"""The one clique that is growing, and its tally of witnesses.

An outsider's *witnesses* are the members known to be adjacent to it, and a block's are the members
known to lie in it. With r - 2 witnesses an outsider joins, and a block merges. Both are *items*:
vertex v is item v, and block b is item n + b.

Each witness found is a *touch*, a row that points back to the item's touch before. An item's mark
holds the number of its last touch above its count. Marks only rise, so raising BASE clears them.

Cost: a scan takes constant time for each entry. Any other touch takes up to r steps.
"""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import unsigned
from krnumba._runtime.jit import helper, inline

# Entries of `Clique.state`.
(
    NEED,  # the witnesses that it takes to join
    BASE,  # marks below this are left over from earlier tallies
    TOUCHES,
    JOINED,  # the members in `queue`
    TAKEN,  # how many of them have been scanned or deferred
    FIXED,  # if not 0, only so many are, and those who join are merely listed
    MERGED,  # the blocks in `merged`
    HOST,  # the block that the clique has merged into, whose own members are not scanned
    IGNORED,  # a block that is passed over: the host, if there is one
    NEXT_HOST,
    HUBS,  # the members deferred
    UNASKED,  # whether the index of hubs has yet to be asked about them
    DEFERRED,  # the large blocks deferred
    REVIEWED,  # the touches that have been looked up
    STALE,  # whether more was deferred after some were
    LOOKED_UP,  # whether a deferred member may be a witness already
    STARTED,  # the store's WORK when this tally began
    VOLUME,  # the weight of the members taken
    LOG_ROWS,
    LOG_NAME,  # the clique's number in the log, or -1
    LOG_NAMES,  # the numbers given out
    LOGGED,  # the members that the log knows of
    CLIQUE_STATE_SIZE,
) = range(23)
ITEM, WITNESS, PREVIOUS, TOUCH = range(4)
COUNT_BITS = 16
STEP = 1 << COUNT_BITS
# Added to the mark of a member, and of a block that has merged.
INSIDE = 1 << 62


class Clique(NamedTuple):
    state: Ints64
    marks: Ints64  # per item
    touches: Ints32  # TOUCH ints each
    queue: Ints32  # the members, in order of joining
    merged: Ints32
    hubs: Ints64  # weight << 32 | vertex, the lightest last
    deferred: Words  # a bit for each row of the crossings
    compared: Ints64  # per block: BASE, once its members in the host are among its witnesses
    log: Ints32  # see log.py; without rows unless a log is kept
    log_names: Ints32  # per block


@inline
def is_inside(clique: Clique, item: int) -> bool:
    return bool(clique.marks[np.uint64(item)] >= INSIDE)


@inline
def count_of(clique: Clique, item: int) -> int:
    mark = clique.marks[np.uint64(item)]
    return int(mark & (STEP - 1) if mark >= clique.state[BASE] else 0)


@inline
def last_touch(clique: Clique, item: int) -> int:
    """Where the item's last touch starts. It is negative if there is none."""
    mark = clique.marks[np.uint64(item)] & (INSIDE - 1)
    return int(TOUCH * ((mark - clique.state[BASE]) >> COUNT_BITS))


@inline
def admit(clique: Clique, vertex: int) -> None:
    clique.marks[np.uint64(vertex)] |= INSIDE
    clique.queue[np.uint64(clique.state[JOINED])] = vertex
    clique.state[JOINED] += 1


@inline
def touch(clique: Clique, item: int, witness: int) -> bool:
    """Give an item that is not inside a witness, unless it has it. Returns if it has enough."""
    state, marks, touches = clique.state, clique.marks, clique.touches
    mark = marks[np.uint64(item)]
    count, previous = 0, -1
    if mark >= state[BASE]:
        count, previous = mark & (STEP - 1), TOUCH * ((mark - state[BASE]) >> COUNT_BITS)
        at = previous
        while at >= 0 and count < state[NEED] and touches[np.uint64(at + WITNESS)] != witness:
            at = touches[np.uint64(at + PREVIOUS)]
        if at >= 0:
            return bool(count == state[NEED])
    at = TOUCH * state[TOUCHES]
    touches[np.uint64(at + ITEM)] = item
    touches[np.uint64(at + WITNESS)] = witness
    touches[np.uint64(at + PREVIOUS)] = previous
    marks[np.uint64(item)] = state[BASE] + STEP * state[TOUCHES] + count + 1
    state[TOUCHES] += 1
    return bool(count + 1 == state[NEED])


@inline
def add_witness(clique: Clique, vertex: int, witness: int) -> None:
    if not is_inside(clique, vertex) and touch(clique, vertex, witness):
        admit(clique, vertex)


@helper
def pass_on_witnesses(clique: Clique, item: int, vertex: int) -> None:
    """Give a vertex the witnesses of a block that holds it."""
    at = last_touch(clique, item)
    while at >= 0:
        add_witness(clique, vertex, clique.touches[np.uint64(at + WITNESS)])
        at = clique.touches[np.uint64(at + PREVIOUS)]


@inline
def push(clique: Clique, source: Ints32, start: int, stop: int, member: int, since: int) -> None:
    """Make `member` a witness of each outsider in source[start:stop]. This is the hot loop.

    The member's touches so far must be exactly those from number `since` on.
    """
    state, marks, touches, queue = clique.state, clique.marks, clique.touches, clique.queue
    base, need, count, joined = state[BASE], state[NEED], state[TOUCHES], state[JOINED]
    own = base + STEP * since
    for place in range(start, stop):
        vertex = unsigned(source[np.uint64(place)])
        mark = marks[vertex]
        if mark < own:
            earlier = max(mark - base, -STEP)
            witnesses = (earlier & (STEP - 1)) + 1 if earlier >= 0 else 1
            at = TOUCH * count
            touches[np.uint64(at + ITEM)] = vertex
            touches[np.uint64(at + WITNESS)] = member
            touches[np.uint64(at + PREVIOUS)] = TOUCH * (earlier >> COUNT_BITS)
            marks[vertex] = base + STEP * count + witnesses
            count += 1
            if witnesses == need:
                marks[vertex] |= INSIDE
                queue[np.uint64(joined)] = vertex
                joined += 1
    state[TOUCHES], state[JOINED] = count, joined


@inline
def restart(clique: Clique, work: int) -> None:
    """Empty the tally. The members stay, and will all be taken again."""
    state = clique.state
    state[BASE] += STEP * (state[TOUCHES] + 1)
    for word in range(len(clique.deferred) if state[DEFERRED] else 0):
        clique.deferred[word] = 0
    state[TOUCHES] = state[TAKEN] = state[HUBS] = state[DEFERRED] = 0
    state[REVIEWED] = state[STALE] = state[LOOKED_UP] = state[VOLUME] = 0
    state[STARTED] = work


@helper
def begin(clique: Clique, n: int, members: Ints32, need: int, work: int) -> None:
    """Let go of the last clique, and start from these members."""
    state, marks = clique.state, clique.marks
    for place in range(state[JOINED]):
        marks[unsigned(clique.queue[place])] = 0
    for place in range(state[MERGED]):
        marks[n + clique.merged[place]] = 0
    if state[BASE] > INSIDE // 2:
        for item in range(len(marks)):
            marks[item] = 0
        for block in range(len(clique.compared)):
            clique.compared[block] = 0
        state[BASE] = 0
    restart(clique, work)
    state[JOINED] = state[FIXED] = state[MERGED] = state[HOST] = state[IGNORED] = 0
    state[LOGGED], state[LOG_NAME], state[NEED] = 0, -1, need
    for place in range(len(members)):
        marks[unsigned(members[place])] = 0
        admit(clique, members[place])
