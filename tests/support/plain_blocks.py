"""The block method of docs/blocks.md, on Python's sets. Read this before the engine.

The closure is held as the input plus its blocks, so an added edge is never stored. Three steps
repeat: find a seed, grow it, and keep it if it has grown. `krnumba/_blocks/core/` takes the same
steps on arrays, and each function here names the files that do its job there.
"""

from collections import Counter
from itertools import combinations


class GraphSoFar:
    """The input's rows, and for each vertex the blocks that hold it (graph.py, lists.py)."""

    def __init__(self, n, edges):
        self.rows = [set() for _ in range(n)]
        self.blocks_at = [set() for _ in range(n)]
        for u, v in edges:
            if u != v:
                self.rows[u].add(v)
                self.rows[v].add(u)

    def neighbours(self, v):
        return self.rows[v].union(*self.blocks_at[v]) - {v}

    def lies_in_a_block(self, clique):
        return bool(set.intersection(*(self.blocks_at[v] for v in clique)))

    def keep(self, clique):
        """Make a grown clique a block, in place of the blocks that it has taken in (keep.py)."""
        for v in clique:
            self.blocks_at[v] = {block for block in self.blocks_at[v] if not block <= clique}
            self.blocks_at[v].add(clique)


def closure_blocks(n, edges, r):
    """The blocks of the closure, each sorted, in lexicographic order (loop.py)."""
    graph = GraphSoFar(n, edges)
    # A search extends a small clique by some of its common neighbours. A seed of the input is
    # sought from its lowest vertex, its root, so that it is found only once (roots.py).
    rank = [(len(graph.rows[v]), v) for v in range(n)]
    searches = [({u}, {v for v in graph.rows[u] if rank[v] > rank[u]}) for u in range(n)]
    while searches:
        start, candidates = searches.pop()
        for seed in seeds(graph, start, candidates, r):
            clique = grow(graph, seed, r)
            if len(clique) >= r:
                searches += searches_at_added_edges(graph, clique)
                graph.keep(clique)
    return sorted(sorted(block) for block in set().union(*graph.blocks_at))


def seeds(graph, clique, candidates, r):
    """Extend a clique to r - 1 vertices, in each way that lies in no block yet (search.py)."""
    if len(clique) < r - 1:
        for v in sorted(candidates):
            later = {w for w in candidates & graph.neighbours(v) if w > v}
            yield from seeds(graph, clique | {v}, later, r)
    elif not graph.lies_in_a_block(clique):
        yield clique


def grow(graph, seed, r):
    """Add each vertex that has r - 2 neighbours in the clique, until none is left (grow.py)."""
    clique, unscanned = set(seed), list(seed)
    witnesses = Counter()  # for a vertex outside: how many scanned members are its neighbours
    while unscanned:
        for v in graph.neighbours(unscanned.pop()) - clique:
            witnesses[v] += 1
            if witnesses[v] == r - 2:
                clique.add(v)
                unscanned.append(v)
    return frozenset(clique)


def searches_at_added_edges(graph, clique):
    """A search from each edge that the clique adds, if it may complete a seed (pairs.py, edges.py).

    Such a seed has two vertices or more outside the clique, since one alone would have joined.
    """
    for u, v in combinations(clique, 2):
        is_added = v not in graph.neighbours(u)
        outside = (graph.neighbours(u) & graph.neighbours(v)) - clique
        if is_added and len(outside) >= 2:
            yield {u, v}, outside | (clique - {u, v})
