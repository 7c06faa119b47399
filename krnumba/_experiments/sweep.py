"""`sweep`: run the trials of a grid that its file does not have yet."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from typing import Any, SupportsIndex

from tqdm import tqdm

from krnumba._experiments.estimates import thresholds
from krnumba._experiments.functions import function_grid
from krnumba._experiments.grid import (
    Cell,
    Measure,
    Row,
    TrialOutcome,
    Trials,
    choice,
    trial_numbers,
    warn,
)
from krnumba._experiments.journal import Journal, open_journal
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.replay import check_stored, run_twice, sample
from krnumba._experiments.table import cell_of
from krnumba._experiments.workers import Workers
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

    def thresholds(self) -> list[Row]:
        """The thresholds that the plots of a built-in measure draw. Needs scipy: the `plot` extra.

        Returns
        -------
        list of dict
            One for each curve and n, with its parameters and its number of "trials". Half of the
            trials percolate (or are feasible, or probe) at "density", whose 95% interval is from
            "low" to "high". "width" is the distance between the densities at which 10% and 90% do.
            A value that the grid does not reach is None. Under six hitting times give their range.

        Raises
        ------
        ValueError
            If the measure is a function.
        ImportError
            If scipy is not installed.
        """
        return thresholds(self.rows)


def sweep(
    path: str | os.PathLike[str] | None = None,
    *,
    measure: str | Callable[..., Mapping[str, Any]] = "hitting_time",
    params: Mapping[str, Any] | None = None,
    model: str | Iterable[str] | None = None,
    r: SupportsIndex | Iterable[SupportsIndex] | None = None,
    pattern: str | Iterable[str] | None = None,
    n: SupportsIndex | Iterable[SupportsIndex] | None = None,
    density: float | Iterable[float] | None = None,
    relative: float | Iterable[float] | None = None,
    exponent: float | Iterable[float] | None = None,
    allowed: float | Iterable[float] | None = None,
    trials: SupportsIndex | Iterable[SupportsIndex] = 100,
    seed: SupportsIndex = 0,
    verify: bool = False,
    replay: bool = True,
    executor: Executor | None = None,
    workers: int | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = True,
) -> SweepResult:
    """Run seeded trials, for every combination of the parameters given.

    Each combination is a cell, and each parameter takes one value or several. Those of a built-in
    measure are `model`, `r` or `pattern`, `n`, `density`, `relative`, `exponent` and `allowed`.
    Those of a function are in `params`.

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
    pattern : str, optional
        In place of r, for "hitting_time" and "rounds": a name such as "C5" or "K3,3", or a graph6
        line. Only a complete one can have a `relative` density.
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
        Whether to verify the answer of each trial, also of those that the file has. A hitting time
        t is verified by the closures at t - 1 and t. Not for a function.
    replay : bool, default True
        Whether to run a few of a function's trials again, and refuse to go on if a row differs.
        Turn it off for a function that is not meant to give the same row twice.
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
        anything but a dict of plain values with the file's columns. If a trial that is run again
        gives another row.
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
    axes = {"model": model, "r": r, "pattern": pattern, "n": n, "density": density}
    axes |= {"relative": relative, "exponent": exponent, "allowed": allowed}
    given = {name: values for name, values in axes.items() if values is not None}
    checked, cells = _grid(measure, params, given, bool(verify))
    checked = checked._replace(base_seed=whole_number(seed, "seed", 0))
    numbers = trial_numbers(trials)
    workers, threads, max_memory = _checked_resources(executor, workers, threads, max_memory)
    total = len(cells) * len(numbers)
    Budget(None).require(_ROW_BYTES * total, f"a sweep of {total:,} trials", "run fewer trials")
    replay = replay and checked.is_function

    with open_journal(path, checked, cells) as journal:
        stored = journal.rows
        texts = {text for text, _ in stored}
        cells = [
            cell.unrounded if cell.unrounded and cell.unrounded.text in texts else cell
            for cell in cells
        ]
        grid = {(cell.text, trial): cell for cell, trial in product(cells, numbers)}
        missing = {key: cell for key, cell in grid.items() if key not in stored}
        old = {key: cell for key, cell in grid.items() if verify and key in stored}
        if replay:  # a stored trial may be off the grid
            chosen = sample(stored, is_only_check=True)
            old = {key: grid.get(key) or cell_of(stored[key]) for key in chosen}
        draws = len({cell.draw for cell in cells}) * len(numbers)
        most = min(max(len(old), len(missing)), draws)
        with closing(Workers(checked, executor, workers, threads, max_memory, most)) as pool:
            check_stored(pool, journal, old, progress)
            journal.drop_torn_end()
            done = len(grid) - len(missing)
            with tqdm(total=len(grid), initial=done, unit="trial", disable=not progress) as bar:
                failures = _add(pool, journal, missing, bar, replay)
    return SweepResult([stored[key] for key in grid if key in stored], failures)


def _add(
    workers: Workers, journal: Journal, trials: Trials, bar: "tqdm[Any]", replay: bool
) -> list[Row]:
    """Run these trials, and append their rows as they come. Returns the failures."""
    failures: list[Row] = []
    warned: set[str] = set()  # cells that share a draw fail together, and share a warning

    def record(outcomes: list[TrialOutcome]) -> None:
        journal.append([outcome for outcome in outcomes if not outcome.error])
        for failed in (outcome for outcome in outcomes if outcome.error):
            if failed.fatal:
                raise failed.fatal(failed.error)
            failures.append(failed.cell.parameters | {"trial": failed.trial, "error": failed.error})
            bar.set_postfix(failed=len(failures), refresh=False)
            news = f"trial {failed.trial} of ({failed.cell.draw}) failed: {failed.error}"
            if news not in warned and len(warned) < _MOST_WARNINGS:
                warned.add(news)
                warn(news + failed.place)
        bar.update(len(outcomes))

    rest = dict(trials)
    if replay and not journal.rows:
        first = next(iter(rest))
        record([run_twice(workers, first, rest.pop(first))])
    is_unchecked = not journal.rows
    workers.run(rest, record)
    if replay:  # one trial can agree with itself by chance, if it only says yes or no
        added = {key: journal.rows[key] for key in trials if key in journal.rows}
        chosen = sample(added, is_only_check=is_unchecked)
        check_stored(workers, journal, {key: trials[key] for key in chosen}, progress=False)
    return failures


def _grid(measure: object, params: object, given: Row, verify: bool) -> tuple[Measure, list[Cell]]:
    if not callable(measure):
        built_in = MEASURES[choice(measure, "measure", MEASURES, "a function")]
        if params is not None:
            raise ValueError(f"params is for a function, not for {measure}: give n, r and so on")
        return built_in.grid(given, verify)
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
