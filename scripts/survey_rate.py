#!/usr/bin/env python3
"""Measure how many nine-vertex graphs `survey` answers in a second. Needs an idle machine."""

import argparse

import numpy as np
from _timing import print_table, warm_time

import krnumba as kr


def graph6_lines(matrices):
    """For nine vertices, whose 36 pairs fill six characters exactly."""
    v, u = np.tril_indices(9, -1)
    body = matrices[:, u, v].reshape(-1, 6, 6) @ (32 >> np.arange(6)) + 63
    return ["H" + line.decode() for line in body.astype(np.uint8).view("S6").ravel().tolist()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1_000_000, help="graphs from G(9, 1/2)")
    args = parser.parse_args()
    upper = np.triu(np.random.default_rng(0).integers(2, size=(args.count, 9, 9), dtype=bool), 1)
    forms = {"graph6 strings": graph6_lines(upper), "an array": upper | upper.mT}

    def rate(graphs, r, threads):
        seconds, _ = warm_time(lambda: kr.survey(graphs, r, threads=threads), 2)
        return f"{args.count / seconds / 1e6:.1f}"

    print_table(
        "Millions of nine-vertex graphs a second",
        ["From", "r", "One thread", "All threads"],
        (
            [name, str(r), rate(graphs, r, 1), rate(graphs, r, None)]
            for name, graphs in forms.items()
            for r in (4, 5, 6)
        ),
    )


if __name__ == "__main__":
    main()
