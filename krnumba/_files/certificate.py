"""The certificate file: JSON, in the user's own vertex names, with one step a line."""

import json
from typing import Any, NamedTuple

from krnumba._files.text.unpack import load
from krnumba._graph.graph import Graph
from krnumba._graph.labels import names_of
from krnumba._runtime.arrays import AnyArray
from krnumba._runtime.atomic import FilePath, atomic_output
from krnumba._runtime.job import Job, run

FORMAT = "krnumba-certificate"
VERSION = 1
QUESTIONS = ("sandwich", "probe", "partitioned-probe", "free")

_BYTES_A_CHARACTER = 60  # as Python lists, names, positions and sets of forced pairs


class Certificate(NamedTuple):
    """A "no" to `question`. Nothing is known yet of the conflict, or of the steps in the chain."""

    question: str
    r: int
    conflict: Any
    chain: list[Any]

    def positions_in(self, graph: Graph) -> tuple[list[list[int]], tuple[int, int]]:
        """The chain and the conflict. ValueError if they are not of r and 2 vertices of `graph`."""
        steps = enumerate(self.chain, 1)
        chain = [_positions(step, self.r, graph, f"step {number}") for number, step in steps]
        u, v = _positions(self.conflict, 2, graph, "the conflict")
        return chain, (u, v)


def write_certificate(
    path: FilePath, question: str, r: int, graph: Graph, conflict: tuple[int, int], chain: AnyArray
) -> None:
    def named(positions: Any) -> str:
        return json.dumps(names_of(graph.labels, positions), ensure_ascii=False)

    head = {"format": FORMAT, "version": VERSION, "question": question, "r": r}
    fields = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    with atomic_output(path) as file:
        file.write(f'{{\n{fields}  "conflict": {named(conflict)},\n  "chain": ['.encode())
        for index, step in enumerate(chain):
            file.write(f"{',' if index else ''}\n    {named(step)}".encode())
        file.write(b"\n  ]\n}\n")


def read_certificate(path: str, max_memory: int | None = None) -> Certificate:
    """ValueError if the file is not a certificate at all, or is of an unknown version."""

    def read(job: Job) -> tuple[str, bytes]:
        name, data = load(path, job)
        job.memory.require(_BYTES_A_CHARACTER * len(data), f"reading {name}")
        return name, data

    name, data = run(read, max_memory=max_memory)
    try:
        fields = json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not a certificate, or is damaged: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(f'{name} is not a certificate: it lacks "format": "{FORMAT}"')
    version, question, r, chain = map(fields.get, ("version", "question", "r", "chain"))
    if type(version) is not int or version != VERSION:
        raise ValueError(f"{name} has version {version!r}, but this krnumba reads only {VERSION}")
    if not isinstance(question, str) or question not in QUESTIONS:
        raise ValueError(f'{name}: "question" must be one of {", ".join(QUESTIONS)}')
    if type(r) is not int or r < 3:
        raise ValueError(f'{name}: "r" must be a whole number from 3 up')
    if not isinstance(chain, list) or "conflict" not in fields:
        raise ValueError(f'{name}: there must be a "conflict", and a "chain" that is a list')
    return Certificate(question, r, fields["conflict"], chain)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A person would read the first of two equal keys, and the program the second."""
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return fields


def _positions(names: Any, count: int, graph: Graph, what: str) -> list[int]:
    if not isinstance(names, list) or len(names) != count:
        raise ValueError(f"{what} is not a list of {count} vertices")
    positions = []
    for name in names:
        position = graph._find(name) if type(name) in (int, str) else None
        if position is None:
            raise ValueError(f"{what} holds {name!r}, which is not a vertex of the graph")
        positions.append(position)
    if len(set(positions)) < count:
        raise ValueError(f"{what} repeats a vertex")
    return positions
