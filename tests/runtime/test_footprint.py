"""Under any limit on memory, numba is loaded only if it fits."""

import numpy as np
import pytest
from child import linux_only, python

from krnumba._runtime import footprint, memory
from krnumba._runtime.jit import kernel
from krnumba._runtime.trial import policy

pytestmark = [pytest.mark.no_kernels, pytest.mark.compiled]

STRIP = """
import resource, psutil, numpy as np, krnumba as kr
ids = np.arange({n})
edges = np.concatenate([np.c_[ids[:-1], ids[1:]], np.c_[ids[:-2], ids[2:]]])
most = psutil.Process().memory_info().vms + ({room} << 20)
resource.setrlimit(resource.RLIMIT_AS, (most, most))
try:
    print(kr.closure(edges).is_complete)
except MemoryError as error:
    print("refused" if "this process can get" in str(error) else repr(error))
"""


def total(values):
    return values.sum()


@pytest.mark.parametrize(("room", "step"), [(1, "loading numba"), (150, "compiling")])
def test_without_room_a_small_input_runs_uncompiled_and_a_large_one_is_refused(
    room, step, monkeypatch
):
    monkeypatch.setattr(footprint, "system_rooms", lambda: (room << 20, 1 << 40))
    monkeypatch.setattr(policy, "mode", "auto")
    monkeypatch.setattr(policy, "patience", 0)
    fresh = kernel(total)
    assert fresh(np.ones(5, np.int64)) == 5
    with pytest.raises(MemoryError, match=f"{step}.*can get {room}.0 MiB.*KRNUMBA_COMPILE=never"):
        fresh(np.ones(100_000, np.int64))


def test_a_budget_learns_what_compiling_has_taken(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 900 << 20)
    budget = memory.Budget(None)
    budget.claim(100 << 20, "an array")
    monkeypatch.setattr(memory, "available_memory", lambda: 500 << 20)
    assert budget.room() == 800 << 20
    footprint.require_compiler()
    assert budget.room() == 500 << 20


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize("n", [10, 20_000])
def test_each_cap_gives_the_answer_or_our_own_error(n):
    def answer(room):
        return python(STRIP.format(n=n, room=room), KRNUMBA_COMPILE="")

    assert python(STRIP.format(n=n, room=4000)) == ["True"]  # and now the cache is warm
    answers = {word for room in range(40, 640, 50) for word in answer(room)}
    assert "True" in answers and answers <= ({"True"} if n == 10 else {"True", "refused"})


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize("room", [100, 300, 400, 500])
def test_with_an_empty_cache_the_compiler_asks_too(room, tmp_path):
    code = STRIP.format(n=20_000, room=room)
    assert python(code, NUMBA_CACHE_DIR=tmp_path) in (["True"], ["refused"])
