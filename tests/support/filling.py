"""The process inside a host, and weak saturation, straight from their definitions."""

import itertools

import naive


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
