"""A row is a function of its seed and parameters. To check that, run its trial again."""

import math
import random
from collections.abc import Iterator
from itertools import chain, zip_longest

from krnumba._experiments.fields import is_gap, order
from krnumba._experiments.grid import Key, Outcome, Row, results_of

# Floats may differ by this share: sums depend on the threads, and pandas drops a last digit.
NOISE = 1e-9

_SHARE_OF_TIME = 0.03
# Nobody notices this long, and it lets a sweep of quick trials check every cell.
_FREE_SECONDS = 0.1
# About what it takes to send a trial to a worker.
_SECONDS_TO_SEND = 0.001

_CHANGED = (
    "The function, or something that it uses, has changed, or it does not draw everything from "
    "seed. Undo that, or name another file. If rows are meant to differ, as times do, give "
    "replay=False or --no-replay"
)
_WRONG = "Unless that row was edited or memory ran out, this is a bug in krnumba"


def sample(rows: dict[Key, Row], is_only_check: bool) -> list[Key]:
    """Trials that take a few percent of the time of all. As the only check, at least one.

    The most telling come first: those with extreme results, then the same for each cell in turn.
    """
    keys = list(rows)
    random.Random(len(keys)).shuffle(keys)  # the same each time, so that a refusal stands
    by_cell: dict[str, list[Key]] = {}
    for key in keys:
        by_cell.setdefault(key[0], []).append(key)
    turns = zip_longest(*(_extremes(own, rows) for own in by_cell.values()))
    telling = dict.fromkeys(chain(_extremes(keys, rows), filter(None, chain(*turns))))

    costs = {key: row["seconds"] + _SECONDS_TO_SEND for key, row in rows.items()}
    share, spent, chosen = _SHARE_OF_TIME * sum(costs.values()), 0.0, []
    for key in telling | dict.fromkeys(keys):
        limit = max(share, _FREE_SECONDS) if is_only_check and key in telling else share
        if spent + costs[key] <= limit:
            spent += costs[key]
            chosen.append(key)
    if is_only_check and not chosen:
        return sorted(telling, key=costs.__getitem__)[:1]
    return chosen


def _extremes(keys: list[Key], rows: dict[Key, Row]) -> Iterator[Key]:
    """For each result, a trial with its greatest value, with its least, and with a middle one."""
    for name in results_of(tuple(rows[keys[0]])) if keys else ():
        places = {order(rows[key][name]): key for key in keys}
        values = sorted(places)
        yield from (places[values[at]] for at in (-1, 0, len(values) // 2))


def require_same(row: Row, again: Outcome, tolerance: float, source: str) -> None:
    """Raises unless a trial that was run again has the results that `source` has for it."""
    if again.fatal:
        raise again.fatal(again.error)
    if again.error or not are_close(_results(row), _results(again.values), tolerance):
        raise ValueError(
            f"trial {again.trial} of ({again.cell.text}) does not give its row in {source} again:\n"
            f"  stored: {_shown(row)}\n"
            f"  now:    {again.error + again.place or _shown(again.values)}\n"
            f"{_CHANGED if ':' in row['measure'] else _WRONG}"
        )


def require_repeatable(name: str, first: Outcome, second: Outcome) -> None:
    """Raises if a trial succeeded, and then did otherwise on the same copy of the function."""
    if first.error:
        return
    if second.error or not are_close(_results(first.values), _results(second.values), NOISE):
        raise ValueError(
            f"{name} gave two different rows for trial {first.trial} of ({first.cell.text}):\n"
            f"  first:  {_shown(first.values)}\n"
            f"  second: {second.error + second.place or _shown(second.values)}\n"
            "Draw everything from seed, and let no trial change what another sees. "
            "If rows are meant to differ, as times do, give replay=False or --no-replay"
        )


def are_close(first: Row, second: Row, tolerance: float) -> bool:
    return first.keys() == second.keys() and all(
        _are_equal(value, second[name], tolerance) for name, value in first.items()
    )


def _are_equal(first: object, second: object, tolerance: float) -> bool:
    """pandas saves NaN as None, and 3 as 3.0."""
    if first == second or (is_gap(first) and is_gap(second)):
        return True
    match first, second:
        case (float() as real, int() | float() as other) | (int() as other, float() as real):
            return math.isclose(real, other, rel_tol=tolerance)
    return False


def _results(row: Row) -> Row:
    return {name: row[name] for name in results_of(tuple(row))}


def _shown(row: Row) -> str:
    values = {"seed": row["seed"], **_results(row)}
    return ", ".join(f"{name}={value!r:.200}" for name, value in values.items())
