"""Timing and Markdown tables for the scripts that measure. Importing it finds this checkout."""

import math
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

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
    call()
    return best_time(call, repeats)


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value >= 0.9995 else f"{value * 1000:.3g} ms"


def print_table(title: str, header: Row, rows: Iterable[Row]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
