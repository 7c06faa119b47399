"""Bootstrap percolation, round by round, inside a host or with some pairs forbidden."""

from typing import Any, SupportsIndex

import numpy as np

from krnumba._checkers.rounds import check_bootstrap
from krnumba._graph.graph import Graph, build_graph
from krnumba._questions.closure_result import Supergraph
from krnumba._questions.docstrings import with_options_described
from krnumba._questions.options import Limits
from krnumba._questions.pattern import clique, pattern_in_words, pattern_of
from krnumba._questions.rounds import as_given, closed, logged, play
from krnumba._questions.verify import blamed_on_us
from krnumba._rounds.added import Added, index_groups, look_up, write_edges
from krnumba._rounds.chains import Past, chain_to, past_of
from krnumba._rounds.engine import count_rounds
from krnumba._rounds.process import Process
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, read_only
from krnumba._runtime.checks import whole_number
from krnumba._runtime.job import Job


class BootstrapResult(Supergraph):
    """The result of `bootstrap`: how many edges each round adds, and the graph at the end.

    Only `edges`, `added`, `to_graph`, `to_networkx`, `explain`, `witness` and `verify` write the
    edges out. `verify` checks that each round is right and the end is stable, and may be much
    slower than `bootstrap`.

    Examples
    --------
    >>> import krnumba as kr
    >>> result = kr.bootstrap([(0, 1), (1, 2), (2, 3), (3, 4)], 3, forbidden=[(1, 3)])
    >>> result.counts.tolist(), result.is_complete, result.has_edge(0, 4)
    ([2, 3], True, True)
    >>> result.verify()
    """

    __slots__ = ("_added", "_base", "_counts", "_cover", "_limits", "_past", "_process")
    _WHERE, _SUMMARY = "at the end", "counts"

    def __init__(self, process: Process, counts: Ints64, added: Added, limits: Limits) -> None:
        self._process, self._counts, self._added, self._limits = process, counts, added, limits
        self._base, self._cover = process.base, None
        self._past: Past | None = None

    @property
    def r(self) -> int | Any:  # not `| None`, or r - 2 would fail a type checker
        """The r of K_r, or None for any other pattern."""
        return None if self._process.pattern else self._process.r

    @property
    def pattern(self) -> Graph:
        """The graph that each added edge completes."""
        return self._process.pattern or clique(self._process.r)

    @property
    def counts(self) -> Ints64:
        """counts[i] is the number of edges that round i + 1 adds. None of them is zero."""
        return read_only(self._counts)

    @property
    def num_rounds(self) -> int:
        """The number of rounds that added an edge: the running time, if `is_stable`."""
        return len(self._counts)

    @property
    def num_edges(self) -> int:
        """The number of edges at the end, with those of the input."""
        return self._base.m + int(self._counts.sum())

    @property
    def is_complete(self) -> bool:
        """Whether every allowed pair is an edge at the end: whether the host is filled."""
        return self.num_edges == self._process.num_allowed

    @property
    def is_stable(self) -> bool:
        """Whether the process is known to be over: it ended before `max_rounds`, or is complete."""
        return self.num_rounds != self._process.max_rounds or self.is_complete

    def witness(self, u: Any, v: Any, *, labels: bool | None = None) -> Graph:
        """The input's edges that `explain` uses. Played alone, they add uv in the same round.

        Parameters
        ----------
        u, v : vertex
            The ends of an edge at the end. An input edge is its own witness.
        labels : bool, optional
            Whether the ends are names. It must be given if the graph's labels are integers.
        """
        base, ends = self.base, self._edge(u, v, labels)
        chain = self._chain(ends)
        pairs = chain[:, self.pattern.edges()] if len(chain) else np.array(ends, np.int32)
        pairs = pairs.reshape(-1, 2)
        used = pairs[base.has_edge(*pairs.T, labels=False)]
        return self._limits.run(lambda job: build_graph(used, base.n, base._labels, job), base)

    def _verify(self, limits: Limits, progress: bool) -> None:
        def work(job: Job) -> None:
            log = self._log(job)
            with blamed_on_us():
                check_bootstrap(self, *self._bounds(job), *log, self._process.max_rounds, job)

        limits.run(work, progress=progress)

    def _log(self, job: Job) -> tuple[Ints32, Ints32]:
        """The added edges and the round of each, found by playing again."""
        return logged(self._process, job)

    def _bounds(self, job: Job) -> tuple[Graph | None, Graph | None]:
        """The host and the forbidden pairs, on the positions of `base`."""
        return as_given(self._process.host, job), as_given(self._process.forbidden, job)

    def _chain(self, edge: tuple[int, int]) -> Ints32:
        (u, v), process = edge, self._process
        if self.base.has_edge(u, v, labels=False):
            return np.empty((0, process.r), np.int32)

        def work(job: Job) -> Ints32:
            self._past = self._past or past_of(self.base._adjacency, *self._log(job), job)
            return chain_to(u, v, self._past, process, self.pattern.edges(), job)

        chain = self._limits.run(work)
        if not process.pattern:
            chain[-1, :2] = u, v
        return chain

    def _look_up(self, us: Ints32, vs: Ints32, found: BoolArray, job: Job) -> None:
        self._cover = self._cover or index_groups(self._added, self._base._adjacency, job)
        look_up(self._added, self._cover, us, vs, found, job)

    def _write_all(self, num_added: int, only_added: bool, job: Job) -> Ints32:
        others = None if only_added else self._base._adjacency
        return write_edges(self._added, num_added, others, job)

    def __reduce__(self) -> tuple[Any, ...]:
        return BootstrapResult, (self._process, self._counts, self._added, self._limits)

    def __repr__(self) -> str:
        pattern = pattern_in_words(self._process.r, self._process.pattern)
        return (
            f"BootstrapResult({pattern}, n={self.base.n}, rounds={self.num_rounds}, "
            f"edges={self.num_edges}, added={self.num_added}, complete={self.is_complete}, "
            f"stable={self.is_stable})"
        )


