"""Which of its missing pairs a vertex u gains: those uv with a K_(r-2) in both neighbourhoods.

The *pool* is u's neighbours and the *targets* are the vertices v. A clique in the pool *closes*
every target that is adjacent to all of it. The search works from the smaller side. With many
targets it picks a vertex for the clique, and narrows both sets to its neighbours. With few it asks,
for each target, whether the pool's part that is adjacent to it holds a clique.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import overlap
from krnumba._cliques.neighbourhood import words_for
from krnumba._cliques.scratch import private_zeros
from krnumba._rounds.sets import (
    Sets,
    avoid,
    drop,
    drop_word,
    least,
    least_in,
    load,
    meet,
    new_sets,
    pop,
)
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, unsigned
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped

# Picking vertices can go on for exponentially long. After this many steps for each open target,
# the rest are asked about one by one, which a colouring keeps short.
_STEPS_A_TARGET = 2
# A clique found for one target is tried on the others. In a band graph that seldom closes any, so
# after a try in vain none is made for this many steps.
_PAUSE = 8

# The numbers of three sets that serve the whole search.
_FIRSTS, _SPARE, _OTHER_SPARE = 0, 1, 2
# The *level* at which a clique needs k more vertices has four sets, numbered by `_set(kind, k)`.
# `_has_clique` searches in _TRIAL, and once that is coloured it picks only from _BRANCHES.
_POOL, _TARGETS, _TRIAL, _BRANCHES = 3, 4, 5, 6
_COLOURED = -1


class Search(NamedTuple):
    """One thread's scratch."""

    sets: Sets
    clique: Ints64  # [k] was picked by `_has_clique` when k more were needed
    due: Ints64  # [k] is the step after which that pool is coloured, or _COLOURED


def new_search(words: int, r: int) -> Search:
    return Search(new_sets(4 * r, words), *private_zeros((2, r), np.int64))


def search_bytes(words: int, r: int) -> int:
    return 32 * r * (words + words_for(words) + 2)


@inline
def _set(kind: int, needed: int) -> int:
    return kind + 4 * needed


@helper
def close_targets(
    edges: Words,
    pool: Words,
    firsts: Words,
    targets: Words,
    size: int,
    search: Search,
    closed: Words,
    control: Ints64,
) -> int:
    """Add to `closed` the targets that a clique of `size` >= 1 closes, and return how many.

    The caller knows that any such clique has a vertex among `firsts`.
    """
    sets, all_targets = search.sets, _set(_TARGETS, size)
    load(sets, pool, pool, _set(_POOL, size))
    load(sets, pool, firsts, _FIRSTS)
    load(sets, targets, targets, all_targets)
    needed, count, steps, paused_until = size, 0, 0, 0
    while needed <= size and not stopped(control):
        pool_here, targets_here = _set(_POOL, needed), _set(_TARGETS, needed)
        choices = _FIRSTS if needed == size else pool_here
        wanted, offered = sets.sizes[targets_here], sets.sizes[choices]
        steps += 1
        if wanted == 0 or offered == 0 or sets.sizes[pool_here] < needed:
            needed += 1
        elif wanted <= offered or steps > _STEPS_A_TARGET * sets.sizes[all_targets]:
            target = least(sets, targets_here)
            if not _holds_clique(edges, search, pool_here, target, needed, control):
                drop(sets, targets_here, target)
            elif steps < paused_until:
                _close_word(sets, target >> 6, bit(target), needed, size, closed)
                count += 1
            else:
                found = _adjacent_to_clique(edges, search, needed)
                count += _close(sets, found, needed, size, closed)
                if sets.sizes[found] == 1:
                    paused_until = steps + _PAUSE
        else:
            vertex = pop(sets, choices)
            if needed == size:
                drop(sets, pool_here, vertex)
            if needed == 1:
                meet(sets, targets_here, edges[vertex], _SPARE)
                count += _close(sets, _SPARE, needed, size, closed)
            elif _pick(edges, search, vertex, needed, control):
                needed -= 1
    return count


@inline
def has_common_clique(
    edges: Words, u: int, v: int, size: int, search: Search, control: Ints64
) -> bool:
    """Whether the common neighbours of u and v hold a clique of `size` >= 0."""
    one, other = edges[unsigned(u)], edges[unsigned(v)]
    if overlap(one, other) < size:
        return False
    if size <= 1:
        return True
    load(search.sets, one, other, _set(_TRIAL, size))
    return _has_clique(edges, search, size, control)


