"""A user's function on real workers, from the command line, and on a cluster that misbehaves."""

import importlib
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from sweeping import Inline, count_rows, has_ended, python, timeless, wait_until

import krnumba as kr
from krnumba._cli.main import main
from krnumba._cli.sweep import _parameter
from krnumba._experiments import batches
from krnumba._experiments.cluster import count_workers

pytestmark = pytest.mark.no_kernels

STUDY = """\
import dataclasses, functools, os, random, sys, time
from beside import UNIT

@dataclasses.dataclass
class Walk:
    steps: int

@functools.cache
def scale(kind):
    return UNIT * (kind in {"long", "longer", "longest"})

def trial(seed, n, kind="long"):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    print("a remark")
    return {"end": random.Random(seed).randrange(Walk(n).steps) * scale(kind)}

if __name__ == "__main__":
    sys.path.insert(0, "")
    import krnumba as kr
    params = {"n": [10, 100], "kind": "long"}
    kr.sweep(sys.argv[1], measure=trial, params=params, trials=20, workers=1, progress=False)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "beside.py").write_text("UNIT = 3\n")
    (tmp_path / "study.py").write_text(STUDY)
    yield tmp_path / "study.py"
    for name in ("beside", "study"):
        sys.modules.pop(name, None)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_killed_script_is_resumed_by_the_command_and_from_its_module(study, path, monkeypatch):
    with python(study, path, env={**os.environ, "PAUSE": "0.1"}) as child:
        wait_until(lambda: count_rows(path) >= 2)
        child.kill()
        assert "a remark" in child.communicate()[1]
    before = path.read_bytes()
    assert count_rows(path) < 40
    command = f"sweep --measure {study}:trial --param kind=long --param n=10,1e2 --trials 20"
    assert main([*command.split(), "--workers", "2", "-o", str(path)]) == 0
    assert path.read_bytes().startswith(before) and count_rows(path) == 40

    monkeypatch.syspath_prepend(study.parent)
    options = {"params": {"n": [10, 100], "kind": "long"}, "trials": 21, "executor": Inline()}
    trial = importlib.import_module("study").trial
    resumed, fresh = (kr.sweep(where, measure=trial, **options).rows for where in (path, None))
    assert timeless(resumed) == timeless(fresh)


@pytest.mark.slow
def test_the_command_takes_a_module_and_prints_only_rows(study, path, monkeypatch, capfd):
    monkeypatch.chdir(study.parent)
    command = "sweep --measure study:trial --param n=1:2:1 kind=short,007 --trials 1 --workers 1"
    assert main(command.split()) == 0
    path.write_text(capfd.readouterr().out)
    cells = pd.read_csv(path)[["n", "kind"]].to_numpy().tolist()
    assert cells == [[1, "short"], [1, "7"], [2, "short"], [2, "7"]]


@pytest.mark.slow
def test_a_function_that_kills_its_worker_fails_alone():
    def deadly(seed, n):
        return {"read": sys.stdin.read()} if n else os._exit(7)

    with pytest.warns(RuntimeWarning, match="status 7"):
        result = kr.sweep(measure=deadly, params={"n": [0, 1]}, trials=1, workers=1)
    assert ([row["read"] for row in result.rows], len(result.failures)) == ([""], 1)


POOLED = """
import multiprocessing, os, pathlib, subprocess, sys, time
import krnumba as kr

def trial(seed, step, folder=sys.argv[1], how=sys.argv[2]):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        if step:
            pool.map_async(time.sleep, [600, 600])
            program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            for process in (program, *multiprocessing.active_children()):
                pathlib.Path(folder, f"{process.pid}.pid").touch()
            pathlib.Path(folder, f"{os.getpid()}.pid").touch()
            if how == "crash":
                os._exit(7)
            sum(range(10**15))  # which holds the GIL
        return {"a": sum(pool.map(abs, [-1, -2]))}

