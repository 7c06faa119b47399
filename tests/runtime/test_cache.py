"""The kernel cache: any doubt about it leads to compiling again, and never to old code."""

import errno
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from child import ROOT, linux_only, python
from llvmlite import binding
from numba.core.codegen import JITCPUCodegen
from numba.core.event import install_recorder

from krnumba._runtime import cache, compiler
from krnumba._runtime.jit import kernel
from krnumba._runtime.trial import policy
from krnumba._worlds.universes import Cofaces, _number_slots

pytestmark = [pytest.mark.no_kernels, pytest.mark.compiled]

CALLER = """
from krnumba._callee import value
from krnumba._runtime.jit import kernel
@kernel
def call(): return value()
"""
CALLEE = "from krnumba._runtime.jit import helper\n@helper\ndef value(): return {}\n"
CALL = """
from pathlib import Path
from numba.core.event import install_recorder
from krnumba._caller import call
def full(*_): raise OSError
{}
with install_recorder("numba:compile") as compiled:
    print(call(), "compiled" if compiled.buffer else "loaded")
"""


@pytest.fixture(autouse=True, params=["auto", "stock"])
def empty_cache(request, tmp_path, monkeypatch):
    monkeypatch.setenv("KRNUMBA_NUMBA", request.param)
    monkeypatch.setattr(policy, "stock", request.param == "stock")
    monkeypatch.setattr(compiler, "_backend", compiler._backend.__wrapped__)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(policy, "mode", "always")


def first_call(dtype=np.int32):
    """How a small kernel of the package gives its right answer, as if in a new process."""
    new, slot_of = kernel(_number_slots.py_func), np.zeros((1, 2), dtype)
    with (
        install_recorder("numba:compile") as compiled,
        install_recorder("numba:compiler_lock") as used,
    ):
        new(Cofaces(np.zeros(1), np.array([0, 0]), np.array([1, 0])), slot_of)
    assert slot_of.tolist() == [[1, 0]]
    return "compiled" if compiled.buffer else "loaded" if used.buffer else "uncompiled"


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def refuse(monkeypatch, method, number, under):
    usual = getattr(Path, method)

    def fail(path, *arguments, **options):
        if path.is_relative_to(under):
            raise OSError(number, "refused", str(path))
        return usual(path, *arguments, **options)

    monkeypatch.setattr(Path, method, fail)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:3000] + bytes([data[3000] ^ 1]) + data[3001:],
    ],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_file_is_compiled_again_and_mended(damage, tmp_path):
    assert [first_call(), first_call()] == ["compiled", "loaded"]
    (path,) = files(tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    assert [first_call(), first_call()] == ["compiled", "loaded"]


def test_a_file_under_another_name_is_not_believed(tmp_path):
    first_call(), first_call(np.int64)
    one, other = files(tmp_path)
    shutil.copy(one, other)
    assert {first_call(), first_call(np.int64)} == {"loaded", "compiled"}


def test_a_file_that_cannot_be_read_is_a_miss(tmp_path, monkeypatch):
    first_call()
    refuse(monkeypatch, "read_bytes", errno.EACCES, tmp_path)
    assert first_call() == "compiled"


@pytest.mark.parametrize("step", ["mkdir", "open", "replace"])
def test_a_full_disk_costs_only_time(step, tmp_path, monkeypatch):
    refuse(monkeypatch, step, errno.ENOSPC, tmp_path)
    assert [first_call(), first_call()] == ["compiled", "compiled"]
    assert files(tmp_path) == []


def test_two_kinds_of_cpu_share_a_folder(monkeypatch):
    assert first_call() == "compiled"
    with monkeypatch.context() as patch:
        patch.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("another", "cpu", ""))
        patch.setattr(binding, "get_host_cpu_name", lambda: "another")
        assert [first_call(), first_call()] == ["compiled", "loaded"]
    assert first_call() == "loaded"


def test_a_small_input_uses_what_is_cached_and_compiles_nothing(monkeypatch):
    first_call()
    monkeypatch.setattr(policy, "mode", "auto")
    monkeypatch.setattr(policy, "patience", 2.0)
    assert [first_call(), first_call(np.int64)] == ["loaded", "uncompiled"]


def test_a_read_only_install_is_read_and_the_users_folder_takes_the_rest(tmp_path, monkeypatch):
    install, own = tmp_path / "install", tmp_path / "own"
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(cache, "_BESIDE", install)
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(own))
    first_call()
    refuse(monkeypatch, "mkdir", errno.EROFS, install)
    assert first_call() == "loaded"
    assert [first_call(np.int64), first_call(np.int64)] == ["compiled", "loaded"]
    assert len(files(install)) == len(files(own)) == 1


@pytest.mark.slow
def test_an_upgrade_never_runs_old_code(tmp_path, monkeypatch):
    """Not after an edit to a callee in another file, a failed write, or an upgrade in mid-run."""
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "krnumba", tmp_path / "krnumba", ignore=ignored)
    (package / "_caller.py").write_text(CALLER)
    (package / "_callee.py").write_text(CALLEE.format(1))

    def run(before):
        return python(CALL.format(before), tmp_path, KRNUMBA_COMPILE="always")

    upgrade = f"Path('krnumba/_callee.py').write_text({CALLEE.format(22)!r})"
    assert run(upgrade) == ["1", "compiled"]
    assert run("Path.replace = full") == ["22", "compiled"]
    assert [run(""), run("")] == [["22", "compiled"], ["22", "loaded"]]
    assert len(files(package / "__pycache__" / "kernels")) == 1


@pytest.mark.slow
def test_a_package_in_a_zip_archive_is_cached_and_can_be_upgraded(tmp_path):
    def install(value):
        with zipfile.ZipFile(tmp_path / "bundle", "w") as archive:
            for path in (ROOT / "krnumba").rglob("*.py"):
                archive.write(path, path.relative_to(ROOT))
            archive.writestr("krnumba/_caller.py", CALLER)
            archive.writestr("krnumba/_callee.py", CALLEE.format(value))

    def run():
        return python(CALL.format(""), tmp_path, KRNUMBA_COMPILE="always", PYTHONPATH="bundle")

    install(1)
    assert [run(), run()] == [["1", "compiled"], ["1", "loaded"]]
    install(2)
    assert run() == ["2", "compiled"]


def test_an_install_without_sources_says_why_nothing_is_kept(tmp_path, monkeypatch):
    def unreadable(module):
        raise FileNotFoundError(module)

    monkeypatch.setattr(cache, "source_digest", unreadable)
    shelf = cache.Shelf(_number_slots.py_func)
    shelf.write("key", b"code")
    assert "without its sources" in str(shelf.failure) and files(tmp_path) == []


@linux_only
@pytest.mark.slow
def test_a_child_forked_while_a_kernel_compiles_can_compile():
    code = """
import os, signal, threading, time, warnings
from numba.core import event
from krnumba._runtime.jit import kernel

warnings.simplefilter("ignore", DeprecationWarning)  # of a fork among threads
started = threading.Event()

class Listener(event.Listener):
    def on_start(self, _):
        if not started.is_set():
            started.set()
            time.sleep(0.3)
    def on_end(self, _): pass

event.register("numba:compile", Listener())
threading.Thread(target=kernel(lambda: 7)).start()
started.wait()
if os.fork() == 0:
    signal.alarm(60)
    os._exit(kernel(lambda: 8)())
print(os.waitstatus_to_exitcode(os.wait()[1]), kernel(lambda: 9)())
"""
    assert python(code, KRNUMBA_COMPILE="always") == ["8", "9"]
