#!/usr/bin/env python3
"""Measure a sweep's trials a second on one worker and on two, with one thread each.

Times are those of the whole `kr.sweep` call, with the start of local workers. Needs an idle
machine with two cores, and the dask extra for --dask. With --coupled, it instead times a closure
sweep over 20 densities on one worker, with the model gnm and with the model process.
"""

import argparse
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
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


def compare_models(n, trials):
    grid = {"measure": "closure", "n": n, "relative": [1 + step / 20 for step in range(20)]}
    times = []
    with ThreadPoolExecutor(1) as executor:
        for model in ("gnm", "process"):
            options = {**grid, "model": model, "executor": executor, "progress": False}
            kr.sweep(**options | {"n": 1000}, trials=1)  # loads the kernels
            started = time.perf_counter()
            if not kr.sweep(**options, trials=trials):
                raise SystemExit("Some trials failed.")
            times.append((time.perf_counter() - started) / trials)
    gnm, process = times
    print(f"20 densities: {gnm:.3f} s with gnm, {process:.3f} s coupled; ratio {gnm / process:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=10_000, help="vertices (r = 4)")
    parser.add_argument("--trials", type=int, default=600)
    parser.add_argument("--dask", action="store_true", help="use a dask cluster on this machine")
    parser.add_argument("--coupled", action="store_true", help="compare two models instead")
    args = parser.parse_args()
    if args.coupled:
        compare_models(args.n, args.trials)
        return
    rates = []
    for workers in (1, 2):
        with (local_cluster if args.dask else local_processes)(workers) as where:
            rates.append(trials_a_second(args.n, args.trials, where))
    one, two = rates
    print(f"trials a second: {one:.1f} on one worker, {two:.1f} on two; ratio {two / one:.2f}")


if __name__ == "__main__":
    main()
