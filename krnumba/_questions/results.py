"""What the results have in common: their limits, their input, and `verify`."""

from abc import abstractmethod

from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._questions.options import Limits
from krnumba._runtime.arrays import AnyArray, Ints32
from krnumba._runtime.job import Job


class Verifiable:
    """A result that can be checked, within the limits of the call that gave it."""

    __slots__ = ()
    _limits: Limits

    def verify(
        self, *, threads: int | None = None, max_memory: int | None = None, progress: bool = False
    ) -> None:
        """Check the whole result, with code that no engine uses. The class's help says how.

        Parameters
        ----------
        threads, max_memory : int, optional
            The defaults are those of the call that gave this result.
        progress : bool, default False
            Whether to show a progress bar on stderr.

        Raises
        ------
        RuntimeError
            If the result is wrong, which is a bug in krnumba.
        MemoryError
            If the check cannot fit.
        """
        threads = self._limits.threads if threads is None else threads
        max_memory = self._limits.max_memory if max_memory is None else max_memory
        self._verify(Limits(threads, max_memory), progress)

    @abstractmethod
    def _verify(self, limits: Limits, progress: bool) -> None: ...


class GraphResult(Verifiable):
    """A result about one input graph."""

    __slots__ = ()
    _base: Graph
    _r: int

    @property
    def base(self) -> Graph:
        """The input graph, whose positions this result uses. It has a host's vertices too."""
        return self._base

    @property
    def r(self) -> int:
        """The r of K_r - e."""
        return self._r

    def _named(self, positions: Ints32, labels: bool) -> AnyArray:
        """The positions as they are, or with `labels` their names."""
        job = Job(self._limits.threads, self._limits.max_memory)
        return self._base._named(positions, labels, job)


def pair_in_words(graph: Graph, pair: tuple[int, int]) -> str:
    return str(tuple(names_of(graph._labels, pair)))
