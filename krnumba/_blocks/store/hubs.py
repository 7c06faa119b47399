"""The index of hubs: the common neighbours of any two of them, without reading either.

Most vertices are adjacent to few hubs. Such a vertex keeps their numbers, and is linked into a list
for each pair of them. The others are *crowded*. They get a number of their own, and a bit in the
row of each hub that they are adjacent to.

Cost: constant time for each edge noted, and for each question about an edge.
"""

from typing import NamedTuple

import numpy as np

from krnumba._runtime.arrays import Ints32, Words
from krnumba._runtime.intrinsics import bit
from krnumba._runtime.jit import helper, inline

# Columns of `lists`, and of `links`.
HEAD, LENGTH = VERTEX, NEXT = range(2)


class HubIndex(NamedTuple):
    """Hubs, crowded vertices and links are numbered from 1. Entry 0 of the last two counts them."""

    numbers: Ints32  # per vertex: its number if it is a hub whose edges are all here, or 0
    near: Ints32  # per vertex: the hubs adjacent to it, padded with 0; first -c if it is crowded c
    bits: Words  # per hub
    lists: Ints32  # per pair of hubs
    crowded: Ints32
    links: Ints32


def new_index(n: int, width: int, hubs: int, crowded: int, links: int) -> HubIndex:
    return HubIndex(
        np.zeros(n, np.int32),
        np.zeros((n, width), np.int32),
        np.zeros((hubs + 1, crowded // 64 + 1), np.uint64),
        np.zeros((hubs * (hubs + 1) // 2, 2), np.int32),
        np.zeros(crowded + 1, np.int32),
        np.zeros((links + 1, 2), np.int32),
    )


NO_INDEX = new_index(0, 0, 0, 0, 0)


@inline
def list_of(first: int, second: int) -> int:
    return max(first, second) * (max(first, second) - 1) // 2 + min(first, second)


@inline
def is_near(index: HubIndex, hub: int, vertex: int) -> bool:
    near = index.near[vertex]
    if near[0] < 0:
        return bool(index.bits[hub, -near[0] >> 6] & bit(-near[0]) != 0)
    found = False
    for place in range(len(near)):
        found |= near[place] == hub
    return found


@helper
def note_edge(index: HubIndex, hub: int, vertex: int) -> bool:
    """False if the index is full, and so no longer true."""
    if is_near(index, hub, vertex):
        return True
    near, links = index.near[vertex], index.links
    if near[0] >= 0 and near[-1] == 0:
        if links[0, 0] + len(near) >= len(links):
            return False
        place = 0
        while near[place]:
            own = index.lists[list_of(hub, near[place])]
            link = links[0, 0] = links[0, 0] + 1
            links[link, VERTEX], links[link, NEXT] = vertex, own[HEAD]
            own[HEAD], own[LENGTH] = link, own[LENGTH] + 1
            place += 1
        near[place] = hub
        return True
    if near[0] >= 0:
        number = index.crowded[0] + 1
        if number == len(index.crowded):
            return False
        index.crowded[0], index.crowded[number] = number, vertex
        for other in near:
            index.bits[other, number >> 6] |= bit(number)
        near[0] = -number
    index.bits[hub, -near[0] >> 6] |= bit(-near[0])
    return True
