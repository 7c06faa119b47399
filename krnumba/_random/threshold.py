"""The density at which G(n, p) starts to close to K_n, by two formulas."""

import math


def asymptotic_threshold(n: float, r: int) -> float:
    """The law for large n, from n = 2. Its constant for r >= 5 is a mean-field estimate of ours."""
    if r == 3:  # connectivity
        return math.log(n) / n
    if r == 4:  # Kolesnik, arXiv 1705.08882
        return 1 / math.sqrt(3 * n * math.log(n))
    # n^(r-2) p^d = (r-2)! d^d / (d+1)^(d+1), in logarithms.
    d = math.comb(r, 2) - 2
    constant = math.lgamma(r - 1) - d * math.log1p(1 / d) - math.log(d + 1)
    return math.exp((constant - (r - 2) * math.log(n)) / d)


def seed_growth_threshold(n: float, r: int) -> float:
    """Our heuristic for r >= 4: where some clique first grows on and on, a vertex at a time.

    At r = 4 it is the asymptotic threshold. For r >= 5 it lies below that, up to enormous n.
    """
    # n p^s = (s-1)! (2 (s-1)² / (s (s+1) ln n))^(s-1), in logarithms.
    s = r - 2
    base = 2 * (s - 1) ** 2 / (s * (s + 1) * math.log(n))
    return math.exp((math.lgamma(s) + (s - 1) * math.log(base) - math.log(n)) / s)


def relative_density(density: float, n: int, r: int) -> float:
    """Rounded, so that a density made from the factor 1.2 gives 1.2 again."""
    return float(f"{density / asymptotic_threshold(n, r):.9g}")
