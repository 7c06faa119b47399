"""Which of its missing pairs a vertex u gains: those uv with a K_(r-2) in both neighbourhoods.

One search through the cliques round u serves all the targets v. It follows only vertices that see
a target still open, so it costs no more than a search for each pair would, and often far less.
"""

from typing import NamedTuple

from krnumba._cliques.bitsets import (
    clear,
    copy,
    intersect,
    list_members,
    overlap,
    pop_lowest,
    remove,
    retain,
    size_of,
    subtract,
    unite,
)
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped


class Search(NamedTuple):
    """A stack of bit sets, whose frame j has a clique that needs j more vertices."""

    pools: Words  # the neighbours of u that are adjacent to all of the clique, and not yet tried
    targets: Words  # the targets that are adjacent to all of the clique
    open: Words  # the targets for which no clique has been found
    spare: Words
    listed: Ints64


@helper
def close_targets(edges: Words, u: int, search: Search, control: Ints64) -> None:
    """Remove from `search.open` each v for which uv completes a K_r."""
    pools, targets = search.pools, search.targets
    top = needed = len(pools) - 1
    copy(search.open, targets[top])
    copy(edges[u], pools[top])
    if not _enter(edges, search, top, size_of(targets[top]), size_of(pools[top])):
        return
    while needed <= top and not stopped(control):
        vertex = pop_lowest(pools[needed])
        if vertex < 0:
            needed += 1
            continue
        wanted = intersect(targets[needed], edges[vertex], targets[needed - 1])
        if wanted == 0:
            continue
        offered = intersect(pools[needed], edges[vertex], pools[needed - 1])
        if _enter(edges, search, needed - 1, wanted, offered):
            needed -= 1
        elif needed == 2:
            needed = _drop_closed(search, needed)


@inline
def _drop_closed(search: Search, needed: int) -> int:
    """Bring the frames up to date with `open`, and return the deepest that has a target left."""
    deepest = len(search.targets)
    while deepest > needed:
        if retain(search.targets[deepest - 1], search.open) == 0:
            break
        deepest -= 1
    return deepest


@inline
def _enter(edges: Words, search: Search, needed: int, wanted: int, offered: int) -> bool:
    """Whether a new frame, with `wanted` targets and `offered` in its pool, has to branch."""
    pool, targets = search.pools[needed], search.targets[needed]
    if offered < needed:
        return False
    if needed == 1:
        _finish(edges, search, wanted <= offered)
        return False
    if wanted < offered:
        clear(search.spare)
        for target in search.listed[: list_members(targets, search.listed)]:
            unite(search.spare, edges[target])
        offered = retain(pool, search.spare)
    return offered >= needed


@inline
def _finish(edges: Words, search: Search, by_target: bool) -> None:
    """Close the targets with a neighbour in the last pool, working from the smaller side."""
    pool, targets = search.pools[1], search.targets[1]
    if by_target:
        for target in search.listed[: list_members(targets, search.listed)]:
            if overlap(pool, edges[target]):
                remove(search.open, target)
        return
    subtract(search.open, targets)
    for vertex in search.listed[: list_members(pool, search.listed)]:
        if subtract(targets, edges[vertex]) == 0:
            break
    unite(search.open, targets)
