"""The slow twin of the library, written from the definitions. Edges are sets of sorted pairs."""

from itertools import combinations


def edge_set(edges):
    return {(int(min(u, v)), int(max(u, v))) for u, v in edges if u != v}


def neighbours(n, edges):
    rows = [set() for _ in range(n)]
    for u, v in edge_set(edges):
        rows[u].add(v)
        rows[v].add(u)
    return rows


def cliques_within(rows, candidates, size):
    """The cliques of `size` vertices among the candidates, in lexicographic order."""
    if size == 0:
        yield ()
    elif len(candidates) >= size:
        for v in sorted(candidates):
            later = {w for w in candidates & rows[v] if w > v}
            yield from ((v, *rest) for rest in cliques_within(rows, later, size - 1))


def cliques(n, edges, k):
    return list(cliques_within(neighbours(n, edges), set(range(n)), k))


def forced_pairs(n, edges, r):
    """The missing pairs that would complete a K_r."""
    rows = neighbours(n, edges)
    return {
        (u, v)
        for u, v in combinations(range(n), 2)
        if v not in rows[u] and any(cliques_within(rows, rows[u] & rows[v], r - 2))
    }


def rounds(n, edges, r):
    """The synchronous round, from 1, in which each added edge appears."""
    current, added = edge_set(edges), {}
    while new := forced_pairs(n, current, r):
        added |= dict.fromkeys(new, max(added.values(), default=0) + 1)
        current |= new
    return added


def closure(n, edges, r):
    return edge_set(edges) | set(rounds(n, edges, r))


def blocks(n, closed, r):
    """The maximal cliques of r or more vertices, as sorted lists in lexicographic order."""
    import networkx

    graph = networkx.Graph(list(closed))
    graph.add_nodes_from(range(n))
    return sorted(sorted(clique) for clique in networkx.find_cliques(graph) if len(clique) >= r)


def is_obstruction(edges, vertices, r):
    """Whether r vertices induce K_r - e, with the first two as the missing edge."""
    missing = edge_set(combinations(vertices, 2)) - edge_set(edges)
    return len(set(vertices)) == len(vertices) == r and missing == edge_set([vertices[:2]])


def is_free(n, edges, r):
    return not forced_pairs(n, edges, r)


def nonprobes(n, edges, r):
    """N_F: the ends of the edges that the closure adds."""
    return sorted({v for pair in rounds(n, edges, r) for v in pair})


def is_probe(n, edges, r, given=None):
    needed = set(nonprobes(n, edges, r))
    chosen = needed if given is None else {int(v) for v in given}
    return needed <= chosen and not any({u, v} <= chosen for u, v in edge_set(edges))


def hitting_time(n, sequence, r):
    closed = set()
    for t in range(len(sequence) + 1):
        closed = closure(n, closed | edge_set(sequence[:t]), r)
        if len(closed) == n * (n - 1) // 2:
            return t
    return None
