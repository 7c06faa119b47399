"""`sweep`: run the trials of a grid that its file does not have yet."""

import os
import warnings
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from tqdm import tqdm

from krnumba._experiments.batches import Failure, Outcomes, Work, run_batches
from krnumba._experiments.grid import Cell, checked_settings, grid_cells, trial_numbers
from krnumba._experiments.journal import Journal, open_journal
from krnumba._experiments.local import run_locally
from krnumba._experiments.measures import Allowance
from krnumba._experiments.table import Row
from krnumba._runtime.checks import whole_number
from krnumba._runtime.memory import Budget

_ROW_BYTES = 1200
_MOST_WARNINGS = 5


@dataclass(frozen=True, repr=False)
class SweepResult:
    """True if no trial failed.

    `rows` has a dict for each finished trial of the grid, in grid order, with the file's columns.
    `failures` has a dict for each failed one, with its parameters, `trial` and `error`.
    """

    rows: list[Row]
    failures: list[Row]

    def __bool__(self) -> bool:
        return not self.failures

    def __repr__(self) -> str:
        return f"SweepResult(finished={len(self.rows)}, failed={len(self.failures)})"


def sweep(
    path: str | os.PathLike[str] | None = None,
    *,
    measure: str = "hitting_time",
    model: str | Iterable[str] | None = None,
    r: int | Iterable[int] = 4,
    n: int | Iterable[int],
    density: float | Iterable[float] | None = None,
    relative: float | Iterable[float] | None = None,
    exponent: float | Iterable[float] | None = None,
    allowed: float | Iterable[float] | None = None,
    trials: int | Iterable[int] = 100,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = True,
) -> SweepResult:
    """Run seeded trials on random graphs, for every combination of the parameters given.

    path: the CSV file, which gets a row as each trial ends. Trials that it has are not run again,
        so the same call resumes and a larger grid extends it. "-" prints the rows instead.
    measure: "hitting_time", "closure", "sandwich" or "probe".
    model: "process" for hitting times; otherwise "gnp" (the default), "gnm", "geometric" or
        "power_law", which takes `exponent`.
    density, relative: the share of pairs that are edges, or its ratio to the asymptotic threshold.
    allowed: for sandwiches, the probability that a pair outside the lower graph is allowed.
    trials: how many in each cell, or a collection of their numbers, which count from 0.
    seed: the base seed. A trial depends only on it, on its cell and on its number.
    executor: where to run. By default, on `workers` local processes, one for each core.
    threads: for each trial.
    max_memory: for all local trials together; with an executor, for each trial.

    A trial that fails gets a warning and no row, and the next run tries it again.
    """
    settings = checked_settings(measure, seed)
    cells = grid_cells(
        measure,
        model=model,
        r=r,
        n=n,
        density=density,
        relative=relative,
        exponent=exponent,
        allowed=allowed,
    )
    numbers = trial_numbers(trials)
    workers, threads, max_memory = _checked_resources(executor, workers, threads, max_memory)
    total = len(cells) * len(numbers)
    Budget(None).require(_ROW_BYTES * total, f"a sweep of {total:,} trials", "run fewer trials")

    with open_journal(path, settings) as journal:
        work = _missing(cells, numbers, journal)
        if executor is None:
            batches = run_locally(settings, work, workers, threads, max_memory)
        else:
            batches = run_batches(
                executor, workers, settings, work, Allowance(threads or 1, max_memory)
            )
        done = total - sum(map(len, work.values()))
        with tqdm(total=total, initial=done, unit="trial", disable=not progress) as bar:
            failures = _record(batches, journal, bar)
    keys = ((cell, trial) for cell in cells for trial in numbers)
    return SweepResult([journal.rows[key] for key in keys if key in journal.rows], failures)


def _checked_resources(
    executor: object, workers: int | None, threads: int | None, max_memory: int | None
) -> list[int | None]:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor is a {type(executor).__name__}: give a concurrent.futures.Executor, "
            "such as client.get_executor() for dask"
        )
    named = {"workers": workers, "threads": threads, "max_memory": max_memory}
    return [
        None if value is None else whole_number(value, name, 1) for name, value in named.items()
    ]


def _missing(cells: list[Cell], numbers: Sequence[int], journal: Journal) -> Work:
    work = {
        cell: [trial for trial in numbers if (cell, trial) not in journal.rows] for cell in cells
    }
    return {cell: trials for cell, trials in work.items() if trials}


def _record(
    batches: Generator[Outcomes, None, None], journal: Journal, bar: "tqdm[Any]"
) -> list[Row]:
    """Append the rows as they come. Returns the failures."""
    failures: list[Row] = []
    with closing(batches):
        for outcomes in batches:
            journal.append([row for row in outcomes if isinstance(row, dict)])
            for cell, trial, error, _ in (one for one in outcomes if isinstance(one, Failure)):
                failures.append({**cell.parameters(), "trial": trial, "error": error})
                bar.set_postfix(failed=len(failures), refresh=False)
                if len(failures) <= _MOST_WARNINGS:
                    message = f"trial {trial} of ({cell}) failed: {error}"
                    warnings.warn(message, RuntimeWarning, stacklevel=3)
            bar.update(len(outcomes))
    return failures
