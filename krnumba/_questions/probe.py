"""Probe graphs: those made free by adding edges inside one independent set, the nonprobes."""

from collections.abc import Iterable, Mapping, Set
from functools import partial
from numbers import Real
from typing import Any, SupportsIndex

import numpy as np

from krnumba._checkers.conclusions import verify_not_partitioned_probe, verify_not_probe
from krnumba._checkers.solutions import Checked, check_nonprobes
from krnumba._closure.cover import gaining_vertices
from krnumba._graph.graph import Graph, as_graph
from krnumba._graph.ids import as_array, checked_positions, drained
from krnumba._graph.labels import names_of
from krnumba._graph.library_types import library_of
from krnumba._graph.outcome import without_blocks
from krnumba._graph.subsets import find_edge_within
from krnumba._proofs.chains import chain_for_ends
from krnumba._questions.answer import Answer, MaybeNone
from krnumba._questions.closure import Closure, wrap_closure
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.obstruction import induced
from krnumba._questions.options import Engine, Limits, Method, engine_for
from krnumba._questions.results import pair_in_words
from krnumba._runtime.arrays import BoolArray, Ints32, read_only
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


class ProbeResult(Answer):
    """The result of `probe`, which is true for a probe graph.

    A "yes" has the least `nonprobes`, and the least completion as its `closure`. A "no" has a
    `conflict`, with a `certificate` and an `obstruction`. The conflict is an input edge whose ends
    must both be nonprobes, or a forced pair with an end outside the given nonprobes.

    On a "yes", `verify` checks the closure, and that the nonprobes are independent and least. On a
    "no" it replays the certificate, which must prove its conclusion.

    Examples
    --------
    >>> import krnumba as kr
    >>> gem = [(0, 1), (1, 2), (2, 3), (4, 0), (4, 1), (4, 2), (4, 3)]
    >>> result = kr.probe([*gem, (3, 5)])
    >>> result.is_probe, result.obstruction().tolist()
    (False, [0, 1, 2, 3, 4])
    >>> result.verify()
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
        """Whether edges among independent nonprobes can leave no induced K_r - e."""
        return bool(self)

    @property
    def nonprobes(self) -> Ints32 | MaybeNone:
        """The least nonprobe set N_F, sorted, also when a set was given. None on "no"."""
        return None if self._least is None else read_only(self._least)

    def _chain(self, conflict: tuple[int, int], limits: Limits, progress: bool = False) -> Ints32:
        if self._given is not None:
            return super()._chain(conflict, limits, progress)
        build = partial(chain_for_ends, self._base._adjacency, self._r, conflict)
        return limits.run(build, self._base, progress=progress)

    def _check_yes(self, closure: Checked, job: Job) -> None:
        assert self._least is not None
        check_nonprobes(closure, self._least, self._given, job)

    def _check_no(self, chain: Ints32, conflict: tuple[int, int]) -> None:
        if self._given is None:
            verify_not_probe(self.base, self.r, chain, conflict)
        else:
            given = {end for end in conflict if self._given[end]}
            verify_not_partitioned_probe(self.base, self.r, chain, conflict, given)

    def _among(self, vertices: Ints32, job: Job) -> "ProbeResult":
        graph = induced(self.base, vertices, job)
        given = None if self._given is None else self._given[vertices]
        return _solved(graph, given, self.r, engine_for("auto"), self._limits, job)

    def __repr__(self) -> str:
        start = f"ProbeResult(r={self.r}, n={self.base.n}, "
        if self.closure is not None and self._least is not None:
            return f"{start}probe: nonprobes={len(self._least)}, added={self.closure.num_added})"
        assert self.conflict is not None
        pair = pair_in_words(self.base, self.conflict)
        if self._given is None or self._given[list(self.conflict)].all():
            return f"{start}not probe: both ends of the edge {pair} must be nonprobes)"
        return f"{start}not probe: {pair} is forced but leaves the nonprobes)"


@with_options_described
def probe(
    graph: Any,
    r: SupportsIndex = 4,
    *,
    nonprobes: Any = None,
    nonprobe_labels: Any = None,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> ProbeResult:
    """Whether adding edges inside an independent set can leave no induced K_r - e.

    The vertices of that set are the *nonprobes*. The least such set is found, unless one is given.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        Such as a list of pairs, an (m, 2) array, or a networkx graph.
    r : int, default 4
        The r of K_r - e, the clique on r vertices less one edge. K_4 - e is the diamond.
    nonprobes : collection of int, or array of bool, optional
        The nonprobes, as positions or as a mask of length n. A labelled graph takes only a mask.
    nonprobe_labels : collection, optional
        The nonprobes by name, in place of `nonprobes`.

    Returns
    -------
    ProbeResult
        It is true for a probe graph, and then has the least `nonprobes` and `closure`. Otherwise
        its `certificate()` is the proof, and its `obstruction()` is a minimal "no" within it.

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed, or a nonprobe is not a vertex.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> kr.probe(diamond).nonprobes.tolist()
    [0, 3]
    >>> kr.probe(diamond, nonprobes=[0])
    ProbeResult(r=4, n=4, not probe: (0, 3) is forced but leaves the nonprobes)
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
        return _solved(base, given, r, engine, limits, job)

    return limits.run(work, graph, method=method, progress=progress)


