#!/usr/bin/env python3
"""Measure krnumba by itself, and print the results as Markdown tables.

Every time is the best of several runs, with the kernels already compiled.
"""

import argparse
import math
import multiprocessing
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from _timing import Row, best_time, print_table, seconds, warm_time

import krnumba as kr
from asv_bench.benchmarks.generators import (
    WORKLOADS,
    binomial,
    k4_threshold,
    k5_threshold,
    workload,
)

TEN_VERTICES = [(v, v + step) for step in (1, 2) for v in range(10 - step)]


def closure_rows(args: argparse.Namespace) -> Iterator[Row]:
    for name in WORKLOADS:
        n, r, edges, _ = workload(name, args.scale)
        yield closure_row(f"`{name}`", n, r, edges, args)


def million_rows(args: argparse.Namespace) -> Iterator[Row]:
    n = round(10**6 * args.scale)
    yield closure_row("G(n, 1/√(3 n ln n))", n, 4, binomial(n, k4_threshold(n)), args)


def closure_row(title: str, n: int, r: int, edges: Any, args: argparse.Namespace) -> Row:
    one, closure = warm_time(lambda: kr.closure(edges, r, threads=1), args.repeats)
    two, _ = best_time(lambda: kr.closure(edges, r, threads=2), args.repeats)
    peak = peak_memory(partial(kr.closure, r=r, threads=2), workload("planted6", 0.01).lower, edges)
    sizes = [f"{count:,}" for count in (n, len(edges), closure.num_edges, len(closure.blocks))]
    return [title, str(r), *sizes, seconds(one), seconds(two), peak]


def peak_memory(call: Callable[[Any], Any], small: Any, argument: Any) -> str:
    """In a new process, where no freed memory is lying about to be used again."""
    if sys.platform != "linux":
        return ""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return f"{pool.submit(_peak, call, small, argument).result() / 2**20:,.0f} MiB"


def _peak(call: Callable[[Any], Any], small: Any, argument: Any) -> int:
    def resident(field: str) -> int:
        return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])

    call(small)  # loads the kernels
    Path("/proc/self/clear_refs").write_text("5")  # resets the high-water mark
    before = resident("VmRSS")
    call(argument)
    return resident("VmHWM") - before


def scaling_rows(args: argparse.Namespace) -> Iterator[Row]:
    for method, names in {
        "blocks": ("geo4", "geo6", "power4", "hub", "planted6"),
        "worlds": ("sand4", "sand5", "sand6"),
    }.items():
        for name in names:
            times = []
            for scale in (args.scale / 10, args.scale):
                _, r, lower, upper = workload(name, scale)
                solve = partial(kr.sandwich, lower, upper, r, method=method, threads=2)
                times.append(warm_time(solve, args.repeats)[0])
            yield [f"`{name}`", f"`{method}`", *map(seconds, times), f"{times[1] / times[0]:.1f}"]


def task_rows(args: argparse.Namespace) -> Iterator[Row]:
    def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> float:
        return warm_time(partial(call, *arguments, **options), args.repeats)[0]

    def row(title: str, time: float, other: str = "", other_time: float = 0) -> Row:
        return [title, seconds(time), f"{time / other_time:.1f} x {other}" if other else ""]

    for r, full, times, threshold in ((4, 10**5, 2, k4_threshold), (5, 10**4, 1, k5_threshold)):
        n = round(full * args.scale)
        edges = kr.random.process(n, round(times * threshold(n) * math.comb(n, 2)), seed=1)
        before = edges[: kr.hitting_time(edges, r, n=n) - 1]
        yield row(
            f"`hitting_time`, r = {r}, n = {n:,}",
            timed(kr.hitting_time, edges, r, n=n),
            "the closure of `edges[:t-1]`",
            timed(kr.closure, before, r),
        )

    edges = workload("gnp4-super", args.scale).lower
    closure = kr.closure(edges)
    pairs = [pair for pair in zip(range(20), range(20, 40), strict=True) if closure.has_edge(*pair)]
    if pairs:
        slowest = max(timed(closure.explain, *pair) for pair in pairs)
        title = f"`explain` in `gnp4-super`, the slowest of {len(pairs)} pairs"
        yield row(title, slowest, "its closure", timed(kr.closure, edges))

    n = round(5000 * args.scale)
    slow = [(0, 1), *((v, u) for v in range(2, n) for u in (v - 1, v % 2))]
    yield row(
        f"`rounds` of G({n:,}, 2/√(3 n ln n))", timed(kr.rounds, binomial(n, 2 * k4_threshold(n)))
    )
    yield row(f"`rounds` of a graph that takes {n - 3:,} of them", timed(kr.rounds, slow))

    lines = round(10**7 * args.scale)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        edges = kr.random.process(lines // 10, lines, seed=1)
        for line in ["%d %d\n", "%07d %07d\n", "v%d v%d\n"]:
            path.write_text(line * lines % tuple(edges.ravel().tolist()))
            title = f"`read_graph`, {lines:,} lines such as `{(line % (12, 345)).strip()}`"
            peer = []
            if line.startswith("%"):
                peer = ["`numpy.loadtxt`", timed(np.loadtxt, path, dtype=np.int32)]
            yield row(title, timed(kr.read_graph, path), *peer)

    graph = kr.Graph(TEN_VERTICES)
    yield row("`closure` of a ten-vertex `Graph`", warm_time(lambda: kr.closure(graph), 1000)[0])


CLOSURE_COLUMNS = [
    "Graph",
    "r",
    "Vertices",
    "Edges",
    "Closure edges",
    "Blocks",
    "1 thread",
    "2 threads",
    "Memory",
]
TABLES = {
    "closures": ("Closures, with the peak memory above the input", CLOSURE_COLUMNS, closure_rows),
    "million": ("A random graph on a million vertices", CLOSURE_COLUMNS, million_rows),
    "scaling": (
        "Ten times the size",
        ["Graph", "Engine", "A tenth", "Full size", "Ratio"],
        scaling_rows,
    ),
    "tasks": ("Other tasks", ["Task", "Time", "Which is"], task_rows),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES, action="append", help="print just this table")
    parser.add_argument("--scale", type=float, default=1.0, help="times the vertices (default: 1)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each (default: 3)")
    args = parser.parse_args()
    if args.scale < 0.02 or args.repeats < 1:
        parser.error("--scale starts at 0.02, and --repeats at 1")
    for title, columns, rows in map(TABLES.get, args.only or TABLES):
        print_table(title, columns, rows(args))


if __name__ == "__main__":
    main()
