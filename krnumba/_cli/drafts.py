"""Under --verify a file is written as a draft, and is put in place only if it reads back right."""

import csv
import shutil
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterable
from itertools import zip_longest
from pathlib import Path

import numpy as np

import krnumba as kr
from krnumba._files.certificate import Certificate, read_certificate
from krnumba._files.text.options import COMPRESSED_SUFFIXES, suffix_of
from krnumba._files.text.spelling import guarded
from krnumba._files.write import output_format
from krnumba._graph.labels import are_integers, names_of
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.atomic import FilePath, atomic_output
from krnumba._runtime.memory import Budget

_BYTES_A_NAME = 300  # as text, in a list and a dict


class _Draft:
    """A path that messages call by the name of the file that it will become."""

    def __init__(self, folder: str, name: str) -> None:
        path = Path(name)
        plain = path.stem if path.suffix.lower() in COMPRESSED_SUFFIXES else path.name
        self._path, self._name = str(Path(folder, f"draft{Path(plain).suffix}")), name

    def __fspath__(self) -> str:
        return self._path

    def __str__(self) -> str:
        return self._name


def write_checked(
    name: str, write: Callable[[FilePath], None], is_right: Callable[[Path], bool]
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write(draft := _Draft(folder, name))
        try:
            fault = "" if is_right(Path(draft)) else "it reads back as something else"
        except (ValueError, csv.Error) as error:
            fault = f"it cannot be read back ({error})"
        if fault:
            raise ValueError(
                f"{'the output' if name == '-' else name} failed its check: {fault}. "
                "This is a bug in krnumba: please report it, with the input"
            )
        with Path(draft).open("rb") as source, atomic_output(name) as target:
            shutil.copyfileobj(source, target)


def holds_edges(path: Path, edges: AnyArray, base: kr.Graph, args: Namespace) -> bool:
    """Whether a graph file has just these rows u < v, which are in lexicographic order."""
    kind, labels = output_format(args.output, args.output_format), base.labels
    as_text = kind in ("edgelist", "csv") and labels is not None and not are_integers(labels)
    read = kr.read_graph(
        path,
        format=kind,
        names="text" if as_text else None,
        threads=args.threads,
        max_memory=args.max_memory,
    )
    if kind not in ("edgelist", "csv", "npy"):  # the others number all the vertices in their order
        return read.n == base.n and np.array_equal(read.edges(), edges)
    if kind == "npy" and labels is not None and labels.dtype == object:
        labels = None
    size = _BYTES_A_NAME * (base.n + read.n) + 40 * read.m
    Budget(args.max_memory).require(size, f"reading {args.output} back")
    place = {str(name): at for at, name in enumerate(names_of(labels, range(base.n)))}
    positions = [place.get(str(name), -1) for name in names_of(read.labels, range(read.n))]
    return np.array_equal(np.sort(_keys(np.array(positions, np.int32)[read.edges()])), _keys(edges))


def holds_sets(path: Path, sets: Iterable[AnyArray], base: kr.Graph) -> bool:
    delimiter = {"csv": ",", "tsv": "\t"}.get(suffix_of(str(path)), " ")
    with path.open(encoding="utf-8", newline="") as file:
        for row, members in zip_longest(csv.reader(file, delimiter=delimiter), sets):
            names = None if members is None else list(map(str, names_of(base.labels, members)))
            if names is None or (row != names and row != list(map(guarded, names))):
                return False
    return True


def holds_proof(path: Path, proof: Certificate, graph: kr.Graph) -> bool:
    """`proof` is by position, and the file by name."""
    read = read_certificate(str(path))
    return read[:2] == proof[:2] and read.positions_in(graph) == (proof.chain, proof.conflict)


def _keys(pairs: AnyArray) -> AnyArray:
    keys: AnyArray = np.minimum(*pairs.T).astype(np.int64) << 32 | np.maximum(*pairs.T)
    return keys
