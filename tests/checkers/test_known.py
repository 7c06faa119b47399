"""A compiled checker gives no verdict until it has judged the known answers rightly."""

import pytest
from child import python

import krnumba as kr
from krnumba._checkers import exposed, free, known, loose, replay, sets, solutions
from krnumba._runtime.jit import KERNELS

pytestmark = pytest.mark.compiled

EDGES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]


def fills(place, value):
    return lambda *arguments: arguments[place].fill(value)


# Each kernel, as a compiler that lost its work might leave it.
IDLE = [
    (free, "_find_overlap", lambda *_: (-1, -1)),
    (exposed, "_merge_rows", lambda *_: 0),
    (exposed, "_mark_crossings", lambda *_: None),
    (exposed, "_find_contacts", lambda *_: (0, False)),
    (loose, "_search", lambda *_: -1),
    (replay, "_first_bad_row", lambda *_: -1),
    (replay, "_match", lambda *_: None),
    (replay, "_match", fills(-1, True)),
    (sets, "_counting_sort", lambda *arguments: arguments[-1].indices.fill(0)),
    (sets, "_count_holders", lambda *_: None),
    (sets, "_find_gaps", fills(-1, -1)),
    (sets, "_are_edges", fills(-1, False)),
    (sets, "_are_edges", fills(-1, True)),
]


@pytest.fixture
def untested(monkeypatch):
    """As in a new process."""
    for each in (free._KNOWN, solutions.KNOWN_SOLUTIONS):
        monkeypatch.setattr(each, "_tested", None)


@pytest.mark.parametrize(("module", "kernel", "idle"), IDLE, ids=[case[1] for case in IDLE])
def test_an_idle_kernel_is_found_out(module, kernel, idle, monkeypatch, untested):
    closure = kr.closure(EDGES)
    monkeypatch.setattr(module, kernel, idle)
    for _ in range(2):
        with pytest.raises(RuntimeError, match="in its own test"):
            closure.verify()


def test_every_kernel_of_these_checks_is_made_idle():
    modules = {case[0].__name__ for case in IDLE}
    kernels = {each.py_func.__name__ for each in KERNELS if each.py_func.__module__ in modules}
    assert kernels == {case[1] for case in IDLE}


def test_a_merge_that_loses_the_edges_of_hubs_is_found_out(monkeypatch, untested):
    sound = exposed._merge_rows

    def faulty(graph, bodies_at, first_body, extra, *rest):
        return sound(graph, bodies_at, first_body, extra._replace(indptr=0 * extra.indptr), *rest)

    closure = kr.closure(EDGES)
    monkeypatch.setattr(exposed, "_merge_rows", faulty)
    with pytest.raises(RuntimeError, match="let a fault by"):
        closure.verify()


def test_verify_blocks_is_guarded_too(monkeypatch, untested):
    kr.closure(EDGES)
    monkeypatch.setattr(loose, "_search", lambda *_: -1)
    with pytest.raises(RuntimeError, match="let a fault by"):
        kr.verify_blocks(EDGES, [])


def test_the_cases_run_again_only_when_more_is_compiled(monkeypatch):
    runs, code = [], ["first"]
    monkeypatch.setattr(known, "_compiled_code", lambda: code[-1])
    guard = known.KnownAnswers(lambda job: runs.append(code[-1]), right=[()], wrong=[])
    for _ in range(2):
        with guard:
            assert runs == ["first"]
    with guard:
        code.append("compiled in the middle of a check")
    assert runs == code


def test_a_refusal_for_the_wrong_reason_does_not_count(monkeypatch):
    def check(job):
        raise ValueError("another fault")

    monkeypatch.setattr(known, "_compiled_code", lambda: "compiled")
    guard = known.KnownAnswers(check, right=[], wrong=[((), "this fault")])
    with pytest.raises(RuntimeError, match="let a fault by"), guard:
        pass


def test_a_checker_compiled_after_a_first_plain_verdict_is_still_tested(tmp_path):
    code = f"""
import sys, krnumba as kr
from krnumba._checkers import free, loose
kr.closure({EDGES}).verify()
print("numba" in sys.modules, free._KNOWN._tested)
loose._search = lambda *_: -1
sys.modules["numba"] = sys  # as if something had been compiled
try:
    kr.verify_blocks({EDGES}, [])
except RuntimeError:
    print("refused")
"""
    said = python(code, KRNUMBA_COMPILE="", NUMBA_CACHE_DIR=tmp_path)
    assert said == ["False", "None", "refused"]
