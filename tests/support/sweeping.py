"""What the tests of sweeps share."""

import csv
import math
import pickle
import subprocess
import sys
import time
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from pathlib import Path

import psutil

import krnumba as kr

SMALL = {"measure": "closure", "n": [12, 20], "relative": [1, 3], "trials": 3}


class Inline(Executor):
    """Runs each task as it is submitted, and counts the rows and failures."""

    def __init__(self):
        self.trials = 0

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        self.trials += len(future.result())
        return future


def batch_of(task):
    """The batch in the last argument of an executor's call."""
    return pickle.loads(task)[1]


def sweep(path=None, **options):
    return kr.sweep(path, **{**SMALL, "executor": Inline(), "progress": False, **options})


def defined(source, file="study.py", **names):
    """The function `trial` of a module that no worker can import."""
    names |= {"__name__": "unimportable", "__file__": file}
    exec(source, names)
    return names["trial"]


def graph_of(row):
    """As docs/experiments.md tells users to redraw it."""
    n, p, seed = row["n"], row["density"], row["seed"]
    return {
        "gnp": lambda: kr.random.gnp(n, p, seed=seed),
        "gnm": lambda: kr.random.gnm(n, round(p * math.comb(n, 2)), seed=seed),
        "process": lambda: kr.Graph(kr.random.process(n, round(p * math.comb(n, 2)), seed=seed), n),
        "geometric": lambda: kr.random.geometric(n, math.sqrt(p / math.pi), seed=seed),
        "power_law": lambda: kr.random.power_law(n, p * (n - 1), row["exponent"], seed=seed),
    }[row["model"]]()


def timeless(rows):
    return [{name: row[name] for name in row if name != "seconds"} for row in rows]


def assert_file_holds(path, rows):
    """Each row once and whole, in any order, as read by a reader that is not ours."""
    assert path.read_bytes().endswith(b"\n")
    with path.open(newline="") as file:
        found = timeless(csv.DictReader(file))
    wanted = [
        {name: "" if value is None else str(value) for name, value in row.items()}
        for row in timeless(rows)
    ]
    assert sorted(found, key=str) == sorted(wanted, key=str)


def count_rows(path):
    return max(path.read_bytes().count(b"\n") - 1, 0) if path.exists() else 0


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    deadline = time.monotonic() + 300  # the first run compiles
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def python(*arguments, **options):
    """A child process that imports this checkout, and that never outlives the test."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    ) as child:
        try:
            yield child
        finally:
            child.kill()
