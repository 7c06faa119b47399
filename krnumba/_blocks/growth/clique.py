"""The one clique that is growing, and its tally of the outsiders and blocks that it touches.

An outsider's *witnesses* are the members known to be adjacent to it. With r - 2 of them it joins.
"""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Ints32, Ints64, Words
from krnumba._runtime.intrinsics import unsigned, wide
from krnumba._runtime.jit import helper, inline

# Entries of `Clique.state`.
(
    BLOCK,  # the id that the clique has, or will get
    OLD,  # how many members that block has in the store: 0 for a fresh seed
    JOINED,  # how many more are in `queue`
    PULLING,  # whether only those are scanned: see pull.py
    BASE,  # seats below this are left over from earlier cliques
    SEATED,  # outsiders with a record
    MET,  # blocks with a record
    RIPE,  # the first met block that is due to merge, or -1
    HEAVY,  # members left unscanned
    LAZY,  # landmarks left unscanned
    RENT,  # the look-ups paid for leaving those two unscanned
    VOLUME,  # the weight of the members taken up so far
    LOGGED,  # ints in `log`
    STATE_SIZE,
) = range(14)

# A vertex's seat, less the base. Outsider i has the seat OUTSIDER + i.
NEW_MEMBER, OLD_MEMBER, OUTSIDER = range(3)
# The seat of a vertex with fewer than r - 2 neighbours, which can never join anything.
NEVER = 2**31 - 1

# An outsider's record is its vertex, its count and its witnesses.
# A met block's record is its id, its count and the members in it, then one of the marks below.
COUNT, WITNESSES = 1, 2
SCANNED, UNSCANNED, CROSSED = -2, -3, -4  # a mark of -1 or more links the ripe blocks


class Clique(NamedTuple):
    state: Ints64
    seats: Ints32  # per vertex
    outsiders: Ints32  # records
    queue: Ints32  # the new members, in order of joining
    meetings: Ints32  # records
    meeting_of: Ints32  # per block; stale unless the record there names the block
    heavy: Ints64  # weight << 32 | vertex
    spare: Ints32  # room for one record
    lazy_rows: Words  # a bit for each row of the crossings
    log: Ints32  # empty, or a row (vertex, block, witnesses) for each joining
    need: int  # r - 2


@inline
def outsider_at(clique: Clique, index: int) -> int:
    return index * (WITNESSES + clique.need)


@inline
def meeting_at(clique: Clique, index: int) -> int:
    return index * (WITNESSES + clique.need + 1)


@inline
def mark_at(clique: Clique, meeting: int) -> int:
    return meeting + WITNESSES + clique.need


@inline
def seat_of(clique: Clique, vertex: int) -> int:
    return int(clique.seats[unsigned(vertex)] - clique.state[BASE])


@inline
def is_member(clique: Clique, vertex: int) -> bool:
    return NEW_MEMBER <= seat_of(clique, vertex) <= OLD_MEMBER


@inline
def find_meeting(clique: Clique, block: int) -> int:
    """Where the block's record starts, or -1."""
    index = clique.meeting_of[block]
    at = meeting_at(clique, index)
    return at if index < clique.state[MET] and clique.meetings[at] == block else -1


@inline
def new_meeting(clique: Clique, block: int) -> int:
    at = meeting_at(clique, clique.state[MET])
    clique.meeting_of[block] = clique.state[MET]
    clique.state[MET] += 1
    clique.meetings[at] = block
    clique.meetings[at + COUNT] = 0
    clique.meetings[mark_at(clique, at)] = SCANNED
    return at


@inline
def ripen(clique: Clique, meeting: int) -> None:
    clique.meetings[mark_at(clique, meeting)] = clique.state[RIPE]
    clique.state[RIPE] = meeting // meeting_at(clique, 1)


@helper
def add_witness(records: Ints32, at: int, witness: int, need: int) -> bool:
    """Add a witness to a record unless it is there. Returns whether the record is full."""
    count = records[at + COUNT]
    for place in range(at + WITNESSES, at + WITNESSES + count):
        if records[place] == witness:
            return bool(count == need)
    if count < need:
        records[at + WITNESSES + count] = witness
        records[at + COUNT] = count + 1
    return bool(count + 1 >= need)


@inline
def admit(clique: Clique, vertex: int, records: Ints32, at: int) -> None:
    """Make an outsider a member, for the reason in the full record at records[at]."""
    state = clique.state
    clique.seats[unsigned(vertex)] = state[BASE] + NEW_MEMBER
    clique.queue[np.uint64(state[JOINED])] = vertex
    state[JOINED] += 1
    if len(clique.log):
        row = state[LOGGED]
        clique.log[row] = vertex
        clique.log[row + 1] = state[BLOCK]
        for offset in range(WITNESSES, WITNESSES + clique.need):
            clique.log[row + offset] = records[at + offset]
        state[LOGGED] += WITNESSES + clique.need


@inline
def seat(clique: Clique, vertex: int) -> int:
    """Where an outsider's record starts, which is made if it has none. -1 for other vertices."""
    place = seat_of(clique, vertex)
    if place < 0:
        place = OUTSIDER + clique.state[SEATED]
        clique.seats[vertex] = clique.state[BASE] + place
        clique.outsiders[outsider_at(clique, place - OUTSIDER)] = vertex
        clique.outsiders[outsider_at(clique, place - OUTSIDER) + COUNT] = 0
        clique.state[SEATED] += 1
    elif place < OUTSIDER or clique.seats[vertex] == NEVER:
        return -1
    return outsider_at(clique, place - OUTSIDER)


@inline
def push(clique: Clique, source: Ints32, start: int, stop: int, member: int) -> None:
    """Make `member` a witness of each outsider in source[start:stop]. This is the hot loop.

    All pushes of one member come in a row, so a repeat can only be the last witness.
    """
    seats, records, need = clique.seats, clique.outsiders, clique.need
    first = clique.state[BASE] + OUTSIDER
    seated = clique.state[SEATED]
    for place in range(start, stop):
        vertex = unsigned(source[np.uint64(place)])
        index = seats[vertex] - first
        if index < -OUTSIDER:
            at, count = outsider_at(clique, seated), 0
            seats[vertex] = first + seated
            seated += 1
            records[np.uint64(at)] = vertex
        elif 0 <= index < seated:
            at = outsider_at(clique, index)
            count = records[np.uint64(at + COUNT)]
            if records[np.uint64(at + WITNESSES + count - 1)] == member and count > 0:
                continue
        else:
            continue
        records[np.uint64(at + WITNESSES + count)] = member
        records[np.uint64(at + COUNT)] = count + 1
        if count + 1 == need:
            admit(clique, wide(vertex), records, at)
    clique.state[SEATED] = seated


@inline
def forget(clique: Clique) -> None:
    """Empty the tally and the queue, in constant time."""
    state, seats = clique.state, clique.seats
    state[BASE] += OUTSIDER + state[SEATED]
    if state[BASE] + OUTSIDER + len(seats) >= NEVER:
        for vertex in range(len(seats)):
            seats[vertex] = NEVER if seats[vertex] == NEVER else 0
        state[BASE] = 1
    for entry in (JOINED, SEATED, MET, HEAVY, LAZY, RENT, VOLUME):
        state[entry] = 0
    state[RIPE] = -1
