"""What the tests of the readers and writers share."""

import re
import warnings

import pytest

import krnumba as kr


def vertices(graph):
    return list(range(graph.n)) if graph.labels is None else graph.labels.tolist()


def edges(graph):
    """The edges by name, in a form that does not depend on positions."""
    names = vertices(graph)
    return pairs(*[(names[u], names[v]) for u, v in graph.edges().tolist()])


def pairs(*ends):
    return {frozenset(pair) for pair in ends}


def save(folder, content, name="graph.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, name="graph.txt", **options):
    """Read a file that must give no warning."""
    with warnings.catch_warnings(action="error"):
        return kr.read_graph(save(folder, content, name), **options)


def remedies(message):
    """Each option that a message advises, as keywords for the reader."""
    found = re.findall(r'(\w+)=(?:"([^"]+)"|(True|False))', message.partition(": ")[2])
    return [{name: text or truth == "True"} for name, text, truth in found]


def table(rows, mark=" "):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def refusal(folder, content, name="graph.txt", **options):
    """The message for a file that is refused, which is one line that names the file."""
    with pytest.raises(ValueError, match=name) as caught:
        read(folder, content, name, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)
