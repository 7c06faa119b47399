#!/usr/bin/env python3
"""Measure krnumba by itself, and print the results as Markdown tables.

Every time is the best of several runs, with the kernels already compiled.
"""

import argparse
import multiprocessing
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from _timing import Row, best_time, print_table, seconds, warm_time, with_ratios
from benchmarks import bootstrap, patterns, shapes
from benchmarks.generators import (
    PROCESSES,
    WORKLOADS,
    binomial,
    feed,
    k4_threshold,
    process,
    workload,
)

import krnumba as kr

NINE_VERTICES = np.array([(v, v + step) for step in (1, 2) for v in range(9 - step)])
FOLLOWERS = ["`hitting_time`", "`trajectory`", "`IncrementalClosure`"]

Times = Iterator[tuple[Row, float, float]]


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

    warm_time(partial(call, small), 1)  # loads the kernels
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


def closing_time(edges: Any, r: int, args: argparse.Namespace) -> tuple[float, kr.Closure]:
    return warm_time(lambda: kr.closure(edges, r, threads=2), args.repeats)


def verify_times(args: argparse.Namespace) -> Times:
    for name in WORKLOADS:
        _, r, edges, _ = workload(name, args.scale)
        closing, closure = closing_time(edges, r, args)
        yield [f"`{name}`"], closing, warm_time(closure.verify, args.repeats)[0]


def gadget_times(args: argparse.Namespace) -> Times:
    for name in shapes.GADGETS:
        _, r, edges, _ = shapes.gadgets(name, args.scale)
        closing, closure = closing_time(edges, r, args)
        solve = partial(kr.sandwich, edges, closure.edges(), r, method="worlds", threads=2)
        worlds, answer = warm_time(solve, args.repeats)
        if not answer or answer.closure.num_edges != closure.num_edges:
            sys.exit(f"the engines differ on {name}")
        yield [f"`{name}`", str(r), f"{len(edges):,}"], worlds, closing


def apex_times(args: argparse.Namespace) -> Times:
    for name in shapes.APEX_BASES:
        _, r, edges, _ = shapes.coned(name, 0, scale=args.scale)
        without, _ = closing_time(edges, r, args)
        for apexes, missed in product((1, 2), (0, 5)):
            _, r, edges, _ = shapes.coned(name, apexes, missed, args.scale)
            yield [f"`{name}`", str(apexes), str(missed)], without, closing_time(edges, r, args)[0]


def process_rows(args: argparse.Namespace) -> Iterator[Row]:
    for r in PROCESSES:
        n, _, edges, _ = process(r, args.scale)
        (first, hit), *others = (
            warm_time(partial(follow, edges, r, n=n), args.repeats)
            for follow in (kr.hitting_time, kr.trajectory, feed)
        )
        yield [
            *(str(r), f"{n:,}", f"{hit:,}" if hit else "none", seconds(first)),
            *(f"{seconds(time)} ({time / first:.2f} x)" for time, _ in others),
        ]


def order_rows(args: argparse.Namespace) -> Iterator[Row]:
    for name, make in shapes.ORDERS.items():
        n, r, edges, _ = make(args.scale)
        tenths = (edges[: len(edges) * tenth // 10] for tenth in range(1, 11))
        fresh = [warm_time(partial(kr.closure, part, r), args.repeats)[0] for part in tenths]
        calls = (partial(call, edges, r, n=n) for call in (kr.hitting_time, kr.trajectory, feed))
        times = [max(fresh), *(warm_time(call, args.repeats)[0] for call in calls)]
        ratios = (f"{time / fresh[-1]:.1f}" for time in times)
        yield [f"`{name}`", f"{len(edges):,}", seconds(fresh[-1]), *ratios]


def bootstrap_rows(args: argparse.Namespace) -> Iterator[Row]:
    for name, (build, n) in bootstrap.CASES.items():
        given = build(max(round(n * args.scale), 320))
        time, result = warm_time(partial(kr.bootstrap, **given, threads=2), args.repeats)
        counts = (result.base.n, result.base.m, result.num_added, result.num_rounds)
        yield [f"`{name}`", *(f"{count:,}" for count in counts), seconds(time)]


def pattern_rows(args: argparse.Namespace) -> Iterator[Row]:
    for name, full in patterns.SIZES.items():
        n = max(round(full * args.scale), 100)
        edges, options = kr.random.process(n, 40 * n, seed=2), {"pattern": name, "threads": 2}
        search, t = warm_time(partial(kr.hitting_time, edges, **options), args.repeats)
        play, result = warm_time(partial(kr.bootstrap, edges[:t], **options), args.repeats)
        yield [name, f"{n:,}", f"{t:,}", str(result.num_rounds), seconds(search), seconds(play)]


def tiny_rows(args: argparse.Namespace) -> Iterator[Row]:
    order, closure = kr.random.process(30, 200, seed=1), kr.closure(NINE_VERTICES)
    start = order[: kr.hitting_time(order)]
    for title, call in {
        "is_free(edges)": lambda: kr.is_free(NINE_VERTICES),
        "probe(edges)": lambda: kr.probe(NINE_VERTICES),
        "closure(edges).num_added": lambda: kr.closure(NINE_VERTICES).num_added,
        "closure.has_edge(u, v)": lambda: closure.has_edge(0, 8),
        "hitting_time(order)": lambda: kr.hitting_time(order),
        "bootstrap(start)": lambda: kr.bootstrap(start),
        'bootstrap(start, pattern="K3,3")': lambda: kr.bootstrap(start, pattern="K3,3"),
    }.items():
        yield [f"`{title}`", seconds(warm_time(call, 300 * args.repeats)[0])]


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
    "verify": (
        "Checking a closure, beside finding it",
        ["Graph", "`closure`", "`verify`", "Ratio"],
        lambda args: with_ratios(verify_times(args)),
    ),
    "gadgets": (
        "Gadgets that share hubs, beside the paper's engine with the closure as upper graph",
        ["Gadget", "r", "Edges", "The paper's engine", "`closure`", "Ratio"],
        lambda args: with_ratios(gadget_times(args)),
    ),
    "apexes": (
        "Graphs with apexes, beside the same graphs without",
        ["Graph", "Apexes", "Vertices missed", "Without", "With", "Ratio"],
        lambda args: with_ratios(apex_times(args)),
    ),
    "processes": (
        "Following a random process, with each time as a multiple of the first",
        ["r", "Vertices", "Hitting time", *FOLLOWERS],
        process_rows,
    ),
    "orders": (
        "Hard orders of arrival, with each time as a multiple of the closure's",
        ["Shape", "Edges", "`closure`", "Slowest prefix", *FOLLOWERS],
        order_rows,
    ),
    "bootstrap": (
        "Counting rounds",
        ["Case", "Vertices", "Edges", "Added", "Rounds", "`bootstrap`"],
        bootstrap_rows,
    ),
    "patterns": (
        "Patterns on a random process",
        ["Pattern", "Vertices", "Hitting time", "Rounds", "`hitting_time`", "`bootstrap`"],
        pattern_rows,
    ),
    "tiny": ("One call on a small graph", ["Call", "Time"], tiny_rows),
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
