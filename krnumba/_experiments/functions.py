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
from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import Any

import cloudpickle

from krnumba._experiments.fields import Plain, canonical, plain
from krnumba._experiments.grid import OWN_COLUMNS, Cell, Measure, Row, Run, axis
from krnumba._runtime.memory import Budget

_CELL_BYTES = 800
_CACHED: Any = type(functools.cache(len))


def function_grid(function: Callable[..., Any], params: Any) -> tuple[Measure, list[Cell]]:
    """The measure, and a cell for every combination of the parameters."""
    core = _unwrapped(function)
    namespace = getattr(core if inspect.isroutine(core) else core.__call__, "__globals__", {})
    named = core if hasattr(core, "__qualname__") else type(core)
    module = str(named.__module__)
    # A file has one name, whether it is run as a script, imported, or named in a command.
    name = f"{Path(namespace.get('__file__') or module).stem}:{named.__qualname__}"
    axes = _axes({} if params is None else params)
    given = {key: [_parameter(key, value) for value in values] for key, values in axes.items()}
    _check_signature(function, name, list(axes))
    count = math.prod(map(len, axes.values()))
    Budget(None).require(_CELL_BYTES * count, f"a grid of {count:,} cells", "give fewer values")
    chosen = {(key, one) for key, values in axes.items() for one in values if isinstance(one, Enum)}
    # The other members too, for stored rows that are replayed.
    members = {(key, member.value): member for key, one in chosen for member in (one, *type(one))}
    load = functools.partial(_load, _pickled((function, members), name, module), uuid.uuid4())
    meant = {key: _without_drift(values) for key, values in given.items()}
    pairs = zip(_cells(meant), _cells(given), strict=True)
    cells = (cell if cell == raw else replace(cell, unrounded=raw) for cell, raw in pairs)
    return Measure(name, tuple(axes), load), list(dict.fromkeys(cells))


def _load(pickled: bytes, sweep: uuid.UUID, cell: Cell) -> Run:
    function, members = _unpickled(pickled, sweep)
    keywords = {name: members.get((name, value), value) for name, value in cell.parameters.items()}
    return lambda seed, cells: [function(seed=seed, **keywords)]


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


def _unwrapped(function: Any) -> Any:
    """What is left without decorators and `functools.partial`."""
    function = inspect.unwrap(function)
    return _unwrapped(function.func) if isinstance(function, functools.partial) else function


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
            return _dumps(function, module_name)
        except Exception:  # the workers will import it
            pass
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(function, module_name)
    except Exception as error:
        raise TypeError(
            f"{name} cannot be sent to the workers ({error}): "
            "make such objects inside the function, not outside it"
        ) from error


def _dumps(function: object, module_name: str) -> bytes:
    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            """cloudpickle would send a cached function by name, which a worker cannot look up."""
            if isinstance(value, _CACHED) and value.__module__ == module_name:
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    Pickler(output := io.BytesIO()).dump(function)
    return output.getvalue()


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


@functools.lru_cache(maxsize=1)
def _unpickled(pickled: bytes, sweep: uuid.UUID) -> Any:
    """Once for each worker and sweep, so what the function caches lasts as long as the sweep."""
    return pickle.loads(pickled)
