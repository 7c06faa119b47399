"""Telling other libraries' objects apart, by type. None of the libraries is imported here."""

import sys
from collections.abc import Iterator, Mapping, MappingView, Sequence, Set
from typing import Any

import numpy as np

NETWORKX_EDGES = "networkx.classes.reportviews"
SAGE = "sage.graphs.generic_graph"
FRAMES = ("pyarrow", "pandas", "polars")

# The classes that stand for a graph, by module.
_GRAPHS = {
    "scipy.sparse": ("sparray", "spmatrix"),
    "networkx": ("Graph",),
    NETWORKX_EDGES: ("OutEdgeView",),
    SAGE: ("GenericGraph",),
    "igraph": ("Graph",),
    "networkit": ("Graph",),
    "rustworkx": ("PyGraph", "PyDiGraph"),
    "pyarrow": ("Table",),
    "pandas": ("DataFrame",),
    "polars": ("DataFrame", "LazyFrame"),
}
# Those that only list edges, and are read as any list of pairs is.
_EDGE_LISTS = {NETWORKX_EDGES: ("OutEdgeDataView",), "sage.graphs.views": ("EdgesView",)}


def library_of(source: Any) -> str | None:
    """The module whose graph or frame this is."""
    return None if type(source) in (np.ndarray, list) else _module_among(_GRAPHS, source)


def has_named_vertices(source: Any) -> bool:
    """Whether its library knows vertices by name, so that even 0..n-1 are no mere positions."""
    return library_of(source) in ("networkx", NETWORKX_EDGES, SAGE, *FRAMES)


def is_collection(source: Any) -> bool:
    """Whether this is known to be no more than its items. A graph may iterate over its vertices."""
    if isinstance(source, str | bytes | Mapping) or library_of(source):
        return False
    if isinstance(source, Sequence | Set | MappingView | Iterator):
        return True
    # An unknown library's frame may keep an end in its index.
    is_array = hasattr(type(source), "__array__") and not hasattr(type(source), "columns")
    return is_array or _module_among(_EDGE_LISTS, source) is not None


def _module_among(classes: Mapping[str, tuple[str, ...]], source: Any) -> str | None:
    for name, kinds in classes.items():
        module = sys.modules.get(name)
        if module and any(isinstance(source, getattr(module, kind, ())) for kind in kinds):
            return name
    return None
