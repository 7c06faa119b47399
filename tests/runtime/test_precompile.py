"""`precompile` leaves nothing to compile."""

import numpy as np
import pytest
from child import ROOT, python
from shell import edge_text, start

import krnumba as kr
from krnumba._precompile import fill
from krnumba._runtime.jit import compiling, kernel
from krnumba._worlds.universes import Cofaces, _number_slots

pytestmark = [pytest.mark.no_kernels, pytest.mark.compiled]

# In one process, so that the dead-code pass can be watched.
COMPILE_ALL = f"""
import importlib, pkgutil, sys
sys.path.append({str(ROOT / "tests" / "support")!r})
import krnumba as kr
from dead_code import functions_swept
from krnumba._precompile import fill
from krnumba._runtime.jit import KERNELS

fill.usable_cores = lambda: 1
with functions_swept() as swept:
    kr.precompile()
for module in pkgutil.walk_packages(kr.__path__, "krnumba."):
    importlib.import_module(module.name)
print(*(f"swept:{{module}}.{{name}}" for module, name in swept if module.startswith("krnumba")))
print(*(f"missed:{{k.__module__}}.{{k.__name__}}" for k in KERNELS if not k.shelf.exists()))
# A helper without reference counts must hand no array to a kernel that has them.
for k in (k for k in KERNELS if k.options["allocates"]):
    for used in map(k.py_func.__globals__.get, k.py_func.__code__.co_names):
        if hasattr(used, "callee") and not used.options.get("allocates"):
            for signature in getattr(used.callee.compiled, "nopython_signatures", []):
                if "array(" in str(signature.return_type).lower():
                    print(f"unowned:{{k.__name__}}:{{used.__name__}}")
"""


@pytest.mark.slow
def test_nothing_is_left_to_compile_and_nothing_can_lose_a_store(tmp_path):
    """A kernel that is missed needs a call in krnumba/_precompile/tours.py."""
    cache = tmp_path / "cache"
    assert python(COMPILE_ALL, NUMBA_CACHE_DIR=cache, KRNUMBA_COMPILE="") == []

    edges = kr.random.geometric(40_000, 0.006, seed=2).edges()
    (tmp_path / "ids.txt").write_text(edge_text((edges.astype(np.int64) * 10**6).tolist()))
    (tmp_path / "names.txt").write_text(edge_text(edges.tolist(), "vertex-number-"))
    (tmp_path / "few.txt").write_text(edge_text(kr.random.gnp(25, 0.4, seed=1).edges().tolist()))
    (tmp_path / "many.g6").write_text("C^\nDQo\n:Fa@x^\n" * 3000)
    np.save(tmp_path / "graph.npy", edges)
    for command in [
        "closure ids.txt -r 5 --verify -o closed.mtx",
        "sandwich names.txt names.txt --verify --obstruction --certificate why.json",
        "verify why.json names.txt names.txt",
        "probe graph.npy -r 6 --verify --obstruction",
        "probe few.txt -r 5 --method worlds",
        "check closed.mtx -r 5 --verify",
        "cliques ids.txt -k 4 -o cliques.txt",
        "cliques names.txt -k 5",
        "filter --probe --minimal many.g6",
        "survey many.g6 --by n num_rounds",
        "sweep -r 3 4 5 -n 3000 --trials 2 --verify",
        "sweep --measure closure --model gnp process power_law -n 3000 --relative 2 --trials 1",
        "sweep --measure sandwich -n 300 --relative 2 --allowed 0.9 --trials 1",
        "precompile",
    ]:
        before = set(cache.rglob("*.nbc"))
        process = start(*command.split(), env={"NUMBA_CACHE_DIR": str(cache)}, cwd=tmp_path)
        _, err = process.communicate(timeout=600)
        assert process.returncode < 2, err
        new = {path.parent.name for path in set(cache.rglob("*.nbc")) - before}
        assert not new, command


def test_a_cache_that_cannot_be_written_is_an_error(krnumba, tmp_path, monkeypatch):
    def tour():
        slots = Cofaces(np.zeros(1), np.array([0]), np.array([0]))
        fill.KERNELS.append(new := kernel(_number_slots.py_func))
        new(slots, np.zeros((1, 1)))

    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(fill, "TOURS", [tour])
    monkeypatch.setattr(fill, "KERNELS", [])
    with pytest.raises(OSError, match=r"cannot be kept.*set NUMBA_CACHE_DIR"):
        kr.precompile()
    monkeypatch.setattr(fill, "KERNELS", [])
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "folder"))
    ran = krnumba("precompile")
    assert (ran.status, ran.out) == (0, f"The kernels are in {tmp_path / 'folder' / 'krnumba'}\n")


def test_it_warns_if_compiling_is_switched_off():
    with compiling("never"), pytest.warns(UserWarning, match="nothing was compiled"):
        kr.precompile()
