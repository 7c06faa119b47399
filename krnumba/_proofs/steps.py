"""A pair of a step, written with its smaller end first."""

Pair = tuple[int, int]


def pair_of(u: int, v: int) -> Pair:
    return (u, v) if u < v else (v, u)
