"""Replay: a sweep refuses to mix the rows of two experiments, however they came to differ."""

import argparse
import functools
import random
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from sweeping import Inline, count_rows, defined

import krnumba as kr
from krnumba._cli.main import main
from krnumba._experiments.replay import sample

pytestmark = [pytest.mark.no_kernels, pytest.mark.filterwarnings("error")]

SOURCE = """
import functools
SCALE = [2]
def helper(n):
    return n * SCALE[0]
@functools.cache
def cached(n):
    return 1 if n < 2 else cached(n - 1)
class Model:
    def size(self):
        return 5
def trial(seed, n=3, *, shift=0):
    return {"a": helper(n) + cached(n) + Model().size() + shift}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.csv"


def sweep(path, measure, **options):
    options = {"trials": 2, "executor": Inline(), "progress": False, **options}
    return kr.sweep(path, measure=measure, **options)


def assert_refused(path, measure, **options):
    path.write_bytes(before := path.read_bytes() + path.read_bytes().splitlines()[-1][:9])  # torn
    with pytest.raises(ValueError, match=r"\n  before: seed=\d+, .*\n  now: "):
        sweep(path, measure, **options)
    assert path.read_bytes() == before


class Scaled:
    def __init__(self, factor):
        self.factor = factor

    def __call__(self, seed):
        return {"a": self.factor}


def reading(expression, value):
    return defined(f"def trial(seed): return {{'a': {expression}}}", it=value)


@pytest.mark.parametrize(
    "make",
    [
        lambda k: defined(SOURCE.replace("[2]", f"[{k}]")),
        lambda k: defined(SOURCE.replace("return 1 if", f"return {k} if")),
        lambda k: defined(SOURCE.replace("return 5", f"return 5 / {2 - k}")),
        lambda k: functools.partial(defined(SOURCE), shift=k),
        lambda k: lambda seed: {"a": 1 + k * 1e-7},
        lambda k: lambda seed: {"a": 10**20 + k},
        lambda k: lambda seed: {"a": [0, None, "x"][k]},
        lambda k: reading("len(it)", nx.path_graph(k)),
        lambda k: reading("it.name", Path(f"hosts/{k}.txt")),
        lambda k: reading("it.size", argparse.Namespace(size=k)),
        Scaled,
        lambda k: Scaled(k).__call__,
    ],
)
@pytest.mark.parametrize("trials", [2, 3])
def test_a_change_is_refused_even_with_nothing_to_add(path, make, trials):
    assert sweep(path, make(1)).rows == sweep(path, make(1)).rows
    assert_refused(path, make(2), trials=trials)


def test_a_changed_helper_module_is_refused(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "helpers", helpers := argparse.Namespace(SIZE=1))
    trial = defined("def trial(seed):\n import helpers\n return {'a': helpers.SIZE}")
    sweep(path, trial)
    helpers.SIZE = 2
    assert_refused(path, trial)


def test_a_changed_data_file_is_refused_on_a_worker_that_had_cached_it(path, tmp_path):
    source = "import functools\n@functools.cache\ndef read(): return data.read_text()\n"
    trial = defined(source + "def trial(seed): return {'a': read()}", data=(data := tmp_path / "d"))
    data.write_text("one")
    sweep(path, trial)
    data.write_text("two")
    assert_refused(path, trial)


def test_a_harmless_edit_and_a_move_to_another_file_resume(path):
    sweep(path, defined(SOURCE))
    rows = sweep(path, defined(SOURCE.replace("n * SCALE[0]", "n + n"), "moved.py"), trials=3).rows
    assert [row["measure"] for row in rows] == ["study:trial"] * 3


@pytest.mark.parametrize("changed", range(8))
def test_a_change_to_one_cell_is_found_from_any_grid(path, changed):
    def make(k):
        return lambda seed, i: {"a": seed % 100 + k * (i == changed)}

    sweep(path, make(0), params={"i": range(8)}, trials=10)
    assert_refused(path, make(1), params={"i": 99})


def test_a_change_to_a_rare_result_is_found(path):
    def make(word):
        return lambda seed: {"a": word if seed % 200 == 0 else "usual"}

    assert 0 < sum(row["a"] == "rare" for row in sweep(path, make("rare"), trials=400).rows) < 5
    assert_refused(path, make("usual"))


@pytest.mark.parametrize(
    "trial",
    [
        reading("it.random()", np.random.default_rng(1)),
        reading("it.random()", random.Random(1)),
        reading("it.random()", np.random),
        reading("it.add_node(len(it)) or len(it)", nx.path_graph(3)),
        reading("it.pop()", [1]),
    ],
)
def test_a_function_that_depends_on_earlier_trials_gets_no_row(path, trial):
    with pytest.raises(ValueError, match=r"two different rows.*\n  before: .*\n  now: "):
        sweep(path, trial)
    assert not path.read_bytes()


def test_a_generator_is_found_though_the_first_cell_has_one_outcome():
    rng = random.Random(1)
    with pytest.raises(ValueError, match="Draw everything from seed"):
        sweep(None, lambda seed, p: {"a": rng.random() < p}, params={"p": [0, 0.5]}, trials=300)


def test_a_generator_is_found_though_the_first_trial_fails():
    rng = random.Random(1)
    with pytest.warns(RuntimeWarning), pytest.raises(ValueError, match="everything from seed"):
        sweep(None, lambda seed, n: {"a": rng.random() / n}, params={"n": [0, 1]}, trials=1)


def test_without_replay_no_trial_runs_again(path):
    executor = Inline()
    for trials in (50, 100):
        options = {"trials": trials, "executor": executor, "replay": False}
        sweep(path, lambda seed: {"a": time.perf_counter_ns()}, **options)
    assert executor.trials == count_rows(path) == 100


@pytest.mark.slow
def test_the_command(path, capsys):
    study = path.with_name("clock.py")
    study.write_text("import time\ndef trial(seed): return {'a': time.perf_counter_ns()}")
    command = f"sweep --measure {study}:trial --trials 2 --workers 1 -o {path}".split()
    assert main(command) == 2
    assert "--no-replay" in capsys.readouterr().err
    assert main([*command, "--no-replay"]) == 0


def test_a_built_in_measure_is_not_replayed(path):
    executor = Inline()
    for _ in range(2):
        sweep(path, "hitting_time", n=12, trials=50, executor=executor)
    assert executor.trials == 50


@pytest.mark.parametrize(("trials", "count"), [(1, 1), (5, 1), (101, 30)])
def test_a_sample_takes_a_few_percent_of_the_time_and_at_least_one_trial(trials, count):
    rows = {
        (f"i={i}", trial): {"seed": 0, "a": trial % 2, "seconds": 60}
        for i in range(10)
        for trial in range(trials)
    }
    chosen = sample(rows, is_only_check=True)
    assert len(chosen) == count
    assert len({(key[0], rows[key]["a"]) for key in chosen}) == min(count, 20)