print(kr.sweep(f"{sys.argv[1]}/runs.csv", measure=trial, params={"step": [0, 1]}, trials=1))
"""


@pytest.mark.parametrize("how", ["crash", "ctrl-c", "kill -9"])
@pytest.mark.slow
def test_what_a_trial_starts_ends_with_it(path, how):
    def started():
        return [int(file.stem) for file in path.parent.glob("*.pid")]

    def is_gone(pid):
        try:
            return has_ended(psutil.Process(pid))
        except psutil.NoSuchProcess:
            return True

    with python("-c", POOLED, path.parent, how, process_group=0) as child:
        wait_until(lambda: len(started()) >= 4)
        if how != "crash":
            os.killpg(child.pid, signal.SIGINT if how == "ctrl-c" else signal.SIGKILL)
        output, _ = child.communicate(timeout=120)
    assert output == ("SweepResult(finished=1, failed=1)\n" if how == "crash" else "")
    wait_until(lambda: all(map(is_gone, started())))
    assert pd.read_csv(path)["a"].tolist() == [3]


def test_a_module_that_cannot_be_sent_is_imported(tmp_path, monkeypatch):
    source = "import threading\nLOCK = threading.Lock()\ndef f(seed): return {'a': LOCK.locked()}"
    (tmp_path / "locking.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    result = kr.sweep(measure=importlib.import_module("locking").f, trials=1, executor=Inline())
    assert result.rows[0]["a"] is False


def test_the_values_of_a_parameter():
    _, values = _parameter("a=4,6.5,4.0,1e3,1e-3,-2,-1:1:1,0:1:0.5,True,sbm,nan,'7',a:b,x=y")
    assert repr(values) == repr(
        [
            4,
            6.5,
            4.0,
            1000,
            0.001,
            -2,
            -1,
            0,
            1,
            0.0,
            0.5,
            1.0,
            True,
            "sbm",
            "nan",
            "7",
            "a:b",
            "x=y",
        ]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--measure study.py:other", "study.py has no function called 'other'"),
        ("--measure missing.py:trial", "missing.py cannot be loaded: FileNotFoundError"),
        ("--measure broken.py:trial", "broken.py cannot be loaded: SyntaxError"),
        ("--measure study.py", "FILE.py:NAME"),
        ("--measure speed -n 5", "measure is 'speed'"),
        ("--measure study.py:trial", "missing a required argument: 'n'"),
        ("--measure study.py:trial -n 5", "as --param n=VALUES"),
        ("--measure study.py:trial --param n", "'n' is not NAME=VALUE"),
        ("--measure study.py:trial --param n=1,", "is not NAME=VALUE"),
        ("-n 5 --param d=4", "--param is for a function"),
        ("-r 4", "give -n"),
    ],
)
def test_errors_of_the_command(study, path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(study.parent)
    study.with_name("broken.py").write_text("def trial(")
    assert main(["sweep", *arguments.split(), "-o", str(path)]) == 2
    assert message in capsys.readouterr().err
    assert not path.exists()


def slow_trial(seed):
    time.sleep(0.1)
    return {"a": seed % 7}


@pytest.fixture(scope="module")
def client():
    options = {"threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.slow
def test_the_same_sweep_runs_at_once_after_ctrl_c(client, tmp_path):
    def interrupt(path):
        wait_until(lambda: count_rows(path) > 0)
        os.kill(os.getpid(), signal.SIGINT)

    for seed in range(3):
        path = tmp_path / f"{seed}.csv"
        options = {"measure": slow_trial, "trials": 12, "seed": seed, "progress": False}
        threading.Thread(target=interrupt, args=(path,), daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            kr.sweep(path, executor=client.get_executor(), **options)
        assert len(kr.sweep(path, executor=client.get_executor(), **options).rows) == 12


def test_no_two_tasks_are_equal():
    class Keeping(Inline):
        def submit(self, function, version, task):
            tasks.append(task)
            return super().submit(function, version, task)

    tasks = []
    for _ in range(2):
        kr.sweep(measure=lambda seed: {"a": 1}, trials=1, executor=Keeping())
    assert len(set(tasks)) == 2


@pytest.mark.slow
def test_a_sweep_outlasts_a_restart_and_says_when_it_has_no_workers(client, path, monkeypatch):
    counts = []

    def count(executor):
        counts.append(count_workers(executor))
        return counts[-1]

    monkeypatch.setattr("krnumba._experiments.cluster.count_workers", count)
    monkeypatch.setattr(batches, "_RECOUNT_SECONDS", 0.1)

    def told(news):
        return any(news in str(warning.message) for warning in caught)

    options = {"measure": slow_trial, "trials": 60, "workers": 2, "progress": False}
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as aside:
        warnings.simplefilter("always")
        running = aside.submit(kr.sweep, path, executor=client.get_executor(), **options)
        wait_until(lambda: count_rows(path) > 2)
        client.restart()
        wait_until(lambda: told("was restarted") or running.done())
        caught.clear()
        wait_until(lambda: counts[-1] > 0)
        client.cluster.scale(0)
        wait_until(lambda: told("has no workers") or running.done())
        assert not running.done()
        client.cluster.scale(1)
        assert len(running.result().rows) == count_rows(path) == 60
