"""The edges that a process added: looking one up, and writing them all out.

The *key* of an edge u < v is u << 32 | v, so keys sort as edges do.
"""

from typing import NamedTuple

import numpy as np

from krnumba._closure.blocks import Blocks
from krnumba._closure.cover import Cover, build_cover
from krnumba._graph.csr import Adjacency, edge_array, has_edge, lower_bound
from krnumba._runtime.arrays import BoolArray, Ints32, Ints64, Words, read_only
from krnumba._runtime.intrinsics import bit, lowest_bit, unsigned, wide
from krnumba._runtime.jit import inline, kernel, lean_kernel
from krnumba._runtime.job import Job, advance, stopped


class Added(NamedTuple):
    """A bit matrix of added edges for each group, as `Groups` lays them out, or else their keys."""

    offsets: Ints64
    members: Ints32
    cell_offsets: Ints64
    cells: Words
    keys: Ints64  # sorted


def from_keys(keys: Ints64) -> Added:
    none = np.zeros(1, np.int64)
    return Added(none, np.empty(0, np.int32), none, np.empty(0, np.uint64), keys)


def keys_of(pairs: Ints32) -> Ints64:
    keys = pairs[:, 0].astype(np.int64)
    keys <<= 32
    keys |= pairs[:, 1]
    return keys


@inline
def find_key(keys: Ints64, u: int, v: int) -> int:
    """The place of the pair uv in the sorted `keys`, or -1."""
    key = min(u, v) << 32 | max(u, v)
    place = lower_bound(keys, 0, len(keys), key)
    return place if place < len(keys) and keys[place] == key else -1


def as_pairs(keys: Ints64) -> Ints32:
    """The edges, in the memory that their keys had."""
    pairs = keys.view(np.int32).reshape(-1, 2)
    _unpack(keys, pairs)
    return pairs


@kernel
def _unpack(keys: Ints64, pairs: Ints32) -> None:
    for edge in range(len(keys)):
        pairs[edge, 0], pairs[edge, 1] = keys[edge] >> 32, keys[edge] & 0xFFFFFFFF


def write_edges(added: Added, count: int, base: Adjacency | None, job: Job) -> Ints32:
    """The `count` added edges, with those of `base` if it is given, in lexicographic order."""
    others = len(base.indices) // 2 if base else 0
    remedy = "use .counts, .num_edges and .has_edge, which do not write the edges out"
    job.memory.require(8 * count + 24 * others, f"{count + others:,} edges", remedy)
    job.memory.claim(8 * (count + others), f"{count + others:,} edges", remedy)
    job.phase("writing edges", count)
    keys = np.empty(count + others, np.int64)
    keys[: len(added.keys)] = added.keys
    _write_groups(_frozen(added), keys, job.control)
    job.check()
    if base:
        keys[count:] = keys_of(edge_array(base, job))
    if others or len(added.offsets) > 2:
        keys.sort()
    return as_pairs(keys)


def _frozen(added: Added) -> Added:
    """Kernels are compiled for one kind of array, and pickle may hand over either."""
    return Added._make(map(read_only, added))


@kernel
def _write_groups(added: Added, keys: Ints64, control: Ints64) -> None:
    offsets, members, cell_offsets, cells, _ = added
    count = 0
    for group in range(len(offsets) - 1):
        own = cells[cell_offsets[group] : cell_offsets[group + 1]]
        matrix = own.reshape(offsets[group + 1] - offsets[group], -1)
        count += write_keys(matrix, members[offsets[group] :], keys[count:], control)


@lean_kernel
def write_keys(matrix: Words, members: Ints32, keys: Ints64, control: Ints64) -> int:
    """Write the keys of a symmetric matrix on sorted `members`, and return how many."""
    count = 0
    for u in range(len(matrix)):
        if stopped(control):
            break
        before, high = count, wide(members[u]) << 32
        for word in range(u >> 6, matrix.shape[1]):
            rest = matrix[u, word]
            while rest:
                v = 64 * word + lowest_bit(rest)
                rest &= rest - np.uint64(1)
                if v > u:
                    keys[np.uint64(count)] = high | members[unsigned(v)]
                    count += 1
        advance(control, count - before)
    return count


def index_groups(added: Added, base: Adjacency, job: Job) -> Cover:
    """What `look_up` needs: the base, and the groups of each vertex."""
    return build_cover(base, Blocks(added.offsets, added.members), job)


def look_up(added: Added, index: Cover, us: Ints32, vs: Ints32, found: BoolArray, job: Job) -> None:
    """Whether each pair is an edge of the base, or was added."""
    _look_up(_frozen(added), index, us, vs, found, job.control)
    job.check()


@kernel
def _look_up(
    added: Added, index: Cover, us: Ints32, vs: Ints32, found: BoolArray, control: Ints64
) -> None:
    for pair in range(len(found)):
        if stopped(control):
            return
        u, v = wide(us[pair]), wide(vs[pair])
        is_listed = find_key(added.keys, u, v) >= 0
        found[pair] = is_listed or has_edge(index.graph, u, v) or _is_in_group(added, index, u, v)


@inline
def _is_in_group(added: Added, index: Cover, u: int, v: int) -> bool:
    offsets, members, cell_offsets, cells, _ = added
    starts = index.starts
    if starts[u + 1] - starts[u] > starts[v + 1] - starts[v]:
        u, v = v, u
    for group in index.holders[starts[u] : starts[u + 1]]:
        own = members[offsets[group] : offsets[group + 1]]
        row, column = lower_bound(own, 0, len(own), u), lower_bound(own, 0, len(own), v)
        words = (cell_offsets[group + 1] - cell_offsets[group]) // len(own)
        cell = cell_offsets[group] + row * words + (column >> 6)
        if column < len(own) and own[column] == v and cells[cell] & bit(column):
            return True
    return False
