#!/usr/bin/env python3
"""Rebuild the tables of docs/census.md from every graph that nauty's geng lists.

Needs krnumba and nauty. It runs the same commands that the page shows, in constant memory.
"""

import argparse
import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GENG = shutil.which("nauty-geng") or shutil.which("geng")

ORDERS = (4, 5, 6)
BY = ("is_free", "is_probe", "percolates", "num_rounds")
HEADER = (
    "| n | Graphs | Free | Probe | Percolating | Minimal non-probe | Most rounds "
    "| Graphs that take them | One of those |\n"
    "|--:|--:|--:|--:|--:|--:|--:|--:|---|\n"
)


def over_all_graphs(n, *arguments):
    """The lines that `nauty-geng -q n | krnumba ARGUMENTS` prints."""
    with subprocess.Popen([GENG, "-q", str(n)], stdout=subprocess.PIPE) as geng:
        command = [sys.executable, "-m", "krnumba", *map(str, arguments)]
        done = subprocess.run(command, stdin=geng.stdout, stdout=subprocess.PIPE, text=True)
    if done.returncode or geng.returncode:
        raise SystemExit(f"The census of n = {n} failed, and the page is as it was.")
    return done.stdout.splitlines()


def table_line(n, r):
    groups = list(csv.DictReader(over_all_graphs(n, "survey", "-r", r, "--by", *BY)))
    (minimal,) = over_all_graphs(n, "filter", "-r", r, "--probe", "--minimal", "--count")
    most = max(int(group["num_rounds"]) for group in groups)
    slowest = [group for group in groups if int(group["num_rounds"]) == most]

    def count(chosen):
        return sum(int(group["count"]) for group in chosen)

    having = [count(group for group in groups if group[name] == "1") for name in BY[:3]]
    numbers = [n, count(groups), *having, int(minimal), most, count(slowest)]
    fields = [*(f"{number:,}" for number in numbers), as_code(slowest[-1]["example"])]
    line = f"| {' | '.join(fields)} |\n"
    print(f"r = {r}: {line}", end="", flush=True)
    return line


def as_code(graph6):
    """graph6 uses the backtick and the bar, which mean something in a Markdown table."""
    if "`" not in graph6:
        return "`{}`".format(graph6.replace("|", "\\|"))
    fence = "`" * (1 + max(map(len, re.findall("`+", graph6))))
    return "{0} {1} {0}".format(fence, graph6.replace("|", "\\|"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--largest", type=int, default=10, metavar="N", help="the most vertices (default: 10)")
    add("--docs", type=Path, default=ROOT / "docs", help="the folder for the page")
    args = parser.parse_args()
    if not GENG:
        parser.error("nauty's geng is not on the PATH: install nauty")
    if args.largest < max(ORDERS):
        parser.error(f"--largest is {args.largest}: give {max(ORDERS)} or more")

    args.docs.mkdir(parents=True, exist_ok=True)
    page = (ROOT / "docs" / "census.md").read_text(encoding="utf-8")
    first, *others = re.split(re.escape(HEADER) + r"(?:\|.*\n)*", page)
    for r, prose in zip(ORDERS, others, strict=True):
        first += HEADER + "".join(table_line(n, r) for n in range(r, args.largest + 1)) + prose
    (args.docs / "census.md").write_text(first, encoding="utf-8")


if __name__ == "__main__":
    main()
