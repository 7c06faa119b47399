"""A user's function as a measure: its name, its grid, and its way to the workers."""

import functools
import inspect
import io
import itertools
import math
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path
from typing import Any

import cloudpickle

from krnumba._experiments.fields import Plain, plain
from krnumba._experiments.grid import Cell, Cells, Columns, Measure, Row, axis
from krnumba._runtime.memory import Budget

# The columns that are not the function's.
OWN_COLUMNS = ("measure", "base_seed", "trial", "seed", "seconds", "code_hash", "format_version")

_CELL_BYTES = 800
_CACHED: Any = type(functools.cache(len))


@dataclass(frozen=True)
class Function(Measure):
    name: str  # such as "study:trial"
    # The function, and the member of an Enum that a parameter's name and plain value stand for.
    pickled: bytes
    version: int = 3
    # A worker that outlasts a sweep must not take its copy, with what that has cached, to the next.
    sweep: uuid.UUID = field(default_factory=uuid.uuid4)

    def extending(self, name: str, columns: Columns) -> "Function":
        """It may have moved to another module."""
        has_moved = name.partition(":")[2] == self.name.partition(":")[2]
        version = 2 if "code_hash" in columns else 3
        return replace(self, name=name if has_moved else self.name, version=version)

    def prepare(self, cell: Cell) -> None:
        _unpickled(self.pickled, self.sweep)

    def run(self, seed: int, cells: Cells) -> list[Any]:
        function, members = _unpickled(self.pickled, self.sweep)
        given = cells[0].parameters.items()
        return [function(seed=seed, **{name: members.get((name, v), v) for name, v in given})]

    def row(self, base_seed: int, cell: Cell, values: Row) -> Row:
        row = {"measure": self.name, "base_seed": base_seed, **cell.parameters, **values}
        if self.version == 2:
            row["code_hash"] = "unhashed"
        return row | {"format_version": self.version}


def function_grid(function: Callable[..., Any], params: Any) -> tuple[Function, list[Cell]]:
    """The measure, and a cell for every combination of the parameters."""
    core = _core(function)
    home = getattr(core if inspect.isroutine(core) else core.__call__, "__globals__", {})
    named = core if hasattr(core, "__qualname__") else type(core)
    module = str(named.__module__)
    # A file has one name, whether it is run as a script, imported, or named in a command.
    name = f"{Path(home.get('__file__') or module).stem}:{named.__qualname__}"
    axes = _axes({} if params is None else params)
    given = {key: [_parameter(key, value) for value in values] for key, values in axes.items()}
    _check_signature(function, name, list(axes))
    count = math.prod(map(len, axes.values()))
    Budget(None).require(_CELL_BYTES * count, f"a grid of {count:,} cells", "give fewer values")
    chosen = {(key, one) for key, values in axes.items() for one in values if isinstance(one, Enum)}
    # The other members too, for stored rows that are replayed.
    members = {(key, member.value): member for key, one in chosen for member in (one, *type(one))}
    measure = Function(name, _pickled((function, members), name, module))
    meant = {key: _without_drift(values) for key, values in given.items()}
    pairs = zip(_cells(meant), _cells(given), strict=True)
    cells = (cell if cell == raw else replace(cell, unrounded=raw) for cell, raw in pairs)
    return measure, list(dict.fromkeys(cells))


def _cells(axes: dict[str, list[Plain]]) -> Iterator[Cell]:
    for values in itertools.product(*axes.values()):
        yield function_cell(dict(zip(axes, values, strict=True)))


def _without_drift(values: list[Any]) -> list[Any]:
    """Round evenly spaced floats: `arange` adds up the error of its step, and gives 5.6e-17 for 0.

    The start of a run and a value with few digits were meant as they are, however small.
    """
    meant = list(values)
    for place in range(len(values) - 2):
        three = values[place : place + 3]
        if not all(isinstance(value, float) for value in three):
            continue
        step = abs(three[1] - three[0])
        if 0 < step < math.inf and math.isclose(step, abs(three[2] - three[1])):
            for at in (place + 1, place + 2):
                short = round(values[at], 3 - math.floor(math.log10(step))) + 0.0  # not -0.0
                is_long = canonical(values[at]) != float(f"{values[at]:.12g}")
                if is_long and abs(short - values[at]) < 1e-9 * step:
                    meant[at] = short
    return meant


def function_cell(parameters: Row) -> Cell:
    text = " ".join(f"{name}={canonical(parameters[name])!a}" for name in sorted(parameters))
    return Cell(text, text, parameters)


def canonical(value: Plain) -> Plain:
    """One value for those that make one cell: 4.0 is 4, and 0.1 + 0.2 is 0.3."""
    if isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.15g}")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _core(function: Any) -> Any:
    """What is left without decorators and `functools.partial`."""
    function = inspect.unwrap(function)
    return _core(function.func) if isinstance(function, functools.partial) else function


def _axes(params: Any) -> dict[str, list[Any]]:
    if not isinstance(params, Mapping):
        raise TypeError(
            f"params is a {type(params).__name__}: give a dict such as {{'n': [9, 99]}}"
        )
    for name in params:
        if not isinstance(name, str) or not name.isidentifier():
            raise ValueError(f"a parameter is called {name!r}: give it the name of a keyword")
        if name in (*OWN_COLUMNS, "error"):  # which each failure has
            raise ValueError(f"a parameter is called {name}, which the sweep fills in: rename it")
    return {
        name: axis([None] if values is None else values, name, lambda value: value)
        for name, values in params.items()
    }


def _parameter(name: str, given: Any) -> Plain:
    value = plain(given, f"a value of the parameter {name}")
    if value is None or value != value:
        raise ValueError(f"a value of the parameter {name} is {value}: give numbers or strings")
    return value


def _check_signature(function: Callable[..., Any], name: str, parameters: list[str]) -> None:
    try:
        inspect.signature(function, follow_wrapped=False).bind(
            **dict.fromkeys(["seed", *parameters])
        )
    except TypeError as error:
        given = ", ".join(["seed", *parameters])
        raise TypeError(f"{name} cannot be called with the keywords {given}: {error}") from None
    except ValueError:  # it has no signature to go by
        pass


def _pickled(function: object, name: str, module_name: str) -> bytes:
    """With its code if that can be done, so that no worker needs its module, or runs an old one."""
    module = sys.modules.get(module_name)
    if module and module_name not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
        try:
            return _Pickler(module_name).dumps(function)
        except Exception:  # the workers will import it
            pass
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _Pickler(module_name).dumps(function)
    except Exception as error:
        raise TypeError(
            f"{name} cannot be sent to the workers ({error}): "
            "make such objects inside the function, not outside it"
        ) from error


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle sends a function under `functools.cache` by name, which a script's lacks."""

    def __init__(self, module: str) -> None:
        self._module, self._output = module, io.BytesIO()
        super().__init__(self._output)

    def dumps(self, value: object) -> bytes:
        self.dump(value)
        return self._output.getvalue()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _CACHED) and value.__module__ == self._module:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


@functools.lru_cache(maxsize=1)
def _unpickled(pickled: bytes, sweep: uuid.UUID) -> Any:
    """Once for a worker, so that what the function compiles or caches lasts between tasks."""
    return pickle.loads(pickled)
