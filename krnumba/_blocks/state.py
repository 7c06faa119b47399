"""Every struct that the engine's kernels work on. In each, the core's fields come first."""

from typing import NamedTuple

from krnumba._blocks.records import Int32, Record
from krnumba._blocks.tuning import Settings
from krnumba._cliques.neighbourhood import Neighbourhood
from krnumba._cliques.orient import Oriented
from krnumba._runtime.arrays import AnyArray, Ints32, Ints64, Words

NO_BLOCK = 0
NOBODY = -1
# What a look-up, which may miss the cache, counts for in `StoreState.work`.
LOOKUP = 8


class Rows(NamedTuple):
    """The input neighbours of v are indices[starts[v] : stops[v]]."""

    starts: Ints64
    stops: Ints64
    ordered: Ints32  # so many entries at the start of each row are in increasing order
    indices: Ints32


class Block(Record):
    """Where a block is, and what is noted about it."""

    start: int
    room: Int32  # the size that it can reach in place
    place: Int32  # where it last stood in `Search.holders`
    row: Int32  # crossings: its row in the table, or -1
    is_input: bool  # input_blocks
    log_name: Int32  # log
    volume: int  # host: the weight of its members
    compared: int  # host: the tally's base, once it has been compared with the host
    ends: int  # counting


class StoreState(Record):
    next_id: int
    filled: int  # the entries of `members` in use
    live: int  # the blocks that have not merged
    largest: int  # the greatest size of a block
    work: int  # the steps taken so far
    hub_work: int  # hub_index: the steps that an index might have saved
    indexed: bool  # hub_index: whether it is in use
    epoch: int  # memo: how often a hub has joined an old block
    edges: int  # counting: those of the graph so far


class HubIndex(NamedTuple):
    """Hubs, crowded vertices and links are numbered from 1. Entry 0 of the last two counts them."""

    numbers: Ints32  # per vertex: its number if it is a hub whose edges are all here, or 0
    near: Ints32  # per vertex: the hubs adjacent to it, padded with 0; first -c if it is crowded c
    bits: Words  # per hub: the crowded vertices adjacent to it
    lists: AnyArray  # per pair of hubs, a CommonList
    crowded: Ints32
    links: AnyArray  # each a Link


class Crossings(NamedTuple):
    used: Words  # [row] has a bit for each row up to it whose cell with it is in use
    cells: Ints32  # `depth` vertices each, padded with -1
    owners: Ints32  # the block of each row
    depth: int


class Store(NamedTuple):
    """The blocks kept so far. Block b has sizes[b] of the `members`, from blocks[b].start on."""

    state: StoreState
    settings: Settings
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
    fixed: int  # if not 0, only so many get a turn, and those who join are merely listed
    merged: int  # the blocks in `merged`
    touches: int
    base: int  # marks below this are left over from earlier tallies
    started: int  # the store's work when this tally began
    ignored: int  # a block that scans pass over
    host: int  # host: the block that the clique has merged into
    moving: bool  # host: whether it must change, to `next_host`
    next_host: int
    volume: int  # host: the weight of the members taken
    hubs: int  # hubs: the members deferred
    unasked: bool  # hub_index: whether it has yet to be asked about them
    deferred: int  # crossings: the large blocks deferred
    reviewed: int  # review: the touches gone through
    stale: bool  # review: whether more was deferred after some were
    looked_up: bool  # review: whether a deferred hub may be a witness already
    log_rows: int
    log_name: int  # the clique's number in the log, or -1
    log_names: int  # the numbers given out
    logged: int  # the members that the log knows of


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
    holders: int  # how many
    pivot: int


class SearchState(Record):
    depth: int
    floor: int  # the search is over when it is less deep than this
    words: int  # the width of the matrix; 0 below an edge
    outside: int  # outside: the candidates that have yet to widen the search


class Search(NamedTuple):
    state: SearchState
    prefix: Ints32  # r - 1 vertices
    levels: AnyArray  # a Level for each depth, 0 to r - 1
    candidates: Ints32  # those of each depth follow those of the one before
    depths: Ints32  # per vertex, below an edge: the last depth at which it is a candidate
    holders: Ints32


class LoopState(Record):
    growing: bool  # or else searching
    pairs: int  # the height of their stack
    next_root: int
    next_edge: int
    everyone: int  # the number of vertices that can join anything
    unreported: int  # return once so many more blocks have added edges
    wanted: int  # the length that a full array must have
    revealing: bool  # whether the rows lack each of `Agenda.edges` until its turn


class Engine(NamedTuple):
    state: LoopState
    rows: Rows
    store: Store
    tables: Tables
    clique: Clique
    search: Search
    oriented: Oriented
    hood: Neighbourhood  # of the root that is being searched
    pairs: Ints64  # a stack of added edges to search from, as u << 32 | v
    log: Ints32  # without rows unless a log is kept
    seen: Ints64  # counting: per vertex, and empty unless edges are counted


class Agenda(NamedTuple):
    """Where seeds are to be sought."""

    roots: Ints32
    edges: Ints32  # (count, 2): input edges that have arrived since the last closure
    history: Ints64  # unless it is empty: edges, blocks and largest block before each is revealed
