"""The CSV format of sweeps. No field holds a comma, a quote or a line break."""

import csv
import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from krnumba._experiments.grid import Cell, Settings, trial_seed
from krnumba._random.threshold import relative_density

FORMAT_VERSION = 1

Row: TypeAlias = dict[str, Any]
Key: TypeAlias = tuple[Cell, int]

_GRAPH = ("density", "relative", "exponent")
# For each measure: its parameters besides model, r and n, and its results.
_OWN_COLUMNS = {
    "hitting_time": ((), ("hitting_time", "hitting_density", "hitting_relative")),
    "closure": (_GRAPH, ("m", "num_edges", "num_blocks", "largest_block", "percolates")),
    "sandwich": ((*_GRAPH, "allowed"), ("m", "feasible", "num_added")),
    "probe": (_GRAPH, ("m", "is_probe", "num_nonprobes")),
}
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["measure", "model"], str),
    **dict.fromkeys([*_GRAPH, "allowed", "hitting_density", "hitting_relative", "seconds"], float),
}
_MAY_BE_EMPTY = ("exponent", "num_added", "num_nonprobes")
# Far more than any line of ours, and a bound on what is read of a huge file of another kind.
_LONGEST_LINE = 1 << 20


class Table(NamedTuple):
    measure: str | None  # None if there is no header yet
    base_seed: int | None  # None if there are no rows
    rows: dict[Key, Row]
    sound_bytes: int  # what lies beyond is the torn end of an interrupted write


@cache
def columns(measure: str) -> tuple[str, ...]:
    """The version comes last, so a row that was cut short never passes for a whole one."""
    parameters, results = _OWN_COLUMNS[measure]
    cell = ("model", "r", "n", *parameters)
    return ("measure", "base_seed", *cell, "trial", "seed", *results, "seconds", "format_version")


def make_row(settings: Settings, cell: Cell, trial: int, results: Row) -> Row:
    values = {**settings._asdict(), **cell._asdict(), **results}
    values |= {"trial": trial, "seed": trial_seed(settings.base_seed, cell, trial)}
    values["format_version"] = FORMAT_VERSION
    if cell.density is not None:
        values["relative"] = relative_density(cell.density, cell.n, cell.r)
    return {name: values[name] for name in columns(settings.measure)}


def key_of(row: Row) -> Key:
    return Cell._make(map(row.get, Cell._fields)), row["trial"]


def as_line(values: Iterable[Any]) -> str:
    return ",".join("" if value is None else str(value) for value in values) + "\n"


def read_table(file: BinaryIO, name: str) -> Table:
    """Parse and check a sweep file. Joined files repeat the header, and may repeat a trial."""
    measure, settings, sound_bytes = None, None, 0
    rows: dict[Key, Row] = {}
    for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), start=1):
        text = line.decode("utf-8-sig", "replace").strip()
        try:
            if measure is None:
                measure = _measure_of(_fields(text))
            elif text and (fields := _fields(text)) != columns(measure):
                row = _parse_row(fields, measure)
                settings = settings or Settings(measure, row["base_seed"])
                _check_row(row, settings)
                rows.setdefault(key_of(row), row)
        except (ValueError, csv.Error) as error:
            if _is_torn(line, measure):
                break
            raise ValueError(f"{name}, line {number}: {error}") from None
        sound_bytes += len(line)
    return Table(measure, settings.base_seed if settings else None, rows, sound_bytes)


def _fields(text: str) -> tuple[str, ...]:
    """A program that saved the file again may have quoted them."""
    return tuple(next(csv.reader([text]))) if '"' in text else tuple(text.split(","))


def _measure_of(header: tuple[str, ...]) -> str:
    for measure in _OWN_COLUMNS:
        if header == columns(measure):
            return measure
    if "format_version" in header:
        raise ValueError(
            f"these are not the columns of sweep format {FORMAT_VERSION}: "
            "undo changes to them, or upgrade krnumba"
        )
    raise ValueError("this is not the header of a sweep file: name another file")


def _parse_row(fields: tuple[str, ...], measure: str) -> Row:
    names = columns(measure)
    if len(fields) != len(names):
        raise ValueError(f"{len(fields)} fields instead of {len(names)}: delete this line")
    return {name: _parse_field(name, field) for name, field in zip(names, fields, strict=True)}


def _parse_field(name: str, field: str) -> Any:
    if not field and name in _MAY_BE_EMPTY:
        return None
    try:
        value = _TYPES.get(name, _whole)(field)
        if isinstance(value, str) or 0 <= value < math.inf:
            return value
    except ValueError:
        pass
    raise ValueError(f"{name} cannot be {field!r}: delete this line")


def _whole(field: str) -> int:
    """pandas writes 3 as 3.0 in a column with gaps."""
    return int(field.removesuffix(".0"))


def _check_row(row: Row, settings: Settings) -> None:
    if row["format_version"] != FORMAT_VERSION:
        raise ValueError(
            f"the format version is {row['format_version']}, not {FORMAT_VERSION}: upgrade krnumba"
        )
    if Settings(row["measure"], row["base_seed"]) != settings:
        raise ValueError("the measure or base seed is not the first row's: keep it in another file")
    if row["seed"] != trial_seed(settings.base_seed, *key_of(row)):
        raise ValueError(
            "the seed does not fit the parameters, so one was edited: delete this line"
        )


def _is_torn(line: bytes, measure: str | None) -> bool:
    """Whether this is the start of a line of ours. A power cut can pad it with zero bytes."""
    if line.endswith(b"\n") or len(line) == _LONGEST_LINE:
        return False
    text = line.rstrip(b"\0").decode(errors="replace")
    if measure is None:
        return bool(text) and any(as_line(columns(own)).startswith(text) for own in _OWN_COLUMNS)
    is_short = text.count(",") < len(columns(measure)) - 1 or line.endswith((b",", b"\0"))
    return is_short and measure.startswith(text.split(",")[0])
