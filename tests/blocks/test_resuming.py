"""The engine returns when an array is full or its steps run out, and must carry on unharmed."""

from collections import Counter

import evidence
import naive
import numpy as np
import prefixes
import pytest
from families import ALL_FAMILIES, drawn, path_power
from tunings import shrink, tune

import krnumba as kr
from krnumba._blocks import arrays, run
from krnumba._blocks.core import loop
from krnumba._blocks.core.lists import CELL

NAMES = {code: name for name, code in vars(loop).items() if name.endswith("_FULL")}
SEEDS = range(4 * len(ALL_FAMILIES))


def cut_back(engine, full=None):
    """Leave no spare room, but for the least that the array which was `full` has asked for."""
    store, log, name = engine.store, engine.log, NAMES.get(full)
    wanted = engine.state["wanted"]
    if name in (None, "BLOCKS_FULL"):
        store = store._replace(sizes=store.sizes[: store.state["next_id"] + bool(name)])
    if name in (None, "MEMBERS_FULL"):
        store = store._replace(members=store.members[: store.state["filled"] + wanted])
    if name in (None, "LISTS_FULL"):
        store = store._replace(lists=store.lists[: wanted or CELL * store.lists[0]])
    if name == "LOG_FULL":
        log = log[:wanted]
    pairs = engine.pairs[: wanted if name == "PAIRS_FULL" else engine.state["pairs"]]
    return engine._replace(store=store, log=log, pairs=pairs)


@pytest.fixture
def enlargements(monkeypatch):
    """Make every demand for room find its array full. Counts (array, whether there is a target)."""
    fired = Counter()

    def enlarged(engine, full, job):
        fired[NAMES[full], bool(engine.clique.state["target"])] += 1
        return cut_back(arrays.enlarged(engine, full, job), full)

    monkeypatch.setattr(run, "enlarged", enlarged)
    monkeypatch.setattr(run, "new_engine", lambda *all_: cut_back(arrays.new_engine(*all_)))
    return fired


@pytest.fixture
def pauses(monkeypatch):
    """Let each call of the engine take one step. Counts the pauses while it grows, and not."""
    fired, close = Counter(), loop.close

    def hurried(engine, agenda, _deadline):
        why = close(engine, agenda, int(engine.store.state["work"]) + 1)
        fired[bool(engine.state["growing"])] += why == loop.PAUSED
        return why

    monkeypatch.setattr(loop, "close", hurried)
    return fired


def close(n, edges, r, rng):
    evidence.check_closure(kr.closure(kr.Graph(edges, n), r), n, edges, r)


def log(n, edges, r, rng):
    """The checker replays the whole log, and a chain is read from a run that stops early."""
    graph, added = kr.Graph(edges, n), sorted(naive.rounds(n, edges, r))
    closure = kr.closure(graph, r)
    closure.verify()
    for pair in added[-1:]:
        evidence.check_chain(graph, closure.explain(*pair), r, [pair])


def let_arrive(n, edges, r, rng):
    sequence = prefixes.in_some_order(n, edges, rng)
    times = sorted({len(sequence), *rng.integers(len(sequence) + 1, size=6).tolist()})
    expected = {t: prefixes.at_once(n, sequence[:t], r) for t in times}
    prefixes.check_trajectory(n, sequence, r, expected)
    prefixes.check_incremental(n, sequence, r, expected, times)


def on_every_family(task, monkeypatch):
    for seed in SEEDS:
        n, edges, r, rng = drawn(seed, 70)
        shrink(monkeypatch, rng, heavy=int(rng.choice([0, 4])))
        task(n, edges, r, rng)
    # Vertex 109 lies in three diamonds, which fill its list, when its own path meets a target.
    pairs = [*path_power(range(100), 2), *path_power([30, 109, 110, 111, 112, 60], 2)]
    pairs += [pair for at in (100, 103, 106) for pair in path_power([109, at, at + 1, at + 2], 2)]
    tune(monkeypatch, heavy=4, room=2)
    for rng in map(np.random.default_rng, range(10 if task is let_arrive else 1)):
        task(113, np.array(pairs), 4, rng)
    # A path merges into a target, and leaves pairs to search from: vertex 106 has two witnesses.
    pairs = [*path_power(range(100), 3), *path_power([30, *range(100, 106), 60, 80], 3)]
    task(108, np.array([*pairs, (106, 100), (106, 105), (106, 107)]), 5, rng)


@pytest.mark.compiled
@pytest.mark.parametrize("task", [close, log, let_arrive])
def test_every_array_is_full_whenever_it_can_be(task, enlargements, monkeypatch):
    on_every_family(task, monkeypatch)
    names = set(NAMES.values()) - (set() if task is log else {"LOG_FULL"})
    assert set(enlargements) == {(name, merging) for name in names for merging in (False, True)}


@pytest.mark.compiled
@pytest.mark.parametrize("task", [close, log, let_arrive])
def test_a_pause_after_every_step(task, pauses, monkeypatch):
    on_every_family(task, monkeypatch)
    assert set(+pauses) == {False, True}


@pytest.mark.branches
@pytest.mark.parametrize("task", [close, log, let_arrive])
def test_both_at_once(task, enlargements, pauses, monkeypatch):
    """Uncompiled, a step past the end of an array that is cut back raises IndexError."""
    for seed in SEEDS[len(ALL_FAMILIES) :: 2]:
        n, edges, r, rng = drawn(seed, 24)
        shrink(monkeypatch, rng)
        task(n, edges, r, rng)
    assert len(enlargements) >= 3 and pauses.total() > 100
