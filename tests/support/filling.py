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
