"""Exact K_r - e free graph sandwiches, probe graphs and K_r bootstrap percolation."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from krnumba import random as random
    from krnumba._graph.graph import Graph as Graph
    from krnumba._questions.cliques import cliques as cliques
    from krnumba._questions.cliques import count_cliques as count_cliques

# Names load on first use, so that `krnumba --help` does not wait for numba.
_HOMES = {
    "Graph": "krnumba._graph.graph",
    "cliques": "krnumba._questions.cliques",
    "count_cliques": "krnumba._questions.cliques",
}
_SUBMODULES = ("random",)

__all__ = [*_HOMES]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted([*_HOMES, *_SUBMODULES, "__version__"])
