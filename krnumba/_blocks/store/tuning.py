"""The engine's thresholds. No answer depends on them, and tests shrink them to reach every path."""

from typing import NamedTuple


class Tuning(NamedTuple):
    large: int = 128  # a block with this many members is large
    heavy: int = 64  # a vertex that takes more steps than this to scan may be a hub
    screened: int = 4096  # fewer edges than this are not worth screening
    screen_steps: int = 20_000  # the screen passes a root that takes longer
    renumbered: int = 1 << 16  # fewer vertices than this stay in the cache as they are
    room: int = 64  # what the growing arrays start with
    first_steps: int = 1 << 14  # up to the first pause; few, in case the engine runs uncompiled
    index_divisor: int = 1  # the first index of hubs has n + 2m links, over this


TUNING = Tuning()
