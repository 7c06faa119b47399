"""Timing and Markdown tables for the scripts that measure. Importing it finds this checkout."""

import math
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "asv_bench")]

Row = list[str]


def best_time(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The shortest of `repeats` timings, and what the call returned."""
    best, result = math.inf, None
    for _ in range(repeats):
        result = None  # free the last one outside the timing
        start = time.perf_counter()
        result = call()
        best = min(best, time.perf_counter() - start)
    return best, result


def warm_time(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The same after one untimed call, which loads or compiles the kernels however small it is."""
    from krnumba._runtime.trial import policy

    policy.lose_patience()
    call()
    return best_time(call, repeats)


def seconds(value: float) -> str:
    if value < 0.0009995:
        return f"{value * 1e6:.3g} µs"
    return f"{value:.2f} s" if value >= 0.9995 else f"{value * 1000:.3g} ms"


def with_ratios(measured: Iterable[tuple[Row, float, float]]) -> Iterator[Row]:
    """Each row with its two times and their ratio, and then the ratios' geometric mean."""
    ratios, row = [], []
    for row, yardstick, taken in measured:
        ratios.append(taken / yardstick)
        yield [*row, seconds(yardstick), seconds(taken), f"{ratios[-1]:.2f}"]
    yield ["Geometric mean", *[""] * (len(row) + 1), f"{statistics.geometric_mean(ratios):.2f}"]


def print_table(title: str, header: Row, rows: Iterable[Row]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
