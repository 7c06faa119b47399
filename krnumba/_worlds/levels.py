"""The clique levels: every clique of 1 to r - 1 vertices in the upper graph."""

from collections.abc import Sequence
from typing import NamedTuple

from krnumba._cliques.degeneracy import Order, degeneracy_order, renumber
from krnumba._cliques.listing import list_cliques, take_census
from krnumba._graph.csr import Adjacency
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job
from krnumba._worlds.costs import require_bytes, require_cliques


class Levels(NamedTuple):
    """tuples[t] has a row for each t-clique, whose number is the clique's id.

    Vertices are written as their ranks in `order`. Each row is increasing, and the rows are in
    lexicographic order.
    """

    order: Order
    tuples: list[Ints32]


def list_levels(upper: Adjacency, prices: Sequence[int], job: Job) -> Levels:
    """List the t-cliques for t < len(prices), once prices[t] bytes for each are claimed."""
    order = degeneracy_order(upper, job)
    oriented = renumber(upper, order, job)
    census = take_census(oriented, 1, prices, job)
    require_bytes(census.cost, len(prices), job)
    size = require_cliques(census.counts.sum(axis=0).tolist(), prices, job)
    tuples = list_cliques(oriented, census, job)
    job.memory.release(oriented.spans.nbytes + oriented.heads.nbytes)
    job.memory.claim(size, "storing the cliques")
    return Levels(order, tuples)
