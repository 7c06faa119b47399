"""A closure on disk: a zip of .npy arrays with no pickle in it. docs/api.md has the format.

Every closure imports this file, so what is slow to import waits until a file is opened.
"""

import io
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from krnumba._closure.blocks import Blocks
from krnumba._graph.csr import edge_array
from krnumba._graph.graph import Graph, build_graph
from krnumba._graph.ids import checked_pairs
from krnumba._graph.labels import Labels, encode
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.job import Job

if TYPE_CHECKING:
    from zipfile import ZipFile

FORMAT = "krnumba-closure"
# Version 2 differs only in what a label may be, and is written only if version 1 cannot hold one.
VERSIONS = (1, 2)

# The type of each array but `format` and `version`, and its number of dimensions.
_ARRAYS = {
    "r": ("<i8", 0),
    "n": ("<i8", 0),
    "edges": ("<i4", 2),
    "offsets": ("<i8", 1),
    "members": ("<i4", 1),
    "integer_labels": ("<i8", 1),
    "json_labels": ("u1", 1),
}
_BYTES_A_CHARACTER = 40  # of JSON, once it is a list of Python objects


def arrays_of(base: Graph, r: int, blocks: Blocks, job: Job) -> dict[str, AnyArray]:
    if r >= 1 << 63:
        raise ValueError(f"r is {r}, and a file holds 64 bits: any r above n gives this closure")
    labels = base.labels
    are_objects = labels is not None and labels.dtype == object
    values: dict[str, object] = {
        "r": r,
        "n": base.n,
        "edges": edge_array(base._adjacency, job),
        "offsets": blocks.offsets,
        "members": blocks.members,
        "integer_labels": [] if labels is None or are_objects else labels,
        "json_labels": np.frombuffer(_as_json(labels, job), np.uint8) if are_objects else [],
    }
    arrays = {key: np.asarray(values[key], kind) for key, (kind, _) in _ARRAYS.items()}
    version = 2 if are_objects and not set(map(type, labels)) <= {int, str} else 1
    return {"format": np.array(FORMAT), "version": np.array(version, "<i8"), **arrays}


def write_arrays(path: str | PathLike[str], arrays: dict[str, AnyArray]) -> None:
    from krnumba._runtime.atomic import atomic_output, checked_path

    name = checked_path(path)
    if name == "-" or name.lower().endswith((".gz", ".bz2", ".xz")):
        raise ValueError(f"{name}: a closure is saved as a plain .npz file: give such a name")
    with atomic_output(name) as file:
        np.savez(_Unseekable(file), **arrays)  # type: ignore[arg-type]


class _Unseekable(io.RawIOBase):
    """Hides `seek`: zipfile would go back to its headers, and redirected output only appends."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def write(self, data: Any) -> int:
        return self._file.write(data)


def read_closure(path: str | PathLike[str], job: Job) -> tuple[Graph, int, Blocks]:
    """The input, r and the blocks. Each is well formed, but only `verify` shows that they agree."""
    import zipfile

    from krnumba._runtime.atomic import checked_path

    name = checked_path(path)
    with Path(name).open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if not (refusal := _refusal(archive, job)):
                    return _parts({key: _array(archive, key, job) for key in _ARRAYS}, job)
        except MemoryError:
            raise
        except Exception as error:  # zipfile, its codecs and numpy have a dozen kinds between them
            refusal = f"is damaged, or is no saved closure ({error})"
    raise ValueError(f"{name} {refusal}")


def _as_json(labels: AnyArray, job: Job) -> bytes:
    import json

    names = labels.tolist()
    job.memory.claim(24 * sum(len(str(each)) + 1 for each in names), "saving the labels")
    return json.dumps(names, default=_as_integer).encode()


def _as_integer(value: object) -> int:
    """`json` calls this for a value that it cannot write, such as a numpy integer."""
    if not isinstance(value, Integral):
        raise TypeError(
            f"the name {value!r} cannot be saved, as only numbers, text and tuples of them can: "
            "rename the vertices, or pickle the closure"
        )
    return int(value)


def _refusal(archive: "ZipFile", job: Job) -> str | None:
    if "format.npy" not in archive.namelist() or _array(archive, "format", job).tolist() != FORMAT:
        return "is no saved closure: load_closure reads what Closure.save wrote"
    version = _array(archive, "version", job).tolist()
    if type(version) is not int or version not in VERSIONS:
        return f"has version {version!r}, but this krnumba reads up to {VERSIONS[-1]}: upgrade it"
    return None


def _array(archive: "ZipFile", key: str, job: Job) -> AnyArray:
    """Read to its end, so that its checksum is tested before its header is believed."""
    entry = archive.getinfo(f"{key}.npy")
    job.memory.claim(2 * entry.file_size, f"reading the closure's {key}")
    with archive.open(entry) as member:
        data = member.read(entry.file_size)
    job.check()
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def _parts(arrays: dict[str, AnyArray], job: Job) -> tuple[Graph, int, Blocks]:
    for key, (kind, dimensions) in _ARRAYS.items():
        if arrays[key].dtype != np.dtype(kind) or arrays[key].ndim != dimensions:
            raise ValueError(f"{key} is not {np.dtype(kind)} in {dimensions} dimensions")
    r, (pairs, n) = int(arrays["r"]), checked_pairs(arrays["edges"], int(arrays["n"]), job)
    base = build_graph(pairs, n, _labels(arrays, n, job), job)
    job.memory.require(2 * len(arrays["members"]) + 40 * len(arrays["offsets"]), "the blocks")
    blocks = Blocks(arrays["offsets"], arrays["members"])
    if r < 3 or (blocks and (blocks.sizes.min() < r or blocks.members.max() >= n)):
        raise ValueError(f"the blocks do not suit r = {r} and n = {n}")
    if not _are_in_order(blocks, r):
        raise ValueError("the blocks are out of order")
    return base, r, blocks


def _labels(arrays: dict[str, AnyArray], n: int, job: Job) -> Labels:
    import json

    names, text = arrays["integer_labels"], arrays["json_labels"]
    if len(text):
        job.memory.claim(_BYTES_A_CHARACTER * len(text), "reading the labels")
        listed = json.loads(text.tobytes())
        if len(names) or type(listed) is not list:
            raise ValueError("the labels are not one list")
        listed = list(map(_with_tuples, listed))
    elif len(names) == 0:
        return None
    positions, labels, _ = encode(listed if len(text) else names, job)
    if len(positions) != n or not np.array_equal(positions, np.arange(n)):
        raise ValueError(f"the labels are not {n} distinct names in their order")
    return labels


def _with_tuples(name: Any) -> Any:
    return tuple(map(_with_tuples, name)) if type(name) is list else name


def _are_in_order(blocks: Blocks, r: int) -> bool:
    """Two blocks share at most r - 3 vertices, so their first r - 2 tell them apart."""
    before, after = blocks.offsets[:-2], blocks.offsets[1:-1]
    for column in range(r - 2 if len(before) else 0):
        steps = blocks.members[after + column] - blocks.members[before + column]
        if (steps < 0).any():
            return False
        before, after = before[steps == 0], after[steps == 0]
    return len(before) == 0
