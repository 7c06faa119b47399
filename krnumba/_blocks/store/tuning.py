"""The engine's thresholds. No answer depends on them, and tests shrink them to reach every path."""

from typing import NamedTuple


class Tuning(NamedTuple):
    landmark_size: int = 48  # a link this large is not scanned if that can be helped
    lookup_cost: int = 12  # one adjacency look-up, in entries scanned
    light_weight: int = 96  # a member this light is always scanned
    pull_share: int = 1  # pulling gives way to a recount after this many times a recount's work
    scouted_edges: int = 4096  # smaller graphs are not worth scouting
    first_batch: int = 64  # roots
    scout_steps: int = 20_000  # a root that takes longer is left to the main search
    spare_room: int = 64  # what the growing arrays start with
