"""`verify()` and `--verify` pass every right answer, and refuse wrong ones."""

import pickle
from itertools import combinations

import families
import naive
import numpy as np
import pytest
from shell import DIAMOND, ROOT, STRIP

import krnumba as kr
from krnumba._closure.blocks import Blocks
from krnumba._graph.outcome import without_blocks
from krnumba._questions.options import engine_for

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
        with pytest.raises(ValueError, match=r"only the c.* pickled by krnumba 0.1.0"):
            result.verify()
    assert is_bug(changed(yes, _found=with_blocks(yes.closure, [])), "both adjacent")
    assert is_bug(changed(no, _found=no.base.edges()[0]), "does not force")
    with pytest.raises(ValueError, match="solve the sandwich again"):
        no.obstruction()
    with pytest.raises(ValueError, match="solve the sandwich again"):
        no.conflicts()
    assert yes.conflicts().shape == (0, 2)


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


@pytest.mark.parametrize("bound", ["upper", "forbidden"])
@pytest.mark.parametrize(
    ("conflicts", "words"),
    [
        ([[0, 3]], "there are 2"),
        ([[0, 3], [0, 3]], "in order"),
        ([[0, 3], [4, 1]], "in order"),
        ([[0, 3], [1, 10**6]], "in order"),
        ([[0, 3], [0, 4]], "{0, 4} is no conflict"),  # forced, but allowed
        ([[0, 3], [0, 5]], "{0, 5} is no conflict"),  # not allowed, but not forced
    ],
)
def test_wrong_conflicts(bound, conflicts, words, monkeypatch):
    barred = {(0, 3), (1, 4), (0, 5)}
    pairs = barred if bound == "forbidden" else set(combinations(range(6), 2)) - barred
    result = kr.sandwich([*EDGES, (2, 4), (4, 5)], **{bound: pairs})
    assert result.conflicts().tolist() == [[0, 3], [1, 4]]
    monkeypatch.setattr(kr.SandwichResult, "_conflicts", lambda _: np.array(conflicts, np.int32))
    assert is_bug(result, words)


def test_a_chain_for_a_smaller_r_proves_nothing(monkeypatch):
    path = [(0, 1), (1, 2), (2, 3)]
    for no in (kr.sandwich(path, path, 3), kr.probe(path, 3), kr.probe(path, 3, nonprobes=[])):
        chain = no.certificate()
        monkeypatch.setattr(type(no), "_chain", lambda *_, chain=chain: chain)
        assert no.verify() is None
        assert is_bug(changed(no, _r=4), "has 3 vertices, not 4")
        monkeypatch.undo()
