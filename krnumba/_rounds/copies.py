"""The search for copies of a plan: which vertices can stand for one of its ends?

Each vertex of the plan is a variable, with a *domain* of the graph's vertices that it may still
take. Giving it one narrows the domains of its neighbours to that vertex's row, and takes the vertex
out of all others. The search branches on the smallest domain. One variable is *wanted*: every
vertex that it takes in some copy is *found*, and need not be looked at again.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.scratch import private_zeros
from krnumba._rounds.rule import MIRRORS, MOST_VERTICES, NEIGHBOURS, TWINS, A, B, Rule
from krnumba._runtime.arrays import AnyArray, Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, unsigned
from krnumba._runtime.jit import helper, inline
from krnumba._runtime.job import stopped

# Making the domains consistent costs about so many steps, and one more for so many of their rows.
_LEAST_STEPS, _ROWS_A_STEP = 24, 4
# Domains with so many vertices for each variable are not worth counting together.
_AMPLE = 8
_NEVER = 1 << 62
_LEVEL = np.dtype(
    [
        ("free", np.int64),  # the variables that have no vertex yet, as bits
        ("variable", np.int64),  # the one that is being tried, or -1 if that is to be chosen
        ("word", np.int64),  # its domain has no vertex before this word
        ("due", np.int64),  # the step at which the domains are to be made consistent
        ("found", np.int64),  # how many had been found when the wanted domain was last narrowed
    ]
)
_SPARE = 0  # a row of `domains`. `_row` gives those of the variables


class Matcher(NamedTuple):
    """One thread's scratch. At level d, d variables have their vertices."""

    domains: Words
    sizes: Ints64  # beside the rows of `domains`
    levels: AnyArray
    copy: Ints64  # the vertex of each variable. After a search for one vertex, this is its copy


def new_matcher(words: int, rule: Rule) -> Matcher:
    if not len(rule.plans):
        return _UNUSED
    rows = _row_count(rule)
    return Matcher(
        private_zeros((rows, words), np.uint64),
        private_zeros((rows,), np.int64),
        private_zeros((rule.size + 1,), _LEVEL),
        private_zeros((rule.size,), np.int64),
    )


def matcher_bytes(words: int, rule: Rule) -> int:
    return 8 * (words + 1) * _row_count(rule) if len(rule.plans) else 0


def _row_count(rule: Rule) -> int:
    return MOST_VERTICES * rule.size + 1


_UNUSED = Matcher(
    np.empty((0, 0), np.uint64), np.empty(0, np.int64), np.empty(0, _LEVEL), np.empty(0, np.int64)
)


@helper
def close_pairs(
    edges: Words,
    able: Words,
    plans: Ints64,
    u: int,
    targets: Words,
    matcher: Matcher,
    closed: Words,
    control: Ints64,
) -> int:
    """Add to `closed` the targets v for which uv completes a copy, and return how many.

    able[d] holds at least the vertices with d neighbours or more.
    """
    count, words = 0, edges.shape[1]
    for plan in plans:
        leaders = _begin(able, plan, matcher, words)
        wanted = _row(0, B)
        for word in range(words):
            matcher.domains[wanted, word] &= targets[word] & ~closed[word]
        matcher.sizes[wanted] = _count(matcher.domains, wanted, words)
        if _fix(edges, plan, leaders, matcher, 0, A, u):
            count += _search(edges, plan, leaders, matcher, 1, B, closed, control)
    return count


@helper
def find_ends(
    edges: Words,
    able: Words,
    plans: Ints64,
    u: int,
    v: int,
    matcher: Matcher,
    ends: Words,
    control: Ints64,
) -> None:
    """Add to `ends` each vertex but u and v that is an end of some copy of a plan through uv."""
    words = edges.shape[1]
    for plan in plans:
        leaders, wanted = _begin(able, plan, matcher, words), _row(0, A)
        for word in range(words):
            matcher.domains[wanted, word] &= ~ends[word]
        matcher.sizes[wanted] = _count(matcher.domains, wanted, words)
        for x in range(B, plan.shape[1]):
            if leaders >> x & 1 and _fix(edges, plan, leaders, matcher, 0, x, u):
                others = _neighbours(plan, matcher.levels[0].free, x) & leaders & ~(1 << A)
                while others:
                    y = lowest_bit(others)
                    others &= others - 1
                    if _fix(edges, plan, leaders, matcher, 1, y, v):
                        _search(edges, plan, leaders, matcher, 2, A, ends, control)


