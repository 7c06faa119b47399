"""The switches of the short cuts, and the thresholds. No answer depends on any of them."""

from functools import cache
from typing import NamedTuple

from krnumba._blocks.records import Record


class Switches(Record):
    """What kernels read of a `Tuning`: two thresholds, and whether each short cut is on."""

    large: int
    heavy: int
    hubs: bool
    hub_index: bool
    memo: bool
    crossings: bool
    target: bool
    outside: bool
    input_blocks: bool
    cover: bool
    partners: bool
    colouring: bool
    screen: bool
    triangles: bool
    renumber: bool
    prefetching: bool


SHORT_CUTS = tuple(name for name, kind in Switches.__annotations__.items() if kind is bool)


class Tuning(NamedTuple):
    """Tests shrink the thresholds, so that small graphs take the paths meant for large ones."""

    off: frozenset[str] = frozenset()  # the short cuts that are not taken
    large: int = 128  # a block with this many members is large
    heavy: int = 64  # a vertex that takes more steps than this to scan may be a hub
    screened: int = 4096  # fewer edges than this are not worth screening
    screen_steps: int = 20_000  # the screen passes a root that takes longer
    renumbered: int = 1 << 16  # fewer vertices than this fit the cache without renumbering
    unsorted: int = 256  # the most entries at the end of a row that may be out of order
    room: int = 64  # the spare entries that each growing array starts with
    first_steps: int = 1 << 14  # up to the first pause; few, in case the engine runs uncompiled
    index_divisor: int = 1  # the first index of hubs has (n + 2m) / this many links

    def without(self, *names: str) -> "Tuning":
        return self._replace(off=self.off | set(names))


TUNING = Tuning()


@cache
def settings_of(tuned: Tuning) -> Switches:
    settings = Switches.new()
    settings["large"], settings["heavy"] = tuned.large, tuned.heavy
    for name in SHORT_CUTS:
        settings[name] = name not in tuned.off
    return settings
