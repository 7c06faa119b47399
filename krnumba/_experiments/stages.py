"""The stages of a sweep: check rows that it has, add those that it lacks, and check those."""

import warnings
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

from tqdm import tqdm

from krnumba._experiments.batches import Work
from krnumba._experiments.grid import Cell, Key, Row, Settings
from krnumba._experiments.journal import Journal
from krnumba._experiments.replay import agree, sample, shown
from krnumba._experiments.table import cell_of, key_of
from krnumba._experiments.trials import Failure, Outcomes, described

Run = Callable[[Settings, Work], Generator[Outcomes, None, None]]

_MOST_WARNINGS = 5
_CHANGED = (
    "The function, or something that it uses, has changed, or it does not draw everything from "
    "seed. Undo that, or name another file. If rows are meant to differ, as times do, give "
    "replay=False or --no-replay"
)
_WRONG = "Unless that row was edited or memory ran out, this is a bug in krnumba"


class Stages:
    """`run` gives the outcomes of some work, from whichever workers the sweep has."""

    def __init__(self, run: Run, settings: Settings, cells: list[Cell], journal: Journal) -> None:
        self._run, self._settings, self._journal = run, settings, journal
        self._cells = {cell.text: cell for cell in cells}
        self._warnings = 0
        self.failures: list[Row] = []

    def run_again(self, keys: list[Key], progress: bool) -> None:
        """Raises unless each of these trials gives the row that the journal has."""
        hidden = not progress or not keys
        with (
            tqdm(desc="checking", total=len(keys), leave=False, disable=hidden) as bar,
            closing(self._run(self._settings, self._work(keys))) as batches,
        ):
            for outcomes in batches:
                for outcome in outcomes:
                    self._compare(outcome)
                bar.update(len(outcomes))

    def add(self, keys: list[Key], bar: "tqdm[Any]", replay: bool) -> None:
        """Run these trials, and append their rows as they come."""
        rows = self._journal.rows
        doubled = int(replay and not rows)
        self._record(self._settings._replace(twice=True), keys[:doubled], bar)
        self._record(self._settings, keys[doubled:], bar)
        if replay:  # one trial can agree with itself by chance, if it only says yes or no
            added = {key: rows[key] for key in keys if key in rows}
            is_unchecked = bool(doubled) and keys[0] not in rows
            self.run_again(sample(added, is_only_check=is_unchecked), progress=False)

    def _record(self, settings: Settings, keys: list[Key], bar: "tqdm[Any]") -> None:
        with closing(self._run(settings, self._work(keys))) as batches:
            for outcomes in batches:
                rows = [row for row in outcomes if isinstance(row, dict)]
                self._journal.append(rows)
                bar.update(len(rows))
                for failure in (one for one in outcomes if isinstance(one, Failure)):
                    if failure.fatal:
                        raise failure.fatal
                    self.failures += failure.rows()
                    bar.set_postfix(failed=len(self.failures), refresh=False)
                    bar.update(len(failure.cells))
                    self._warnings += 1
                    if self._warnings <= _MOST_WARNINGS:
                        warnings.warn(str(failure), RuntimeWarning, stacklevel=4)

    def _compare(self, outcome: Row | Failure) -> None:
        if isinstance(outcome, dict):
            stored = self._journal.rows[key_of(outcome)]
            if agree(stored, outcome, self._journal.table.tolerance):
                return
        elif outcome.fatal:
            raise outcome.fatal
        else:
            stored = self._journal.rows[outcome.cells[0].text, outcome.trial]
        raise ValueError(
            f"trial {stored['trial']} of ({cell_of(stored).text}) does not give its row in "
            f"{self._journal.name} again:\n  stored: {shown(stored)}\n"
            f"  now:    {described(outcome)}\n{_CHANGED if ':' in stored['measure'] else _WRONG}"
        )

    def _work(self, keys: list[Key]) -> Work:
        """These trials, by the cells that one draw can serve. A stored one may be off the grid."""
        by_draw: dict[tuple[str, int], list[Cell]] = {}
        for text, trial in keys:
            cell = self._cells.get(text) or cell_of(self._journal.rows[text, trial])
            by_draw.setdefault((cell.draw, trial), []).append(cell)
        work: Work = {}
        for (_, trial), coupled in by_draw.items():
            work.setdefault(tuple(coupled), []).append(trial)
        return work
