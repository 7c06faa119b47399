"""What the engine's arrays take for each clique, so that work can be refused before it starts."""

from collections.abc import Sequence
from math import comb

from krnumba._runtime.job import Job
from krnumba._worlds.ids import MOST_IDS

_WHAT = 'method="worlds" stores every clique of up to {} vertices, and so'
_REMEDY = 'use method="blocks"'


def dag_prices(r: int) -> list[int]:
    """Item t: the bytes that the DAG holds for each t-clique."""
    # Each has t faces at 4 bytes, is listed as a coface t times at 5, and has a 4-byte `start`.
    prices = [0, 4] + [9 * size + 4 for size in range(2, r)]
    prices[r - 2] += 8 * (r - 2)  # its tuple, and its slots
    prices[r - 1] -= 4  # it has no cofaces
    return prices


def static_prices(r: int) -> list[int]:
    """Item t: the bytes for each t-clique while the DAG is built, its tuple included."""
    prices = [price + 4 * size for size, price in enumerate(dag_prices(r))]
    for size in range(r - 1):
        prices[size] += 4  # where its children start
    return prices


def closure_prices(r: int) -> list[int]:
    """Item t: the most bytes held for each t-clique, by which time the levels are freed."""
    prices = [price + 1 for price in dag_prices(r)]  # with its count of complete faces
    prices[2] += 5  # its state, and its place in the queue
    prices[r - 3] += 1  # whether its world is active
    prices[r - 2] += 24 * (r - 2)  # the records of its slots
    prices[r - 1] += 12 * (r - 1) * (r - 2)  # its cells
    for size in range(4, r):
        prices[size] += 4 * comb(size, 2)  # the ids of its edges
    return [max(pair) for pair in zip(prices, static_prices(r), strict=True)]


def require_bytes(size: int, r: int, job: Job) -> None:
    job.memory.require(size, _WHAT.format(r - 1), _REMEDY)


def require_cliques(counts: Sequence[int], prices: Sequence[int], job: Job) -> int:
    """The bytes for counts[t] cliques of each size t. Raises MemoryError unless they fit."""
    r = len(prices)
    size = sum(count * price for count, price in zip(counts, prices, strict=True))
    require_bytes(size, r, job)
    cells = counts[r - 1] * (r - 1) * (r - 2)
    incidences = max(t * count for t, count in enumerate(counts))
    ids = max(cells, incidences)
    if ids > MOST_IDS:
        raise MemoryError(
            f"{_WHAT.format(r - 1)} needs {ids:,} records of one kind, "
            f"but can number only {MOST_IDS:,}: {_REMEDY}"
        )
    return size