@inline
def _row(level: int, variable: int) -> int:
    return unsigned(1 + MOST_VERTICES * level + variable)


@inline
def _next_twin(plan: Ints64, free: int, leader: int) -> int:
    """Twins get their vertices in order, so their leader is free as long as any of them is."""
    return int(lowest_bit(plan[TWINS, unsigned(leader)] & free))


@inline
def _neighbours(plan: Ints64, free: int, leader: int) -> int:
    return int(plan[NEIGHBOURS, unsigned(_next_twin(plan, free, leader))])


@inline
def _is_too_small(plan: Ints64, free: int, leader: int, size: int) -> bool:
    return bool(size < popcount(plan[TWINS, unsigned(leader)] & free))


@inline
def _count(domains: Words, row: int, words: int) -> int:
    count = 0
    for word in range(words):
        count += popcount(domains[unsigned(row), np.uint64(word)])
    return count


@inline
def _meet(domains: Words, source: int, others: Words, other: int, into: int, words: int) -> int:
    count = 0
    for index in range(words):
        word = np.uint64(index)
        both = domains[unsigned(source), word] & others[unsigned(other), word]
        domains[unsigned(into), word] = both
        count += popcount(both)
    return count


@inline
def _drop(matcher: Matcher, row: int, vertex: int) -> bool:
    """Returns whether the vertex was in that domain."""
    at = unsigned(row), unsigned(vertex >> 6)
    was_in = matcher.domains[at] & bit(vertex) != 0
    matcher.domains[at] &= ~bit(vertex)
    matcher.sizes[unsigned(row)] -= was_in
    return bool(was_in)


@inline
def _begin(able: Words, plan: Ints64, matcher: Matcher, words: int) -> int:
    """Give each variable the vertices of high enough degree. Returns the leaders, as bits."""
    leaders = 0
    for x in range(plan.shape[1]):
        if plan[TWINS, x] >> x == 1:
            leaders |= 1 << x
            enough, row = able[popcount(plan[NEIGHBOURS, x])], _row(0, x)
            for word in range(words):
                matcher.domains[row, np.uint64(word)] = enough[np.uint64(word)]
            matcher.sizes[row] = _count(matcher.domains, row, words)
    matcher.levels[0].free = (1 << plan.shape[1]) - 1
    return leaders


@helper
def _fix(
    edges: Words, plan: Ints64, leaders: int, matcher: Matcher, level: int, x: int, vertex: int
) -> bool:
    """As `_assign`, for a vertex that may not be in the domain, and that stays in if it is."""
    row = _row(level, x)
    if not _drop(matcher, row, vertex):
        return False
    fits = _assign(edges, plan, leaders, matcher, level, x, vertex, edges.shape[1])
    matcher.domains[row, unsigned(vertex >> 6)] |= bit(vertex)
    matcher.sizes[row] += 1
    return fits


@inline
def _assign(
    edges: Words,
    plan: Ints64,
    leaders: int,
    matcher: Matcher,
    level: int,
    leader: int,
    vertex: int,
    words: int,
) -> bool:
    """Give a twin of `leader` the vertex, and fill the next level, unless a domain gets too small.

    Neighbours come first, since that is where it usually fails.
    """
    domains, sizes, free = matcher.domains, matcher.sizes, matcher.levels[unsigned(level)].free
    x = _next_twin(plan, free, leader)
    free ^= 1 << x
    near = plan[NEIGHBOURS, unsigned(x)] & free & leaders
    far = free & leaders ^ near
    while near:
        y = lowest_bit(near)
        near &= near - 1
        into = _row(level + 1, y)
        sizes[into] = _meet(domains, _row(level, y), edges, vertex, into, words)
        if _is_too_small(plan, free, y, sizes[into]):
            return False
    while far:
        y = lowest_bit(far)
        far &= far - 1
        source, into = _row(level, y), _row(level + 1, y)
        for word in range(words):
            domains[into, np.uint64(word)] = domains[source, np.uint64(word)]
        sizes[into] = sizes[source]
        _drop(matcher, into, vertex)
    matcher.copy[unsigned(x)] = vertex
    below = matcher.levels[unsigned(level + 1)]
    below.free, below.variable, below.due = free, -1, -1
    return True


