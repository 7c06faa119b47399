"""Seeking the input's seeds only among the edges that lie in a triangle.

Skips: directing the other edges, and reading them at each root. Growth reads the full rows.
Safe: for r >= 4, each edge of a seed lies in a triangle.
Gains: on large sparse random graphs, where few edges do, and vector code finds them quickly.
"""

from krnumba._blocks.likely import median_hitting_time
from krnumba._cliques.lanes import triangle_edges
from krnumba._graph.csr import Adjacency
from krnumba._runtime.job import Job

# With this many times the edges of its hitting time, a random graph closes from its first roots.
_SOON_COMPLETE = 1.1


def thinned(graph: Adjacency, r: int, job: Job) -> Adjacency:
    """The graph itself, if thinning it would not pay."""
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    if r == 3 or m > _SOON_COMPLETE * median_hitting_time(n, r):
        return graph
    return triangle_edges(graph, job)
