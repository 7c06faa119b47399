"""The places of repeats and loops, against a set."""

import numpy as np
import pytest

from krnumba._graph.repeats import drop_places, repeated_pairs
from krnumba._runtime.job import Job

SIZES = [(1, 0), (1, 5), (7, 60), (5000, 300), (2**31 - 1, 300)]
LARGE = [(300, 200_000), (10**6, 200_000), (2**31 - 1, 200_000)]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("n", "m"), [*SIZES, *(pytest.param(*size, marks=pytest.mark.compiled) for size in LARGE)]
)
def test_they_are_found_and_dropped(n, m, threads):
    rng = np.random.default_rng([n, m])
    pairs = rng.integers(n, size=(m, 2), dtype=np.int32)
    ends = np.array([(0, n - 1), (n - 1, n - 1), (n - 1, n // 2)] * min(m, 2), np.int32)
    pairs = np.concatenate([pairs, pairs[::7, ::-1], pairs[::21], ends.reshape(-1, 2)])
    pairs = rng.permutation(pairs)
    seen, expected = set(), []
    for place, pair in enumerate(map(frozenset, pairs.tolist())):
        if len(pair) == 1 or pair in seen:
            expected.append(place)
        seen.add(pair)

    places = repeated_pairs(pairs, n, Job(threads))
    assert places.tolist() == expected
    kept = np.delete(pairs, expected, axis=0)
    drop_places(pairs, places)
    assert np.array_equal(pairs[: len(kept)], kept)
