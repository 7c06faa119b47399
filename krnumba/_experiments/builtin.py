"""What describes a built-in measure, and what follows from that: its grid and its columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, Literal, NamedTuple

from krnumba._experiments.grid import Cell, Cells, Measure, Row, Run, parameters_of
from krnumba._experiments.models import GRAPH_MODELS, graph_cell, graph_cells
from krnumba._runtime.job import default_limits
from krnumba._runtime.memory import default_max_memory, readable
from krnumba._runtime.trial import policy

Need = Literal["never", "maybe", "always"]

# Vertices and densities that give, for each r, closures with no block, with some, and complete.
_SMALL_WARM_UPS = [(4, 0.8), *((30, p) for p in (0.04, 0.08, 0.16, 0.24, 0.32, 0.4, 0.8))]
# Some kernels are only for graphs with thousands of edges, which close quickly at r = 4.
_LARGE_WARM_UP = (1000, 0.012)

_warmed_up: set[tuple[object, ...]] = set()


class Event(NamedTuple):
    """What `krnumba plot` draws the probability of."""

    column: str
    words: str
    rises: bool = True  # with the density


@dataclass(frozen=True, eq=False)
class BuiltIn:
    name: str
    # Called as a user's function is, with `verify` besides.
    function: Callable[..., Row]
    # The type of each result. One that may be empty has a type such as `int | None`.
    results: dict[str, Any]
    event: Event
    # Those that a density can be given for. Without one, a trial runs the process.
    models: tuple[str, ...] = GRAPH_MODELS
    density: Need = "always"
    allowed: Need = "never"
    # Serves all the densities of a process at once, which `function` would take one by one.
    coupled: Callable[..., list[Row]] | None = None
    # Pairs of columns (x, y). If there are any, the picture is of the mean of each y against x.
    means: tuple[tuple[str, str], ...] = ()
    takes_patterns: bool = False

    def grid(self, given: Row, verify: bool) -> tuple[Measure, list[Cell]]:
        """The measure and the cells, for the keywords that `sweep` was given."""
        cells = self._cells(given)
        types = self.types(any("pattern" in cell.parameters for cell in cells))
        return Measure(self.name, parameters_of(tuple(types)), partial(self._load, verify)), cells

    def _cells(self, given: Row) -> list[Cell]:
        name, densities = self.name, len(given.keys() & {"density", "relative"})
        if densities and self.density == "never":
            raise ValueError(
                f"{name} finds the density: leave out density and relative, or measure closure"
            )
        if densities > 1 or (not densities and self.density == "always"):
            raise ValueError(f"to measure {name}, give exactly one of density and relative")
        if "allowed" not in given and self.allowed == "always":
            raise ValueError(
                f"to measure {name}, give allowed: the chance that a pair may be added"
            )
        if "allowed" in given and self.allowed == "never":
            raise ValueError(f"allowed is for sandwiches and rounds, not for {name}: leave it out")
        if "pattern" in given and not self.takes_patterns:
            raise ValueError(f"pattern is for hitting_time and rounds, not for {name}: give r")
        if densities:
            return graph_cells(name, self.models, given)
        if "allowed" in given:
            raise ValueError(f"to measure {name} in a host, give density or relative with allowed")
        return graph_cells(f"{name} with no density", ("process",), given)

    def types(self, has_patterns: bool) -> dict[str, Any]:
        """Of each column, in order. The version is last, so a row that was cut short lacks it."""
        real = {"always": float, "maybe": float | None}
        types: dict[str, Any] = {"measure": str, "base_seed": int, "model": str}
        types |= {"r": int | None, "pattern": str} if has_patterns else {"r": int}
        types["n"] = int
        if self.density != "never":
            types |= dict.fromkeys(["density", "relative"], real[self.density])
            types["exponent"] = float | None
        if self.allowed != "never":
            types["allowed"] = real[self.allowed]
        types |= {"trial": int, "seed": int, **self.results}
        return types | {"seconds": float, "format_version": int}

    def _run(self, verify: bool, seed: int, cells: Cells) -> list[Row]:
        shared = {"seed": seed, "verify": verify}
        try:
            if self.coupled and (first := cells[0].parameters)["model"] == "process":
                densities = [cell.parameters["density"] for cell in cells]
                return self.coupled(**shared, r=first["r"], n=first["n"], densities=densities)
            return [self.function(**shared, **cell.parameters) for cell in cells]
        except MemoryError as error:
            if (limit := default_max_memory.get()) is None or "max_memory" not in str(error):
                raise
            # The step that failed knows only of what was left for it.
            message = f"the trial needs more than {readable(limit)}: raise max_memory"
            raise MemoryError(message) from error

    def _load(self, verify: bool, cell: Cell) -> Run:
        """Compile or load the kernels, on quick trials."""
        run, given = partial(self._run, verify), cell.parameters
        model, r = given["model"], given.get("r", 4)
        # A host is listed by its edges or by the other pairs, and with 1 nothing is in the way.
        shares = (1.0, 0.9 if given["allowed"] > 0.5 else 0.1) if "allowed" in given else (1.0,)
        kind = (self.name, verify, model, r, shares, *given)
        if kind in _warmed_up or policy.never:
            return run
        policy.lose_patience()
        small = product({min(r, 4), min(r, 6)}, _SMALL_WARM_UPS)
        for (order, (n, p)), share in product([*small, (min(r, 4), _LARGE_WARM_UP)], shares):
            # All patterns share their kernels.
            quick = given | {"r": order, "pattern": "C4", "n": n, "density": p, "allowed": share}
            with default_limits(1, None):
                run(0, (graph_cell({name: quick[name] for name in given}),))
        _warmed_up.add(kind)
        return run
