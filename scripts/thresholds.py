#!/usr/bin/env python3
"""Reproduce docs/thresholds.md: run its sweeps, draw its plots and rewrite its table.

Needs krnumba with the plot extra. It can be stopped at any time, and the same command goes on.
A file does not say which of its trials were verified, so --data must be this script's own.
"""

import argparse
import re
import statistics
import sys
from pathlib import Path

import krnumba as kr
from krnumba._experiments.estimates import FEWEST_FOR_AN_INTERVAL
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
    known = {(row["r"], row["n"], row["trial"]) for row in read_rows(path)}
    options = {"workers": workers, "threads": 1, "progress": sys.stderr.isatty()}
    cells = [(n, r, trials) for r in TRIALS for n, trials in TRIALS[r].items() if n <= largest]
    for n, r, trials in sorted(cells, key=lambda cell: expected_edges(*cell[:2])):
        print(f"r = {r}, n = {n:,}: ", end="", flush=True)
        # The rows that the file has were verified when they were written.
        unverified = [trial for trial in range(verified_trials(r, n)) if (r, n, trial) not in known]
        for chosen, verify in [(unverified, True), (trials, False)]:
            if chosen and not (
                result := kr.sweep(path, r=r, n=n, trials=chosen, verify=verify, **options)
            ):
                raise SystemExit(f"A trial failed: {result.failures[0]['error']}")
        print(f"{trials:,} trials took {sum(row['seconds'] for row in result.rows):,.0f} s in all")


def read_rows(path):
    with path.open("rb") as file:
        return list(read_table(file, str(path)).rows.values())


def expected_edges(n, r):
    return n * n / 2 * seed_growth_threshold(n, r)


def table(rows):
    found = kr.SweepResult(rows, []).thresholds()
    return HEADER + "".join(table_line(rows, **threshold) for threshold in found)


def table_line(rows, r, n, trials, density, low, high, **_):
    rows = [row for row in rows if (row["r"], row["n"]) == (r, n)]
    unit = kr.random.threshold(n, r)
    interval = f"{low / unit:.3f} to {high / unit:.3f}"
    fields = [
        r,
        f"{n:,}",
        f"{trials:,}",
        f"{sum(row['trial'] < verified_trials(r, n) for row in rows):,}",
        f"{statistics.median(row['hitting_time'] for row in rows):,.0f}",
        f"{density / unit:.3f}",
        interval if trials >= FEWEST_FOR_AN_INTERVAL else "too few trials",
        f"{statistics.stdev(row['hitting_relative'] for row in rows):.3f}" if trials > 1 else "",
        f"{density / seed_growth_threshold(n, r):.2f}",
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
    if not (rows := read_rows(args.data)):
        parser.error(f"no sweep has n up to {args.largest:g}: raise --largest")
    write_page(rows, args.docs)
    print(table(rows), end="")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Stopped. The same command goes on from here.") from None