def _solved(
    base: Graph, given: BoolArray | None, r: int, engine: Engine, limits: Limits, job: Job
) -> ProbeResult:
    if given is not None and (edge := find_edge_within(base._adjacency, given)):
        return ProbeResult(base, r, edge, limits, given)
    outcome = without_blocks() if r > base.n else engine.solve_probe(base, given, r, job)
    if outcome.conflict is not None:
        return ProbeResult(base, r, outcome.conflict, limits, given)
    completion = wrap_closure(base, r, outcome, limits, job)
    least = gaining_vertices(base._adjacency, completion.blocks, job)
    return ProbeResult(base, r, completion, limits, given, least)


def _nonprobe_mask(graph: Graph, nonprobes: Any, labels: Any) -> BoolArray | None:
    if nonprobes is None and labels is None:
        return None
    name, given = ("nonprobes", nonprobes) if labels is None else ("nonprobe_labels", labels)
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise TypeError(f"{name} is {given!r}: give a collection, such as [{given!r}]")
    if library_of(given) or (isinstance(given, Mapping) and not isinstance(given, Set)):
        raise TypeError(f"{name} is a {type(given).__name__}: give a flat list of the nonprobes")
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
            return _in_order_of_index(graph, array.astype(np.bool_), nonprobes)
        if graph._labels is not None and len(array):
            raise ValueError(
                "the graph is labelled, so nonprobes could mean labels or positions: "
                "give nonprobe_labels, or a boolean mask"
            )
        positions = checked_positions(array, graph.n, "the nonprobes")
    is_one_each = len(positions) == graph.n > 2
    if is_one_each and set(names_of(graph._labels, np.unique(positions))) <= {0, 1}:
        raise ValueError(
            f"{name} has a 0 or 1 for each vertex, so may be a mask: give it as booleans to "
            "nonprobes if it is, or else list each nonprobe once"
        )
    mask = np.zeros(graph.n, np.bool_)
    mask[positions] = True
    return mask


def _in_order_of_index(graph: Graph, mask: BoolArray, given: Any) -> BoolArray:
    """A pandas Series may say by its index which vertex each entry is for."""
    index = getattr(given, "index", None)
    if not isinstance(index, Iterable) or list(index) == list(range(graph.n)):
        return mask
    places = [graph._find(name) for name in index]
    if places == list(range(graph.n)):
        return mask
    if len(set(places) - {None}) == graph.n and not all(isinstance(name, Real) for name in index):
        return mask[np.argsort(np.array(places))]
    raise ValueError(
        "the index of the nonprobes mask is not the graph's vertices in their order: give "
        "nonprobe_labels=mask.index[mask] to go by the index, or nonprobes=mask.to_numpy() to go "
        "by position"
    )
