"""The arrays of the search for restorations.

A *switch* is a branch's index, or the number of branches plus a bus's index for the island unit at that
bus: closed while the unit runs. A *group* is all the buses that closed branches join, short of the
substations: a feeder, an island or a dead area. No group's flow depends on another's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.typed_records import Fields, RecordArray

# How a group stands. It is REPLACED once a move has split it, or joined it to another.
DEAD, UNSOLVED, WITHIN_LIMITS, BEYOND_LIMITS, REPLACED = range(5)
# Loads that differ by less than this (1 W) are the same.
SAME_LOAD = 1e-6


class GroupRecord(Fields):
    first: int  # its buses are members[first:end]
    end: int
    standing: int
    root: int  # its substation or running unit; -1 if it is dead
    head: int  # the bus that the substation feeds, and through which branch
    head_branch: int
    load: float  # the sum of its buses' `priority`
    healthy: int  # how many of its buses kept their supply, and so may not lose it
    idle_units: int
    objective: float
    key: int  # a hash of its buses and closed switches
    listed: int  # the node of the search that last listed its switches


class LevelRecord(Fields):
    """One node on the search's path: its moves are moves[first:end], and `next` is the first untried."""

    node: int  # its number, which no other node has
    first: int
    next: int
    end: int
    groups: int  # how many there were before the move now being tried
    one: int  # the groups which that move replaced, and how they stood
    other: int
    one_standing: int
    other_standing: int


class VerdictRecord(Fields):
    """A solved group. The same feeder turns up in many states, and is solved once."""

    key: int
    standing: int
    objective: float


class OptionRecord(Fields):
    """The best state found with a given number of operations."""

    unserved: float
    objective: float


class ProgressRecord(Fields):
    depth: int  # the operations that may be added to the state in which the search began
    depth_used: int
    operations: int  # counted from the isolated state
    ceiling: float  # states that leave more load dead are of no interest
    relief_only: bool  # whether a broken limit is only ever mended by taking buses off its group
    transfer_operations: int  # the least that it takes to unload a group of healthy buses alone
    loss_weight: float
    dg_weight: float
    groups: int
    nodes: int
    visits: int  # of buses, outside the sweep: with the tally's, a measure of work that needs no clock
    budget: int
    pause_at: int  # the work after which the search returns, to be called again
    paused: bool
    height: int  # of the level at which it then goes on
    depth_reached: bool  # whether more depth could find anything more


class SearchTree(NamedTuple):
    """The state of one search. The switches' present states are the flow's `work.closed`."""

    isolated: NDArray[np.bool_]  # the switches' states once the faults are isolated
    free: NDArray[np.bool_]
    keys: NDArray[np.int64]
    healthy: NDArray[np.bool_]
    priority: NDArray[np.float64]  # each bus's load, weighted so that critical load outweighs all other
    group_of: NDArray[np.int64]  # -1 for a substation
    members: NDArray[np.int64]
    groups: RecordArray[GroupRecord]
    levels: RecordArray[LevelRecord]
    moves: NDArray[np.int64]
    too_little: NDArray[np.int64]  # for each switch, the node at which opening it is known to mend nothing
    verdicts: RecordArray[VerdictRecord]
    best: RecordArray[OptionRecord]
    best_closed: NDArray[np.bool_]
    progress: RecordArray[ProgressRecord]
