"""`sweep`: run the trials of a grid that its file does not have yet."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, SupportsIndex

from tqdm import tqdm

from krnumba._experiments.batches import Work, run_batches
from krnumba._experiments.functions import function_grid
from krnumba._experiments.grid import Cell, Measure, Row, Settings, choice, trial_numbers
from krnumba._experiments.journal import Journal, open_journal
from krnumba._experiments.local import run_locally
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.trials import Allowance, Failure, Outcomes
from krnumba._runtime.checks import whole_number
from krnumba._runtime.memory import Budget

_ROW_BYTES = 1200
_MOST_WARNINGS = 5


@dataclass(frozen=True, repr=False)
class SweepResult:
    """What `sweep` returns. It is true if no trial failed.

    Attributes
    ----------
    rows : list of dict
        The file's columns for each finished trial of the grid, in grid order. `pandas.DataFrame`
        takes the list as it is.
    failures : list of dict
        For each trial that failed, the parameters of its cell, its "trial" number and its "error".

    Examples
    --------
    >>> import krnumba as kr
    >>> result = kr.sweep(n=50, trials=3, workers=1, progress=False)
    >>> bool(result), [row["trial"] for row in result.rows], result.failures
    (True, [0, 1, 2], [])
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
    measure: str | Callable[..., Mapping[str, Any]] = "hitting_time",
    params: Mapping[str, Any] | None = None,
    model: str | Iterable[str] | None = None,
    r: SupportsIndex | Iterable[SupportsIndex] | None = None,
    n: SupportsIndex | Iterable[SupportsIndex] | None = None,
    density: float | Iterable[float] | None = None,
    relative: float | Iterable[float] | None = None,
    exponent: float | Iterable[float] | None = None,
    allowed: float | Iterable[float] | None = None,
    trials: SupportsIndex | Iterable[SupportsIndex] = 100,
    seed: SupportsIndex = 0,
    verify: bool = False,
    executor: Executor | None = None,
    workers: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = True,
) -> SweepResult:
    """Run seeded trials, for every combination of the parameters given.

    Each combination is a cell, and each parameter takes one value or several. Those of a built-in
    measure are `model`, `r`, `n`, `density`, `relative`, `exponent` and `allowed`. Those of a
    function are in `params`.

    Parameters
    ----------
    path : str or path, optional
        The CSV file, which gets a row as each trial ends. Trials that it has are not run again,
        so the same call resumes and a larger grid extends it. "-" prints the rows instead.
    measure : {"hitting_time", "closure", "sandwich", "probe", "rounds"} or function
        What to ask of each graph, by default its hitting time. A function is called with `seed`
        and a value of each parameter, by keyword. It returns a dict of numbers, bools or strings,
        which become columns. Its calls of krnumba default to the trial's threads and memory.
    params : dict, optional
        For a function, the numbers or strings to try for each of its parameters.
    model : {"gnp", "gnm", "geometric", "power_law", "process"}, optional
        With no density it is "process", and with one the default is "gnp". Closures and rounds
        take "process" too: each trial then draws one process, and reads every density from it.
    r : int, default 4
        The r of K_r, from 3 up.
    n : int
        The number of vertices.
    density, relative : float, optional
        The share of pairs that are edges, or its ratio to the asymptotic threshold. Give one of
        the two, but none for "hitting_time". With none, "rounds" measures at the hitting time.
    exponent : float, default 2.5
        Of the model "power_law", above 2.
    allowed : float, optional
        For sandwiches and rounds, the probability that a pair outside the graph is allowed.
    trials : int or iterable of int, default 100
        How many in each cell, or a collection of their numbers, which count from 0.
    seed : int, default 0
        The base seed. A trial depends only on it, on its cell and on its number.
    verify : bool, default False
        Whether to verify the answer of each trial that is run. A hitting time t is verified by the
        closures at t - 1 and t. A trial that does not pass fails. Not for a function.
    executor : concurrent.futures.Executor, optional
        Where to run. By default, on local processes.
    workers : int, optional
        How many trials run at once. By default, one for each core.
    threads : int, optional
        For each trial. By default the cores are shared among the workers; with an executor, 1.
    max_memory : int, optional
        Bytes for all local trials together; with an executor, for each trial.
    progress : bool, default True
        Whether to show a progress bar on stderr.

    Returns
    -------
    SweepResult
        A trial that fails gets a warning and no row, and the next run tries it again.

    Raises
    ------
    ValueError, TypeError
        If a parameter is bad, the file is not that of this measure and seed, or a worker runs
        another version of krnumba. If a function cannot be sent to the workers, or returns
        anything but a dict of plain values with the file's columns.
    OSError
        If the file cannot be written, or another sweep is writing it.
    concurrent.futures.BrokenExecutor
        If the executor stops. The rows so far are kept.

    Examples
    --------
    >>> import krnumba as kr
    >>> result = kr.sweep(measure="closure", n=100, relative=[1, 5], trials=2, progress=False)
    >>> [(row["relative"], row["percolates"]) for row in result.rows]
    [(1.0, 0), (1.0, 0), (5.0, 1), (5.0, 1)]
    >>> def trial(seed, p):
    ...     return {"free": kr.is_free(kr.random.gnp(20, p, seed=seed))}
    >>> result = kr.sweep(measure=trial, params={"p": [0, 0.5]}, trials=1, progress=False)
    >>> [(row["p"], row["free"]) for row in result.rows]
    [(0, True), (0.5, False)]
    """
    axes = {"model": model, "r": r, "n": n, "density": density, "relative": relative}
    axes |= {"exponent": exponent, "allowed": allowed}
    given = {name: values for name, values in axes.items() if values is not None}
    checked, cells = _grid(measure, params, given, bool(verify))
    settings = Settings(checked, whole_number(seed, "seed", 0))
    numbers = trial_numbers(trials)
    workers, threads, max_memory = _checked_resources(executor, workers, threads, max_memory)
    total = len(cells) * len(numbers)
    Budget(None).require(_ROW_BYTES * total, f"a sweep of {total:,} trials", "run fewer trials")

    with open_journal(path, settings, cells[0]) as journal:
        settings, work = journal.settings, _missing(cells, numbers, journal)
        if executor is None:
            batches = run_locally(settings, work, workers, threads, max_memory)
        else:
            batches = run_batches(
                executor, workers, settings, work, Allowance(threads or 1, max_memory)
            )
        done = total - sum(len(own) * len(missing) for own, missing in work.items())
        if done and verify:
            message = (
                f"{path} already has {done:,} of these trials, which are not run or verified "
                "again: to verify them, name a new file"
            )
            warnings.warn(message, stacklevel=2)
        with tqdm(total=total, initial=done, unit="trial", disable=not progress) as bar:
            failures = _record(batches, journal, bar)
    keys = ((cell.text, trial) for cell in cells for trial in numbers)
    return SweepResult([journal.rows[key] for key in keys if key in journal.rows], failures)


