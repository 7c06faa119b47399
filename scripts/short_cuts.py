"""What each short cut of the block engine gains: the time without it, over the time with all.

    python scripts/short_cuts.py                       # the table in docs/blocks.md
    python scripts/short_cuts.py --only hubs target --inputs hub cross5 --scale 1

Each input is a workload or shape of asv_bench, closed from a Graph. An input whose name starts with
"fed" goes to an IncrementalClosure in batches instead. A very slow run is broken off.
"""

import argparse
import signal
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

from _timing import Row, best_time, print_table, warm_time
from benchmarks import generators, shapes
from benchmarks.generators import Instance

import krnumba as kr
from krnumba._blocks import tuning

INPUTS: dict[str, Callable[[float], Instance]] = {
    **{name: partial(generators.workload, name) for name in generators.WORKLOADS},
    **{name: partial(shapes.small_blocks, name) for name in shapes.SMALL_BLOCKS},
    **{name: partial(shapes.gadgets, name) for name in shapes.GADGETS},
    **{f"coned {name}": partial(shapes.coned, name, 2, 5) for name in shapes.APEX_BASES},
    **shapes.OTHERS,
    "fed power4": lambda scale: generators.workload("power4", scale / 4),
}


class TooSlow(Exception):
    pass


def capped_time(call: Callable[[], Any], seconds: float) -> float:
    """The time that a call takes, or so many seconds if it would take longer."""

    def give_up(*_: object) -> None:
        raise TooSlow

    signal.signal(signal.SIGALRM, give_up)
    start = time.perf_counter()
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        call()
        signal.setitimer(signal.ITIMER_REAL, 0)
    except TooSlow:
        return seconds
    return min(time.perf_counter() - start, seconds)


def ratios(name: str, args: argparse.Namespace) -> Iterator[tuple[str, float]]:
    """Runs alternate, with and without. What looks like a gain is repeated, for the median."""
    n, r, edges, _ = INPUTS[name](args.scale)
    call: Callable[[], Any] = partial(kr.closure, kr.Graph(edges, n), r, threads=args.threads)
    if name.startswith("fed"):
        call = partial(generators.feed, edges, r, n, len(edges) // 200 + 1)
    usual = warm_time(call, 1)[0]
    for short_cut in args.only:
        found: list[float] = []
        while len(found) < args.repeats and (not found or 1.1 < median(found) < args.cap):
            tuning.TUNING = tuning.Tuning().without(short_cut)
            without = capped_time(call, 1.5 * args.cap * usual)
            tuning.TUNING = tuning.Tuning()
            before, usual = usual, best_time(call, 1)[0]
            found.append(min(without / max(before, usual), args.cap))
        yield short_cut, median(found)


def row_of(short_cut: str, found: dict[str, float], cap: float) -> Row:
    best = sorted(found, key=lambda name: -found[name])[:3]
    shown = [f"over {cap:g}" if found[name] >= cap else f"{found[name]:.2f}" for name in best]
    gains = sum(ratio >= 1.1 for ratio in found.values())
    return [f"`{short_cut}`", str(gains), ", ".join(map("{} {}".format, best, shown))]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--only", nargs="+", choices=tuning.SHORT_CUTS, default=tuning.SHORT_CUTS, metavar="NAME")
    add("--inputs", nargs="+", choices=list(INPUTS), default=list(INPUTS), metavar="NAME")
    add("--scale", type=float, default=0.3, help="of the full sizes (default: 0.3)")
    add("--cap", type=float, default=3, help="the greatest ratio to wait for (default: 3)")
    add("--repeats", type=int, default=3, help="the most runs without a short cut (default: 3)")
    add("--threads", type=int, default=2, help="(default: 2)")
    args = parser.parse_args(arguments)
    table: dict[str, dict[str, float]] = {short_cut: {} for short_cut in args.only}
    for name in args.inputs:
        for short_cut, ratio in ratios(name, args):
            table[short_cut][name] = ratio
        gains = [f"{cut} {found[name]:.2f}" for cut, found in table.items() if found[name] >= 1.1]
        print(f"{name}: {', '.join(gains)}", file=sys.stderr)
    header = ["Short cut", f"Inputs of {len(args.inputs)} that gain 10%", "Greatest ratios"]
    print_table("Short cuts", header, (row_of(*each, args.cap) for each in table.items()))


if __name__ == "__main__":
    main(sys.argv[1:])
