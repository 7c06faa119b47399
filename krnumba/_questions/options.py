"""The arguments that all questions share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, Literal, Protocol, TypeVar, cast

from krnumba._graph.graph import Graph
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job, run

Method = Literal["auto", "blocks", "worlds"]
Result = TypeVar("Result")

# With so few vertices, either engine ends before anyone could press Ctrl-C, whatever r is.
_TINY = 16
_ENGINES = {"auto": "_blocks", "blocks": "_blocks", "worlds": "_worlds"}


class Engine(Protocol):
    """An engine's module. All graphs of a call have the same n, and 3 <= r <= n."""

    def solve_sandwich(
        self, lower: Graph, upper: Graph | None, forbidden: Graph | None, r: int, job: Job
    ) -> Outcome: ...

    def solve_probe(
        self, graph: Graph, nonprobes: BoolArray | None, r: int, job: Job
    ) -> Outcome: ...

    def find_obstruction(self, graph: Graph, r: int, job: Job) -> Ints32 | None: ...


def engine_for(method: Any) -> Engine:
    if not isinstance(method, str) or method not in _ENGINES:
        raise ValueError(f"method is {method!r}: choose 'auto', 'blocks' or 'worlds'")
    return _load(_ENGINES[method])


@cache
def _load(folder: str) -> Engine:
    return cast(Engine, import_module(f"krnumba.{folder}.engine"))


@dataclass(frozen=True)
class Limits:
    """A call's threads and memory. Its result keeps them for the work that it does on request."""

    threads: int | None
    max_memory: int | None

    def run(self, work: Callable[[Job], Result], *graphs: Any, progress: bool = False) -> Result:
        brief = all(g is None or (isinstance(g, Graph) and g.n <= _TINY) for g in graphs)
        return run(
            work,
            threads=self.threads,
            max_memory=self.max_memory,
            progress=progress,
            brief=brief and any(g is not None for g in graphs),
        )
