"""GraphML and GML, which networkx parses."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from krnumba._files.text.names import declared_names, warn_of_code_page
from krnumba._files.text.source import Parsed, Source
from krnumba._graph.foreign import optional_module
from krnumba._graph.labels import encode

_BYTES_A_CHARACTER = 40
_GML_GRAPH = re.compile(r"^\s*graph\s*\[", re.MULTILINE)
_GML_LINE = re.compile(r"at \((\d+), \d+\)")
_EDGE_DIRECTION = re.compile(r'(<edge\b[^<>]*?)\sdirected="\w+"')
_GRAPHML_TAG = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'


def read_graphml(source: Source) -> Iterator[Parsed]:
    networkx = optional_module("networkx", f"reading GraphML ({source.name})")
    source.require(_BYTES_A_CHARACTER * len(source.data))
    if b"<!ENTITY" in source.data:  # entities can expand without bound
        raise source.error(0, "the file defines XML entities, which are not read")
    text = source.data.decode().lstrip().replace("<graphml>", _GRAPHML_TAG, 1)
    text = _EDGE_DIRECTION.sub(r"\1", text)  # networkx refuses a mix of both kinds
    try:
        graphs = list(networkx.readwrite.graphml.GraphMLReader()(string=text))
    except MemoryError:
        raise
    except Exception as error:  # networkx lets all kinds through from a malformed file
        line = getattr(error, "position", [0])[0]
        raise source.error(line, f"the GraphML is cut short or malformed ({error})") from None
    if not graphs:
        raise source.error(0, "the file holds no GraphML graph")
    for graph in graphs:
        if "None" in graph and '"None"' not in text:
            raise source.error(0, "a node has no id, or an edge lacks its source or target")
        # igraph's ids are only positions, which differ between the two files of a sandwich.
        positional = list(graph) == [f"n{place}" for place in range(len(graph))]
        yield _parsed(source, graph, _names(source, graph, "name" if positional else None))


def read_gml(source: Source) -> Parsed:
    networkx = optional_module("networkx", f"reading GML ({source.name})")
    source.require(_BYTES_A_CHARACTER * len(source.data))
    # Published files repeat edges without saying so, which networkx allows only in a multigraph.
    text = re.sub(r"\r\n?", "\n", source.data.decode())
    text = _GML_GRAPH.sub(r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = networkx.parse_gml(text.split("\n"), label=None)
    except MemoryError:
        raise
    except Exception as error:
        place = _GML_LINE.search(str(error))
        line = min(int(place[1]), source.last_line()) if place else 0
        raise source.error(line, f"the GML is cut short or malformed ({error})") from None
    labelled = any("label" in attributes for attributes in graph.nodes.values())
    return _parsed(source, graph, _names(source, graph, "label" if labelled else "name"))


def _names(source: Source, graph: Any, attribute: str | None) -> list[str]:
    """The values of an attribute if they tell the nodes apart, and else the nodes' ids."""
    values = (attributes.get(attribute) for attributes in graph.nodes.values())
    names = [str(value) for value in values if value not in (None, "")]
    if len(set(names)) == len(graph):
        return names
    if names:
        cause = f"some {attribute}s are missing or repeated"
        source.warn(0, f"{cause}, so the vertices are named by their ids")
    return [str(node) for node in graph]


def _parsed(source: Source, graph: Any, texts: list[str]) -> Parsed:
    names = declared_names(source, texts)
    warn_of_code_page(source, names, [0] * len(names))
    positions, labels, n = encode(names, source.job)
    place = {node: index for index, node in enumerate(graph)}
    ends = np.fromiter((place[end] for edge in graph.edges() for end in edge), np.int32)
    return Parsed(positions[ends].reshape(-1, 2), n, labels)
