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


def test_a_numba_that_lacks_a_private_part_is_used_as_it_comes_with_a_warning(tmp_path):
    change = "numba.version_info = numba.version_info._replace(short=(0, 61))\n"
    change += "del numba.core.compiler.CompileResult._rebuild"
    said = " ".join(python(SHUFFLE.format(change), NUMBA_CACHE_DIR=tmp_path, KRNUMBA_NUMBA=""))
    assert said.startswith("0 1 2 3 4 krnumba._runtime.stock numba") and "_rebuild" in said
