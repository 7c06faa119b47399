"""The memory and the cores that the system allows, with its files and calls mocked."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

import krnumba as kr
from krnumba._runtime import containers, job
from krnumba._runtime.memory import available_memory

pytestmark = pytest.mark.no_kernels

MIB = 1 << 20
USUAL_MOUNTS = [
    ("/", "", "cgroup2", "nsdelegate"),
    ("/", "memory", "cgroup", "memory"),
    ("/", "cpu", "cgroup", "cpu,cpuacct"),
]


@pytest.fixture
def system(tmp_path, monkeypatch):
    """system(line, files) puts this process in a control group that has those files."""

    def build(line, files, mounts=USUAL_MOUNTS):
        rows = (
            f"36 27 0:32 {top} {tmp_path}/{folder} rw shared:9 - {kind} cgroup rw,{options}"
            for top, folder, kind, options in mounts
        )
        for name, content in ({"groups": line, "mounts": "\n".join(rows)} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    monkeypatch.setattr(containers, "_GROUPS", tmp_path / "groups")
    monkeypatch.setattr(containers, "_MOUNTS", tmp_path / "mounts")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=64 << 30))
    job._core_quota.cache_clear()
    yield build
    job._core_quota.cache_clear()


@pytest.mark.parametrize(
    ("line", "files", "rooms"),
    [
        (
            "0::/jobs/7",
            {
                "jobs/7/memory.max": "max",
                "jobs/memory.max": 900,
                "jobs/memory.current": 500,
                "jobs/memory.stat": "anon 200\nshmem 150\ninactive_file 100\nactive_file 50",
            },
            [550],
        ),
        ("0::/", {"memory.max": 900, "memory.high": 700, "memory.current": 500}, [200]),
        ("0::/", {"memory.max": "max", "memory.high": 700, "memory.current": 500}, [200]),
        (
            "5:pids:/\n4:cpu,memory:/hidden",
            {
                "memory/memory.limit_in_bytes": 900,
                "memory/memory.usage_in_bytes": 500,
                "memory/memory.stat": "active_file 1\ntotal_inactive_file 90\ntotal_active_file 10",
            },
            [500],
        ),
        ("4:memory:/", {"memory/memory.limit_in_bytes": 2**63 - 4096}, []),
        ("no such line", {}, []),
    ],
)
def test_memory_limits_are_read(line, files, rooms, system):
    system(line, files)
    assert list(containers.memory_rooms()) == rooms


def test_the_limit_of_an_ancestor_that_cannot_be_seen(system):
    files = {
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/memory.usage_in_bytes": 500,
        "memory/memory.stat": "hierarchical_memory_limit 900\ntotal_active_file 10",
    }
    system("4:memory:/pods/1/box", files, [("/pods/1/box", "memory", "cgroup", "memory")])
    assert list(containers.memory_rooms()) == [410]


@pytest.mark.parametrize(
    ("line", "mount", "folder"),
    [
        ("4:memory:/docker/ab/job", ("/docker/ab", "memory", "cgroup", "memory"), "memory/job"),
        ("4:memory:/job", ("/docker/ab", "memory", "cgroup", "memory"), "memory/job"),
        ("4:memory:/job", ("/", r"my\040groups", "cgroup", "blkio,memory"), "my groups/job"),
        ("4:pids:/\n0::/job", ("/", "unified", "cgroup2", "nsdelegate"), "unified/job"),
    ],
)
def test_a_group_is_found_wherever_it_is_mounted(line, mount, folder, system):
    names = {"limit_in_bytes": 900, "usage_in_bytes": 500, "max": 900, "current": 500}
    files = {f"{folder}/memory.{name}": value for name, value in names.items()}
    system(line, files, [("/", "other", "cgroup", "pids"), mount])
    assert list(containers.memory_rooms()) == [400]


def test_a_quota_is_found_without_a_link_named_cpu(system):
    files = {"cpu,cpuacct/cpu.cfs_quota_us": 250, "cpu,cpuacct/cpu.cfs_period_us": 100}
    system("3:cpu,cpuacct:/a", files, [("/a", "cpu,cpuacct", "cgroup", "cpu,cpuacct")])
    assert list(containers.core_quotas()) == [3]


def test_a_full_page_cache_leaves_the_memory_free(system):
    stat = f"anon {200 * MIB}\nactive_file {3880 * MIB}\ninactive_file {8 * MIB}"
    system("0::/", {"memory.max": 4096 * MIB, "memory.current": 4088 * MIB, "memory.stat": stat})
    assert 3400 * MIB < available_memory() < 3896 * MIB


def test_what_other_programs_hold_is_not_offered(system, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1024 * MIB))
    assert 700 * MIB < available_memory() < 1024 * MIB


def test_a_small_need_is_granted_without_asking_the_system(monkeypatch):
    asked = []
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1024 * MIB))
    monkeypatch.setattr(containers, "memory_rooms", lambda: asked.append(True) or [])
    budget = job.Job().memory
    assert budget.room(MIB) == MIB and budget.fits(MIB) and not asked
    assert budget.room(100 * MIB) == 100 * MIB and asked
    assert budget.room(2048 * MIB) == budget.room() < 1024 * MIB
    assert job.Job(max_memory=1000).memory.room(MIB) == 1000


def test_only_the_main_thread_hands_long_work_to_another():
    def stays_on_its_thread():
        return job.run(lambda _: threading.get_ident()) == threading.get_ident()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(stays_on_its_thread).result()
    assert not stays_on_its_thread()


def test_default_limits_reach_the_worker_thread_and_give_way_to_arguments():
    with job.default_limits(3, MIB):
        assert job.run(lambda work: (work.threads, job.Job().memory.room())) == (3, MIB)
        assert job.run(lambda work: work.threads, threads=1) == 1
        with pytest.raises(MemoryError, match=r"max_memory is 1\.0 MiB"):
            kr.Graph([(0, 10**6)])
        assert job.Job(max_memory=2 * MIB).memory.room() == 2 * MIB
    assert job.Job().threads == job.usable_cores() and job.Job().memory.room() > MIB


@pytest.mark.parametrize(
    ("line", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": 400, "cpu/cpu.cfs_period_us": 100}, 4),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100}, 64),
    ],
)
def test_a_cpu_quota_limits_the_threads(line, files, cores, system, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    system(line, files)
    assert job.Job().threads == cores
