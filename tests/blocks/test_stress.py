"""A short run of the differential stress test. `scripts/stress.py` runs it for as long as asked."""

import runpy

import numpy as np
import pytest
from shell import ROOT
from stress_checks import CHECKS
from stress_graphs import MAKERS, make_case

import krnumba as kr
from krnumba._graph.outcome import without_blocks
from krnumba._questions.options import engine_for

pytestmark = pytest.mark.compiled
QUICK = 2 * len(MAKERS)


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("seed", range(QUICK))
def test_graphs_of_a_thousand_vertices(seed, check):
    check(make_case(seed, 1500), np.random.default_rng(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(QUICK, QUICK + 10 * len(MAKERS)))
def test_graphs_of_several_thousand_vertices(seed):
    case = make_case(seed, 6000)
    for check in CHECKS:
        check(case, np.random.default_rng(seed))


def test_the_script_finds_a_planted_fault_and_shrinks_it(monkeypatch, tmp_path, capsys):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    main = runpy.run_path(str(ROOT / "scripts/stress.py"))["main"]
    arguments = ["--seed=4", "--cases=1", "--size=100", f"--folder={tmp_path}"]
    assert main(arguments) == 0 and "1 graphs passed" in capsys.readouterr().out
    monkeypatch.setattr(engine_for("auto"), "solve_sandwich", lambda *_: without_blocks())
    assert main(arguments) == 1
    r, graph = make_case(4, 100).r, kr.Graph(np.loadtxt(tmp_path / "stress-4.txt", int))
    assert (graph.n, graph.m) == (r, r * (r - 1) // 2 - 1)