@helper
def _search(
    edges: Words,
    plan: Ints64,
    leaders: int,
    matcher: Matcher,
    top: int,
    wanted: int,
    found: Words,
    control: Ints64,
) -> int:
    """Add to `found` what the wanted variable can take below level `top`, and return how many."""
    words = edges.shape[1]
    if words == 1:  # with a constant here, LLVM drops every loop over words
        return _search_at_width(edges, plan, leaders, matcher, top, wanted, found, control, 1)
    return _search_at_width(edges, plan, leaders, matcher, top, wanted, found, control, words)


@inline
def _search_at_width(
    edges: Words,
    plan: Ints64,
    leaders: int,
    matcher: Matcher,
    top: int,
    wanted: int,
    found: Words,
    control: Ints64,
    words: int,
) -> int:
    domains, sizes, levels = matcher.domains, matcher.sizes, matcher.levels
    level, count, steps = top, 0, 0
    levels[unsigned(top)].found = -1
    while level >= top and not stopped(control):
        here = levels[unsigned(level)]
        free, own = here.free, _row(level, wanted)
        is_open = free >> wanted & 1
        if is_open and here.found != count:
            for word in range(words):
                domains[own, np.uint64(word)] &= ~found[np.uint64(word)]
            sizes[own] = _count(domains, own, words)
            here.found, here.variable = count, -1
        if free == 1 << wanted:
            count += _take_all(matcher, own, found, words)
            level -= 1
            continue
        if steps >= here.due >= 0:
            here.due, here.variable = _NEVER, -1
            if not _make_consistent(edges, plan, leaders, matcher, level, words):
                level -= 1
                continue
        if here.variable < 0:
            here.variable, total = _smallest(plan, leaders, matcher, level)
            here.word = 0
            if total < _AMPLE * popcount(free) and not _are_enough(leaders, matcher, level, words):
                here.variable = -1
            if here.due < 0:
                here.due = steps + _LEAST_STEPS + total // _ROWS_A_STEP
        x = here.variable
        if x < 0 or _is_too_small(plan, free, x, sizes[_row(level, x)]):
            level -= 1
            continue
        row, word = _row(level, x), here.word
        while not domains[row, unsigned(word)]:
            word += 1
        vertex, here.word = 64 * word + lowest_bit(domains[row, unsigned(word)]), word
        _drop(matcher, row, vertex)
        steps += 1
        fits = _assign(edges, plan, leaders, matcher, level, x, vertex, words)
        if free | 1 << A | 1 << B == (1 << plan.shape[1]) - 1:
            # Safe: a copy that gives this vertex to a mirror image of x, mirrored, gives it to x.
            mirrors = plan[MIRRORS, unsigned(x)] & leaders
            while mirrors:
                _drop(matcher, _row(level, lowest_bit(mirrors)), vertex)
                mirrors &= mirrors - 1
        if fits and level + 1 < plan.shape[1]:
            level += 1
            levels[unsigned(level)].found = count
        elif fits:
            count += _take_alike(edges, plan, matcher, top, wanted, found, words)
            while not levels[unsigned(level)].free >> wanted & 1:
                level -= 1
    return count


