"""The process is the same on any number of threads, and is what drawing one by one gives."""

import numpy as np
import pytest

import krnumba as kr
from krnumba._random import process
from krnumba._random.process import _draw_pairs, arrivals
from krnumba._random.stream import new_stream
from krnumba._runtime.job import Job


@pytest.mark.compiled
@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize(("n", "m"), [(2000, 700_000), (9, 18), (20_000, 700_000), (300, 600)])
@pytest.mark.parametrize("deviations", [6, -1])
def test_it_is_the_first_draw_of_each_pair(n, m, threads, deviations, monkeypatch):
    """The first two sizes keep a bitmap, and the others sort their pairs."""
    monkeypatch.setattr(process, "_DEVIATIONS", deviations)  # with too few, it must draw again
    draws = np.empty((2 * m + 640, 2), np.int32)
    _draw_pairs(n, new_stream(3), draws, Job().control)
    firsts = np.sort(np.unique(draws.view(np.int64), return_index=True)[1])[:m]
    assert firsts[-1] >= m  # so there were repeats
    assert np.array_equal(kr.random.process(n, m, seed=3, threads=threads), draws[firsts])

    stream, expected = new_stream(3), new_stream(3)
    arrivals(n, m, stream, Job(threads))
    _draw_pairs(n, expected, draws[: (firsts[-1] // 64 + 1) * 64], Job().control)
    assert np.array_equal(stream, expected)
