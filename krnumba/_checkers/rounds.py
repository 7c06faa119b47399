"""Is a run of the process right? Each function raises ValueError with the reason if it is not."""

from typing import Any, Protocol

import numpy as np

from krnumba._checkers.faults import named
from krnumba._checkers.known import KnownAnswers
from krnumba._checkers.listings import Listable, check_look_ups, check_names
from krnumba._checkers.pattern_rounds import check_pattern_rounds
from krnumba._checkers.sets import are_edges
from krnumba._checkers.timeline import LoggedRun, check_timeline
from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, as_graph, build_graph
from krnumba._runtime.arrays import Ints32, Ints64
from krnumba._runtime.job import Job

_PAIRS_ASKED = 1 << 11


class Played(Listable, Protocol):
    """What a `BootstrapResult` tells its user."""

    @property
    def base(self) -> Graph: ...
    @property
    def r(self) -> int | None: ...
    @property
    def pattern(self) -> Graph: ...
    @property
    def counts(self) -> Ints64: ...
    @property
    def num_rounds(self) -> int: ...
    @property
    def num_edges(self) -> int: ...
    @property
    def num_added(self) -> int: ...
    @property
    def is_complete(self) -> bool: ...
    @property
    def is_stable(self) -> bool: ...
    def to_graph(self) -> Graph: ...


def check_bootstrap(
    result: Played,
    host: Graph | None,
    forbidden: Graph | None,
    added: Ints32,
    round_of: Ints32,
    max_rounds: int | None,
    job: Job,
) -> None:
    """Check a log of the same run, and then that the result says what the log does."""
    graph, pattern = result.base, result.r or result.pattern
    last = check_rounds(graph, host, forbidden, pattern, added, round_of, result.is_stable, job)
    counts = np.bincount(round_of)[1:]
    if max_rounds is not None and len(counts) > max_rounds:
        raise ValueError(f"{len(counts):,} rounds were played, but max_rounds is {max_rounds:,}")
    if not result.is_stable and len(counts) != max_rounds:
        raise ValueError(f"the process was left after {len(counts):,} rounds, before it was over")
    allowed = host.m if host else graph.n * (graph.n - 1) // 2 - (forbidden.m if forbidden else 0)
    for name, right in [
        ("num_rounds", len(counts)),
        ("num_edges", last.m),
        ("num_added", len(added)),
        ("is_complete", last.m == allowed),
    ]:
        if getattr(result, name) != right:
            raise ValueError(f"{name} is {getattr(result, name)}, but should be {right}")
    if not np.array_equal(result.counts, counts):
        raise ValueError("counts does not hold the number of edges that each round adds")
    _check_edges(result, last, added, job)


def check_rounds(
    graph: Graph,
    host: Graph | None,
    forbidden: Graph | None,
    pattern: int | Graph,
    added: Ints32,
    round_of: Ints32,
    is_stable: bool,
    job: Job,
) -> Graph:
    """Check a log as `rounds` gives it, and return the graph that it ends with.

    The pattern is a graph, or the r of K_r. If the log is not said to be stable, then nothing is
    asked of the rounds after its last.
    """
    last = _last_graph(graph, added, round_of, job)
    played = int(round_of.max(initial=0)) + is_stable
    with _KNOWN:
        _check_run(LoggedRun(graph, last, host, forbidden, added, round_of, played), pattern, job)
    return last


def _check_run(run: LoggedRun, pattern: int | Graph, job: Job) -> None:
    graph, added = run.graph, run.added
    for limit, expected in ((run.host, True), (run.forbidden, False)):
        if limit is not None:
            for pair in added[are_edges(limit._adjacency, added) != expected]:
                raise ValueError(f"the pair {named(graph, pair)} is added, but is not allowed")
    if not run.played:
        return
    if isinstance(pattern, Graph):
        check_pattern_rounds(run, pattern, job)
    elif pattern <= graph.n:
        check_timeline(run, pattern, job)
    elif len(added):
        raise ValueError(f"edges are added, but {graph.n} vertices hold no K_{pattern}")


def _last_graph(graph: Graph, added: Ints32, round_of: Ints32, job: Job) -> Graph:
    """The graph plus the log's edges, once the log is known to be well formed."""
    if round_of.ndim != 1 or added.shape != (len(round_of), 2):
        raise ValueError("the log does not hold one round for each added pair")
    job.memory.claim(8 * (graph.m + len(added)) + 4 * len(added), "checking the rounds")
    if len(added) and not 1 <= round_of.min() <= round_of.max() <= len(added):
        raise ValueError(f"the rounds of the log do not lie in 1..{len(added):,}")
    if len(added) and not 0 <= added.min() <= added.max() < graph.n:
        raise ValueError(f"the log holds a vertex that is not in 0..{graph.n - 1:,}")
    us, vs = added.T
    follows = (us[1:] > us[:-1]) | ((us[1:] == us[:-1]) & (vs[1:] > vs[:-1]))
    if not follows.all() or not (us < vs).all():
        raise ValueError("the added edges are not rows u < v in lexicographic order")
    pairs = np.concatenate([edge_array(graph._adjacency, job), added])
    last = build_graph(pairs, graph.n, graph._labels, job)
    if last.m != len(pairs):
        raise ValueError("an added edge is in the graph from the start")
    return last


def _check_edges(result: Played, last: Graph, added: Ints32, job: Job) -> None:
    edges = edge_array(last._adjacency, job)
    job.memory.require((18 if last.labels is None else 56) * last.m, "checking the edges")
    for what, method, right in [("added", result.added, added), ("edges", result.edges, edges)]:
        if not np.array_equal(method(), right):
            raise ValueError(f"{what}() does not give the edges that the rounds do")
        if last.labels is not None:
            check_names(last, what, right, method(labels=True))
        job.check()
    if result.to_graph() != last:
        raise ValueError("to_graph() does not give the graph that the rounds end with")
    if last.n:  # random pairs, and some from each list
        draw, count = np.random.default_rng(0).integers, min(_PAIRS_ASKED, 8 * last.n**2)
        present = [each[draw(len(each), size=count)] for each in (edges, added) if len(each)]
        pairs = np.concatenate([draw(last.n, size=(count, 2), dtype=np.int32), *present])
        with _KNOWN:
            are_present = are_edges(last._adjacency, pairs)
        check_look_ups(last, result, pairs, are_present, by_name=len(pairs))


def _judge(rows: list[Any], forbidden: Any, job: Job) -> None:
    """A log, as rows (u, v, round), of the square of the path 0 1 2 3 4."""
    graph = as_graph([(u, v) for v in range(5) for u in range(max(v - 2, 0), v)], job)
    barred, table = as_graph(forbidden, job, 5), np.array(rows, np.int32)
    added, round_of = table[:, :2].copy(), table[:, 2].copy()
    last = _last_graph(graph, added, round_of, job)
    _check_run(LoggedRun(graph, last, None, barred, added, round_of, 4), 4, job)


_KNOWN = KnownAnswers(
    _judge,
    right=[([(0, 3, 1), (0, 4, 2), (1, 4, 1)], []), ([(0, 3, 1), (1, 4, 1)], [(0, 4)])],
    wrong=[
        (([(0, 3, 1), (0, 4, 1), (1, 4, 1)], []), "no K_4 then"),
        (([(0, 3, 1), (0, 4, 3), (1, 4, 1)], []), "a round sooner"),
        (([(0, 3, 1), (1, 4, 1)], []), "is not added"),
        (([(0, 3, 1), (0, 4, 2), (1, 4, 1)], [(0, 4)]), "is not allowed"),
    ],
)