@with_options_described
def bootstrap(
    graph: Any,
    r: SupportsIndex | None = None,
    *,
    pattern: Any = None,
    host: Any = None,
    forbidden: Any = None,
    max_rounds: SupportsIndex | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: bool = False,
) -> BootstrapResult:
    """Play bootstrap percolation, and count the edges that each round adds.

    A round adds, all at once, every allowed pair that completes a K_r, or a copy of the pattern.
    A pair that is not allowed is skipped, and the process goes on. Vertices are matched as they are
    by `sandwich`.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
        The graph before the first round.
    r : int, default 4
        The r of K_r, from 3 up.
    pattern : graph or str, optional
        Any graph to complete in place of K_r. It has up to 16 vertices, none of them isolated. Text
        is a graph6 line, or a name such as "K5-e", "K3,3", "C5", "P4", "W5", "Q3" or "petersen".
    host : the same as `graph`, optional
        The pairs that are allowed, among them every edge of `graph`. By default, all are.
    forbidden : the same as `graph`, optional
        The pairs that are not allowed, in place of `host`.
    max_rounds : int, optional
        The most rounds to play.

    Returns
    -------
    BootstrapResult

    Raises
    ------
    ValueError, TypeError
        If an argument is malformed, an edge of `graph` is not allowed, or both `host` and
        `forbidden` are given, or both `r` and `pattern`.
    MemoryError
        If the work cannot fit. It takes up to 3 bits for each ordered pair of vertices that depend
        on each other, or for K_r about 30 bytes for each edge of a sparse host.

    Examples
    --------
    A path fills K_4, but gains nothing inside a 4-cycle.

    >>> import krnumba as kr
    >>> path = [(0, 1), (1, 2), (2, 3)]
    >>> kr.bootstrap(path, 3)
    BootstrapResult(r=3, n=4, rounds=2, edges=6, added=3, complete=True, stable=True)
    >>> kr.bootstrap(path, 3, host=[*path, (0, 3)]).num_added
    0
    >>> kr.bootstrap(path, pattern="C4").added().tolist()
    [[0, 3]]
    """
    shape, limits = pattern_of(r, pattern), Limits(threads, max_memory)
    most = None if max_rounds is None else whole_number(max_rounds, "max_rounds", 0)

    def work(process: Process, job: Job) -> BootstrapResult:
        return BootstrapResult(process, *count_rounds(process, closed(process, job), job), limits)

    return play(work, (graph, host, forbidden), shape, most, limits, progress)
