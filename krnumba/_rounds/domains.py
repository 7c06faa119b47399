"""A partial copy of a plan, and how it is extended.

Each vertex of the plan is a variable, with a *domain* of the graph's vertices that it may still
take. Giving it one narrows the domains of its neighbours to that vertex's row, and takes the vertex
out of all others. Twins share the domain of their leader. At *level* d, d variables have a vertex.
"""

from typing import NamedTuple

import numpy as np

from krnumba._cliques.bitsets import clear, copy, intersect, retain, size_of, unite
from krnumba._cliques.scratch import private_zeros
from krnumba._rounds.rule import MOST_VERTICES, NEIGHBOURS, TWINS, Rule, is_clique
from krnumba._runtime.arrays import AnyArray, Ints64, Words
from krnumba._runtime.intrinsics import bit, lowest_bit, popcount, unsigned, view
from krnumba._runtime.jit import helper, inline

NEVER = 1 << 62
SPARE = 0  # the number of a set that is no domain
_LEVEL = np.dtype(
    [
        ("free", np.int64),  # the variables that have no vertex yet, as bits
        ("variable", np.int64),  # the one that is being tried, or -1 if that is to be chosen
        ("due", np.int64),  # the step at which to `make_consistent`: -1 if unset, NEVER if done
        ("found", np.int64),  # how many had been found when the wanted domain was last narrowed
    ]
)


class Matcher(NamedTuple):
    """One thread's scratch."""

    cells: Words  # the sets, one after another
    sizes: Ints64
    levels: AnyArray
    copy: Ints64  # the vertex of each variable


class Match(NamedTuple):
    """One plan, sought in one graph."""

    edges: Words
    plan: Ints64
    leaders: int  # as bits
    words: int  # of a row
    scratch: Matcher


def new_matcher(words: int, rule: Rule) -> Matcher:
    if is_clique(rule):
        return _UNUSED
    sets = 1 + MOST_VERTICES * (rule.size + 1)
    return Matcher(
        private_zeros((sets * words,), np.uint64),
        private_zeros((sets,), np.int64),
        private_zeros((rule.size + 1,), _LEVEL),
        private_zeros((rule.size,), np.int64),
    )


def matcher_bytes(words: int, rule: Rule) -> int:
    return 0 if is_clique(rule) else 8 * (words + 1) * MOST_VERTICES * (rule.size + 2)


_UNUSED = Matcher._make(np.empty(0, kind) for kind in (np.uint64, np.int64, _LEVEL, np.int64))


@inline
def domain(level: int, variable: int) -> int:
    """The number of its set."""
    return unsigned(1 + MOST_VERTICES * level + variable)


@inline
def at(match: Match, number: int) -> slice:
    """Where that set lies in `cells`."""
    return slice(number * match.words, (number + 1) * match.words)


@inline
def next_twin(match: Match, free: int, leader: int) -> int:
    """Twins get their vertices in order, so their leader is free as long as any of them is."""
    return int(lowest_bit(match.plan[TWINS, unsigned(leader)] & free))


@inline
def is_too_small(match: Match, free: int, leader: int, size: int) -> bool:
    """Whether a domain of this size has fewer vertices than the free twins that share it."""
    return bool(size < popcount(match.plan[TWINS, unsigned(leader)] & free))


@inline
def drop(match: Match, number: int, vertex: int) -> bool:
    """Returns whether the vertex was in that set."""
    cells, cell = match.scratch.cells, np.uint64(number * match.words + (vertex >> 6))
    was_in = cells[cell] & bit(vertex) != 0
    cells[cell] &= ~bit(vertex)
    match.scratch.sizes[unsigned(number)] -= was_in
    return bool(was_in)


@inline
def begin(edges: Words, degree_sets: Words, plan: Ints64, scratch: Matcher) -> Match:
    """Give each variable the vertices whose degree is at least its own."""
    leaders, words = 0, edges.shape[1]
    for x in range(plan.shape[1]):
        is_leader = plan[TWINS, x] >> x == 1  # no twin has a higher number
        if is_leader:
            leaders |= 1 << x
            own = view(scratch.cells, slice(domain(0, x) * words, (domain(0, x) + 1) * words))
            enough = view(degree_sets[popcount(plan[NEIGHBOURS, x])], slice(0, words))
            scratch.sizes[domain(0, x)] = intersect(enough, enough, own)  # copy and count
    scratch.levels[0].free = (1 << plan.shape[1]) - 1
    return Match(edges, plan, leaders, words, scratch)


