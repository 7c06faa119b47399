"""Sweeps on real processes and on a real dask cluster, with real signals."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import psutil
import pytest
from distributed import Client, LocalCluster
from sweeping import (
    Inline,
    assert_file_holds,
    batch_of,
    count_rows,
    has_ended,
    python,
    sweep,
    timeless,
    wait_until,
)

import krnumba as kr
from krnumba._cli.main import main
from krnumba._experiments import workers as local
from krnumba._experiments.cluster import count_workers, memory_of_one_task
from krnumba._experiments.processes import LocalProcesses

pytestmark = pytest.mark.no_kernels

# Long enough to be interrupted in the middle.
LONG = {"n": 8000, "relative": 1, "trials": 300}
LONG_COMMAND = ["sweep", "--measure", "closure", "-n", "8000", "--relative", "1", "--trials", "300"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


@pytest.fixture(scope="module")
def long_rows():
    return sweep(**LONG).rows


@pytest.fixture
def cluster():
    options = {"threads_per_worker": 1, "memory_limit": "2GB", "dashboard_address": None}
    with LocalCluster(n_workers=2, host="127.0.0.1", **options) as cluster:
        yield cluster


def kill_when_under_way(path, choose_pid):
    """Returns a list that gets the number of rows at the moment of the kill."""
    moment = []

    def kill():
        wait_until(lambda: count_rows(path) >= 20)
        os.kill(choose_pid(), signal.SIGKILL)
        moment.append(count_rows(path))

    threading.Thread(target=kill, daemon=True).start()
    return moment


def own_workers():
    children = psutil.Process().children()
    return [
        child for child in children if not has_ended(child) and "serve()" in str(child.cmdline())
    ]


@pytest.mark.slow
def test_results_are_the_same_on_any_workers():
    expected = timeless(sweep(trials=40).rows)
    for workers in (1, 3):
        assert timeless(sweep(trials=40, executor=None, workers=workers).rows) == expected
    assert not own_workers()
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, spawn)):
        with executor:
            assert timeless(sweep(trials=40, executor=executor).rows) == expected


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys; sys.path.insert(0, '')\n"
        "import krnumba as kr\n"
        "print(kr.sweep(measure='closure', n=12, relative=1, trials=4))\n"
    )
    with python(script) as child:
        output, bar = child.communicate()
    assert output == "SweepResult(finished=4, failed=0)\n"
    assert "4/4" in bar


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
@pytest.mark.slow
def test_the_same_command_resumes(path, long_rows, how):
    command = [*LONG_COMMAND, "-o", str(path), "--workers", "2"]
    with python("-m", "krnumba", *command, start_new_session=True) as child:
        wait_until(lambda: count_rows(path) >= 20)
        workers = psutil.Process(child.pid).children()
        if how == "ctrl-c":
            os.killpg(child.pid, signal.SIGINT)
            assert child.communicate() == ("", "")
            assert child.returncode == 130
        else:
            child.kill()
    assert len(workers) == 2 + 2  # and their guards
    wait_until(lambda: all(map(has_ended, workers)))
    before = path.read_bytes()
    assert count_rows(path) < 300
    assert main(command) == 0
    assert path.read_bytes().startswith(before[: before.rindex(b"\n")])
    assert_file_holds(path, long_rows)


@pytest.mark.slow
def test_a_killed_local_worker_is_replaced(path, long_rows):
    moment = kill_when_under_way(path, lambda: own_workers()[0].pid)
    assert sweep(path, **LONG, executor=None, workers=2)
    assert moment[0] < 300
    assert_file_holds(path, long_rows)


@pytest.mark.slow
def test_a_trial_that_always_kills_its_worker_fails_alone():
    class Cursed(LocalProcesses):
        def submit(self, function, version, task):
            if 30 in batch_of(task).trials:
                return super().submit(os._exit, 7)
            return super().submit(function, version, task)

    with Cursed(1) as executor, pytest.warns(RuntimeWarning, match="ended with status 7"):
        result = sweep(n=12, relative=1, trials=60, executor=executor, workers=1)
    assert [failure["trial"] for failure in result.failures] == [30]
    assert [row["trial"] for row in result.rows] == [*range(30), *range(31, 60)]


def test_a_broken_executor_loses_no_finished_row(path):
    class Fragile(Inline):
        def submit(self, *task):
            if self.trials == 5:
                raise RuntimeError("gone")
            return super().submit(*task)

    with pytest.raises(BrokenExecutor, match=r"gone.*resumes"):
        sweep(path, executor=Fragile())
    assert_file_holds(path, sweep().rows[:5])


def test_quick_trials_travel_in_batches():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *task):
            self.tasks += 1
            return super().submit(*task)

    with Counting(1) as executor:
        assert len(sweep(n=12, relative=1, trials=400, executor=executor).rows) == 400
    assert executor.tasks < 200


def test_a_lost_scheduler_does_not_hang_the_sweep():
    """dask then cancels some futures, and never settles others."""

    class Lost(Executor):
        def submit(self, function, version, task):
            future = Future()
            if 1 in batch_of(task).trials:
                future.cancel()
            return future

    with pytest.raises(BrokenExecutor, match="cancelled"):
        sweep(executor=Lost())


@pytest.mark.slow
def test_trials_too_large_to_share_the_memory_run_alone():
    grid = {"n": 20_000, "relative": 0.5, "trials": 2}
    with pytest.warns(RuntimeWarning, match="MemoryError"):
        enough = next(1 << power for power in range(20, 30) if sweep(**grid, max_memory=1 << power))
    options = {"executor": None, "workers": 2, "threads": 1}
    assert timeless(sweep(**grid, **options, max_memory=enough).rows) == timeless(
        sweep(**grid).rows
    )
    with pytest.warns(RuntimeWarning, match="MemoryError"):
        result = sweep(**grid | {"n": [12, 20_000]}, **options, max_memory=enough // 2)
    assert (len(result.rows), len(result.failures)) == (2, 2)


@pytest.mark.parametrize("kib", [1, 200])
@pytest.mark.slow
def test_a_trial_without_room_quotes_the_limit_that_was_given(kib):
    with pytest.warns(RuntimeWarning, match=rf"more than {kib}\.0 KiB: raise max_memory"):
        kr.sweep(n=1000, trials=1, workers=1, max_memory=kib << 10)


def test_workers_together_stay_within_the_memory(monkeypatch):
    monkeypatch.setattr(local, "available_memory", lambda: 1 << 30)
    workers, _, memory = local._shares(64, 1, None)
    assert workers == 2
    assert workers * (memory + local._WORKER_BYTES) <= 1 << 30
    assert local._shares(2, 1, 10**6)[2] == 500_000


@pytest.mark.slow
def test_a_worker_of_another_version_is_refused(path, cluster, capsys):
    sweep(path, n=12, relative=1, trials=2)
    before = path.read_bytes()
    with Client(cluster, set_as_default=False) as client:
        client.run(exec, "import krnumba; krnumba.__version__ = '0.9.0'", {})
    command = f"sweep --measure closure -n 12 --relative 1 -o {path} --scheduler"
    assert main([*command.split(), cluster.scheduler_address]) == 2
    error = capsys.readouterr().err
    assert "a worker runs krnumba 0.9.0" in error and f"this is krnumba {kr.__version__}" in error
    assert path.read_bytes() == before


@pytest.mark.slow
def test_a_cluster_with_a_worker_killed_mid_run(path, long_rows, cluster):
    with Client(cluster) as client:
        assert client.submit(memory_of_one_task).result() == pytest.approx(1.4e9)
        assert count_workers(client.get_executor()) == 2
        victim = min(client.run(os.getpid).values())
    moment = kill_when_under_way(path, lambda: victim)
    assert main([*LONG_COMMAND, "-o", str(path), "--scheduler", cluster.scheduler_address]) == 0
    assert moment[0] < 300
    assert_file_holds(path, long_rows)


@pytest.mark.slow
def test_a_crashing_trial_costs_a_cluster_two_workers_and_no_other_row(cluster, tmp_path):
    deaths = tmp_path / "deaths"
    options = {"trials": 60, "progress": False}
    cursed = kr.sweep(measure=lambda seed: {"a": 1}, executor=Inline(), **options).rows[40]["seed"]

    def deadly(seed):
        if seed == cursed:
            with deaths.open("a") as file:
                file.write("x")
            os._exit(1)
        return {"a": 1}

    with Client(cluster) as client, pytest.warns(RuntimeWarning):
        result = kr.sweep(measure=deadly, executor=client.get_executor(), **options)
    assert ([one["trial"] for one in result.failures], len(result.rows)) == ([40], 59)
    assert deaths.read_text() == "xx"


AFTER_WARM_UP = """
from numba.core import event
from krnumba._experiments.measures import MEASURES
from krnumba._experiments.trials import run_trial
from krnumba._runtime.job import default_limits

for name, grid in [("closure", {"density": 0.01}), ("hitting_time", {})]:
    measure, cells = MEASURES[name].grid({"n": [3, 2000], **grid}, verify=False)
    measure.load(cells[0])
    with event.install_recorder("numba:compiler_lock") as loads, default_limits(1, None):
        for cell in cells:
            (outcome,) = run_trial(measure, (cell,), 0)
            assert not outcome.error
    print(len(loads.buffer))
"""


@pytest.mark.slow
def test_no_kernel_is_loaded_within_a_trials_time():
    with python("-c", AFTER_WARM_UP) as child:
        assert child.communicate() == ("0\n0\n", "")
