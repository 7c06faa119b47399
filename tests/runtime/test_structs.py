"""A struct that is passed by reference reads and writes just as the tuple does."""

import gc
import sys
import weakref
from typing import NamedTuple

import numpy as np
import pytest

from krnumba._runtime.arrays import read_only
from krnumba._runtime.jit import compiling, helper, kernel, lean_kernel

pytestmark = [pytest.mark.no_kernels, pytest.mark.compiled]


class Inner(NamedTuple):
    cube: np.ndarray
    flags: np.ndarray


class Outer(NamedTuple):
    small: np.int8
    fixed: np.ndarray
    inner: Inner
    truth: bool
    share: float
    out: np.ndarray


def new_outer(shape=(2, 3, 5), change=np.asarray):
    cube = change(np.arange(np.prod(shape), dtype=np.int16).reshape(shape))
    inner = Inner(cube, np.array([False, True]))
    return Outer(np.int8(-3), read_only(np.arange(4) + 7), inner, True, 2.5, np.zeros(9, np.int64))


@helper
def weighted(inner):
    total = 0
    for plane in range(len(inner.cube)):
        for row in range(inner.cube.shape[1]):
            for column, entry in enumerate(inner.cube[plane][row]):
                total += entry * (100 * plane + 10 * row + column) + inner.cube[plane, row, column]
                inner.cube[plane, row, column] = 1
    return total


def describe(outer):
    small, fixed, inner, truth, _, out = outer
    out[0], out[1], out[2], out[3] = small, fixed[-1], truth, int(2 * outer.share)
    out[4], out[5], out[6] = weighted(inner), outer[2].flags[1], inner.cube.size
    outer[-1][7], outer.out[8] = inner.cube.itemsize, len(outer)


@pytest.mark.parametrize("decorate", [kernel, lean_kernel])
def test_every_kind_of_field_is_read_and_written(decorate):
    compiled = decorate(describe)
    for given in [(), ((0, 3, 5),), ((3, 1, 1),), ((2, 3, 5), np.transpose)]:
        outer, expected = new_outer(*given), new_outer(*given)
        describe(expected)
        with compiling("always"):
            compiled(outer)
        assert outer.out.tolist() == expected.out.tolist()
        assert (outer.inner.cube == 1).all()
    # The transposed array has no layout, so its struct goes by value.
    assert [str(kind)[0] for (kind,) in compiled.compiled.signatures] == ["&", "O"]


@kernel
def last_plane(outer):
    return outer.inner.cube[-1]


def test_a_returned_view_keeps_its_array_alive_and_nothing_leaks():
    outer = new_outer(change=np.copy)
    cube, before = weakref.ref(outer.inner.cube), sys.getrefcount(outer.out)
    with compiling("always"):
        planes = [last_plane(outer) for _ in range(3)]
    after = sys.getrefcount(outer.out)
    assert after == before
    del outer
    gc.collect()
    assert cube() is not None and planes[0].ravel().tolist() == list(range(15, 30))
    del planes
    gc.collect()
    assert cube() is None
