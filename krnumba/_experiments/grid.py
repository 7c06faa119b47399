"""The cells of a sweep, their trials and the trials' seeds."""

import hashlib
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from krnumba._random.checks import real_number, tail_exponent
from krnumba._random.threshold import asymptotic_threshold
from krnumba._runtime.arrays import MAX_VERTICES
from krnumba._runtime.checks import whole_number

Value = TypeVar("Value")

MEASURES = ("hitting_time", "closure", "sandwich", "probe")
GRAPH_MODELS = ("gnp", "gnm", "geometric", "power_law")
_MODELS = {"hitting_time": ("process",), "closure": (*GRAPH_MODELS, "process")}


class Settings(NamedTuple):
    """What all the trials of a sweep share. Its file records the measure and the seed."""

    measure: str
    base_seed: int
    verify: bool = False


class Cell(NamedTuple):
    """A point of the grid. A parameter that does not apply is None."""

    model: str
    r: int
    n: int
    density: float | None = None
    exponent: float | None = None
    allowed: float | None = None

    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None}

    def draw(self) -> "Cell":
        """What the random draw depends on: one process serves every density."""
        return self._replace(density=None) if self.model == "process" else self

    def __str__(self) -> str:
        return " ".join(f"{name}={value}" for name, value in self.parameters().items())


# Cells that are read from the same draw: several densities of a process, or else just one cell.
Cells = tuple[Cell, ...]


def trial_seed(base_seed: int, cell: Cell, trial: int) -> int:
    """48 bits, which a spreadsheet holds exactly. The text hashed is part of the file format."""
    text = f"seed={base_seed} {cell.draw()} trial={trial}"
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6], "big")


def checked_settings(measure: str, seed: int, verify: bool) -> Settings:
    measure = _choice(measure, "measure", MEASURES)
    return Settings(measure, whole_number(seed, "seed", 0), bool(verify))


def trial_numbers(trials: int | Iterable[int]) -> Sequence[int]:
    if isinstance(trials, range) and trials and min(trials[0], trials[-1]) >= 0:
        return trials[: 2**62]
    if np.iterable(trials) and not isinstance(trials, str):
        return _axis(trials, "trials", lambda trial: whole_number(trial, "a trial's number", 0))
    return range(min(whole_number(trials, "trials", 1), 2**62))


def grid_cells(
    measure: str,
    *,
    model: Any,
    r: Any,
    n: Any,
    density: Any,
    relative: Any,
    exponent: Any,
    allowed: Any,
) -> list[Cell]:
    """Every combination, once. Each argument is a value or a collection of values."""
    known = _MODELS.get(measure, GRAPH_MODELS)
    models = _axis(
        known[0] if model is None else model,
        "model",
        lambda name: _choice(name, f"the model for {measure}", known),
    )
    _check_axes_apply(measure, models, density, relative, exponent, allowed)
    orders = _axis(r, "r", lambda value: _size(value, "r", 3))
    sizes = _axis(n, "n", lambda value: _size(value, "n", 2))
    densities = _axis(density, "density", lambda value: real_number(value, "density", 1))
    factors = _axis(relative, "relative", lambda value: real_number(value, "relative"))
    exponents = _axis(2.5 if exponent is None else exponent, "exponent", tail_exponent)
    shares = _axis(allowed, "allowed", lambda value: real_number(value, "allowed", 1))
    if not orders or not sizes:
        raise TypeError(f"{'n' if orders else 'r'} is None: give a whole number, or several")
    absent: list[Any] = [None]
    cells = (
        Cell(name, order, size, *map(_rounded, reals))
        for name, order, size in itertools.product(models, orders, sizes)
        for reals in itertools.product(
            densities or [_absolute(factor, size, order) for factor in factors] or absent,
            exponents if name == "power_law" else absent,
            shares or absent,
        )
    )
    return list(dict.fromkeys(cells))


def _check_axes_apply(
    measure: str, models: list[str], density: Any, relative: Any, exponent: Any, allowed: Any
) -> None:
    densities_given = (density is not None) + (relative is not None)
    if measure == "hitting_time" and densities_given:
        raise ValueError(
            "hitting_time finds the density: leave out density and relative, or measure closure"
        )
    if measure != "hitting_time" and densities_given != 1:
        raise ValueError(f"to measure {measure}, give exactly one of density and relative")
    if measure == "sandwich" and allowed is None:
        raise ValueError("to measure sandwich, give allowed: the chance that a pair may be added")
    if measure != "sandwich" and allowed is not None:
        raise ValueError(f"allowed is for sandwiches, not for {measure}: leave it out")
    if exponent is not None and "power_law" not in models:
        raise ValueError("exponent is for the model power_law: leave it out")


def _axis(values: Any, name: str, check: Callable[[Any], Value]) -> list[Value]:
    """The distinct values, checked and in order. None gives none."""
    if values is None:
        return []
    if isinstance(values, str) or not np.iterable(values):
        values = [values]
    if distinct := list(dict.fromkeys(map(check, values))):
        return distinct
    raise ValueError(f"{name} is empty: give at least one value")


def _choice(value: Any, name: str, known: Sequence[str]) -> str:
    if value not in known:
        raise ValueError(f"{name} is {value!r}: give {' or '.join(map(repr, known))}")
    return str(value)


def _size(value: Any, name: str, least: int) -> int:
    if (size := whole_number(value, name, least)) > MAX_VERTICES:
        raise ValueError(f"{name} is {size}: give at most {MAX_VERTICES}")
    return size


def _absolute(factor: float, n: int, r: int) -> float:
    density = factor * asymptotic_threshold(n, r)
    if density > 1:
        raise ValueError(
            f"relative is {factor}, a density of {density:.3g} at n = {n}, r = {r}: "
            "lower it until the density is at most 1"
        )
    return density


def _rounded(value: float | None) -> float | None:
    """0.1 + 0.2 is the cell 0.3, and the last bit of a logarithm does not change a seed."""
    return None if value is None else float(f"{value:.12g}")
