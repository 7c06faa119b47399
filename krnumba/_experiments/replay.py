"""A row is a function of its seed and parameters. To check that, run its trial again."""

import random
from collections.abc import Iterator
from itertools import chain, zip_longest

from tqdm import tqdm

from krnumba._experiments.fields import NOISE, are_close, order
from krnumba._experiments.grid import Cell, Key, Measure, Row, TrialOutcome, Trials, results_of
from krnumba._experiments.journal import Journal
from krnumba._experiments.workers import Workers

_SHARE_OF_TIME = 0.03
# Nobody notices this long, and it lets a sweep of quick trials check every cell.
_FREE_SECONDS = 0.1
# About what it takes to send a trial to a worker.
_SECONDS_TO_SEND = 0.001

_ADVICE_FOR_FUNCTIONS = (
    "If the function or something that it uses has changed, undo that, or name another file. "
    "Draw everything from seed, and let no trial change what another sees. "
    "If rows are meant to differ, as times do, give replay=False or --no-replay"
)
_ADVICE_FOR_BUILT_INS = "Unless that row was edited or memory ran out, this is a bug in krnumba"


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


def check_stored(workers: Workers, journal: Journal, trials: Trials, progress: bool) -> None:
    """Raises unless each of these trials gives the row that the journal has."""

    def compare(outcomes: list[TrialOutcome]) -> None:
        for again in outcomes:
            stored = journal.rows[again.key]
            _require_same(workers.measure, stored, again, journal.table.tolerance, journal.name)
        bar.update(len(outcomes))

    hidden = not progress or not trials
    with tqdm(desc="checking", total=len(trials), leave=False, disable=hidden) as bar:
        workers.run(trials, compare)


def run_twice(workers: Workers, key: Key, cell: Cell) -> TrialOutcome:
    """On one copy of the function, so that the second run sees what the first left behind."""
    runs: list[TrialOutcome] = []
    workers.run({key: cell}, runs.extend, repeats=2)
    if not runs[0].error:
        _require_same(workers.measure, runs[0].values, runs[-1], NOISE, "this sweep")
    return runs[0]


def _require_same(
    measure: Measure, row: Row, again: TrialOutcome, tolerance: float, where: str
) -> None:
    if again.fatal:
        raise again.fatal(again.error)
    if again.error or not are_close(_results(row), _results(again.values), tolerance):
        raise ValueError(
            f"{measure.name} gave two different rows for trial {again.trial} of "
            f"({again.cell.text}) in {where}:\n  before: {_shown(row)}\n"
            f"  now:    {again.error + again.place or _shown(again.values)}\n"
            f"{_ADVICE_FOR_FUNCTIONS if measure.is_function else _ADVICE_FOR_BUILT_INS}"
        )


def _results(row: Row) -> Row:
    return {name: row[name] for name in results_of(tuple(row))}


def _shown(row: Row) -> str:
    values = {"seed": row["seed"], **_results(row)}
    return ", ".join(f"{name}={value!r:.200}" for name, value in values.items())
