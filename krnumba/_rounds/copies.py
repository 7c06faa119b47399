"""The search for copies of a plan: which vertices can stand for one of its ends?

That end is the *wanted* variable. Every vertex that it takes in some copy is *found*, and need not
be looked at again. The search branches on the smallest of the `domains`.
"""

from krnumba._cliques.bitsets import copy, insert, pop_lowest, remove, retain, subtract, unite
from krnumba._rounds.domains import (
    NEVER,
    SPARE,
    Match,
    Matcher,
    assign,
    at,
    begin,
    domain,
    drop,
    find_neighbours,
    is_too_small,
    make_consistent,
    next_twin,
    pin,
    smallest,
)
from krnumba._rounds.rule import MIRRORS, NEIGHBOURS, A, B
from krnumba._runtime.arrays import Ints64, Words
from krnumba._runtime.intrinsics import lowest_bit, unsigned, view
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped

# `make_consistent` costs about _LEAST_STEPS + (the sum of the domains' sizes) / _ROWS_A_STEP steps.
_LEAST_STEPS, _ROWS_A_STEP = 24, 4
# `_take_domain` reads the row of every vertex in a domain, so that domain must be this small. In a
# larger one, branching usually finds all the wanted vertices after a few rows.
_FEW_ROWS = 32


@helper
def close_pairs(
    edges: Words,
    degree_sets: Words,
    plans: Ints64,
    u: int,
    targets: Words,
    scratch: Matcher,
    closed: Words,
    control: Ints64,
) -> int:
    """Add to `closed` the targets v for which uv completes a copy, and return how many.

    If there is one target, and it is closed, then `scratch.copy` has that copy's other vertices.
    """
    count = 0
    for plan in plans:
        match = begin(edges, degree_sets, plan, scratch)
        wanted = view(scratch.cells, at(match, domain(0, B)))
        retain(wanted, targets)
        scratch.sizes[domain(0, B)] = subtract(wanted, closed)
        if scratch.sizes[domain(0, B)] and pin(match, 0, A, u):
            count += _search(match, 1, B, closed, control)
    return count


@helper
def find_ends(
    edges: Words,
    degree_sets: Words,
    plans: Ints64,
    u: int,
    v: int,
    scratch: Matcher,
    ends: Words,
    control: Ints64,
) -> None:
    """Add to `ends` each vertex but u and v that is an end of some copy of a plan through uv."""
    for plan in plans:
        match = begin(edges, degree_sets, plan, scratch)
        for x in range(B, plan.shape[1]):
            if match.leaders >> x & 1 and pin(match, 0, x, u):
                first = next_twin(match, scratch.levels[0].free, x)
                others = plan[NEIGHBOURS, first] & match.leaders & ~(1 << A)
                while others:
                    y, others = lowest_bit(others), others & others - 1
                    if pin(match, 1, y, v):
                        _search(match, 2, A, ends, control)


@helper
def _search(match: Match, top: int, wanted: int, found: Words, control: Ints64) -> int:
    """Add to `found` what the wanted variable can take below level `top`, and return how many."""
    if match.words == 1:  # as a constant, which lets LLVM drop every loop over words
        narrow = Match(match.edges, match.plan, match.leaders, 1, match.scratch)
        return _backtrack(narrow, top, wanted, found, control)
    return _backtrack(match, top, wanted, found, control)


@inline
def _backtrack(match: Match, top: int, wanted: int, found: Words, control: Ints64) -> int:
    cells, sizes, levels, _ = match.scratch
    level, count, steps = top, 0, 0
    levels[unsigned(top)].found = -1
    while level >= top and not stopped(control):
        here, own = levels[unsigned(level)], domain(level, wanted)
        is_out_of_date = here.found != count  # more were found below this level
        if is_out_of_date and here.free >> wanted & 1:
            sizes[own] = subtract(view(cells, at(match, own)), found)
            here.found, here.variable = count, -1
        if not _has_choice(match, level, steps):
            level -= 1
            continue
        steps += 1
        is_wanted_last = here.free == 1 << wanted
        if is_wanted_last or _is_last_edge(match, level, wanted):
            count += _take_domain(match, level, wanted, found)
            level -= 1
            continue
        if not _try_next(match, level):
            continue
        if level + 1 < match.plan.shape[1]:
            level += 1
            levels[unsigned(level)].found = count
        else:
            count += _take_alike(match, top, wanted, found)
            # Other copies with the same wanted vertex add nothing: go back to where it was chosen.
            while not levels[unsigned(level)].free >> wanted & 1:
                level -= 1
    return count


