#!/usr/bin/env python3
"""Reproduce docs/thresholds.md: run its sweeps, draw its plots and rewrite its table.

Needs krnumba with the plot extra. It can be stopped at any time, and the same command goes on.
A file does not say which of its trials were verified, so --data must be this script's own.
"""

import argparse
import re
import statistics
import sys
import warnings
from pathlib import Path

import krnumba as kr
from krnumba._experiments.estimates import FEWEST_FOR_AN_INTERVAL, by_series, median
from krnumba._experiments.plots import sweep_figure
from krnumba._experiments.table import read_table
from krnumba._random.threshold import seed_growth_threshold

ROOT = Path(__file__).resolve().parents[1]

# The number of trials for each r and n.
TRIALS = {
    4: {1000: 1000, 3000: 1000, 10_000: 1000, 30_000: 400, 100_000: 100, 300_000: 20, 10**6: 20},
    5: {300: 1000, 1000: 1000, 3000: 400, 10_000: 200, 30_000: 40, 100_000: 20},
    6: {300: 400, 1000: 400, 3000: 200, 10_000: 40, 30_000: 20},
}
# From r = 5 on every trial is verified, but for these rows: a check costs three hitting times.
PARTLY_VERIFIED = {(5, 100_000): 6, (6, 30_000): 6}
HEADER = (
    "| r | n | Trials | Verified | Median hitting time | Median ratio | 95% interval "
    "| sd of the ratio | Median over the heuristic |\n"
    "|--:|--:|--:|--:|--:|--:|:-:|--:|--:|\n"
)


def verified_trials(r, n):
    """How many of a row's trials, from the first on, are run with verify=True."""
    return PARTLY_VERIFIED.get((r, n), TRIALS[r][n]) if r >= 5 else 0


def run_sweeps(path, largest, workers):
    """Small graphs first, so that a run cut short has the most to show."""
    # The rows that this file has were verified when they were written.
    warnings.filterwarnings("ignore", ".* not run or verified again")
    options = {"workers": workers, "threads": 1, "progress": sys.stderr.isatty()}
    cells = [(n, r, trials) for r in TRIALS for n, trials in TRIALS[r].items() if n <= largest]
    for n, r, trials in sorted(cells, key=lambda cell: expected_edges(*cell[:2])):
        print(f"r = {r}, n = {n:,}: ", end="", flush=True)
        for count, verify in [(verified_trials(r, n), True), (trials, False)]:
            if count and not (
                result := kr.sweep(path, r=r, n=n, trials=count, verify=verify, **options)
            ):
                raise SystemExit(f"A trial failed: {result.failures[0]['error']}")
        print(f"{trials:,} trials took {sum(row['seconds'] for row in result.rows):,.0f} s in all")


def expected_edges(n, r):
    return n * n / 2 * seed_growth_threshold(n, r)


def table(rows):
    return HEADER + "".join(table_line(cell, own) for cell, own in by_series(rows).items())


def table_line(cell, rows):
    ratios = [row["hitting_relative"] for row in rows]
    ratio = median(ratios)
    density = statistics.median(row["hitting_density"] for row in rows)
    interval = f"{ratio.low:.3f} to {ratio.high:.3f}"
    fields = [
        cell.r,
        f"{cell.n:,}",
        f"{len(rows):,}",
        f"{sum(row['trial'] < verified_trials(cell.r, cell.n) for row in rows):,}",
        f"{statistics.median(row['hitting_time'] for row in rows):,.0f}",
        f"{ratio.value:.3f}",
        interval if len(rows) >= FEWEST_FOR_AN_INTERVAL else "too few trials",
        f"{statistics.stdev(ratios):.3f}" if len(rows) > 1 else "",
        f"{density / seed_growth_threshold(cell.n, cell.r):.2f}",
    ]
    return f"| {' | '.join(map(str, fields))} |\n"


def write_page(rows, docs):
    (docs / "images").mkdir(parents=True, exist_ok=True)
    for r in sorted({row["r"] for row in rows}):
        figure = sweep_figure([row for row in rows if row["r"] == r])
        figure.savefig(docs / "images" / f"threshold-r{r}.png")
    replace_table(HEADER, table(rows), docs)


def replace_table(header, text, docs):
    """Write the page into `docs`, with `text` in place of the table that has this header."""
    page = (ROOT / "docs" / "thresholds.md").read_text(encoding="utf-8")
    page = re.sub(re.escape(header) + r"(\|.*\n)*", text, page)
    (docs / "thresholds.md").write_text(page, encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=ROOT / "build" / "thresholds.csv", help="the sweeps' file")
    add("--docs", type=Path, default=ROOT / "docs", help="the folder for the page and its plots")
    add("--largest", type=float, default=float("inf"), metavar="N", help="run no larger n")
    add("--workers", type=int, help="trials at once (default: one for each core)")
    args = parser.parse_args()

    args.data.parent.mkdir(parents=True, exist_ok=True)
    args.data.touch()
    run_sweeps(args.data, args.largest, args.workers)
    with args.data.open("rb") as file:
        rows = list(read_table(file, str(args.data)).rows.values())
    if not rows:
        parser.error(f"no sweep has n up to {args.largest:g}: raise --largest")
    write_page(rows, args.docs)
    print(table(rows), end="")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Stopped. The same command goes on from here.") from None
