"""Node-link JSON, as networkx and D3 write it: "nodes", and "links" or "edges"."""

import json
import unicodedata
from typing import Any

from krnumba._files.text.names import declared_graph
from krnumba._files.text.source import TOO_DEEP, Parsed, Source

_BYTES_A_CHARACTER = 40
_WANTED = 'it is JSON, but not node-link JSON, which lists "nodes" and either "links" or "edges"'


def read_node_link(source: Source) -> Parsed:
    source.require(_BYTES_A_CHARACTER * len(source.data))
    try:
        top = json.loads(source.data)
    except RecursionError:
        raise source.error(0, TOO_DEEP) from None
    except ValueError as error:
        cause = f"the JSON is cut short or malformed, or is program text ({error})"
        raise source.error(getattr(error, "lineno", 0), cause) from None
    keys = [key for key in ("nodes", "links", "edges") if isinstance(top, dict) and key in top]
    if keys[:1] != ["nodes"] or len(keys) != 2 or any(type(top[key]) is not list for key in keys):
        raise source.error(0, _WANTED)
    nodes: dict[Any, str | None] = {}
    for place, node in enumerate(top["nodes"]):
        node = node if isinstance(node, dict) else {"id": node}
        name = None if "id" in node else node.get("name")
        nodes[_id(node.get("id", place))] = None if name is None else str(name)
    try:
        ends = [_id(link[end]) for link in top[keys[1]] for end in ("source", "target")]
    except (KeyError, TypeError):
        raise source.error(0, f'{_WANTED}, each with a "source" and a "target"') from None
    ids = list(nodes)
    if len(ids) < len(top["nodes"]):
        raise source.error(0, "two nodes have the same id")
    if not any(type(id) is int for id in ids):  # D3 may give the ends as places in the list
        ends = [ids[end] if type(end) is int and 0 <= end < len(ids) else end for end in ends]
    elif names := {name: id for id, name in nodes.items() if name}:  # or by name
        ends = [names.get(end, end) for end in ends]
    return declared_graph(source, nodes, ends)


def _id(value: Any) -> Any:
    """networkx writes a tuple as a list, and D3 may put the whole node in place of its id."""
    value = value.get("id", value) if isinstance(value, dict) else value
    if type(value) is str:
        return unicodedata.normalize("NFC", value)
    return value if type(value) in (int, float) else json.dumps(value)
