#!/usr/bin/env python3
"""Time `krnumba survey` and `filter` on one thread and on several. Needs an idle machine."""

import argparse
import subprocess
import sys
import time

from _timing import print_table

COMMANDS = [
    "survey",
    "survey --by num_rounds",
    "filter --percolates",
    "filter --probe --count",
    "filter --free --count",
]


def seconds(command, file, threads):
    """Of the whole process, with its start."""
    name, *flags = command.split()
    words = [sys.executable, "-m", "krnumba", name, file, *flags, "--threads", str(threads)]
    start = time.perf_counter()
    subprocess.run(words, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="graph6 lines, such as those of `nauty-geng 10`")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=2, help="the best time of these is kept")
    args = parser.parse_args()

    def row(command):
        one, many = (
            min(seconds(command, args.file, threads) for _ in range(args.repeats))
            for threads in (1, args.threads)
        )
        return [f"`{command}`", f"{one:.1f}", f"{many:.1f}", f"{one / many:.2f}"]

    print_table(
        "Seconds for a census",
        ["Command", "One thread", f"{args.threads} threads", "Ratio"],
        map(row, COMMANDS),
    )


if __name__ == "__main__":
    main()
