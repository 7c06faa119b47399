"""A kernel means the same as plain Python as it does compiled."""

import sys
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

from krnumba._cliques import bitsets
from krnumba._runtime.intrinsics import (
    atomic_add,
    atomic_load,
    bit,
    lowest_bit,
    popcount,
    prefetch,
    unsigned,
    view,
    wide,
)
from krnumba._runtime.jit import compiling, helper, kernel, lean_kernel
from krnumba._runtime.job import Job, take

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TABLE = np.array([200, 100], np.uint8)
ODD = np.uint64(0x9E3779B97F4A7C15)


class Pair(NamedTuple):
    values: np.ndarray
    scale: int


@kernel
def on_words(words, small, out):
    for row in range(len(words)):
        a, b, k = words[row, 0], words[row, 1], small[row]
        shift = np.uint64(k & 63)
        out[row, 0] = (a + b) >> shift
        out[row, 1] = (a - b) * ODD >> np.uint64(7)
        out[row, 2] = (~a ^ b | a << shift) >> 3
        out[row, 3] = (a & -a) >> shift
        out[row, 4] = ((a & 255) - 300) >> 2  # with a signed number, a word turns signed
        out[row, 5] = (k + a) >> 5
        out[row, 6] = a // (b | bit(0)) + a % (b | bit(1))
        out[row, 7] = popcount(a) - lowest_bit(b) + (a < b) + (a == b)
        out[row, 8] = bit(k) >> 1
        out[row, 9] = np.int64(a) >> 9


@kernel
def on_narrow(ids, flags, out, narrow):
    for row, value in enumerate(ids):
        prefetch(ids, row + 1000)
        out[row, 0] = value * value + value
        out[row, 1] = value << 32 | ids[row] & 0xFFFF
        out[row, 2] = wide(unsigned(value)) - 1
        out[row, 3] = flags[row] + flags[0] + (TABLE[0] + TABLE[1])
        out[row, 4] = np.int32(value * 3) + np.uint8(value)
        narrow[row] = value * 7 + 300


@helper
def scaled(pair, place):
    return pair.values[place] * pair.scale


@lean_kernel
def total(pair):
    result = 0
    for place in range(len(pair.values)):
        result += scaled(pair, place)
    return result


@kernel
def allocating(ids):
    own = np.zeros(len(ids), np.int32)
    own[:] = 2**30
    again = own.copy()[1:]
    words = np.empty(2, np.uint64)
    bitsets.fill(words, 70)
    return again, total(Pair(again, 8)) + own[0] * own[1], words[0], bitsets.size_of(words) > 69


def both_ways(call, *arguments):
    """Returns the result, once both ways agree on it and on every array given."""
    found = []
    for mode in ("always", "never"):
        own = [each.copy() if isinstance(each, np.ndarray) else each for each in arguments]
        with compiling(mode), np.printoptions(threshold=sys.maxsize):
            found.append((result := call(*own), repr((result, own))))
    assert found[0][1] == found[1][1]
    return found[1][0]


def test_words_wrap_round():
    edges = [0, 1, 255, 2**32, 2**63 - 1, 2**63, 2**64 - 1, 0xDEADBEEFCAFEF00D]
    words = np.array(list(product(edges, edges)), np.uint64)
    small = np.arange(-20, 3 * len(words) - 20, 3)
    both_ways(on_words, words, small, np.zeros((len(words), 10), np.int64))


def test_narrow_numbers_widen_and_stores_keep_their_low_bits():
    ids = np.array([0, 1, -1, 46_341, 2**31 - 1, -(2**31)], np.int32)
    both_ways(on_narrow, ids, ids != 1, np.zeros((6, 5), np.int64), np.zeros(6, np.uint8))


def test_structs_new_arrays_and_results():
    again, number, word, flag = both_ways(allocating, np.zeros(3, np.int32))
    assert (type(again), number, word, flag) == (np.ndarray, 2**34 + 2**60, 2**64 - 1, True)
    assert both_ways(total, Pair(np.array([2**30] * 4, np.int32), np.int32(4))) == 2**34


@kernel
def mark_part(ids, start, stop):
    part = view(ids, slice(start, stop))
    for place in range(len(part)):
        part[place] += 10
    return part


@pytest.mark.parametrize(("start", "stop"), [(0, 5), (1, 3), (2, 2), (5, 5)])
def test_a_view_is_a_slice(start, stop):
    part = both_ways(mark_part, np.arange(5, dtype=np.int32), start, stop)
    assert part.tolist() == list(range(start + 10, stop + 10))


@pytest.mark.parametrize(("start", "stop"), [(-1, 2), (3, 2), (2, 6)])
def test_the_bounds_of_a_view_are_checked_uncompiled(start, stop):
    with compiling("never"), pytest.raises(IndexError, match="does not lie in an array of 5"):
        mark_part(np.arange(5, dtype=np.int32), start, stop)


@helper
def count_in(state, amount):
    state.total += amount * amount
    state.low += amount
    state.word = ~state.word


@kernel
def on_records(states, amounts):
    for amount in amounts:
        count_in(states[1], amount)
    states[0].done = states[1].total > 2**32
    return states[1].total


def test_records_have_fields_with_names():
    fields = [("total", np.int64), ("low", np.int8), ("word", np.uint64), ("done", np.bool_)]
    assert both_ways(on_records, np.zeros(2, fields), np.full(3, 70_001, np.int32)) == 3 * 70_001**2


def test_python_can_call_a_helper():
    assert scaled(Pair(np.array([2**30], np.int32), 4), np.int32(0)) == 2**32


@kernel
def share_out(control, taken, counts):
    item = take(control, 1)
    while item < len(taken):
        taken[item] += 1
        atomic_add(counts, 0, 2)
        item = take(control, 1)
    return atomic_load(counts, 0)


def test_atomics_hold_among_uncompiled_threads():
    job, taken, counts = Job(), np.zeros(20_000, np.int64), np.zeros(1, np.int64)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with compiling("never"):
            seen = job.parallel(lambda _: share_out(job.control, taken, counts), 4)
    finally:
        sys.setswitchinterval(usual)
    assert (taken == 1).all() and max(seen) == 40_000


def test_a_kernel_takes_no_default():
    with pytest.raises(TypeError, match="default"):
        kernel(lambda size=1: size)
