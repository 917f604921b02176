"""The arrays that the day's kernels work on.

An island unit is treated as one more switch, between its bus and a source of its own: closed while the
unit feeds an island, and open while it stands by. Its number is that of the branches plus its bus's.
Starting or stopping an island is then an exchange like any other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.kernels.records import Buses, CurtailableRecord
from gridreconf.powerflow.result import Flags, Floats, Indices, Phasors
from gridreconf.powerflow.typed_records import Fields, RecordArray

# The rows of a walk's trees: the configuration that it holds, and the feeders of the exchange on trial.
HELD, TRIAL = 0, 1


class DayLoads(NamedTuple):
    """What changes by the period. The flow's records of the units follow each other, period by period."""

    load: Phasors  # of each bus, at a factor of 1
    profile: Indices  # of each bus: its column of `factors`
    factors: Floats  # [period, profile]
    unit_buses: Indices  # those of island units first, strongest first
    unit_slot: Indices  # of each bus: its place among those
    unit_records: Buses  # with no load
    curtailable: RecordArray[CurtailableRecord]


class SampleRecord(Fields):
    """A load case: a period, with its loads scaled for the margin."""

    period: int
    scale: float
    hours: float  # for which it stands in the objective
    severity: float  # the weight of its excess over limits


class PlaceRecord(Fields):
    """A bus in its tree, with the totals of its feeder or island over the samples."""

    parent: int
    branch: int  # -1 at a root
    head: int  # the feeder's first bus; -1 at a substation
    r: float
    referral: float  # turns a resistance at this bus into the trees' terms
    cost: float
    excess: float
    curtailed: float


class SwitchRecord(Fields):
    movable: bool
    closing: int  # how many more operations the schedule has with it closed than open
    key: int  # random


class LogRecord(Fields):
    key: int
    cost: float


class CandidateRecord(Fields):
    """Opening the switch above `bus`, or stopping the unit there, with the estimated change in energy."""

    bus: int
    energy: float
    odds: float  # summed over the candidates so far


class RunRecord(Fields):
    """One search's settings, and its running totals. Energies are in per-unit hours."""

    loss_weight: float
    dg_weight: float
    price: float  # of an operation
    room: int  # for more operations
    penalty: float  # for a unit of excess
    samples: int
    walks: int
    work: int  # after this much, no walk begins
    reach: int  # the open switches that a walk moves
    near: int  # the bus round which they are gathered; -1 for any
    sweeps: float  # a walk's steps for each of them
    coolest: float  # the range of a walk's first temperature
    hottest: float
    last: float
    doubt: float  # an estimate this far above 0 may still be a gain
    runners_up: int
    temperature: float
    cost: float
    excess: float
    operations: int
    best_cost: float  # with the price of operations
    best_excess: float
    stamp: int
    touched: int
    drawn: int
    key: int  # of the state: the exclusive or of the keys of its open switches


Samples = RecordArray[SampleRecord]


class StretchWalk(NamedTuple):
    """A search on one stretch of the day. The switch states that it holds are in the flow's work space."""

    run: RecordArray[RunRecord]
    samples: Samples
    switches: RecordArray[SwitchRecord]
    held: RecordArray[PlaceRecord]
    trial: RecordArray[PlaceRecord]
    current: Phasors  # [HELD or TRIAL, bus, sample], in the branch above the bus
    power: Floats  # likewise
    drop: Phasors  # of each sample, round the loop being priced
    candidates: RecordArray[CandidateRecord]
    mark: Indices
    touched: Indices  # the buses on trial
    focus: Indices
    best: Flags
    log: Flags  # the runners-up, a row each
    log_entries: RecordArray[LogRecord]
    seen: Indices  # a hash table of the keys logged before
    random: NDArray[np.float64]  # uniform numbers, used in a circle
