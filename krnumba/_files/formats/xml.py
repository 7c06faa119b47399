"""GraphML and GEXF. Only nodes and edges are looked at, however deeply they are nested.

The parser's events are followed, as a tree of elements takes four times as long to build.
"""

from collections.abc import Iterator
from xml.parsers import expat

from krnumba._files.text.names import declared_graph
from krnumba._files.text.source import DEEPEST, TOO_DEEP, Parsed, Source

_BYTES_A_CHARACTER = 20
_STRUCTURE = {"graphml", "gexf", "graph", "nodes", "edges", "node", "edge", "key"}


class _Graphs:
    """Follows the parser's events, and holds the graphs that are complete."""

    def __init__(self, source: Source) -> None:
        self.source, self.parser = source, expat.ParserCreate("utf-8")
        self.found: list[Parsed] = []
        self._open: list[tuple[str, str]] = []  # tags and ids; no tag inside an attribute
        self._name_keys: set[str | None] = set()
        self._nodes: dict[str, str | None] = {}
        self._ends: list[str] = []
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end

    def _start(self, tag: str, given: dict[str, str]) -> None:
        outer = self._open[-1][0] if self._open else "graphml"
        tag = tag.rpartition(":")[2] if outer in _STRUCTURE else ""
        self._open.append((tag, given.get("id", "")))
        if len(self._open) > DEEPEST:
            raise self._error(TOO_DEEP)
        if tag == "node" and "id" in given:
            self._nodes[given["id"]] = given.get("label") if outer == "nodes" else None
        elif tag == "edge" and "source" in given and "target" in given:
            self._ends += given["source"], given["target"]
        elif tag in ("node", "edge"):
            raise self._error("a node has no id, or an edge lacks its source or target")
        elif tag in ("hyperedge", "locator"):
            raise self._error(f"a {tag} is not read: a graph needs edges of two ends, in this file")
        elif tag == "key" and given.get("attr.name") == "name":
            self._name_keys.add(given.get("id"))
        elif tag == "data" and outer == "node" and given.get("key") in self._name_keys:
            self.parser.CharacterDataHandler = self._add_to_name

    def _add_to_name(self, text: str) -> None:
        if self._open[-1][0] == "data":
            self._nodes[self._open[-2][1]] = (self._nodes[self._open[-2][1]] or "") + text

    def _end(self, _: str) -> None:
        self.parser.CharacterDataHandler = None
        if self._open.pop()[0] == "graph" and len(self._open) == 1:
            nodes, self._nodes = self._nodes, {}
            ends, self._ends = self._ends, []
            if self._open[0][0] == "graphml":
                # Names count only where the ids are positions, which differ between igraph's files.
                positional = list(nodes) == [f"n{place}" for place in range(len(nodes))]
                nodes = dict.fromkeys([*nodes, *ends]) | (nodes if positional else {})
            self.found.append(declared_graph(self.source, nodes, ends))

    def _error(self, cause: str) -> ValueError:
        return self.source.error(self.parser.CurrentLineNumber, cause)


def read_xml(source: Source) -> Iterator[Parsed]:
    source.require(_BYTES_A_CHARACTER * len(data := source.data.lstrip()))
    if b"<!ENTITY" in data:  # entities can expand without bound
        raise source.error(0, "the file defines XML entities, which are not read")
    graphs = _Graphs(source)
    try:
        for start in range(0, len(data), 1 << 20):
            source.job.check()
            graphs.parser.Parse(data[start : start + (1 << 20)], start + (1 << 20) >= len(data))
    except expat.ExpatError as error:
        raise source.error(error.lineno, f"the XML is cut short or malformed ({error})") from None
    if not graphs.found:
        raise source.error(0, "the file holds no GraphML or GEXF graph")
    return iter(graphs.found)
