"""Exact K_r - e free graph sandwiches, probe graphs and K_r bootstrap percolation."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.4.0"

if TYPE_CHECKING:
    from krnumba import random as random
    from krnumba._checkers.blocks import verify_blocks as verify_blocks
    from krnumba._checkers.chain import verify_chain as verify_chain
    from krnumba._closure.blocks import Blocks as Blocks
    from krnumba._drawing.draw import draw as draw
    from krnumba._experiments.plots import plot_sweep as plot_sweep
    from krnumba._experiments.sweep import SweepResult as SweepResult
    from krnumba._experiments.sweep import sweep as sweep
    from krnumba._files.read import read_graph as read_graph
    from krnumba._files.read import read_graphs as read_graphs
    from krnumba._files.write import write_graph as write_graph
    from krnumba._graph.graph import Graph as Graph
    from krnumba._precompile.fill import precompile as precompile
    from krnumba._questions.bootstrap import BootstrapResult as BootstrapResult
    from krnumba._questions.bootstrap import bootstrap as bootstrap
    from krnumba._questions.cliques import cliques as cliques
    from krnumba._questions.cliques import count_cliques as count_cliques
    from krnumba._questions.closure import Closure as Closure
    from krnumba._questions.closure import closure as closure
    from krnumba._questions.closure import load_closure as load_closure
    from krnumba._questions.free import find_obstruction as find_obstruction
    from krnumba._questions.free import is_free as is_free
    from krnumba._questions.hitting import hitting_time as hitting_time
    from krnumba._questions.incremental import IncrementalClosure as IncrementalClosure
    from krnumba._questions.probe import ProbeResult as ProbeResult
    from krnumba._questions.probe import probe as probe
    from krnumba._questions.rounds import rounds as rounds
    from krnumba._questions.sandwich import SandwichResult as SandwichResult
    from krnumba._questions.sandwich import sandwich as sandwich
    from krnumba._questions.survey import survey as survey
    from krnumba._questions.trajectory import trajectory as trajectory
    from krnumba._questions.weak_saturation import WeakSaturation as WeakSaturation
    from krnumba._questions.weak_saturation import weak_saturation as weak_saturation

# Names load on first use, so that `krnumba --help` does not wait for numba.
_HOMES = {
    "Graph": "krnumba._graph.graph",
    "read_graph": "krnumba._files.read",
    "read_graphs": "krnumba._files.read",
    "write_graph": "krnumba._files.write",
    "cliques": "krnumba._questions.cliques",
    "count_cliques": "krnumba._questions.cliques",
    "Closure": "krnumba._questions.closure",
    "closure": "krnumba._questions.closure",
    "Blocks": "krnumba._closure.blocks",
    "load_closure": "krnumba._questions.closure",
    "find_obstruction": "krnumba._questions.free",
    "is_free": "krnumba._questions.free",
    "hitting_time": "krnumba._questions.hitting",
    "ProbeResult": "krnumba._questions.probe",
    "probe": "krnumba._questions.probe",
    "verify_chain": "krnumba._checkers.chain",
    "draw": "krnumba._drawing.draw",
    "rounds": "krnumba._questions.rounds",
    "BootstrapResult": "krnumba._questions.bootstrap",
    "bootstrap": "krnumba._questions.bootstrap",
    "SandwichResult": "krnumba._questions.sandwich",
    "sandwich": "krnumba._questions.sandwich",
    "SweepResult": "krnumba._experiments.sweep",
    "sweep": "krnumba._experiments.sweep",
    "plot_sweep": "krnumba._experiments.plots",
    "verify_blocks": "krnumba._checkers.blocks",
    "survey": "krnumba._questions.survey",
    "precompile": "krnumba._precompile.fill",
    "IncrementalClosure": "krnumba._questions.incremental",
    "trajectory": "krnumba._questions.trajectory",
    "WeakSaturation": "krnumba._questions.weak_saturation",
    "weak_saturation": "krnumba._questions.weak_saturation",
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
