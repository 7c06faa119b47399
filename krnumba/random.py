"""Random graphs and instances, drawn in time linear in their vertices and edges.

Each depends on its parameters and `seed` alone: a whole number from 0 up, or None for a fresh one.
"""

from typing import SupportsIndex

from krnumba._random.classical import gnm, gnp, process
from krnumba._random.instances import planted_probe, planted_sandwich
from krnumba._random.networks import geometric, power_law
from krnumba._random.threshold import asymptotic_threshold
from krnumba._runtime.checks import whole_number

__all__ = [
    "geometric",
    "gnm",
    "gnp",
    "planted_probe",
    "planted_sandwich",
    "power_law",
    "process",
    "threshold",
]


def threshold(n: SupportsIndex, r: SupportsIndex = 4) -> float:
    """The density at which G(n, p) starts to percolate as n grows, and the unit of `relative`.

    It is ln n / n for r = 3, and 1 / √(3 n ln n) for r = 4. From r = 5 on it is the p with
    n^(r-2) p^d = (r-2)! d^d / (d+1)^(d+1), where d = C(r, 2) - 2. Graphs of any size that can be
    simulated then percolate well below it.

    Parameters
    ----------
    n : int
        The number of vertices, from 2 up.
    r : int, default 4
        The r of K_r, from 3 up.

    Returns
    -------
    float

    Raises
    ------
    ValueError, TypeError
        If n or r is too small, or not a whole number.

    Examples
    --------
    >>> import krnumba as kr
    >>> round(kr.random.threshold(10_000), 6)
    0.001902
    """
    return asymptotic_threshold(whole_number(n, "n", 2), whole_number(r, "r", 3))
