"""method="auto": the block engine, held to the paper's bound when an upper graph is given.

The block engine counts its steps. It may take a fixed number for each vertex, edge and small clique
of the upper graph, which is about what the paper's engine needs. After that, the paper's engine
takes over, if it fits in memory. docs/blocks.md has the argument.
"""

from contextlib import suppress

from krnumba._blocks import engine as blocks
from krnumba._blocks.engine import OutOfSteps, find_obstruction, solve_probe
from krnumba._graph.graph import Graph
from krnumba._graph.outcome import Outcome
from krnumba._runtime.job import Job

__all__ = ["find_obstruction", "solve_probe", "solve_sandwich"]

STEPS_AN_ITEM = 64


def solve_sandwich(
    lower: Graph, upper: Graph | None, forbidden: Graph | None, r: int, job: Job
) -> Outcome:
    if upper is not None:
        # The cliques are counted only if the edges' share runs out, which it seldom does.
        items = upper.n + upper.m
        with suppress(OutOfSteps, MemoryError), job.memory.scope():
            return blocks.solve_sandwich(lower, upper, None, r, job, STEPS_AN_ITEM * items)
        with suppress(MemoryError), job.memory.scope():
            return _solve_within_bound(lower, upper, r, items, job)
    return blocks.solve_sandwich(lower, upper, forbidden, r, job)


def _solve_within_bound(lower: Graph, upper: Graph, r: int, tried: int, job: Job) -> Outcome:
    from krnumba._worlds import engine as worlds

    with job.memory.scope():
        items = _count_cliques(lower, upper, r, job)
    if items > 2 * tried:
        with suppress(OutOfSteps, MemoryError), job.memory.scope():
            return blocks.solve_sandwich(lower, upper, None, r, job, STEPS_AN_ITEM * items)
    return worlds.solve_sandwich(lower, upper, None, r, job)


def _count_cliques(lower: Graph, upper: Graph, r: int, job: Job) -> int:
    """Those that the paper's engine would store. MemoryError if it could not."""
    from krnumba._cliques.degeneracy import degeneracy_order, renumber
    from krnumba._cliques.listing import take_census
    from krnumba._graph.components import connected_components
    from krnumba._worlds.costs import closure_prices, require_bytes
    from krnumba._worlds.upper import restrict

    allowed = restrict(upper._adjacency, connected_components(lower._adjacency, job), job)
    order = degeneracy_order(allowed, job)
    if not 3 < r < order.degeneracy + 3:  # it stores none
        return 0
    census = take_census(renumber(allowed, order, job), 1, closure_prices(r), job)
    require_bytes(census.cost, r, job)
    return int(census.counts.sum())
