"""`krnumba sweep`: many seeded trials on random graphs, one CSV row each."""

import argparse
import importlib
import math
import re
import runpy
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Any

from krnumba._cli import flags
from krnumba._cli.flags import Command, Flag, at_least, either, flag, group, switch

_AXES = ("model", "r", "pattern", "n", "density", "relative", "exponent", "allowed")
_MOST_STEPS = 10_000
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_NUMBERS = re.compile(f"{_NUMBER}(:{_NUMBER}:{_NUMBER})?")


def run(args: argparse.Namespace) -> int:
    from krnumba._experiments.cluster import cluster_executor
    from krnumba._experiments.sweep import sweep

    grid: dict[str, Any] = {axis: _flat(given) for axis in _AXES if (given := getattr(args, axis))}
    if trials := args.trial or args.trials:
        grid["trials"] = trials
    for name, values in args.param or ():
        grid.setdefault("params", {}).setdefault(name, []).extend(values)
    _check_flags(args)
    with (
        _measure(args.measure) as measure,
        cluster_executor(args.scheduler) if args.scheduler else nullcontext() as executor,
    ):
        result = sweep(
            args.output,
            measure=measure,
            seed=args.seed,
            verify=args.verify,
            replay=not args.no_replay,
            executor=executor,
            workers=args.workers,
            **grid,
            **flags.limits(args),
        )
    finished, failed = len(result.rows), len(result.failures)
    if failed:
        raise ChildProcessError(
            f"{failed:,} of {finished + failed:,} trials failed and have no row; "
            "the same command tries them again"
        )
    if args.output != "-":
        print(f"{args.output}: {finished:,} of {finished:,} trials finished")
    return 0


def _check_flags(args: argparse.Namespace) -> None:
    if ":" in args.measure:
        if given := [axis for axis in _AXES if getattr(args, axis)]:
            raise ValueError(f"a function takes its parameters as --param {given[0]}=VALUES")
    elif args.measure.endswith(".py"):
        raise ValueError(f"name a function in {args.measure}: give --measure FILE.py:NAME")
    elif args.param:
        raise ValueError("--param is for a function: give --measure FILE.py:NAME")
    elif not args.n:
        raise ValueError("give -n, the number of vertices (see `krnumba sweep --help`)")


@contextmanager
def _measure(text: str) -> Iterator[Any]:
    """A built-in measure's name, or the function named. Modules beside it can be imported."""
    source, colon, name = text.rpartition(":")
    if not colon:
        yield text
        return
    is_file = source.endswith(".py")
    folder = str(Path(source).resolve().parent if is_file else Path.cwd())
    sys.path.insert(0, folder)
    try:
        if not callable(function := _names_in(source, is_file).get(name)):
            raise ValueError(f"{source} has no function called {name!r}")
        yield function
    finally:
        sys.path.remove(folder)


def _names_in(source: str, is_file: bool) -> dict[str, Any]:
    """What the file prints must not mix with the rows, and its main block is not run."""
    try:
        with redirect_stdout(sys.stderr):
            if is_file:
                return runpy.run_path(source, run_name=Path(source).stem)
            return vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise ImportError(f"{source} cannot be loaded: {type(error).__name__}: {error}") from error


def _parameter(text: str) -> tuple[str, list[Any]]:
    """An argument type: NAME=VALUE,VALUE,..."""
    name, _, values = text.partition("=")
    if not name or "" in values.split(","):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE, nor NAME=VALUE,VALUE,...")
    return name, [value for part in values.split(",") for value in _values(part.strip())]


def _values(text: str) -> list[Any]:
    """A number with no point, such as 1e6, is an int if it is whole. 'Quotes' make text."""
    if len(text) > 1 and text[0] == text[-1] == "'":
        return [text[1:-1]]
    if text in ("True", "False"):
        return [text == "True"]
    if not _NUMBERS.fullmatch(text):
        return [text]
    numbers = _numbers(text)
    are_whole = "." not in text and all(number % 1 == 0 for number in numbers)
    return [int(number) for number in numbers] if are_whole else [*numbers]


def _flat(given: list[Any]) -> list[Any]:
    return [value for part in given for value in (part if isinstance(part, list) else [part])]


