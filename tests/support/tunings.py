"""Thresholds of the block engine so low that small graphs take the paths meant for large ones."""

from krnumba._blocks.store import tuning
from krnumba._blocks.store.tuning import Tuning

CHOICES = {
    "large": [4, 6, 9, 48],
    "heavy": [0, 4, 16, 64],
    "screened": [0, 64, 10**6],
    "screen_steps": [10, 20_000],
    "renumbered": [0, 10**6],
    "room": [2, 3],
    "first_steps": [1, 100, 1 << 14],
    "index_divisor": [1, 8, 1000],
}
# No block is large, no vertex is a hub, and nothing is screened or renumbered.
NO_SHORT_CUTS = {"large": 10**6, "heavy": 10**8, "screened": 10**8, "renumbered": 10**8}


def tune(monkeypatch, **thresholds):
    """The thresholds that are not given get their real values."""
    monkeypatch.setattr(tuning, "TUNING", Tuning(**thresholds))
    return tuning.TUNING


def shrink(monkeypatch, rng, **fixed):
    drawn = {name: int(rng.choice(values)) for name, values in CHOICES.items()}
    return tune(monkeypatch, **drawn | fixed)
