"""Every struct that the engine's kernels work on.

The core's fields come first. A comment such as "memo: ..." names the module that a field serves.
"""

from typing import NamedTuple

from krnumba._blocks.records import Int32, Record
from krnumba._blocks.tuning import Switches
from krnumba._cliques.neighbourhood import Neighbourhood
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64, Words

NO_BLOCK = 0
NOBODY = -1
# The steps that one look-up counts as, since it may miss the cache.
LOOKUP = 8


class Rows(NamedTuple):
    """The input neighbours of v are indices[starts[v] : stops[v]]."""

    starts: Ints64
    stops: Ints64
    ordered: Ints32  # per row: the length of its sorted first part
    indices: Ints32


class Block(Record):
    """Where a block lies in `Store.members`, and what the short cuts note about it."""

    start: int
    room: Int32  # the size that it can reach in place
    place: Int32  # where it last stood in `SeedSearch.holders`
    row: Int32  # crossings: its row in the table, or -1
    is_input: bool  # input_blocks: whether it is a clique of the input
    log_name: Int32  # log: its number there
    volume: int  # target: the weight of its members
    compared: int  # target: the base of the last tally that compared it with its target
    ends: int  # counting: the ends that its members count for


class StoreState(Record):
    next_id: int
    filled: int  # the entries of `members` in use
    live: int  # the blocks that have not merged
    largest: int  # the greatest size of a block
    work: int  # the steps taken so far
    hub_work: int  # hub_index: the steps that an index might have saved
    indexed: bool  # hub_index: whether it is in use
    epoch: int  # memo: how often a hub has joined an old block
    edges: int  # counting: the edges of the graph so far


class HubIndex(NamedTuple):
    """Hubs, crowded vertices and links are numbered from 1."""

    numbers: Ints32  # per vertex: its number if it is a hub whose edges are all here, or 0
    near: Ints32  # per vertex: its adjacent hubs, padded with 0, or minus its crowded number
    bits: Words  # per hub: the crowded vertices adjacent to it
    lists: AnyArray  # per pair of hubs, a CommonList
    crowded: Ints32  # their count, and then the vertex with each number
    links: AnyArray  # each a Link. Link 0 counts them


class Crossings(NamedTuple):
    used: Words  # a bit matrix: for rows i >= j, whether their cell is in use
    cells: Ints32  # `depth` vertices each, padded with -1
    owners: Ints32  # the block of each row
    depth: int


class Store(NamedTuple):
    """The blocks kept so far. Block b has sizes[b] of the `members`, from blocks[b].start on."""

    state: StoreState
    settings: Switches
    n: int
    sizes: Ints32  # 0 once a block has merged. Ids start at 1
    blocks: AnyArray  # each a Block
    members: Ints32
    lists: Ints32  # list v holds the blocks of vertex v, and list n + v its input blocks


class Tables(NamedTuple):
    """What three short cuts know of the graph so far. The core only hands them out."""

    hub_index: HubIndex
    crossings: Crossings
    memo: AnyArray


class Touch(Record):
    """An item has gained a witness."""

    item: Int32
    witness: Int32
    previous: Int32  # the item's touch before this; negative if there is none


class Hub(Record):
    vertex: int
    weight: int


class CliqueState(Record):
    need: int  # the witnesses that it takes to join
    joined: int  # the members in `queue`
    taken: int  # how many of them have had their turn to be scanned
    fixed: int  # if not 0, only this many members are scanned: see `list_common`
    merged: int  # the blocks in `merged`
    touches: int
    base: int  # marks below this are left over from earlier tallies
    started: int  # the store's work when this tally began
    ignored: int  # a block that scans pass over
    target: int  # target: the block that the clique has merged into
    moving: bool  # target: whether the target must now change to `next_target`
    next_target: int
    volume: int  # target: the weight of the members scanned
    hubs: int  # hubs: how many members are deferred
    unasked: bool  # hub_index: whether a hub was deferred since the index was last asked
    deferred: int  # crossings: how many large blocks are deferred
    reviewed: int  # review: how many touches it has gone through
    stale: bool  # review: whether it must start again, as more was deferred after it began
    looked_up: bool  # review: whether a deferred hub may be a witness already
    log_rows: int
    log_name: int  # the clique's number in the log, or -1
    log_names: int  # the numbers given out
    logged: int  # how many members of `queue` are in the log


class Clique(NamedTuple):
    """The one clique that is growing."""

    state: CliqueState
    queue: Ints32  # the members, in order of joining
    merged: Ints32
    marks: Ints64  # per item
    touches: AnyArray  # each a Touch
    hubs: AnyArray  # hubs: each a Hub, the lightest last
    deferred: Words  # crossings: a bit for each row


class Level(Record):
    """One depth of the search. Its candidates lie from `start` to `stop`."""

    start: int
    rest: int  # the candidates before this are known to lie in the pivot
    stop: int
    holders: int  # how many blocks hold the prefix of this depth
    pivot: int  # the largest of them


class SearchState(Record):
    depth: int
    floor: int  # the depth at which the search began
    words: int  # the width of the matrix; 0 below an edge
    outside: int  # outside: the candidates that have yet to widen the search


class SeedSearch(NamedTuple):
    state: SearchState
    prefix: Ints32  # r - 1 vertices
    levels: AnyArray  # a Level for each depth, 0 to r - 1
    candidates: Ints32  # those of each depth follow those of the one before
    depths: Ints32  # per vertex, below an edge: the last depth at which it is a candidate
    holders: Ints32


class LoopState(Record):
    growing: bool  # or else searching
    pairs: int  # the height of the stack `BlockEngine.pairs`
    next_root: int
    next_edge: int
    everyone: int  # the number of vertices that can join anything
    unreported: int  # how many more blocks may add edges before the loop returns KEPT
    wanted: int  # the length that an array needs, when the loop reports it full
    revealing: bool  # whether each of `Agenda.edges` enters the rows only at its turn


class BlockEngine(NamedTuple):
    state: LoopState
    rows: Rows
    store: Store
    tables: Tables
    clique: Clique
    search: SeedSearch
    oriented: Oriented
    hood: Neighbourhood  # of the root that is being searched
    pairs: Ints64  # a stack of added edges to search from, as u << 32 | v
    log: Ints32  # without rows unless a log is kept
    seen: Ints64  # counting: per vertex, and empty unless edges are counted


class Agenda(NamedTuple):
    """Where seeds are to be sought."""

    roots: Ints32
    edges: Ints32  # (count, 2): input edges that have arrived since the last closure
    history: Ints64  # empty, or per edge: the edges, blocks and largest block before it
