"""When random edges are likely to percolate. It guides the work, and no answer depends on it."""

from math import comb, log, sqrt

from krnumba._random.threshold import asymptotic_threshold, seed_growth_threshold


def median_hitting_time(n: int, r: int) -> int:
    """A fit to the table in docs/thresholds.md."""
    n = max(n, 2)
    r = min(r, n + 2)
    if r == 3:
        return int(comb(n, 2) * asymptotic_threshold(n, r))
    return int(comb(n, 2) * seed_growth_threshold(n, r) * (1 + 5.4 / (r * sqrt(log(n)))))
