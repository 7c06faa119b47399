"""The sandwich problem: a free graph between a lower and an upper one."""

from typing import Any

from krnumba._graph.align import align
from krnumba._graph.graph import Graph, as_graph
from krnumba._graph.ids import drained
from krnumba._graph.outcome import without_blocks
from krnumba._graph.subsets import find_edge
from krnumba._questions.answer import Answer
from krnumba._questions.closure import wrap_closure
from krnumba._questions.options import Limits, Method, engine_for
from krnumba._questions.reasons import explained, pair_in_words
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


class SandwichResult(Answer):
    """The answer of `sandwich`. Its conflict is a forced pair that is not allowed."""

    @property
    def feasible(self) -> bool:
        return bool(self)

    def certificate(self) -> Ints32 | None:
        """The chain of forced edges that ends at the conflict, or None on "yes"."""
        if self.conflict is None:
            return None
        return explained(self.base, self.r, self.conflict, self._limits)

    def __repr__(self) -> str:
        start = f"SandwichResult(r={self.r}, n={self.base.n}, "
        if self.closure is not None:
            return (
                f"{start}feasible: edges={self.closure.num_edges}, added={self.closure.num_added})"
            )
        assert self.conflict is not None
        pair = pair_in_words(self.base, self.conflict)
        return f"{start}infeasible: {pair} is forced but not allowed)"


def sandwich(
    lower: Any,
    upper: Any = None,
    r: int = 4,
    *,
    forbidden: Any = None,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> SandwichResult:
    """The least graph with no induced K_r - e that holds `lower` and uses only allowed pairs.

    Give the allowed pairs as `upper`, or the others as `forbidden`. With neither, all are allowed.
    """
    r, engine, limits = whole_number(r, "r", 3), engine_for(method), Limits(threads, max_memory)
    if upper is not None and forbidden is not None:
        raise ValueError("both upper and forbidden were given: give one, as each settles the other")
    lower, upper, forbidden = (drained(each, max_memory) for each in (lower, upper, forbidden))

    def work(job: Job) -> SandwichResult:
        base, allowed, barred = as_graph(lower, job), None, None
        if upper is not None:
            base, allowed = align(base, as_graph(upper, job), job)
        elif forbidden is not None:
            base, barred = align(base, as_graph(forbidden, job), job)
        check_lower_is_allowed(base, allowed, barred)
        outcome = without_blocks()
        if r <= base.n:
            outcome = engine.solve_sandwich(base, allowed, barred, r, job)
        found = outcome.conflict or wrap_closure(base, r, outcome, limits, job)
        return SandwichResult(base, r, found, limits)

    return limits.run(work, lower, upper, forbidden, method=method, progress=progress)


def check_lower_is_allowed(lower: Graph, upper: Graph | None, forbidden: Graph | None) -> None:
    if upper and (edge := find_edge(lower._adjacency, upper._adjacency, in_other=False)):
        raise ValueError(
            f"the lower edge {pair_in_words(lower, edge)} is missing from the upper graph: "
            "the upper graph must hold every lower edge, so add it there or drop it"
        )
    if forbidden and (edge := find_edge(lower._adjacency, forbidden._adjacency, in_other=True)):
        raise ValueError(
            f"the lower edge {pair_in_words(lower, edge)} is also forbidden: "
            "drop it from one of the two"
        )
