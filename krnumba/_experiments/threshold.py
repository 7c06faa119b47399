"""The density at which G(n, p) starts to close to K_n, in the limit of large n."""

import math


def asymptotic_threshold(n: float, r: int) -> float:
    """For n >= 2. The constant for r >= 5 is a mean-field estimate, not a theorem."""
    if r == 3:  # connectivity
        return math.log(n) / n
    if r == 4:  # Kolesnik, arXiv 1705.08882
        return 1 / math.sqrt(3 * n * math.log(n))
    # n^(r-2) p^d = (r-2)! d^d / (d+1)^(d+1), in logarithms.
    d = math.comb(r, 2) - 2
    constant = math.lgamma(r - 1) - d * math.log1p(1 / d) - math.log(d + 1)
    return math.exp((constant - (r - 2) * math.log(n)) / d)


def relative_density(density: float, n: int, r: int) -> float:
    """Rounded, so that a density made from the factor 1.2 gives 1.2 again."""
    return float(f"{density / asymptotic_threshold(n, r):.9g}")