@inline
def _smallest(plan: Ints64, leaders: int, matcher: Matcher, level: int) -> tuple[int, int]:
    """The variable with the smallest domain, or -1 if any is too small, and the sizes' sum."""
    free = matcher.levels[unsigned(level)].free
    rest, best, total = free & leaders, _NEVER, 0
    while rest:
        x = lowest_bit(rest)
        rest &= rest - 1
        size = matcher.sizes[_row(level, x)]
        total += size
        best = min(best, -1 if _is_too_small(plan, free, x, size) else size * MOST_VERTICES + x)
    return -1 if best < 0 else best & MOST_VERTICES - 1, total


@inline
def _take_all(matcher: Matcher, row: int, found: Words, words: int) -> int:
    for word in range(words):
        found[np.uint64(word)] |= matcher.domains[unsigned(row), np.uint64(word)]
    return int(matcher.sizes[unsigned(row)])


@inline
def _take_alike(
    edges: Words, plan: Ints64, matcher: Matcher, top: int, wanted: int, found: Words, words: int
) -> int:
    """A copy is complete. Find its wanted vertex, and all others that could take that place."""
    domains, copy, own = matcher.domains, matcher.copy, matcher.copy[unsigned(wanted)]
    found[unsigned(own >> 6)] |= bit(own)
    for word in range(words):
        at = np.uint64(word)
        domains[_SPARE, at] = domains[_row(top, wanted), at] & ~found[at]
    for x in range(plan.shape[1]):
        domains[_SPARE, unsigned(copy[x] >> 6)] &= ~bit(copy[x])
        if plan[NEIGHBOURS, unsigned(wanted)] >> x & 1:
            for word in range(words):
                domains[_SPARE, np.uint64(word)] &= edges[unsigned(copy[x]), np.uint64(word)]
    matcher.sizes[_SPARE] = _count(domains, _SPARE, words)
    return 1 + _take_all(matcher, _SPARE, found, words)


@inline
def _make_consistent(
    edges: Words, plan: Ints64, leaders: int, matcher: Matcher, level: int, words: int
) -> bool:
    """Keep in each domain only vertices with a neighbour in the domain of each adjacent variable.

    This refutes at once what branching would take exponentially long to, such as a pair within one
    side of a bipartite graph under an even cycle. Returns whether enough vertices are left.
    """
    domains, sizes, free = matcher.domains, matcher.sizes, matcher.levels[unsigned(level)].free
    due = variables = free & leaders
    while due:
        x = lowest_bit(due)
        for y in range(x + 1, plan.shape[1]):
            if due >> y & 1 and sizes[_row(level, y)] < sizes[_row(level, x)]:
                x = y
        due ^= 1 << x
        near = plan[NEIGHBOURS, unsigned(x)] & variables
        if near:
            _reach(edges, domains, _row(level, x), words)
        while near:
            y = lowest_bit(near)
            near &= near - 1
            row = _row(level, y)
            for word in range(words):
                domains[row, np.uint64(word)] &= domains[_SPARE, np.uint64(word)]
            before, sizes[row] = sizes[row], _count(domains, row, words)
            if sizes[row] == 0:
                return False
            due |= int(sizes[row] < before) << y
    return _are_enough(leaders, matcher, level, words)


@inline
def _are_enough(leaders: int, matcher: Matcher, level: int, words: int) -> bool:
    """Whether the domains together have a vertex for each variable."""
    count, free = 0, matcher.levels[unsigned(level)].free
    for word in range(words):
        union, rest = np.uint64(0), free & leaders
        while rest:
            union |= matcher.domains[_row(level, lowest_bit(rest)), np.uint64(word)]
            rest &= rest - 1
        count += popcount(union)
    return bool(count >= popcount(free))


@inline
def _reach(edges: Words, domains: Words, row: int, words: int) -> None:
    """Make the spare row the union of the neighbourhoods of a domain's vertices."""
    for word in range(words):
        domains[_SPARE, np.uint64(word)] = 0
    for at in range(words):
        rest = domains[unsigned(row), np.uint64(at)]
        while rest:
            vertex = unsigned(64 * at + lowest_bit(rest))
            rest &= rest - np.uint64(1)
            for word in range(words):
                domains[_SPARE, np.uint64(word)] |= edges[vertex, np.uint64(word)]
