"""The state of one lane of the fast search.

A lane's *incumbent* is the configuration that it searches from, always exactly solved. A shake or a
single exchange makes a *trial* of it, in `Work.closed`. The trial's changes fall into *parts* that share
no feeder, and so no effect; each part is solved exactly, and kept or undone on its own.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.typed_records import Fields, Index, Int8, Int32, RecordArray, UInt64, dtype_of
from gridreconf.search.tuning import Shake


class TreeNode(Fields):
    """A bus's place in the trees, on which the estimates are made."""

    current: complex  # of its subtree
    power: float  # entering its branch
    r: float
    parent: Index
    branch: Int32  # -1 at a root
    shape: int  # the sum of its subtree's keys, which tells one set of loads from another
    mark: int  # the stamp of the last graph walk that reached it


class BusTerms(Fields):
    """What the problem asks of a bus, beyond what its flow needs."""

    key: int  # random; 0 if it has no demand
    must_supply: bool
    pinned: bool  # An island rooted here keeps its loads during this shake.
    floor: float  # the output of that island, as far as the load cases and a kVA rating let it range
    ceiling: float


class BusFigures(Fields):
    """What the incumbent's exact flow charged to a bus."""

    loss: float
    unused: float
    unserved: float
    excess: float
    shortfall: float
    region_excess: float  # of all that was solved with it, the shortfall included
    estimate_error: float  # to expect for each unit of current moved
    referral: float  # the factor that refers a resistance to this bus's voltage level


class Switch(Fields):
    movable: bool
    opening_cost: Int8  # the change in operations when it opens


class Candidate(Fields):
    """A switch that could open in exchange: the one above `bus`, on the side of the tie's `end`."""

    bus: Index
    end: Index
    loss: float
    energy: float  # the change in all that the walk prices
    odds: float


class Move(Fields):
    """The exchange that undoes a walk's step."""

    slot: int  # of the focus
    top: int
    end: int
    far_end: int


class ScoreRecord(Fields):
    excess: float
    shortfall: float
    unserved: float
    loss: float
    unused: float
    operations: int


class BestRecord(Fields):
    """A new best, in the log."""

    score: Annotated[ScoreRecord, dtype_of(ScoreRecord)]
    k: int
    at: int  # the work spent by then
    end: int  # of its switches in `Log.moved`


class Rules(Fields):
    """The problem: fixed for the whole run."""

    loss_weight: float
    dg_weight: float
    operation_weight: float
    unused_tie: float
    cap: int
    rise: float  # by which share the heaviest case's load exceeds that of the estimates
    estimate_slack: float  # the share of the loss by which an estimate may be wrong, beyond the usual
    islands: int  # They are the last of the grid's roots.
    priced_roots: bool  # whether the power of any root has a price: an island's, or the shedding bus's
    front_span: float  # of unused DG
    front_price: float  # the loss that an operation counts as, on the front


class Scales(Fields):
    """Set with each schedule."""

    temperature: float
    excess_price: float
    limits_bind: bool
    ratings_bind: bool


class Walk(Fields):
    """The shake under way. Between shakes its prices are the objective's own."""

    focus: int  # the number of open switches that take part
    steps: int
    temperature: float
    cooling: float
    loss_price: float
    unused_price: float
    overload_price: float
    pinned_price: float
    operation_price: float
    penalty: float  # the price of excess
    acceptance: float  # by how much the shake's outcome may be worse, and be kept
    loss: float  # of the walk's state, as estimated
    operations: int
    undo: Annotated[Move, dtype_of(Move)]  # its last step
    loop_top: int  # where the two sides of the loop last priced meet, or one side's root
    at_boundary: bool  # That loop runs from one root to another.
    prices_overloads: bool
    prices_cap: bool  # It may pass the cap on its way, at a price.
    left_incumbent: bool  # The trees are no longer the incumbent's, even where no switch has moved.
    watched: bool  # It stops now and then for an exact flow of the whole network.
    flow_due: int  # the work by which it must, and before which it may not
    flow_allowed: int


class Trial(Fields):
    """The trial under way."""

    seeds: int  # switches whose parts are still to be solved
    moved: int
    tie: int  # closed by a single exchange, else -1
    opened: int
    slot: int  # of that tie in the walk's focus
    candidates: int
    tries: int
    allowance: float  # by how much a part may be worse, and be kept


# A lane's phases: the first flow; single exchanges; a walk on estimates, or to other islands, or with
# exact flows; solving a trial's parts; and solving a diverged region's feeders one by one.
STARTING, DESCENDING, WALKING, RESHAPING, STEPPING, SETTLING, SURVEYING = range(7)


class Run(Fields):
    """Where a lane stands. Its counts go with the lists of `Lane` and `Log`."""

    rules: Annotated[Rules, dtype_of(Rules)]
    scales: Annotated[Scales, dtype_of(Scales)]
    walk: Annotated[Walk, dtype_of(Walk)]
    trial: Annotated[Trial, dtype_of(Trial)]
    random: UInt64
    spent: int
    flows: int
    shakes: int
    stamp: int
    phase: int
    row: int  # of the schedule
    fruitless: int
    k: int
    waiting: int
    restarts: int
    screen: float  # how much worse than acceptable a shape may seem, and still be quenched
    cap_price: float  # of an operation, where the last walk that priced the cap left it
    may_be_worse: bool  # than the origin
    diverged: bool  # A kept region did, so the figures of its healthy feeders are wrong.
    met_limit: bool  # A limit has ruled out what would have been a new best.
    unrecorded: bool
    recorded_at: int
    bests: int
    logged: int


# Rows of `Lane.closed` and `Lane.scores`: the incumbent, the same when this shake began, the lane's best
# and the best of all lanes. The last row of `scores` is the best since the last restart, and that of
# `closed` marks the switches in the WAITING list.
INCUMBENT, ORIGIN, BEST, SHARED = range(4)
SINCE_RESTART = LISTED = 4
# Rows of `Lane.lists`: the walk's open switches, those whose parts are to be solved, a part's moved
# switches, the open switches that the descent has yet to try, and a queue of buses.
FOCUS, SEEDS, MOVED, WAITING, QUEUE = range(5)

Tree = RecordArray[TreeNode]
Candidates = RecordArray[Candidate]
Switches = RecordArray[Switch]


class Lane(NamedTuple):
    """Lists and states share arrays, since a kernel's every call copies the description of each."""

    run: RecordArray[Run]
    tree: Tree
    incumbent_tree: Tree
    terms: RecordArray[BusTerms]
    figures: RecordArray[BusFigures]
    switches: Switches
    candidates: Candidates
    closed: NDArray[np.bool_]
    scores: RecordArray[ScoreRecord]
    lists: NDArray[np.int32]
    shakes: RecordArray[Shake]  # with temperatures scaled to the problem


class Log(NamedTuple):
    """What a lane has met: new bests, the least loss in each band of unused DG, and islands' shapes."""

    bests: RecordArray[BestRecord]
    moved: NDArray[np.int32]
    front_loss: NDArray[np.float64]
    front_closed: NDArray[np.bool_]
    shapes: NDArray[np.uint64]
    quench: RecordArray[Move]  # what undoes the last quench
