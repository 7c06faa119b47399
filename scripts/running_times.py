#!/usr/bin/env python3
"""Measure the rounds that the random graph process takes at its hitting time, for r = 3, 4 and 5.

Runs for the time given, from small n to large, and then rewrites the table and the plot of running
times in docs/thresholds.md from all the rows that --data has. It can be stopped at any time, and
the same command goes on. Needs krnumba with the plot extra.
"""

import argparse
import statistics
import time
from pathlib import Path

from thresholds import ROOT, read_rows, replace_table

import krnumba as kr
from krnumba._experiments.estimates import grouped, mean
from krnumba._experiments.plots import sweep_figure
from krnumba._experiments.processes import LocalProcesses
from krnumba._runtime.job import usable_cores
from krnumba._runtime.memory import available_memory

ORDERS = (3, 4, 5)
SIZES = (10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
# A cell's number of trials goes up by these steps.
STEPS = (6, 12, 24, 50, 100, 200, 400)
# A trial's time is taken to grow by this power of n, until it has been measured.
GROWTH = 2.3
# A first step at a larger n goes before a later step, unless it costs this many times as much.
APPETITE = 4
HEADER = "| n |" + "".join(f" Rounds for r = {r} | Trials |" for r in ORDERS) + "\n"
HEADER += "|--:|" + "--:|--:|" * len(ORDERS) + "\n"


def read_cells(path):
    return grouped(read_rows(path), "r", "n")


def next_steps(cells, r, sizes):
    """Yield (priority, expected seconds, r, n, trials) for each size begun, and the next one."""
    each, last = 0, 1
    for n in sizes:
        rows = cells.get((r, n), [])
        each = (
            statistics.mean(row["seconds"] for row in rows) if rows else each * (n / last) ** GROWTH
        )
        if trials := next((step for step in STEPS if step > len(rows)), None):
            seconds = each * (trials - len(rows))
            yield seconds / APPETITE if trials == STEPS[0] else seconds, seconds, r, n, trials
        if len(rows) < STEPS[0]:
            return
        last = n


def run_sweeps(path, seconds, largest, workers):
    """Always the cheapest step next, so that the table is balanced whenever the time runs out."""
    deadline = time.monotonic() + seconds
    sizes = {r: [n for n in SIZES if n <= largest] for r in ORDERS}
    options = {"measure": "rounds", "max_memory": available_memory() // workers, "progress": False}
    with LocalProcesses(workers) as executor:
        while True:
            cells, left = read_cells(path), workers * (deadline - time.monotonic())
            steps = [step for r in ORDERS for step in next_steps(cells, r, sizes[r])]
            if not (steps := [step for step in steps if step[1] < left]):
                return
            *_, r, n, trials = min(steps)
            print(f"r = {r}, n = {n:,}: {trials} trials", flush=True)
            if not kr.sweep(path, r=r, n=n, trials=trials, executor=executor, **options):
                sizes[r] = [size for size in sizes[r] if size < n]  # for memory, as a warning says


def table(cells):
    lines = []
    for n in sorted({n for _, n in cells}):
        fields = [f"{n:,}"]
        for r in ORDERS:
            rounds = [row["num_rounds"] for row in cells.get((r, n), [])]
            interval = "{:.2f} ({:.2f} to {:.2f})".format(*mean(rounds)) if rounds else ""
            fields += [interval, str(len(rounds) or "")]
        lines.append(f"| {' | '.join(fields)} |\n")
    return HEADER + "".join(lines)


def write_page(cells, docs):
    (docs / "images").mkdir(parents=True, exist_ok=True)
    rows = [row for own in cells.values() for row in own]
    sweep_figure(rows, x="n", y="num_rounds", by="r").savefig(docs / "images/running-times.png")
    replace_table(HEADER, table(cells), docs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--minutes", type=float, default=60, help="the time to spend; 0 runs nothing (default: 60)")
    add("--data", type=Path, default=ROOT / "build" / "running_times.csv", help="the sweeps' file")
    add("--docs", type=Path, default=ROOT / "docs", help="the folder for the page and its plot")
    add("--largest", type=float, default=float("inf"), metavar="N", help="run no larger n")
    add("--workers", type=int, default=usable_cores(), help="trials at once (default: all cores)")
    args = parser.parse_args()

    args.data.parent.mkdir(parents=True, exist_ok=True)
    args.data.touch()
    try:
        run_sweeps(args.data, 60 * args.minutes, args.largest, args.workers)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.")
    # Fewer trials are the quickest of a step that was cut short, and would bias the mean.
    cells = {cell: rows for cell, rows in read_cells(args.data).items() if len(rows) >= STEPS[0]}
    if not cells:
        parser.error("no size has enough trials yet: raise --minutes or --largest")
    write_page(cells, args.docs)
    print(table(cells), end="")


if __name__ == "__main__":
    main()
