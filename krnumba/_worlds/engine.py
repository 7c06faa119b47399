"""The paper's engine: list the upper graph's cliques, link them in a DAG, and run the closure.

Graphs given together have the same n, and 3 <= r <= n.
"""

from krnumba._cliques.degeneracy import degeneracy_order
from krnumba._graph.components import connected_components
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph
from krnumba._graph.outcome import Outcome, without_blocks
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job
from krnumba._worlds import clusters
from krnumba._worlds.blocks import read_blocks
from krnumba._worlds.costs import closure_prices, static_prices
from krnumba._worlds.dag import Dag, build_dag
from krnumba._worlds.events import new_state, process
from krnumba._worlds.levels import list_levels
from krnumba._worlds.static import search_worlds
from krnumba._worlds.universes import build_universes
from krnumba._worlds.upper import complete_within, restrict


def solve_sandwich(
    lower: Graph, upper: Graph | None, forbidden: Graph | None, r: int, job: Job
) -> Outcome:
    """Every lower edge is allowed. With neither `upper` nor `forbidden`, so is every pair."""
    base = lower._adjacency
    allowed = None if upper is None else upper._adjacency
    barred = None if forbidden is None else forbidden._adjacency
    if r == 3:
        return clusters.solve_sandwich(base, allowed, barred, job)
    if _too_sparse(base, r, job):
        return without_blocks()
    components = connected_components(base, job)
    if allowed is None:
        allowed = complete_within(base, components, None, barred, closure_prices(r), job)
    else:
        allowed = restrict(allowed, components, job)
    return _solve(base, allowed, r, False, job)


def solve_probe(graph: Graph, nonprobes: BoolArray | None, r: int, job: Job) -> Outcome:
    """A given set N is independent, and makes this the sandwich between E and E + pairs(N)."""
    base = graph._adjacency
    if r == 3:
        return clusters.solve_probe(base, nonprobes, job)
    if _too_sparse(base, r, job):
        return without_blocks()
    components = connected_components(base, job)
    allowed = complete_within(base, components, nonprobes, None, closure_prices(r), job)
    return _solve(base, allowed, r, nonprobes is None, job)


def find_obstruction(graph: Graph, r: int, job: Job) -> Ints32 | None:
    """The vertices of an induced K_r - e, its missing edge first, or None."""
    base = graph._adjacency
    if r == 3:
        return clusters.find_obstruction(base, job)
    if _too_sparse(base, r, job):
        return None
    dag = _dag_of(base, static_prices(r), job)
    return None if dag is None else search_worlds(build_universes(dag), job)


def close(lower: Adjacency, upper: Adjacency, dag: Dag, job: Job, probing: bool = False) -> Outcome:
    """The last phase, which computes the closure. `dag` is that of `upper`, and is only read."""
    job.phase("closing", len(dag.faces[2]))
    state = new_state(lower, upper, dag, probing, job)
    feasible = process(state, len(state.edges.state), job.control)
    job.check()
    if feasible:
        return read_blocks(state.worlds, job)
    u, v = sorted(state.conflict.tolist())
    return without_blocks((u, v))


def _solve(lower: Adjacency, upper: Adjacency, r: int, probing: bool, job: Job) -> Outcome:
    dag = _dag_of(upper, closure_prices(r), job)
    return without_blocks() if dag is None else close(lower, upper, dag, job, probing)


def _dag_of(graph: Adjacency, prices: list[int], job: Job) -> Dag | None:
    """The DAG of the cliques, or None if none has r - 1 vertices: then no world has an edge."""
    levels = list_levels(graph, prices, job)
    return build_dag(levels, job) if len(levels.tuples[-1]) else None


def _too_sparse(graph: Adjacency, r: int, job: Job) -> bool:
    """Whether the graph's degeneracy d is too low for it to hold K_r - e, which has d = r - 2."""
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    if m > (r - 3) * n:  # d is at least m / n
        return False
    degeneracy = degeneracy_order(graph, job).degeneracy
    job.memory.release(8 * n)
    return r >= degeneracy + 3
