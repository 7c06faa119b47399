"""What the results of `sandwich` and `probe` have in common."""

from abc import abstractmethod
from typing import TYPE_CHECKING

from krnumba._graph.graph import Graph
from krnumba._questions.closure import Closure
from krnumba._questions.options import Limits
from krnumba._questions.reasons import explained
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.job import Job

if TYPE_CHECKING:
    from krnumba._checkers.solutions import Checked


class Answer:
    """A closure on "yes" and a conflict on "no". It is true or false as the answer is."""

    def __init__(self, base: Graph, r: int, found: Closure | tuple[int, int], limits: Limits):
        self._base, self._r, self._found, self._limits = base, r, found, limits

    @property
    def base(self) -> Graph:
        """The input (lower) graph, whose positions this result uses."""
        return self._base

    @property
    def r(self) -> int:
        """The r of K_r - e."""
        return self._r

    @property
    def closure(self) -> Closure | None:
        """The least solution, or None if there is none."""
        return self._found if isinstance(self._found, Closure) else None

    @property
    def conflict(self) -> tuple[int, int] | None:
        """The pair u < v that rules out every solution, or None if there is a solution."""
        if isinstance(self._found, Closure):
            return None
        return int(min(self._found)), int(max(self._found))

    def certificate(self) -> Ints32 | None:
        """The proof of a "no": a chain of forced edges, which `verify_chain` can replay.

        A row (u, v, t_1, ..., t_{r-2}) forces uv: every other pair of it is an input edge or was
        forced by an earlier row. The chain ends at the conflict, if that is a forced pair. If it
        is an input edge, the chain forces a new edge at each of its ends, or is empty if both
        were given as nonprobes.

        Returns
        -------
        ndarray of int32 with shape (steps, r), or None
            Positions in `base`, or None on "yes".
        """
        return None if self.conflict is None else self._chain(self.conflict, self._limits)

    def obstruction(self) -> Ints32 | None:
        """A minimal set of vertices on which the answer is still "no".

        The instance that they induce is a "no", and is a "yes" once any one of them is deleted.
        Given nonprobes, allowed pairs and forbidden pairs are restricted with it. The set lies
        within the certificate, and need not be the smallest.

        Returns
        -------
        ndarray of int32, or None
            Sorted positions, or None on "yes".

        Raises
        ------
        ValueError
            For a sandwich pickled by krnumba 0.1.0, which did not keep the allowed pairs.
        """
        from krnumba._questions.obstruction import minimal_no

        chain = self.certificate()
        return None if chain is None else minimal_no(self, chain)[0]

    def verify(
        self, *, threads: int | None = None, max_memory: int | None = None, progress: bool = False
    ) -> None:
        """Check the whole answer, with code that neither engine uses.

        For a "yes", the closure is checked as by `Closure.verify`. For a sandwich it must also be
        allowed, and for a probe graph the nonprobes must be independent and least. For a "no",
        the certificate is replayed, and must prove its conclusion.

        Parameters
        ----------
        threads, max_memory : int, optional
            The defaults are those of the call that gave this result.
        progress : bool, default False
            Whether to show a progress bar on stderr.

        Raises
        ------
        RuntimeError
            If the answer is wrong, which is a bug in krnumba.
        MemoryError
            If the check cannot fit.
        """
        from krnumba._questions.verify import blamed_on_us, overridden, verify_closure

        limits = overridden(self._limits, threads, max_memory)
        if self.closure is not None:
            verify_closure(self.closure, limits, progress, self._check_yes)
        elif self.conflict is not None:
            chain = self._chain(self.conflict, limits, progress)
            with blamed_on_us():
                self._check_no(chain, self.conflict)

    def _chain(self, conflict: tuple[int, int], limits: Limits, progress: bool = False) -> Ints32:
        return explained(self._base, self._r, conflict, limits, progress=progress)

    @abstractmethod
    def _check_yes(self, closure: "Checked", job: Job) -> None:
        """Raise ValueError unless the closure, which has been checked, is a solution."""

    @abstractmethod
    def _check_no(self, chain: Ints32, conflict: tuple[int, int]) -> None:
        """Raise ValueError unless the chain proves that there is no solution."""

    @abstractmethod
    def _among(self, vertices: Ints32, job: Job) -> "Answer":
        """The answer for the instance induced on some sorted positions, which keep their names."""

    def __bool__(self) -> bool:
        return isinstance(self._found, Closure)
