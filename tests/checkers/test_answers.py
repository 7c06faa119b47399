"""`verify()` and `--verify` pass every right answer, and refuse wrong answers and damaged logs."""

import pickle
from itertools import combinations

import families
import naive
import numpy as np
import pytest
from shell import DIAMOND, ROOT, STRIP

import krnumba as kr
from krnumba._blocks.trace import joinings
from krnumba._checkers.solutions import check_closure
from krnumba._closure.blocks import Blocks
from krnumba._graph.outcome import without_blocks
from krnumba._questions.options import engine_for
from krnumba._runtime.job import Job

EDGES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]


def is_bug(result, words):
    with pytest.raises(RuntimeError, match=f"{words}.*a bug in krnumba"):
        result.verify()
    return True


def with_blocks(closure, blocks):
    offsets = np.cumsum([0, *map(len, blocks)])
    members = np.array([v for block in blocks for v in sorted(block)], np.int32)
    return kr.Closure(closure.base, closure.r, Blocks(offsets, members), closure._limits)


def changed(result, **fields):
    twin = pickle.loads(pickle.dumps(result))
    vars(twin).update(fields)
    return twin


def stored(name):
    return pickle.loads((ROOT / f"tests/released/stored/{name}.pickle").read_bytes())


def passes(graph, blocks, r, log):
    try:
        check_closure(graph, blocks, r, lambda: log, Job())
    except ValueError:
        return False
    return True


def proves(graph, blocks, r, log):
    """The replay, with the pairs written out."""
    given = naive.edge_set(graph.edges())
    known, cliques = set(given), {}
    for now, (vertex, clique, *witnesses) in enumerate(log.tolist()):
        members = cliques.setdefault(clique, [])
        if len(members) < r - 1:
            start = now - len(members)
            in_a_run = start >= 0 and log[start : start + r - 1, 1].tolist() == [clique] * (r - 1)
            sound, witnesses = in_a_run and set(witnesses) == {-1}, members
        else:
            sound = len(set(witnesses) & set(members)) == r - 2
        if not sound or any(tuple(sorted((vertex, w))) not in known for w in witnesses):
            return False
        known |= naive.edge_set((vertex, member) for member in members)
        members.append(vertex)
    return all(
        naive.edge_set(combinations(block, 2)) <= given
        or any({*block} <= {*members} for members in cliques.values())
        for block in blocks
    )


@pytest.mark.parametrize("method", ["blocks", pytest.param("worlds", marks=pytest.mark.compiled)])
@pytest.mark.parametrize("r", [3, 4, 5, 6, 30])
def test_every_kind_of_answer_passes(r, method):
    for number, family in enumerate(families.FAMILIES):
        rng = np.random.default_rng([r, number])
        n, edges = family(16, min(r, 6), rng)
        graph = kr.Graph(edges, n)
        closure = kr.closure(graph, r, method=method)
        others = sorted(naive.edge_set(rng.integers(n, size=(3, 2))) - naive.edge_set(edges))
        needed = np.unique(closure.added())
        for result in (
            closure,
            kr.sandwich(graph, r=r, method=method),
            kr.sandwich(graph, closure.to_graph(), r, method=method),
            kr.sandwich(graph, graph, r, method=method),
            kr.sandwich(graph, r=r, forbidden=others, method=method),
            kr.probe(graph, r, method=method),
            kr.probe(graph, r, nonprobes=needed, method=method),
            kr.probe(graph, r, nonprobes=needed[:1], method=method),
        ):
            assert pickle.loads(pickle.dumps(result)).verify() is None


@pytest.mark.parametrize("r", [3, 4, 5, 6])
def test_a_damaged_log_passes_only_if_it_is_still_a_proof(r):
    verdicts = []
    for number, family in enumerate(families.FAMILIES):
        rng = np.random.default_rng([r, number])
        n, edges = family(24, r, rng)
        graph = kr.Graph(edges, n)
        blocks, log = kr.closure(graph, r).blocks, joinings(graph._adjacency, r, Job())
        assert proves(graph, blocks, r, log) and passes(graph, blocks, r, log)
        if proves(graph, blocks, r, log[:0]):
            continue
        for _ in range(10):
            one, other = rng.integers(len(log), size=2)
            entry, swapped = log.copy(), log.copy()
            column = rng.integers(r)
            entry[one, column] = rng.integers(-1, n) if column > 1 else log[other, column]
            swapped[[one, other]] = log[[other, one]]
            for damaged in (entry, swapped, np.delete(log, one, axis=0), log[:one]):
                verdicts.append(passes(graph, blocks, r, damaged))
                assert verdicts[-1] == proves(graph, blocks, r, damaged)
    assert verdicts.count(False) > len(verdicts) / 2 > 10


SEED = [[0, 0, -1, -1], [1, 0, -1, -1], [2, 0, -1, -1]]


@pytest.mark.parametrize(
    "log",
    [
        None,
        [*SEED, [3, 0, 1, 2]],
        np.array([*SEED, [3, 0, 1, 2]], float),
        np.array([*SEED, [3, 0, 1, 2]]).ravel(),
        np.array([*SEED, [3, 0, 1, 2]])[:, :3],
        np.zeros((4, 4), np.int32),
        np.array([*SEED, [3, 0, -1, -1]]),  # a seed that goes on
        np.array([*SEED, [3, 0, 1, 1]]),  # one witness twice
        np.array([*SEED, [3, 0, 0, 1]]),  # a witness that is no neighbour
        np.array([*SEED, [3, 0, 1, 4]]),  # a witness that is no member
        np.array([*SEED, [3, 0, 1, 3]]),
        np.array([*SEED, [3, 0, 1, -2]]),
        np.array([*SEED, [3, 0, 1, 2 + 2**32]]),
        np.array([*SEED, [3, 2**31 - 1, 1, 2]]),
        np.array([*SEED, [-2, 0, 1, 2]]),
        np.array([*SEED, [5, 0, 1, 2]]),
    ],
)
def test_garbage_is_no_log(log):
    graph, blocks = kr.Graph(EDGES), [[0, 1, 2, 3]]
    assert passes(graph, blocks, 4, np.array([*SEED, [3, 0, 1, 2]], ">i2"))
    assert not passes(graph, blocks, 4, log)


