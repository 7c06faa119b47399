#!/usr/bin/env python3
"""Measure a sweep's trials a second on one worker and on two, with one thread each.

Times are those of the whole `kr.sweep` call, with the start of local workers. Needs an idle
machine with two cores, and the dask extra for --dask.
"""

import argparse
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import krnumba as kr


@contextmanager
def local_processes(workers):
    yield {"workers": workers}


@contextmanager
def local_cluster(workers):
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=workers, **options) as cluster, Client(cluster) as client:
        yield {"executor": client.get_executor()}


def trials_a_second(n, trials, where):
    options = {"n": n, "threads": 1, "progress": False, **where}
    kr.sweep(trials=4, seed=1, **options)  # loads the kernels
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        result = kr.sweep(Path(folder) / "rows.csv", trials=trials, **options)
        return len(result.rows) / (time.perf_counter() - started)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=10_000, help="vertices (hitting times, r = 4)")
    parser.add_argument("--trials", type=int, default=600)
    parser.add_argument("--dask", action="store_true", help="use a dask cluster on this machine")
    args = parser.parse_args()
    rates = []
    for workers in (1, 2):
        with (local_cluster if args.dask else local_processes)(workers) as where:
            rates.append(trials_a_second(args.n, args.trials, where))
    one, two = rates
    print(f"trials a second: {one:.1f} on one worker, {two:.1f} on two; ratio {two / one:.2f}")


if __name__ == "__main__":
    main()
