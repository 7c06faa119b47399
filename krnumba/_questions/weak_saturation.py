"""Weak saturation: the fewest edges from which bootstrap percolation fills a host."""

from typing import Any, SupportsIndex

from krnumba._checkers.saturation import LowerProof, check_lower_bound, check_witness
from krnumba._graph.csr import Adjacency
from krnumba._graph.graph import Graph, as_graph, build_graph
from krnumba._graph.ids import drained
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits
from krnumba._questions.pattern import Pattern, pattern_in_words, pattern_of
from krnumba._questions.results import Verifiable
from krnumba._questions.rounds import logged
from krnumba._questions.verify import blamed_on_us
from krnumba._random.stream import new_stream
from krnumba._rounds.process import Process
from krnumba._rounds.saturation.bounds import find_bounds
from krnumba._runtime.arrays import Ints32
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job, run


class WeakSaturation(Verifiable):
    """Bounds on the weak saturation number of a host, and a witness. `weak_saturation` makes it.

    `verify` checks that `graph` fills the host, and computes `lower` again.

    Examples
    --------
    >>> import krnumba as kr
    >>> result = kr.weak_saturation([(0, 1), (0, 2), (1, 2), (2, 3)], 3)
    >>> result.lower, result.upper, result.is_exact
    (3, 3, True)
    """

    _pattern: Graph | None = None  # for K_r, and in pickles of 0.3.0

    def __init__(
        self,
        host: Graph,
        pattern: Pattern,
        graph: Graph,
        lower: int,
        proof: LowerProof,
        limits: Limits,
    ) -> None:
        self._host, self._graph, self._lower = host, graph, lower
        self._r, self._pattern = pattern
        # As plain arrays, so that a pickle names no class of the checkers.
        self._proof, self._limits = (*proof.earlier, *proof[1:]), limits

    @property
    def graph(self) -> Graph:
        """A subgraph with `upper` edges that fills the host. It has the host's vertices."""
        return self._graph

    @property
    def lower(self) -> int:
        """No subgraph with fewer edges fills the host. This is certain, whatever the seed."""
        return self._lower

    @property
    def upper(self) -> int:
        """The number of edges of `graph`."""
        return self._graph.m

    @property
    def is_exact(self) -> bool:
        """Whether the bounds meet, so that each is the weak saturation number."""
        return self.lower == self.upper

    def _verify(self, limits: Limits, progress: bool) -> None:
        proof = LowerProof(Adjacency(*self._proof[:2]), *self._proof[2:])
        pattern = self._pattern or self._r

        def work(job: Job) -> None:
            with blamed_on_us():
                with job.memory.scope():
                    check_witness(self._host, pattern, self.graph, self.upper, self._log, job)
                check_lower_bound(self._host, pattern, self.lower, proof, job)

        limits.run(work, progress=progress)

    def _log(self, job: Job) -> tuple[Ints32, Ints32]:
        """The edges that the witness gains, and the round of each."""
        return logged(Process(self.graph, self._r, self._host, pattern=self._pattern), job)

    def __repr__(self) -> str:
        found = f"{self.lower}" if self.is_exact else f"{self.lower} to {self.upper}"
        pattern = pattern_in_words(self._r, self._pattern)
        return f"WeakSaturation({pattern}, n={self._host.n}, {found} of {self._host.m} edges)"


@with_options_described
def weak_saturation(
    host: Any,
    r: SupportsIndex | None = None,
    *,
    pattern: Any = None,
    seed: SupportsIndex | None = 0,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> WeakSaturation:
    """Bound the fewest edges of a host from which bootstrap percolation fills it.

    That number is NP-hard to find. The upper bound comes from a search, and the lower one from the
    rank of a rigidity matrix. Both are certain. They meet if the host has up to 21 edges, and for
    K_r they usually do if it is dense. When memory is short, they may lie further apart.

    Parameters
    ----------
    host : Graph, or anything that `Graph` takes
        The graph to be filled. The process adds no other pairs.
    r : int, default 4
        The r of K_r, from 3 up.
    pattern : graph or str, optional
        Any graph to complete in place of K_r, as for `bootstrap`.
    seed : int or None, default 0
        Steers the search. Where the bounds do not meet, another seed may find a smaller witness.
        None takes a seed from the operating system.

    Returns
    -------
    WeakSaturation
        The bounds `lower` and `upper`, and a `graph` with `upper` edges that fills the host.

    Raises
    ------
    TypeError, ValueError
        If `host` is no graph, `r` is not a whole number from 3 up, or `seed` is not one from 0 up.
    MemoryError
        If the work cannot fit.

    Examples
    --------
    For a complete host the number is (r - 2)n - C(r - 1, 2).

    >>> import itertools
    >>> import krnumba as kr
    >>> result = kr.weak_saturation(itertools.combinations(range(6), 2), 4)
    >>> result
    WeakSaturation(r=4, n=6, 9 of 15 edges)
    >>> kr.closure(result.graph, 4).is_complete
    True
    """
    shape, limits = pattern_of(r, pattern), Limits(threads, max_memory)
    stream = new_stream(None if seed is None else whole_number(seed, "seed", 0))
    host = drained(host, max_memory)

    def work(job: Job) -> WeakSaturation:
        graph = as_graph(host, job)
        found = find_bounds(graph, shape.rule(graph.n), shape.graph, stream, job)
        witness = build_graph(found.witness, graph.n, graph._labels, job)
        proof = LowerProof(found.parts.earlier, found.parts.origin, *found.basis, found.dimension)
        return WeakSaturation(graph, shape, witness, found.lower, proof, limits)

    # Even a tiny host can keep the search busy, so the work always goes to a thread.
    return run(work, threads=threads, max_memory=max_memory, progress=progress)
