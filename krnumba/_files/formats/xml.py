"""GraphML and GEXF. Only nodes and edges are looked at, however deeply they are nested."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, XMLParser

from krnumba._files.text.names import declared_graph
from krnumba._files.text.source import Parsed, Source

_BYTES_A_CHARACTER = 30
_CHUNK = 1 << 20
_HOLDERS = ("graph", "nodes", "edges", "node", "edge")  # an attribute may hold any XML


def read_xml(source: Source) -> Iterator[Parsed]:
    source.require(_BYTES_A_CHARACTER * len(data := source.data.lstrip()))
    if b"<!ENTITY" in data:  # entities can expand without bound
        raise source.error(0, "the file defines XML entities, which are not read")
    parser = XMLParser(encoding="utf-8")
    try:
        for start in range(0, len(data), _CHUNK):
            source.job.check()
            parser.feed(data[start : start + _CHUNK])
        root = parser.close()
    except ParseError as error:
        cause = f"the XML is cut short or malformed ({error})"
        raise source.error(error.position[0], cause) from None
    if not (graphs := root.findall("{*}graph")):
        raise source.error(0, "the file holds no GraphML or GEXF graph")
    return (_read_graph(source, root, graph) for graph in graphs)


def _read_graph(source: Source, root: Element, graph: Element) -> Parsed:
    nodes: dict[str, Element] = {}
    ends: list[str] = []
    waiting = [graph]
    while waiting:
        tag = (element := waiting.pop()).tag.rpartition("}")[2]
        if tag == "node" and "id" in element.attrib:
            nodes[element.attrib["id"]] = element
        elif tag == "edge" and {"source", "target"} <= element.attrib.keys():
            ends += element.attrib["source"], element.attrib["target"]
        elif tag in ("node", "edge"):
            raise source.error(0, "a node has no id, or an edge lacks its source or target")
        elif tag in ("hyperedge", "locator"):
            raise source.error(0, f"a {tag} is not read: give edges of two ends, in this file")
        if tag in _HOLDERS:
            waiting += reversed(element)
    if root.tag.endswith("gexf"):
        return declared_graph(source, {id: node.get("label") for id, node in nodes.items()}, ends)
    names: dict[str, str | None] = dict.fromkeys([*nodes, *ends])
    # Names count only where the ids are positions, which differ between igraph's files.
    if list(nodes) == [f"n{place}" for place in range(len(nodes))]:
        keys = [key.get("id") for key in root.findall("{*}key[@attr.name='name']")]
        for id, node in nodes.items():
            names[id] = next((data.text for data in node if data.get("key", "") in keys), None)
    return declared_graph(source, names, ends)