@helper
def pin(match: Match, level: int, x: int, vertex: int) -> bool:
    """As `assign`, but it fails if the vertex is not in the domain, which is left unchanged."""
    own = domain(level, x)
    if not drop(match, own, vertex):
        return False
    fits = assign(match, level, x, vertex)
    view(match.scratch.cells, at(match, own))[vertex >> 6] |= bit(vertex)
    match.scratch.sizes[own] += 1
    return fits


@inline
def assign(match: Match, level: int, leader: int, vertex: int) -> bool:
    """Give a twin of `leader` the vertex, and fill the next level, unless a domain gets too small.

    Neighbours come first, since that is where it usually fails.
    """
    cells, sizes, levels, placed = match.scratch
    x = next_twin(match, levels[unsigned(level)].free, leader)
    free = levels[unsigned(level)].free ^ 1 << x
    near = match.plan[NEIGHBOURS, unsigned(x)] & free & match.leaders
    far = (free & match.leaders) ^ near
    while near:
        y, near = lowest_bit(near), near & near - 1
        source, into = view(cells, at(match, domain(level, y))), domain(level + 1, y)
        sizes[into] = intersect(source, match.edges[unsigned(vertex)], view(cells, at(match, into)))
        if is_too_small(match, free, y, sizes[into]):
            return False
    while far:
        y, far = lowest_bit(far), far & far - 1
        source, into = view(cells, at(match, domain(level, y))), domain(level + 1, y)
        copy(source, view(cells, at(match, into)))
        sizes[into] = sizes[domain(level, y)]
        drop(match, into, vertex)
    placed[unsigned(x)] = vertex
    below = levels[unsigned(level + 1)]
    below.free, below.variable, below.due = free, -1, -1
    return True


@inline
def smallest(match: Match, level: int) -> tuple[int, int]:
    """The variable with the smallest domain, and the sum of the domains' sizes.

    A tie goes to a or b, so a search for one target places it first and gives a whole copy.
    In a graph of one word, it is -1 if the domains have fewer vertices than there are variables.
    """
    cells, sizes, levels, _ = match.scratch
    free = levels[unsigned(level)].free
    rest, best, total, union = free & match.leaders, NEVER, 0, np.uint64(0)
    while rest:
        x, rest = lowest_bit(rest), rest & rest - 1
        total += sizes[domain(level, x)]
        # The size and the variable share one number, so that `min` compares them in that order.
        best = min(best, sizes[domain(level, x)] * MOST_VERTICES + x)
        union |= cells[np.uint64(domain(level, x) * match.words)]  # of their first words
    are_too_few = match.words == 1 and popcount(union) < popcount(free)
    return -1 if are_too_few else best & (MOST_VERTICES - 1), total


@helper
def make_consistent(match: Match, level: int) -> bool:
    """Keep in each domain only vertices with a neighbour in the domain of each adjacent variable.

    This refutes at once what branching would take exponentially long to, such as a pair within one
    side of a bipartite graph under an even cycle. Returns whether enough vertices are left.
    """
    cells, sizes, levels, _ = match.scratch
    free, spare = levels[unsigned(level)].free, view(cells, at(match, SPARE))
    # A variable is pending if its neighbours have not yet been narrowed to fit its present domain.
    pending = variables = free & match.leaders
    while pending:
        x, pending = lowest_bit(pending), pending & pending - 1
        near = match.plan[NEIGHBOURS, unsigned(x)] & variables
        if near:
            find_neighbours(match.edges, view(cells, at(match, domain(level, x))), spare)
        while near:
            y, near = lowest_bit(near), near & near - 1
            own = domain(level, y)
            before, sizes[own] = sizes[own], retain(view(cells, at(match, own)), spare)
            if sizes[own] == 0:
                return False
            pending |= int(sizes[own] < before) << y
    clear(spare)
    while variables:
        x, variables = lowest_bit(variables), variables & variables - 1
        unite(spare, view(cells, at(match, domain(level, x))))
    return bool(size_of(spare) >= popcount(free))


@inline
def find_neighbours(edges: Words, vertices: Words, neighbours: Words) -> None:
    clear(neighbours)
    for word in range(len(vertices)):
        rest = vertices[word]
        while rest:
            unite(neighbours, edges[unsigned(64 * word + lowest_bit(rest))])
            rest &= rest - np.uint64(1)
