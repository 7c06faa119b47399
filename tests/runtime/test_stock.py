"""numba as it comes is a supported way to run. tests/runtime/test_cache.py tests its cache."""

import pytest
from child import python

pytestmark = [pytest.mark.no_kernels, pytest.mark.compiled, pytest.mark.slow]

SHUFFLE = """
import sys, warnings, numpy as np, numba, numba.core.compiler
{}
from krnumba._random.stream import fill_permutation, new_stream
from krnumba._runtime.job import Job
order = np.zeros(5, np.int32)
with warnings.catch_warnings(record=True) as caught:
    fill_permutation(new_stream(1), order, Job().control)
print(*sorted(order), type(fill_permutation.compiled).__module__, *[w.message for w in caught])
"""
NEWER = "numba.version_info = numba.version_info._replace(short=(0, 999))"


@pytest.mark.parametrize(("change", "setting"), [("", "stock"), (NEWER, "auto")])
def test_it_is_used_on_request_and_with_a_newer_numba(change, setting):
    code = SHUFFLE.format(change) + "print('krnumba._runtime.overrides' in sys.modules)"
    assert " ".join(python(code, KRNUMBA_NUMBA=setting)) == "0 1 2 3 4 krnumba._runtime.stock False"


@pytest.mark.parametrize(("setting", "is_told"), [("auto", True), ("stock", False)])
def test_the_notice_of_compiling_says_that_a_newer_numba_is_slow(setting, is_told, tmp_path):
    change = f"{NEWER}\nfrom krnumba._runtime.notice import notice\nnotice.tell = print"
    said = " ".join(python(SHUFFLE.format(change), NUMBA_CACHE_DIR=tmp_path, KRNUMBA_NUMBA=setting))
    assert said.startswith("compiling") and ("install numba 0.68 for full speed" in said) == is_told


COUNTING = """
import numpy as np, numba, numba.core.cpu
{}
from numba.core.runtime import rtsys
from krnumba._runtime.jit import helper, kernel, lean_kernel
@helper
def length(values): return len(values)
@lean_kernel
def lean(values): return length(values)
@kernel
def allocating(size): return length(np.zeros(size))
print(lean(np.zeros(3)), lean(np.zeros(5, np.int8)), allocating(4))
before = rtsys.get_allocation_stats().mi_alloc
lean(np.zeros(3))
print(rtsys.get_allocation_stats().mi_alloc > before)
"""
FEWER_PARTS = """
del numba._dispatcher.compute_fingerprint
del next(base for base in numba.core.cpu.CPUTargetOptions.mro() if "_nrt" in vars(base))._nrt
"""


@pytest.mark.parametrize(
    ("change", "counts_references"), [("", False), (FEWER_PARTS, True)], ids=["with", "without"]
)
def test_its_two_private_names_are_used_but_not_needed(change, counts_references):
    said = python(COUNTING.format(change), KRNUMBA_NUMBA="stock", NUMBA_NRT_STATS="1")
    assert said == ["3", "5", "4", str(counts_references)]


def test_a_numba_that_lacks_a_private_part_is_used_as_it_comes_with_a_warning(tmp_path):
    change = "numba.version_info = numba.version_info._replace(short=(0, 61))\n"
    change += "del numba.core.compiler.CompileResult._rebuild"
    said = " ".join(python(SHUFFLE.format(change), NUMBA_CACHE_DIR=tmp_path, KRNUMBA_NUMBA=""))
    assert said.startswith("0 1 2 3 4 krnumba._runtime.stock numba") and "_rebuild" in said
