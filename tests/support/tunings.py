"""Thresholds of the block engine so low that small graphs take the paths meant for large ones."""

from krnumba._blocks import tuning
from krnumba._blocks.tuning import SHORT_CUTS, Tuning
from krnumba._rounds import hitting

CHOICES = {
    "large": [4, 6, 9, 48],
    "heavy": [0, 4, 16, 64],
    "screened": [0, 64, 10**6],
    "screen_steps": [10, 20_000],
    "renumbered": [0, 10**6],
    "room": [2, 3],
    "first_steps": [1, 100, 1 << 14],
    "index_divisor": [1, 8, 1000],
    "unsorted": [0, 8, 256],
}
NO_SHORT_CUTS = {"off": frozenset(SHORT_CUTS)}


def tune(monkeypatch, **thresholds):
    """The thresholds that are not given get their real values."""
    monkeypatch.setattr(hitting, "ONE_BY_ONE", 0)  # or a small hitting time would use no blocks
    monkeypatch.setattr(tuning, "TUNING", Tuning(**thresholds))
    return tuning.TUNING


def shrink(monkeypatch, rng, **fixed):
    """Also switches off about one short cut in ten."""
    drawn = {name: int(rng.choice(values)) for name, values in CHOICES.items()}
    off = frozenset(name for name in SHORT_CUTS if rng.random() < 0.1)
    return tune(monkeypatch, **drawn | {"off": off} | fixed)