def _numbers(text: str) -> list[float]:
    """An argument type: one number, or START:STOP:STEP."""
    try:
        numbers = [
            int(part) if part.lstrip("-").isdecimal() else float(part) for part in text.split(":")
        ]
        if len(numbers) == 1:
            return numbers
        start, stop, step = numbers
        steps = math.floor((stop - start) / step + 1e-9)
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, nor START:STOP:STEP") from None
    if not 0 <= steps < _MOST_STEPS:
        raise argparse.ArgumentTypeError(f"{text!r} must give from 1 to {_MOST_STEPS:,} values")
    # Rounded, or the last value might lie just beyond STOP.
    return [float(f"{start + step * count:.14g}") for count in range(steps + 1)]


def _several(name: str, metavar: str, help: str, parse: Any = _numbers) -> Flag:
    return flag(name, metavar, help, type=parse, nargs="+", action="extend")


_GRID = group(
    "the grid of a built-in measure (one value or several each)",
    _several(
        "--model",
        "MODEL",
        "with no density, process; otherwise gnp (the default), gnm, geometric or power_law; for "
        "closures and rounds also process, which reads every density from one process a trial",
        str,
    ),
    _several(
        "--pattern",
        "H",
        "in place of -r, for hitting_time and rounds: a name such as K3,3, or a graph6 line",
        str,
    ),
    _several("-r", "R", "the r of K_r, from 3 up (default: 4)"),
    _several("-n", "N", "vertices, such as 1000 or 1e6"),
    _several("--density", "P", "the share of pairs that are edges"),
    _several("--relative", "C", "the density over its asymptotic threshold"),
    _several("--exponent", "G", "of the power law, above 2 (default: 2.5)"),
    _several("--allowed", "Q", "for sandwiches and rounds, the chance that a pair may be added"),
)
_TRIALS = group(
    "trials",
    either(
        flag("--trials", "COUNT", "for each cell (default: 100)", type=at_least(1)),
        flag("--trial", "NUMBER", "only these, from 0", type=at_least(0), nargs="+"),
    ),
    flag("--seed", "SEED", "the base seed (default: 0)", type=at_least(0), default=0),
    switch("--verify", "check each trial, old or new, with code that no engine uses"),
    switch("--no-replay", "run no trial again, for a function not meant to repeat its rows"),
)
_COMPUTING = group(
    "computing",
    flag("--workers", "N", "trials at once (default: all cores)", type=at_least(1)),
    flag("--threads", "N", "for each (default: cores / workers)", type=at_least(1)),
    flag(
        "--max-memory",
        "SIZE",
        "for all trials together, or on a cluster for each (default: what is available)",
        type=flags.memory_size,
    ),
    flag("--scheduler", "ADDRESS", "run on this dask.distributed cluster"),
    flags.PROGRESS,
)
COMMAND = Command(
    "sweep:run",
    "run a grid of random-graph experiments",
    "Run seeded trials on random graphs, for every combination of the values given, and write one "
    "CSV row for each. Trials that the file has already are not run again: the same command "
    "resumes after an interruption, and a larger grid extends the file. START:STOP:STEP stands for "
    "evenly spaced values, both ends included.",
    [
        "krnumba sweep -r 4 -n 1000 10000 --trials 100 -o times.csv",
        "krnumba sweep --measure closure --model process -n 1000 --relative 1:2:0.1 -o c.csv",
        "krnumba sweep --pattern C5 K3,3 -n 100 300 1000 -o patterns.csv",
        "krnumba sweep -r 4 -n 1000 --trial 17     # one row again",
        "krnumba sweep --measure study.py:trial --param n=1000 --param d=4,6.5 -o study.csv",
    ],
    [
        flag("-o --output", "FILE", "the CSV file (default: print rows)", default="-"),
        flag(
            "--measure",
            "MEASURE",
            "what to ask of each graph: hitting_time (the default), closure, sandwich, probe or "
            "rounds; or a function of your own, as FILE.py:NAME or MODULE:NAME",
            default="hitting_time",
        ),
        _several(
            "--param",
            "NAME=A,B,...",
            "the values of one of the function's parameters: numbers, START:STOP:STEP or text",
            _parameter,
        ),
        _GRID,
        _TRIALS,
        _COMPUTING,
    ],
)
