"""The pairs of a step: the one that it forces, and its premises."""

from collections.abc import Iterator
from itertools import combinations

Pair = tuple[int, int]
Witnesses = tuple[int, ...]


def pair_of(u: int, v: int) -> Pair:
    return (u, v) if u < v else (v, u)


def premises(pair: Pair, witnesses: Witnesses) -> Iterator[Pair]:
    """The other pairs of a step, all of which must exist before it."""
    for end in pair:
        for witness in witnesses:
            yield pair_of(end, witness)
    for first, second in combinations(witnesses, 2):
        yield pair_of(first, second)
