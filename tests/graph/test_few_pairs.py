"""Few pairs and many take different ways to their rows. Both are held to a set of pairs."""

import numpy as np
import pytest

import krnumba as kr
from krnumba._graph.csr import build_adjacency
from krnumba._graph.few_pairs import FEW, adjacency_of_few
from krnumba._runtime.job import Job


@pytest.mark.parametrize("build", [adjacency_of_few, build_adjacency])
@pytest.mark.parametrize("count", [0, 1, 7, 60, FEW])
@pytest.mark.parametrize("n", [1, 2, 9, 100, FEW])
def test_rows_are_sorted_without_loops_or_repeats(build, count, n):
    pairs = np.random.default_rng([count, n]).integers(n, size=(count, 2), dtype=np.int32)
    indptr, indices = build(pairs, n, Job())
    arcs = {arc for u, v in pairs.tolist() for arc in [(u, v), (v, u)] if u != v}
    owners = np.repeat(np.arange(n), np.diff(indptr))
    assert list(zip(owners.tolist(), indices.tolist(), strict=True)) == sorted(arcs)
    assert indptr[0] == 0
    assert pairs.flags.writeable


@pytest.mark.parametrize("kind", ["i1", "i4", ">i4", "i8", ">i8", "u4", "u8"])
@pytest.mark.parametrize("copies", [1, FEW])
def test_ids_of_any_type_and_layout_are_read_and_checked(kind, copies):
    pairs = np.tile(np.array([(0, 1), (5, 1), (1, 0)], kind), (copies, 1))
    unaligned = np.frombuffer(b"\0" + pairs.tobytes(), kind, offset=1).reshape(-1, 2)
    for array in (pairs, np.asfortranarray(pairs), pairs[::-1, ::-1], unaligned):
        assert kr.Graph(array).edges().tolist() == [[0, 1], [1, 5]]
    limits = np.iinfo(pairs.dtype)
    for bad in {limits.min, limits.max} - {0, 127}:
        pairs[-1, 0] = bad
        with pytest.raises(ValueError, match=f"hold {bad},"):
            kr.is_free(pairs)