@inline
def _pick(edges: Words, search: Search, vertex: int, needed: int, control: Ints64) -> bool:
    """Fill the next level, and say whether it has both a target and a clique.

    The test that is likelier to fail comes first: in a sparse pool, that is the one for a clique.
    """
    sets, row = search.sets, edges[unsigned(vertex)]
    pool, targets = _set(_POOL, needed), _set(_TARGETS, needed)
    is_dense = sets.sizes[pool] > 2 * len(row)  # over two vertices a word
    if is_dense and not meet(sets, targets, row, _set(_TARGETS, needed - 1)):
        return False
    if not _holds_clique(edges, search, pool, vertex, needed - 1, control):
        return False
    meet(sets, pool, row, _set(_POOL, needed - 1))
    return is_dense or meet(sets, targets, row, _set(_TARGETS, needed - 1)) > 0


@inline
def _adjacent_to_clique(edges: Words, search: Search, needed: int) -> int:
    """The set of all the targets that the clique just found closes."""
    source, into = _set(_TARGETS, needed), _SPARE
    for vertex in search.clique[1 : needed + 1]:
        meet(search.sets, source, edges[vertex], into)
        source, into = into, _SPARE + _OTHER_SPARE - into  # the two spares take turns
    return source


@inline
def _close(sets: Sets, found: int, needed: int, size: int, closed: Words) -> int:
    """Move a set of targets to `closed`, out of each level that is still being searched."""
    for chunk in range(words_for(len(closed))):
        marks = sets.marks[found, chunk]
        while marks:
            at = 64 * chunk + lowest_bit(marks)
            marks &= marks - np.uint64(1)
            _close_word(sets, at, sets.words[unsigned(found), unsigned(at)], needed, size, closed)
    return int(sets.sizes[found])


@inline
def _close_word(
    sets: Sets, at: int, members: np.uint64, needed: int, size: int, closed: Words
) -> None:
    closed[unsigned(at)] |= members
    for level in range(needed, size + 1):
        drop_word(sets, _set(_TARGETS, level), at, members)


@inline
def _holds_clique(
    edges: Words, search: Search, pool: int, vertex: int, size: int, control: Ints64
) -> bool:
    """Whether `vertex` is adjacent to a clique in the pool. If so, `search.clique` is one."""
    enough = meet(search.sets, pool, edges[unsigned(vertex)], _set(_TRIAL, size)) >= size
    return enough and _has_clique(edges, search, size, control)


@helper
def _has_clique(edges: Words, search: Search, size: int, control: Ints64) -> bool:
    """Branch and bound. Colouring costs a step a vertex, so a pool first gets that many steps."""
    sets, clique, due = search
    if size == 1:
        clique[1] = least(sets, _set(_TRIAL, 1))
        return True
    needed, steps = size, 0
    due[size] = sets.sizes[_set(_TRIAL, size)]
    while needed <= size and not stopped(control):
        pool, level = _set(_TRIAL, needed), unsigned(needed)
        if due[level] != _COLOURED and steps > due[level]:
            _colour(edges, sets, pool, needed - 1, _set(_BRANCHES, needed))
            due[level] = _COLOURED
        branches = _set(_BRANCHES, needed) if due[level] == _COLOURED else pool
        if sets.sizes[unsigned(pool)] < needed or sets.sizes[unsigned(branches)] == 0:
            needed += 1
            continue
        steps += 1
        clique[level] = pop(sets, branches)
        if branches != pool:
            drop(sets, pool, clique[level])
        row = edges[unsigned(clique[level])]
        if needed == 2:
            clique[1] = least_in(sets, pool, row)
            if clique[1] >= 0:
                return True
        elif meet(sets, pool, row, _set(_TRIAL, needed - 1)) >= needed - 1:
            needed -= 1
            due[needed] = steps + sets.sizes[_set(_TRIAL, needed)]
    return False


@inline
def _colour(edges: Words, sets: Sets, pool: int, colours: int, left: int) -> None:
    """Use so many colours greedily, and leave the uncoloured vertices in the set `left`.

    Safe: a clique with more vertices than there are colours has an uncoloured one.
    """
    meet(sets, pool, sets.words[pool][: edges.shape[1]], left)  # a copy of the pool
    for _ in range(colours):
        free, spare = left, _SPARE
        while sets.sizes[free]:
            vertex = pop(sets, free)
            if free != left:
                drop(sets, left, vertex)
            avoid(sets, free, edges[unsigned(vertex)], spare)
            free, spare = spare, _SPARE + _OTHER_SPARE - spare