def _grid(measure: object, params: object, given: Row, verify: bool) -> tuple[Measure, list[Cell]]:
    if not callable(measure):
        built_in = MEASURES[choice(measure, "measure", MEASURES, "a function")]
        if params is not None:
            raise ValueError(f"params is for a function, not for {measure}: give n, r and so on")
        return replace(built_in, verify=verify), built_in.cells(given)
    if given:
        raise ValueError(
            f"a function takes its parameters from params: move {', '.join(given)} there"
        )
    if verify:
        raise ValueError("verify is for built-in measures: let the function call .verify() itself")
    return function_grid(measure, params)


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
    """The trials to run, by the cells that lack their rows and that one draw can serve."""
    by_draw: dict[str, list[Cell]] = {}
    for cell in cells:
        by_draw.setdefault(cell.draw, []).append(cell)
    work: Work = {}
    for coupled, trial in product(by_draw.values(), numbers):
        if lacking := tuple(cell for cell in coupled if (cell.text, trial) not in journal.rows):
            work.setdefault(lacking, []).append(trial)
    return work


def _record(
    batches: Generator[Outcomes, None, None], journal: Journal, bar: "tqdm[Any]"
) -> list[Row]:
    """Append the rows as they come. Returns the failures."""
    failures: list[Row] = []
    warned = 0
    with closing(batches):
        for outcomes in batches:
            rows = [row for row in outcomes if isinstance(row, dict)]
            journal.append(rows)
            bar.update(len(rows))
            for failure in (one for one in outcomes if isinstance(one, Failure)):
                if failure.fatal:
                    raise failure.fatal
                failures += failure.rows()
                bar.set_postfix(failed=len(failures), refresh=False)
                bar.update(len(failure.cells))
                if (warned := warned + 1) <= _MOST_WARNINGS:
                    warnings.warn(str(failure), RuntimeWarning, stacklevel=3)
    return failures
