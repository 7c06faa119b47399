"""What the results of `sandwich` and `probe` have in common."""

from abc import abstractmethod
from functools import partial
from typing import Any

from krnumba._checkers.solutions import Checked
from krnumba._graph.graph import Graph
from krnumba._proofs.chains import chain_for_pair
from krnumba._questions.closure_result import Closure
from krnumba._questions.obstruction import minimal_no
from krnumba._questions.options import Limits
from krnumba._questions.results import GraphResult
from krnumba._questions.verify import blamed_on_us, verify_closure
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job

# The None that the other answer gives. A type checker cannot see that `if result:` rules it out,
# so it is typed as Any, which leaves the rest of a union checked.
MaybeNone = Any


class Answer(GraphResult):
    """A closure on "yes" and a conflict on "no". It is true or false as the answer is."""

    def __init__(self, base: Graph, r: int, found: Closure | tuple[int, int], limits: Limits):
        self._base, self._r, self._found, self._limits = base, r, found, limits

    @property
    def closure(self) -> Closure | MaybeNone:
        """The least solution, or None if there is none."""
        return self._found if isinstance(self._found, Closure) else None

    @property
    def conflict(self) -> tuple[int, int] | MaybeNone:
        """The pair u < v that rules out every solution, or None if there is a solution."""
        if isinstance(self._found, Closure):
            return None
        return int(min(self._found)), int(max(self._found))

    def certificate(self, labels: bool = False) -> AnyArray | MaybeNone:
        """The proof of a "no": a chain of forced edges, which `verify_chain` can replay.

        A row (u, v, t_1, ..., t_{r-2}) forces uv: every other pair of it is an input edge or was
        forced by an earlier row. The chain ends at the conflict, if that is a forced pair. If it
        is an input edge, the chain forces a new edge at each of its ends, or is empty if both
        were given as nonprobes.

        Returns
        -------
        ndarray with shape (steps, r), or None
            Positions in `base`, or names with `labels=True`. None on "yes".
        """
        if self.conflict is None:
            return None
        return self._named(self._chain(self.conflict, self._limits), labels)

    def obstruction(self, labels: bool = False) -> AnyArray | MaybeNone:
        """A minimal set of vertices on which the answer is still "no".

        The instance that they induce is a "no", and is a "yes" once any one of them is deleted.
        Given nonprobes, allowed pairs and forbidden pairs are restricted with it. The set lies
        within the certificate, and need not be the smallest.

        Returns
        -------
        ndarray, or None
            Sorted positions, or their names with `labels=True`. None on "yes".

        Raises
        ------
        ValueError
            For a sandwich pickled by krnumba 0.1.0, which did not keep the allowed pairs.
        """
        if (chain := self.certificate()) is None:
            return None
        return self._named(minimal_no(self, chain)[0], labels)

    def _verify(self, limits: Limits, progress: bool) -> None:
        if self.closure is not None:
            verify_closure(self.closure, limits, progress, self._check_yes)
        else:
            self._verify_chain(self._chain(self.conflict, limits, progress))
            self._verify_extras(limits, progress)

    def _verify_chain(self, chain: Ints32) -> None:
        with blamed_on_us():
            self._check_no(chain, self.conflict)

    def _verify_extras(self, limits: Limits, progress: bool) -> None:
        """Check whatever else a "no" has given out."""

    def _chain(self, conflict: tuple[int, int], limits: Limits, progress: bool = False) -> Ints32:
        build = partial(chain_for_pair, self._base._adjacency, self._r, conflict)
        return limits.run(build, self._base, progress=progress)

    @abstractmethod
    def _check_yes(self, closure: Checked, job: Job) -> None:
        """Raise ValueError unless the closure, which has been checked, is a solution."""

    @abstractmethod
    def _check_no(self, chain: Ints32, conflict: tuple[int, int]) -> None:
        """Raise ValueError unless the chain proves that there is no solution."""

    @abstractmethod
    def _among(self, vertices: Ints32, job: Job) -> "Answer":
        """The answer for the instance induced on some sorted positions, which keep their names."""

    def __bool__(self) -> bool:
        return isinstance(self._found, Closure)
