"""The process inside a host, and weak saturation, straight from their definitions."""

import itertools

import naive
import networkx
import numpy as np


def random_pairs(pairs, share, rng):
    return [pair for pair in sorted(pairs) if rng.random() < share]


def play(n, edges, r, allowed):
    """The round in which each added pair appears."""
    present, allowed, round_of = naive.edge_set(edges), naive.edge_set(allowed), {}
    for number in itertools.count(1):
        new = set(naive.forced_pairs(n, present, r)) & allowed
        if not new:
            return round_of
        present |= new
        round_of |= dict.fromkeys(new, number)


def fills(n, edges, r, host):
    return len(naive.edge_set(edges)) + len(play(n, edges, r, host)) == len(host)


def weak_saturation_number(n, host, r):
    """Try every subgraph, by size. One is a mask of edges, and so is each K_r of the host."""
    bit = {edge: 1 << place for place, edge in enumerate(naive.edge_set(host))}
    cliques = [
        sum(bit[pair] for pair in itertools.combinations(clique, 2))
        for clique in naive.cliques(n, host, r)
    ]
    free = [each for each in bit.values() if any(each & clique for clique in cliques)]
    for spared in range(1, len(free) + 2):
        if not any(_refills(sum(gone), cliques) for gone in itertools.combinations(free, spared)):
            return len(bit) - spared + 1


def _refills(missing, cliques):
    while last := next((c for c in cliques if (c & missing).bit_count() == 1), None):
        missing &= ~last
    return not missing


def copies_in_complete_graph(n, pattern):
    """Each copy of a pattern on 0..k-1 in K_n, as a mask with bit v(v - 1)/2 + u for u < v."""
    pattern = np.asarray(pattern)
    size = int(pattern.max()) + 1
    places = np.array(list(itertools.permutations(range(n), size)), int).reshape(-1, size)
    ends = np.sort(places[:, pattern], axis=2)
    return np.unique((1 << ends[..., 1] * (ends[..., 1] - 1) // 2 + ends[..., 0]).sum(axis=1))


def mask_of(pairs):
    return sum(1 << v * (v - 1) // 2 + u for u, v in naive.edge_set(pairs))


def play_pattern(n, edges, copies, allowed):
    """As `play`, for n <= 11. A copy that lacks just one pair adds it."""
    present, round_of = mask_of(edges), {}
    for number in itertools.count(1):
        lacking = copies & ~present
        due = int(np.bitwise_or.reduce(lacking[np.bitwise_count(lacking) == 1]))
        new = [pair for pair in naive.edge_set(allowed) if mask_of([pair]) & due]
        if not new:
            return round_of
        present |= mask_of(new)
        round_of |= dict.fromkeys(new, number)


def least_for_pattern(host, copies):
    """Play backwards from the host, in every way."""
    level = {mask_of(host)}
    copies = copies[copies & ~mask_of(host) == 0]
    for count in range(len(host), -1, -1):
        spare = {kept: int(np.bitwise_or.reduce(copies[copies & ~kept == 0])) for kept in level}
        level = {kept ^ 1 << e for kept in level for e in range(55) if spare[kept] >> e & 1}
        if not level:
            return count


def all_patterns(most):
    """Every graph on 2 to `most` <= 7 vertices with none isolated, as an array of pairs."""
    atlas = (each for each in networkx.graph_atlas_g() if 2 <= len(each) <= most)
    return [np.array(each.edges) for each in atlas if not networkx.number_of_isolates(each)]
