"""The three calls that follow a sequence of edges, against the closure of each prefix."""

import naive
import numpy as np
from evidence import as_lists

import krnumba as kr

COLUMNS = ["m", "num_edges", "num_blocks", "largest_block"]


def in_some_order(n, edges, rng, strays=0):
    """Shuffled, or vertex by vertex with the hubs first or last. Then repeats, loops and strays."""
    edges, degrees = rng.permutation(edges), np.bincount(edges.ravel(), minlength=n)
    rank = degrees.argsort(kind="stable").argsort()[edges]
    keys = [np.zeros(len(edges)), rank.max(axis=1), -rank.min(axis=1)][rng.integers(3)]
    edges = edges[keys.argsort(kind="stable")]
    extra = np.concatenate([edges[::11, ::-1], edges[::37, [0, 0]]])
    edges = np.insert(edges, rng.integers(len(edges) + 1, size=len(extra)), extra, axis=0)
    return np.concatenate([edges, rng.integers(n, size=(strays, 2))])


def by_brute_force(n, sequence, r):
    """For each t, the row of the trajectory and the blocks."""
    given, closed, blocks, found = set(), set(), [], {}
    for t in range(len(sequence) + 1):
        new = naive.edge_set(sequence[max(t - 1, 0) : t])
        given |= new
        if not new <= closed:
            closed = naive.closure(n, closed | new, r)
            blocks = naive.blocks(n, closed, r)
        found[t] = _described(len(given), len(closed), blocks)
    return found


def at_once(n, edges, r):
    """One entry of `by_brute_force`."""
    closed = naive.closure(n, edges, r)
    return _described(len(naive.edge_set(edges)), len(closed), naive.blocks(n, closed, r))


def by_fresh_closures(n, sequence, r, times):
    closures = {int(t): kr.closure(kr.Graph(sequence[:t], n), r) for t in times}
    return {t: _described(c.base.m, c.num_edges, as_lists(c.blocks)) for t, c in closures.items()}


def _described(m, num_edges, blocks):
    return [m, num_edges, len(blocks), max(map(len, blocks), default=0)], blocks


def check_trajectory(n, sequence, r, expected, **options):
    curve = kr.trajectory(sequence, r, n=n, at=list(expected), **options)
    assert curve["t"].tolist() == list(expected)
    rows = np.column_stack([curve[name] for name in COLUMNS]).tolist()
    assert rows == [row for row, _ in expected.values()]


def check_hitting_time(n, sequence, r, expected):
    """`expected` must hold every t."""
    complete = (t for t, (row, _) in expected.items() if row[1] == n * (n - 1) // 2)
    assert kr.hitting_time(sequence, r, n=n) == next(complete, None)


def check_incremental(n, sequence, r, expected, times, **options):
    """Add the edges up to each of the times in one call. Returns the object and its snapshots."""
    live, done, snapshots = kr.IncrementalClosure(n, r, **options), 0, {}
    for t in times:
        if t == done + 1:
            live.add_edge(*sequence[done])
        else:
            live.add_edges(sequence[done:t])
        done, row, snapshots[t] = t, expected[t][0], live.closure()
        assert [live.num_blocks, live.largest_block] == row[2:]
        assert live.is_complete == (row[1] == n * (n - 1) // 2)
    for t, snapshot in snapshots.items():  # read only now, when later edges could have changed it
        found = _described(snapshot.base.m, snapshot.num_edges, as_lists(snapshot.blocks))
        assert found == expected[t]
    return live, list(snapshots.values())
