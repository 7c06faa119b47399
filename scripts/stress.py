"""Compare the answers on structured graphs with independent ones, for as long as asked.

    python scripts/stress.py --minutes 20
    python scripts/stress.py --seed 1234 --cases 1     # one case again

A case that fails is shrunk and saved as an edge list, and the exit status is 1. The graphs and the
checks are those of tests/blocks/test_stress.py, and are in tests/support/.
"""

import argparse
import faulthandler
import itertools
import os
import sys
import time
import traceback
from pathlib import Path

import numpy as np
from _timing import ROOT
from tqdm import tqdm

sys.path.insert(0, str(ROOT / "tests" / "support"))
os.environ.setdefault("KRNUMBA_COMPILE", "always")  # a fault may be the compiler's

from stress_checks import CHECKS, shrunk
from stress_graphs import make_case


def failure(check, case, seed):
    try:
        check(case, np.random.default_rng(seed))
    except Exception as error:
        return error
    return None


def save_shrunk(check, case, seed, error, args):
    deadline = time.monotonic() + 60 * args.shrink_minutes

    def fails(smaller):
        return time.monotonic() < deadline and type(failure(check, smaller, seed)) is type(error)

    n, r, edges = shrunk(case, fails)
    path = args.folder / f"stress-{seed}.txt"
    header = f"{check.__name__} fails with seed {seed}, r = {r} and n = {n}"
    args.folder.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, edges, "%d", header=header)
    print(f"shrunk from {len(case.edges):,} edges to {len(edges):,}, and saved as {path}")


def main(arguments):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--minutes", type=float, default=1, help="how long to run (default: 1)")
    parser.add_argument("--cases", type=int, help="stop after this many graphs")
    parser.add_argument("--seed", type=int, default=0, help="of the first graph (default: 0)")
    parser.add_argument("--size", type=int, default=6000, help="the most vertices (default: 6000)")
    parser.add_argument("--shrink-minutes", type=float, default=2, help="at most (default: 2)")
    parser.add_argument("--folder", type=Path, default=Path(), help="for a failing graph")
    args = parser.parse_args(arguments)
    deadline, passed = time.monotonic() + 60 * args.minutes, 0
    with tqdm(itertools.islice(itertools.count(args.seed), args.cases), unit=" graphs") as seeds:
        for seed in seeds:
            seeds.set_description(f"seed {seed}")  # all that is left to go on after a crash
            case = make_case(seed, args.size)
            for check in CHECKS:
                if error := failure(check, case, seed):
                    seeds.close()
                    traceback.print_exception(error)
                    print(f"seed {seed} fails {check.__name__}, with r = {case.r}", flush=True)
                    save_shrunk(check, case, seed, error, args)
                    return 1
            passed += 1
            if time.monotonic() > deadline:
                break
    print(f"{passed:,} graphs passed, from seed {args.seed} on")
    return 0


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main(sys.argv[1:]))
