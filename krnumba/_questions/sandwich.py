"""The sandwich problem: a free graph between a lower and an upper one."""

from typing import Any, SupportsIndex

import numpy as np

from krnumba._checkers.conclusions import verify_infeasible, verify_not_free
from krnumba._checkers.listings import check_names
from krnumba._checkers.solutions import Checked, check_avoids, check_conflicts, check_within
from krnumba._graph.graph import Graph, as_graph
from krnumba._graph.ids import drained
from krnumba._graph.matching import matched
from krnumba._graph.outcome import without_blocks
from krnumba._graph.subsets import find_edge
from krnumba._questions.answer import Answer
from krnumba._questions.closure import Closure, closure, wrap_closure
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.obstruction import induced
from krnumba._questions.options import Engine, Limits, Method, engine_for
from krnumba._questions.results import pair_in_words
from krnumba._questions.verify import verify_closure
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job

_OLD_PICKLE = "this result was pickled by krnumba 0.1.0, which did not keep the allowed pairs"


class SandwichResult(Answer):
    """The result of `sandwich`, which is true if the sandwich is feasible.

    A "yes" has the least solution as its `closure`. A "no" has a `conflict`, a forced pair that is
    not allowed, with a `certificate` and an `obstruction`. `conflicts` gives all such pairs.

    On a "yes", `verify` checks the closure, and that it is allowed. On a "no" it replays the
    certificate, which must prove its conclusion, and checks `conflicts` if they were asked for.

    Examples
    --------
    >>> import krnumba as kr
    >>> lower = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]
    >>> result = kr.sandwich(lower, forbidden=[(0, 3)])
    >>> result.feasible, result.conflict, result.obstruction().tolist()
    (False, (0, 3), [0, 1, 2, 3])
    >>> result.verify()
    """

    # The upper and the forbidden graph, on the positions of `base`. A pickle of 0.1.0 lacks them.
    _bounds: tuple[Graph | None, Graph | None] | None = None
    # After a "no", the closure of `base` with no bounds, once `conflicts` has needed it.
    _closed: Closure | None = None

    @property
    def feasible(self) -> bool:
        """Whether some graph with no induced K_r - e lies between the two."""
        return bool(self)

    def conflicts(self, labels: bool = False) -> AnyArray:
        """Every forced pair that is not allowed: the least set to allow, for a solution to exist.

        The first call after a "no" closes the lower graph to its end. With `forbidden` the closure
        is not written out. With `upper` it is, and that is a MemoryError if it cannot fit.

        Returns
        -------
        ndarray with shape (k, 2)
            Rows u < v in lexicographic order, or their names with `labels=True`. Empty on "yes".
        """
        return self._named(np.empty((0, 2), np.int32) if self else self._conflicts(), labels)

    def _conflicts(self) -> Ints32:
        bound, is_upper = self._bound()
        if self._closed is None:
            threads, max_memory = self._limits.threads, self._limits.max_memory
            self._closed = closure(self._base, self._r, threads=threads, max_memory=max_memory)
        count = self._closed.num_added if is_upper else bound.m
        what = f"looking for conflicts among {count:,} pairs"
        Job(max_memory=self._limits.max_memory).memory.require(24 * count, what)
        pairs = self._closed.added() if is_upper else bound.edges()
        found = (bound if is_upper else self._closed).has_edge(*pairs.T, labels=False)
        return pairs.compress(~found if is_upper else found, axis=0)

    def _bound(self) -> tuple[Graph, bool]:
        """The graph that made this a "no", and whether it is the upper one."""
        if self._bounds is None:
            raise ValueError(f"{_OLD_PICKLE}: solve the sandwich again to get its conflicts")
        upper, forbidden = self._bounds
        bound = upper or forbidden
        assert bound is not None
        return bound, upper is not None

    def _verify(self, limits: Limits, progress: bool) -> None:
        super()._verify(limits, progress)
        if self._bounds is None:
            checked = "closure" if self else "chain"
            raise ValueError(f"only the {checked} is checked: {_OLD_PICKLE}: solve it again")

    def _verify_extras(self, limits: Limits, progress: bool) -> None:
        if self._closed is None:
            return
        pairs, names = self.conflicts(), self.conflicts(labels=True)
        bound, is_upper = self._bound()

        def also(checked: Checked, job: Job) -> None:
            check_conflicts(checked, pairs, bound, is_upper, job)
            check_names(self._base, "conflicts", pairs, names)

        verify_closure(self._closed, limits, progress, also)

    def _check_yes(self, closure: Checked, job: Job) -> None:
        upper, forbidden = self._bounds or (None, None)
        if upper is not None:
            check_within(closure, upper, job)
        if forbidden is not None:
            check_avoids(closure, forbidden, job)

    def _check_no(self, chain: Ints32, conflict: tuple[int, int]) -> None:
        if self._bounds is None:
            verify_not_free(self.base, self.r, chain, conflict)
        else:
            upper, forbidden = self._bounds
            verify_infeasible(self.base, self.r, chain, conflict, upper=upper, forbidden=forbidden)

    def _among(self, vertices: Ints32, job: Job) -> "SandwichResult":
        if self._bounds is None:
            raise ValueError(f"{_OLD_PICKLE}: solve the sandwich again to get an obstruction")
        upper, forbidden = (each and induced(each, vertices, job) for each in self._bounds)
        lower = induced(self.base, vertices, job)
        return _solved(lower, upper, forbidden, self.r, engine_for("auto"), self._limits, job)

    def __repr__(self) -> str:
        start = f"SandwichResult(r={self.r}, n={self.base.n}, "
        if self.closure is not None:
            return (
                f"{start}feasible: edges={self.closure.num_edges}, added={self.closure.num_added})"
            )
        assert self.conflict is not None
        pair = pair_in_words(self.base, self.conflict)
        return f"{start}infeasible: {pair} is forced but not allowed)"


