#!/usr/bin/env python3
"""Time this checkout beside another, in alternating processes, and print Markdown tables.

    git worktree add ../other COMMIT
    scripts/compare_release.py ../other --only workloads

Each time is the median over the runs. It stops if the two give different answers.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from _timing import ROOT, Row, best_time, print_table, with_ratios

# A title, a call whose result can be written as JSON, and how many calls the best is taken of.
Cases = Iterator[tuple[str, Callable[[], Any], int]]


def closures(names: Any, make: Any, scale: float) -> Cases:
    import krnumba as kr

    def close(edges: Any, r: int) -> int:
        return len(kr.closure(edges, r, threads=2).blocks)

    for name in names:
        _, r, edges, _ = make(name, scale)
        yield f"`{name}`", partial(close, edges, r), 4


def workloads(scale: float) -> Cases:
    from benchmarks.generators import WORKLOADS, workload

    return closures(WORKLOADS, workload, scale)


def small_blocks(scale: float) -> Cases:
    from benchmarks import shapes

    return closures(shapes.SMALL_BLOCKS, shapes.small_blocks, scale)


def tiny(_scale: float) -> Cases:
    import numpy as np

    import krnumba as kr

    strip = np.array([(v, v + step) for step in (1, 2) for v in range(10 - step)])
    yield "`is_free` on ten vertices", lambda: kr.is_free(strip), 2000
    yield "`probe` on ten vertices", lambda: bool(kr.probe(strip)), 2000
    yield "`closure` on ten vertices", lambda: kr.closure(strip).num_added, 2000


def first_call(scale: float) -> Cases:
    """The graph is made without a kernel, and the process has an empty cache."""
    from benchmarks.generators import workload

    import krnumba as kr

    _, r, edges, _ = workload("rook5", scale)
    yield "The first `closure` of `rook5`", lambda: len(kr.closure(edges, r, threads=2).blocks), 1


def random_graphs(scale: float) -> Cases:
    from benchmarks.generators import k4_threshold

    import krnumba as kr

    def trial(r: int, n: int) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            options: Any = {"trials": 1, "seed": 1, "workers": 1, "threads": 2, "progress": False}
            return kr.sweep(Path(folder, "a.csv"), r=r, n=n, **options).rows[0]["hitting_time"]

    for r, n in [(4, round(10**6 * scale)), (5, round(10**5 * scale))]:
        yield f"One trial of `sweep(r={r}, n={n:_})`", partial(trial, r, n), 1
    n = round(10**6 * scale)
    graph = kr.random.gnp(n, k4_threshold(n), seed=1)
    title = f"of G({n:,}, 1/√(3 n ln n)), from a `Graph`"
    yield f"`closure` {title}", lambda: kr.closure(graph, threads=2).num_edges, 2
    yield f"The triangles {title}", lambda: kr.count_cliques(graph, 3, threads=2), 1


COLD = "first-call"  # the table whose processes start with an empty cache
TABLES = {
    "workloads": workloads,
    "small-blocks": small_blocks,
    "tiny": tiny,
    "random": random_graphs,
    COLD: first_call,
}


def measure_here(checkout: str, table: str, scale: float) -> None:
    sys.path.insert(0, checkout)
    for _, call, _ in [] if table == COLD else TABLES[table](min(scale, 0.05)):
        call()  # loads the kernels
    print(
        json.dumps({title: best_time(call, calls) for title, call, calls in TABLES[table](scale)})
    )


def times(table: str, args: argparse.Namespace) -> Iterator[tuple[Row, float, float]]:
    def measure(checkout: Path) -> Any:
        call = f"measure_here({str(checkout)!r}, {table!r}, {args.scale})"
        command = [sys.executable, "-c", f"from compare_release import measure_here; {call}"]
        environment = os.environ | {"KRNUMBA_COMPILE": "always"}
        with tempfile.TemporaryDirectory() as empty:
            environment |= {"NUMBA_CACHE_DIR": empty} if table == COLD else {}
            output = subprocess.check_output(command, cwd=ROOT / "scripts", env=environment)
        print(checkout, output.decode(), end="", file=sys.stderr)
        return json.loads(output)

    runs = [(measure(args.other.resolve()), measure(ROOT)) for _ in range(args.runs)]
    for title in runs[0][0]:
        if any(theirs[title][1] != ours[title][1] for theirs, ours in runs):
            sys.exit(f"the answers differ on {title}")
        theirs, ours = (statistics.median(run[side][title][0] for run in runs) for side in (0, 1))
        yield [title], theirs, ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the top folder of the other checkout")
    parser.add_argument("--only", choices=TABLES, action="append", help="print just this table")
    parser.add_argument("--scale", type=float, default=1.0, help="times the vertices (default: 1)")
    parser.add_argument("--runs", type=int, default=3, help="processes a side (default: 3)")
    args = parser.parse_args()
    if not (args.other / "krnumba" / "__init__.py").is_file():
        parser.error(f"{args.other} is not a checkout of krnumba")
    if args.scale < 0.01 or args.runs < 1:
        parser.error("--scale starts at 0.01, and --runs at 1")
    for table in args.only or TABLES:
        header = ["Case", "The other", "This checkout", "Ratio"]
        print_table(table, header, with_ratios(times(table, args)))


if __name__ == "__main__":
    main()
