"""Probe graphs: those made free by adding edges inside one independent set, the nonprobes."""

from typing import Any

import numpy as np

from krnumba._closure.cover import gaining_vertices
from krnumba._graph.graph import Graph, as_graph
from krnumba._graph.ids import as_array, checked_positions, drained
from krnumba._graph.outcome import without_blocks
from krnumba._graph.subsets import find_edge_within
from krnumba._questions.answer import Answer
from krnumba._questions.closure import Closure, wrap_closure
from krnumba._questions.options import Limits, Method, engine_for
from krnumba._questions.reasons import explained, pair_in_words
from krnumba._runtime.arrays import BoolArray, Ints32, read_only
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


class ProbeResult(Answer):
    """The answer of `probe`.

    Its conflict is an input edge whose ends must both be nonprobes, or a forced pair with an end
    outside the given nonprobes.
    """

    def __init__(
        self,
        base: Graph,
        r: int,
        found: Closure | tuple[int, int],
        limits: Limits,
        given: BoolArray | None,
        least: Ints32 | None = None,
    ) -> None:
        super().__init__(base, r, found, limits)
        self._given, self._least = given, least

    @property
    def is_probe(self) -> bool:
        return bool(self)

    @property
    def nonprobes(self) -> Ints32 | None:
        """The least nonprobe set N_F, sorted, also when a set was given. None on "no"."""
        return None if self._least is None else read_only(self._least)

    def certificate(self) -> Ints32 | None:
        """The chain that forces a new edge at each end of the conflict, or None on "yes".

        If nonprobes were given, it ends at the forced pair that leaves them, and it is empty if
        they are not independent.
        """
        if self.conflict is None:
            return None
        each_end = self._given is None
        return explained(self.base, self.r, self.conflict, self._limits, each_end=each_end)

    def __repr__(self) -> str:
        start = f"ProbeResult(r={self.r}, n={self.base.n}, "
        if self.closure is not None and self._least is not None:
            return f"{start}probe: nonprobes={len(self._least)}, added={self.closure.num_added})"
        assert self.conflict is not None
        pair = pair_in_words(self.base, self.conflict)
        if self._given is None or self._given[list(self.conflict)].all():
            return f"{start}not probe: both ends of the edge {pair} must be nonprobes)"
        return f"{start}not probe: {pair} is forced but leaves the nonprobes)"


def probe(
    graph: Any,
    r: int = 4,
    *,
    nonprobes: Any = None,
    nonprobe_labels: Any = None,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> ProbeResult:
    """Whether adding edges inside an independent set can leave no induced K_r - e.

    The set is found, unless it is given: as `nonprobes` (positions, or a boolean mask of length n)
    or as `nonprobe_labels`.
    """
    r, engine, limits = whole_number(r, "r", 3), engine_for(method), Limits(threads, max_memory)
    if nonprobes is not None and nonprobe_labels is not None:
        raise ValueError("both nonprobes and nonprobe_labels were given: give one")
    graph = drained(graph, max_memory)
    nonprobes = drained(nonprobes, max_memory)
    nonprobe_labels = drained(nonprobe_labels, max_memory)

    def work(job: Job) -> ProbeResult:
        base = as_graph(graph, job)
        given = _nonprobe_mask(base, nonprobes, nonprobe_labels)
        outcome = without_blocks(
            None if given is None else find_edge_within(base._adjacency, given)
        )
        if outcome.conflict is None and r <= base.n:
            outcome = engine.solve_probe(base, given, r, job)
        if outcome.conflict is not None:
            return ProbeResult(base, r, outcome.conflict, limits, given)
        completion = wrap_closure(base, r, outcome, limits, job)
        least = gaining_vertices(base._adjacency, completion.blocks, job)
        return ProbeResult(base, r, completion, limits, given, least)

    return limits.run(work, graph, method=method, progress=progress)


def _nonprobe_mask(graph: Graph, nonprobes: Any, labels: Any) -> BoolArray | None:
    if nonprobes is None and labels is None:
        return None
    name, given = ("nonprobes", nonprobes) if labels is None else ("nonprobe_labels", labels)
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise TypeError(f"{name} is {given!r}: give a collection, such as [{given!r}]")
    if isinstance(given, dict):
        raise TypeError(f"{name} is a dict, whose values would be ignored: list the nonprobes")
    if labels is not None:
        positions = np.array([graph._position(label) for label in labels], np.int32)
    else:
        array = as_array(nonprobes, "the nonprobes")
        if array.ndim != 1:
            raise ValueError(f"nonprobes has shape {array.shape}: give a flat collection")
        if array.dtype == np.bool_:
            if len(array) != graph.n:
                raise ValueError(
                    f"the nonprobes mask has length {len(array)}, but the graph has {graph.n} "
                    "vertices: give one entry for each"
                )
            return array.astype(np.bool_)
        if graph._labels is not None and len(array):
            raise ValueError(
                "the graph is labelled, so nonprobes could mean labels or positions: "
                "give nonprobe_labels, or a boolean mask"
            )
        positions = checked_positions(array, graph.n, "the nonprobes")
    mask = np.zeros(graph.n, np.bool_)
    mask[positions] = True
    return mask
