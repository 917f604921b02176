"""The state of one lane of the fast search.

A lane holds a configuration (`held`), always exactly solved. A shake or a single exchange makes a
*trial* of it, in `Work.closed`. The trial's changes fall into *parts* that share no feeder, and so
no effect; each part is solved exactly, and kept or undone on its own.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.kernels.records import Records, record_type

# A bus's place in the trees, with its subtree's current and the power that enters its branch.
TREE = record_type(current="c16", power="f8", r="f8", parent="u4", branch="i4", mark="i8")
# What the last exact flow booked to a bus. `strain` is the excess of its whole region, `doubt` the
# error to expect of an estimate for each unit of current moved, `gain` refers a resistance to it.
BOOK = record_type(loss="f8", unused="f8", unserved="f8", excess="f8", strain="f8", doubt="f8", gain="f8")
SWITCH = record_type(movable="b1", opening_cost="i1")
# A switch that could open in exchange: the one above `bus`, on the side of the tie's `end`.
CANDIDATE = record_type(bus="u4", end="u4", loss="f8", energy="f8", odds="f8")
SCORE = record_type(excess="f8", shortfall="f8", unserved="f8", loss="f8", unused="f8", operations="i8")
# A new best: its score, neighbourhood, time in work units, and where its moved switches end in the log.
RECORD = record_type(
    k="i8",
    at="i8",
    end="i8",
    excess="f8",
    shortfall="f8",
    unserved="f8",
    loss="f8",
    unused="f8",
    operations="i8",
)

# Kinds of shake: a walk on estimates; a walk with an exact flow at each step; a walk on estimates
# that is kept whatever comes of it; and taking over the better parts of the best configuration known.
WALK, EXACT_WALK, RESTART, MERGE = 0, 1, 2, 3
SHAKE = record_type(
    kind="i8",
    k="i8",
    tries="f8",  # fruitless tries before the next row; a fraction is the chance of one more
    reach="i8",  # open switches that take part, around a random one; 0 for all
    sweeps="f8",  # steps for each of them
    hottest="f8",  # the first temperature is drawn between these two, evenly in its logarithm
    coolest="f8",
    last="f8",  # the last temperature
    dg_heat="f8",  # the DG term's own first temperature, and its last
    dg_last="f8",
    slack="f8",  # a part that is worse by less than this is descended from before it is judged
)

DESCENDING, WALKING, STEPPING, SETTLING, SURVEYING = 0, 1, 2, 3, 4
RUN = record_type(
    random="u8",
    spent="i8",  # work units, of about a nanosecond each
    flows="i8",
    stamp="i8",
    # The problem.
    loss_weight="f8",
    dg_weight="f8",
    unused_tie="f8",
    least_loss_weight="f8",
    unserved_weight="f8",
    overload_weight="f8",
    excess_weight="f8",
    cap="i8",
    rated="b1",  # whether ratings may bind
    valued="b1",  # whether any tree's root prices its power: an island, or the void
    # Where the search stands.
    phase="i8",
    row="i8",
    fruitless="i8",
    k="i8",
    slipped="b1",  # the held state may be worse than `home`
    spoiled="b1",  # a kept region diverged, so the books of its healthy feeders are wrong
    blocked="b1",  # a limit has ruled out what would have been a new best
    shakes="i8",
    unrecorded="b1",
    recorded_at="i8",
    # The shake under way.
    focus="i8",
    steps="i8",
    temperature="f8",
    cooling="f8",
    guide_loss="f8",
    guide_dg="f8",
    dg_trend="f8",
    least_overload_price="f8",  # an island's limits must tell even where unused DG is free
    penalty="f8",
    walk_loss="f8",
    loop_top="i8",  # where the two sides of the loop last priced meet, or one side's root
    heeding="b1",  # the walk heeds ratings
    operations="i8",
    operation_price="f8",
    priced="b1",  # the walk prices operations, and may pass the cap on its way
    distorted="b1",  # the estimates no longer are the held state's, even where no switch has moved
    watched="b1",  # the walk stops now and then for an exact flow of the whole network
    looked_at="i8",
    credit="i8",
    # The trial under way.
    seeds="i8",
    moved="i8",
    tie="i8",  # closed by a single exchange, else -1
    opened="i8",
    slot="i8",
    candidates="i8",
    tries="i8",
    allowance="f8",
    waiting="i8",
    records="i8",
    logged="i8",
    front_span="f8",
)

# Rows of `Lane.masks` and `Lane.scores`: the held state, the same when this shake began, the lane's
# best, and the best of all lanes.
HELD, HOME, BEST, OFFER = 0, 1, 2, 3
# Rows of `Lane.lists`: the walk's open switches, those whose parts are to be settled, a part's moved
# switches, the open switches that the descent has yet to try, and a queue of buses.
FOCUS, SEEDS, MOVED, WAITING, QUEUE = 0, 1, 2, 3, 4
# A further row of `Lane.masks`: the switches in the WAITING list.
LISTED = 4


class Lane(NamedTuple):
    run: Records
    tree: Records
    held_tree: Records
    books: Records
    switches: Records
    candidates: Records
    masks: NDArray[np.bool_]
    scores: Records
    lists: NDArray[np.int32]
    shakes: Records


class Log(NamedTuple):
    """What a lane hands back: its new bests, and the least loss seen for each band of unused DG."""

    records: Records
    moved: NDArray[np.int32]
    front_loss: NDArray[np.float64]
    front_closed: NDArray[np.bool_]
