"""Random graphs and instances, drawn in time linear in their vertices and edges.

Each depends on its parameters and `seed` alone: a whole number from 0 up, or None for a fresh one.
"""

from krnumba._random.classical import gnm, gnp, process
from krnumba._random.instances import planted_probe, planted_sandwich
from krnumba._random.networks import geometric, power_law

__all__ = ["geometric", "gnm", "gnp", "planted_probe", "planted_sandwich", "power_law", "process"]