@with_options_described
def sandwich(
    lower: Any,
    upper: Any = None,
    r: SupportsIndex = 4,
    *,
    forbidden: Any = None,
    method: Method = "auto",
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> SandwichResult:
    """The least graph with no induced K_r - e that holds `lower` and uses only allowed pairs.

    Give the allowed pairs as `upper`, or the others as `forbidden`. With neither, all are allowed.
    Vertices are matched by name, and beside a labelled graph a list of pairs holds names.

    Parameters
    ----------
    lower : Graph, or anything that `Graph` takes
        The edges that are required: a list of pairs, an (m, 2) array, a networkx graph and so on.
    upper : the same, optional
        The pairs that are allowed, among them every edge of `lower`.
    r : int, default 4
        The r of K_r - e, the clique on r vertices less one edge. K_4 - e is the diamond.
    forbidden : the same as `lower`, optional
        The pairs that are not allowed, in place of `upper`.
    method : {"auto", "blocks", "worlds"}, default "auto"
        The engine. "worlds" is the paper's algorithm, and "blocks" is usually faster. "auto" starts
        with "blocks". Given `upper`, it hands over to "worlds" if that is needed to keep the
        paper's time bound, and "worlds" fits in memory.

    Returns
    -------
    SandwichResult
        It is true if there is a solution, and then its `closure` is the least one: every solution
        contains it. Otherwise its `conflict` is a forced pair that is not allowed, and its
        `certificate()` is the proof.

    Raises
    ------
    ValueError
        If an edge of `lower` is not allowed, if both `upper` and `forbidden` are given, or if
        the vertices of the two graphs cannot be matched for certain.
    TypeError
        If an argument is of the wrong kind.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    The diamond lacks only the edge (0, 3), so every solution has it.

    >>> import krnumba as kr
    >>> diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    >>> result = kr.sandwich(diamond, [*diamond, (0, 3), (3, 4)])
    >>> result.feasible, result.closure.added().tolist()
    (True, [[0, 3]])
    >>> result = kr.sandwich(diamond, forbidden=[(0, 3)])
    >>> result
    SandwichResult(r=4, n=4, infeasible: (0, 3) is forced but not allowed)
    >>> result.certificate().tolist()
    [[0, 3, 1, 2]]
    """
    r, engine, limits = whole_number(r, "r", 3), engine_for(method), Limits(threads, max_memory)
    if upper is not None and forbidden is not None:
        raise ValueError("both upper and forbidden were given: give one, as each settles the other")
    lower, upper, forbidden = (drained(each, max_memory) for each in (lower, upper, forbidden))

    def work(job: Job) -> SandwichResult:
        allowed = barred = None
        if upper is not None:
            base, allowed = matched(lower, upper, "upper", job)
        elif forbidden is not None:
            base, barred = matched(lower, forbidden, "forbidden", job)
        else:
            base = as_graph(lower, job)
        check_lower_is_allowed(base, allowed, barred)
        return _solved(base, allowed, barred, r, engine, limits, job)

    return limits.run(work, lower, upper, forbidden, method=method, progress=progress)


def _solved(
    lower: Graph,
    upper: Graph | None,
    forbidden: Graph | None,
    r: int,
    engine: Engine,
    limits: Limits,
    job: Job,
) -> SandwichResult:
    outcome = (
        without_blocks() if r > lower.n else engine.solve_sandwich(lower, upper, forbidden, r, job)
    )
    found = outcome.conflict or wrap_closure(lower, r, outcome, limits, job)
    result = SandwichResult(lower, r, found, limits)
    result._bounds = upper, forbidden
    return result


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