@inline
def _has_choice(match: Match, level: int, steps: int) -> bool:
    """Settle on the level's variable, and say whether it has a vertex left that is worth trying."""
    here = match.scratch.levels[unsigned(level)]
    is_consistency_due = 0 <= here.due <= steps
    if is_consistency_due:
        here.due, here.variable = NEVER, -1
        if not make_consistent(match, level):
            return False
    if here.variable < 0:
        here.variable, total = smallest(match, level)
        if here.due < 0:
            here.due = steps + _LEAST_STEPS + total // _ROWS_A_STEP
    x = here.variable
    return x >= 0 and not is_too_small(match, here.free, x, match.scratch.sizes[domain(level, x)])


@inline
def _try_next(match: Match, level: int) -> bool:
    """Give the level's variable the next vertex of its domain, and say whether that fits."""
    here = match.scratch.levels[unsigned(level)]
    x = here.variable
    vertex = pop_lowest(view(match.scratch.cells, at(match, domain(level, x))))
    match.scratch.sizes[domain(level, x)] -= 1
    fits = assign(match, level, x, vertex)
    only_ends_are_placed = here.free | 1 << A | 1 << B == (1 << match.plan.shape[1]) - 1
    if only_ends_are_placed:
        # Safe: a copy that gives this vertex to a mirror image of x, mirrored, gives it to x.
        mirrors = match.plan[MIRRORS, unsigned(x)] & match.leaders
        while mirrors:
            y, mirrors = lowest_bit(mirrors), mirrors & mirrors - 1
            drop(match, domain(level, y), vertex)
    return fits


@inline
def _is_last_edge(match: Match, level: int, wanted: int) -> bool:
    """Whether all that is left is the wanted variable, and a neighbour with a small domain."""
    here = match.scratch.levels[unsigned(level)]
    x = here.variable
    are_last_two = here.free == 1 << wanted | 1 << x
    is_neighbour = match.plan[NEIGHBOURS, unsigned(wanted)] >> x & 1
    is_small = match.scratch.sizes[domain(level, x)] <= _FEW_ROWS
    return bool(are_last_two and is_neighbour and is_small)


@inline
def _take_domain(match: Match, level: int, wanted: int, found: Words) -> int:
    """Find the whole wanted domain, or its part that is adjacent to the other free domain."""
    cells, sizes, levels, _ = match.scratch
    own, x = view(cells, at(match, domain(level, wanted))), levels[unsigned(level)].variable
    count = sizes[domain(level, wanted)]
    if x != wanted:
        near = view(cells, at(match, SPARE))
        find_neighbours(match.edges, view(cells, at(match, domain(level, x))), near)
        count = retain(own, near)
    unite(view(found, slice(0, match.words)), own)
    return int(count)


@inline
def _take_alike(match: Match, top: int, wanted: int, found: Words) -> int:
    """A copy is complete. Find its wanted vertex, and all others that could take that place."""
    cells, _, _, placed = match.scratch
    alike = view(cells, at(match, SPARE))
    copy(view(cells, at(match, domain(top, wanted))), alike)
    for x in range(match.plan.shape[1]):
        remove(alike, placed[x])
        if match.plan[NEIGHBOURS, unsigned(wanted)] >> x & 1:
            retain(alike, match.edges[unsigned(placed[x])])
    insert(alike, placed[unsigned(wanted)])
    count = subtract(alike, found)
    unite(view(found, slice(0, match.words)), alike)
    return count
