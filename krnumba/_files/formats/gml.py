"""GML: keys and values, of which only nodes and edges are looked at, at any depth."""

import html
import re
from collections.abc import Iterator

from krnumba._files.text.names import declared_graph
from krnumba._files.text.source import DEEPEST, TOO_DEEP, Parsed, Source, shown
from krnumba._files.text.spelling import whole_value

_BYTES_A_CHARACTER = 20
# After any comments: the end of a list, a key and its value, or something that is neither.
_ITEM = re.compile(
    rb'(?:\s++|#[^\r\n]*+)*+(?:(\])|(\w[^\s\[\]"]*+)\s*+(\[|"[^"]*+"|[^\s\[\]"]++)|(\S+)|\Z)'
)


def read_gml(source: Source) -> Iterator[Parsed]:
    source.require(_BYTES_A_CHARACTER * len(source.data))
    lists: list[tuple[bytes, dict[bytes, bytes]]] = [(b"", {})]  # those that are open
    nodes: dict[int | str, dict[bytes, bytes]] = {}
    ends: list[int | str] = []
    for item in _ITEM.finditer(source.data):
        closes, key, value, other = item.groups()
        fault = f"{shown(item[0].decode().strip())} is no key and value" if other else ""
        if value == b"[":
            source.job.check()
            lists.append((key, {}))
        elif key:
            lists[-1][1][key] = value
        elif closes and len(lists) == 1:
            fault = "a ] closes nothing"
        elif closes:
            kind, given = lists.pop()
            kind = kind if lists[-1][0] == b"graph" or len(lists) == 1 else b""
            if kind == b"node" and b"id" in given and _id(given[b"id"]) not in nodes:
                nodes[_id(given[b"id"])] = given
            elif kind == b"edge" and b"source" in given and b"target" in given:
                ends += _id(given[b"source"]), _id(given[b"target"])
            elif kind in (b"node", b"edge"):
                fault = "a node has no id of its own, or an edge lacks its source or target"
            elif kind == b"graph" and len(lists) == 1:
                key = b"label" if any(b"label" in node for node in nodes.values()) else b"name"
                names = {id: _text(node.get(key, b"")) or None for id, node in nodes.items()}
                yield declared_graph(source, names, ends)
                nodes, ends = {}, []
        if fault or len(lists) > DEEPEST:
            cause = f"the GML is cut short or malformed ({fault})" if fault else TOO_DEEP
            raise source.error(source.line_at(item.end()), cause)
    if len(lists) > 1:
        raise source.error(source.last_line(), "the GML is cut short: a [ is never closed")


def _id(value: bytes) -> int | str:
    number = whole_value(value.decode())
    return _text(value) if number is None else number


def _text(value: bytes) -> str:
    text = re.sub(r"\s*[\r\n]\s*", " ", value.decode().strip('"'))
    return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text)
