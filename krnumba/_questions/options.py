"""The arguments that all questions share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, Literal, Protocol, TypeVar, cast

import numpy as np

from krnumba._graph.graph import Graph, is_short
from krnumba._graph.ids import largest_of
from krnumba._graph.outcome import Outcome
from krnumba._runtime.arrays import BoolArray, Ints32
from krnumba._runtime.job import Job, run

Method = Literal["auto", "blocks", "worlds"]
Result = TypeVar("Result")
Prepared = TypeVar("Prepared")

# With so few vertices, either engine ends before anyone could press Ctrl-C, whatever r is.
_TINY = 16
# Up to this size, no kernel of the block engine runs for long without returning to Python.
_SMALL = 1 << 15
_SHORT = 1 << 16  # pairs
_ENGINES = {"auto": "_questions.guarantee", "blocks": "_blocks.engine", "worlds": "_worlds.engine"}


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
def _load(module: str) -> Engine:
    return cast(Engine, import_module(f"krnumba.{module}"))


@dataclass(frozen=True)
class Limits:
    """A call's threads and memory. Its result keeps them for the work that it does on request."""

    threads: int | None
    max_memory: int | None

    def run(
        self,
        work: Callable[[Job], Result],
        *graphs: Any,
        method: Method | None = None,
        progress: bool = False,
    ) -> Result:
        """Small graphs skip the worker thread, which would cost more than their work does."""
        resumable, brief = method in ("auto", "blocks"), False
        for graph in graphs:
            if graph is not None and not (brief := _is_brief(graph, resumable)):
                break
        return run(
            work, threads=self.threads, max_memory=self.max_memory, progress=progress, brief=brief
        )

    def run_prepared(
        self,
        prepare: Callable[[Job], Prepared],
        work: Callable[[Prepared, Job], Result],
        is_quick: Callable[[Prepared], bool],
        inputs: Sequence[Any],
        progress: bool,
    ) -> Result:
        """Short inputs are prepared at once, and then it is known whether `work` needs a thread."""
        options: Any = {"threads": self.threads, "max_memory": self.max_memory}
        if not all(each is None or is_short(each, _SHORT) for each in inputs):
            return run(lambda job: work(prepare(job), job), progress=progress, **options)
        ready, held = run(lambda job: (prepare(job), job.memory.held), brief=True, **options)

        def go_on(job: Job) -> Result:
            job.memory.claim(held, "the input")
            return work(ready, job)

        return run(go_on, progress=progress, brief=is_quick(ready), **options)


def _is_brief(graph: Any, resumable: bool) -> bool:
    if isinstance(graph, Graph):
        return graph.n <= _TINY or (resumable and max(graph.n, graph.m) <= _SMALL)
    if not resumable or type(graph) is not np.ndarray or graph.dtype.kind not in "iu":
        return False
    return graph.size == 0 or (graph.size <= 2 * _SMALL and largest_of(graph) < _SMALL)
