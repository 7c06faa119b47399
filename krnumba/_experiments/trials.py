"""Run one trial, time it and check what it returns. This is what workers do."""

import time
import traceback
from collections.abc import Mapping
from pathlib import Path

from krnumba._experiments.fields import plain
from krnumba._experiments.grid import (
    OWN_COLUMNS,
    Cell,
    Cells,
    Measure,
    Row,
    TrialOutcome,
    trial_seed,
)

# Python's csv module reads no longer field.
_LONGEST_FIELD = 131_072


def run_trial(measure: Measure, cells: Cells, trial: int) -> list[TrialOutcome]:
    """An outcome for each of the cells, which share the trial's seed and its time."""
    seed, run = trial_seed(measure.base_seed, cells[0], trial), None
    try:
        run = measure.load(cells[0])
        started = time.perf_counter()
        results = run(seed, cells)
    except (Exception, SystemExit) as error:
        if run is None and measure.is_function:
            cause = f"a worker cannot load {measure.name} ({error!r}): install what it needs there"
            return [TrialOutcome(cells[0], trial, {}, cause, fatal=ImportError)]
        place = _place(error) if measure.is_function else ""
        return [TrialOutcome.failure(cell, trial, error, place) for cell in cells]
    seconds = round((time.perf_counter() - started) / len(cells), 6)
    try:
        return [
            TrialOutcome(cell, trial, {"seed": seed, **_checked(result, cell), "seconds": seconds})
            for cell, result in zip(cells, results, strict=True)
        ]
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        cause = f"{measure.name}, trial {trial} of ({cells[0].text}): {error}"
        return [TrialOutcome(cells[0], trial, {}, cause, fatal=kind)]


def _checked(result: object, cell: Cell) -> Row:
    """The result as plain values. Raises unless its row can be written and read again."""
    if not isinstance(result, Mapping) or not result:
        kind = "an empty dict" if isinstance(result, Mapping) else f"a {type(result).__name__}"
        raise TypeError(
            f"it returned {None if result is None else kind}: "
            "return a dict of numbers, bools or strings, such as {'size': 3}"
        )
    values = {}
    for name, value in result.items():
        if not isinstance(name, str) or not name or not name.isprintable():
            raise TypeError(f"it returned the key {name!r}: name each result by a line of text")
        if name in OWN_COLUMNS or name in cell.parameters:
            raise ValueError(f"it returned {name}, which is a column already: rename or drop it")
        values[str(plain(name, "a key"))] = plain(value, f"the result {name}")
    for text in (*values, *values.values(), *cell.parameters.values()):
        if isinstance(text, str) and (size := len(text.encode())) >= _LONGEST_FIELD:
            raise ValueError(f"a text has {size:,} bytes, and under {_LONGEST_FIELD:,} fit")
    return values


def _place(error: BaseException) -> str:
    """The last line that was run in the file or notebook of the user's function."""
    steps = [(frame.f_globals, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    modules = (
        module for module, _ in steps if not module.get("__name__", "").startswith("krnumba.")
    )
    if (users := next(modules, None)) is None:
        return ""
    lines = [line for module, line in steps if module is users]
    return f" (line {lines[-1]} of {Path(users.get('__file__') or 'its cell').name})"