def test_two_cliques_cannot_vouch_for_each_other():
    graph = kr.Graph([(0, 1), (1, 2), (1, 3), (2, 3)])
    log = np.array([*SEED, [3, 0, 1, 2], *([v, 1, -1, -1] for v in (1, 2, 3)), [0, 1, 1, 2]])
    assert not passes(graph, [[0, 1, 2, 3]], 4, log)


def test_a_closure_that_is_too_small_too_large_or_miscounted():
    closure = kr.closure(EDGES)
    assert is_bug(with_blocks(closure, []), "0 and 3 are both adjacent")
    kr.verify_blocks(EDGES, [range(5)])
    assert is_bug(with_blocks(closure, [range(5)]), "nothing shows that")
    closure._num_edges = 8
    assert is_bug(closure, "7 edges, not 8")


def test_a_wrong_sandwich():
    yes, no = kr.sandwich(EDGES), kr.sandwich(EDGES, EDGES)
    assert is_bug(changed(yes, _bounds=(yes.base, None)), "{0, 3} is not allowed")
    clique = kr.Graph(list(combinations(range(4), 2)), 5)
    assert is_bug(changed(yes, _bounds=(clique, None)), "{3, 4} is not allowed")
    for pair in [(0, 3), (3, 4)]:
        assert is_bug(changed(yes, _bounds=(None, kr.Graph([pair], 5))), "3.* is forbidden")
    assert is_bug(changed(no, _found=(0, 4)), "does not force")
    assert is_bug(changed(no, _bounds=(None, None)), "is allowed")


def test_a_wrong_probe_answer():
    yes = kr.probe(EDGES)
    for least in ([0], [0, 3, 4]):
        assert is_bug(changed(yes, _least=np.array(least)), "not the sorted ends")
    assert is_bug(changed(yes, _given=np.arange(5) == 0), "3 gains an edge")
    assert is_bug(changed(yes, _given=np.isin(range(5), [0, 3, 4])), "{3, 4} joins two nonprobes")
    strip = kr.closure([*EDGES, (2, 4)])
    assert is_bug(changed(yes, _found=strip, _least=np.array([0, 1, 3, 4])), "joins two nonprobes")
    assert is_bug(changed(yes, _found=(3, 4)), "no new edge at 4")
    assert is_bug(changed(yes, _found=(0, 3), _given=np.isin(range(5), [0, 3])), "is allowed")


def test_a_sandwich_pickled_without_its_upper_graph_is_checked_as_far_as_it_can_be():
    yes, no = stored("sandwich_yes"), stored("sandwich_no")
    for result in (yes, no):
        with pytest.warns(UserWarning, match="only the c.* pickled by krnumba 0.1.0"):
            result.verify()
    assert is_bug(changed(yes, _found=with_blocks(yes.closure, [])), "both adjacent")
    assert is_bug(changed(no, _found=no.base.edges()[0]), "does not force")
    with pytest.raises(ValueError, match="solve the sandwich again"):
        no.obstruction()


def test_other_released_pickles_lack_nothing():
    for name in ("closure", "probe_yes", "probe_no", "probe_given"):
        assert stored(name).verify() is None
    assert len(stored("probe_no").obstruction()) == 5


def test_the_options_apply(capsys):
    for result in (kr.closure(EDGES), kr.probe(EDGES), kr.sandwich(EDGES, EDGES)):
        with pytest.raises(MemoryError, match="max_memory"):
            result.verify(max_memory=10)
        with pytest.raises(ValueError, match="threads is 0"):
            result.verify(threads=0)
        result.verify(threads=2, progress=True)
        assert capsys.readouterr().err


COMMANDS = ["sandwich g", "sandwich g g", "closure g", "probe g", "check g", "check g -r 5"]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("text", [DIAMOND, STRIP])
def test_the_flag_adds_one_line_or_field(krnumba, command, text):
    plain, checked = krnumba(command, g=text), krnumba(f"{command} --verify")
    assert checked.status == plain.status
    assert checked.out.removeprefix(plain.out).startswith("verified: ")
    expected = {**krnumba(f"{command} --json").json, "verified": True}
    assert krnumba(f"{command} --json --verify").json == expected


@pytest.mark.parametrize(
    "command", ["sandwich g g -o out", "closure g -o out", "probe g", "check g"]
)
def test_a_wrong_answer_is_never_given(krnumba, monkeypatch, tmp_path, command):
    monkeypatch.setattr(engine_for("auto"), "solve_sandwich", lambda *_: without_blocks())
    monkeypatch.setattr(engine_for("auto"), "solve_probe", lambda *_: without_blocks())
    monkeypatch.setattr(engine_for("auto"), "find_obstruction", lambda *_: None)
    assert krnumba(f"{command} --verify", g=DIAMOND).is_error("'a' and 'd'", "a bug in krnumba")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("found", [None, [0, 1, 2, 3], [0, 3, 1]])
def test_check_verifies_its_own_answer(krnumba, monkeypatch, found):
    monkeypatch.setattr(
        engine_for("auto"), "find_obstruction", lambda *_: found and np.array(found)
    )
    assert krnumba("check g --verify", g=DIAMOND).is_error("a bug in krnumba")
