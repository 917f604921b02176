"""The arrays that the flow kernels work on.

A flow covers a *region*: the whole network, or only the feeders that a switching touched. Its buses
become *nodes*, parents first. Node 0 is a reference at 1 pu from which every root hangs. Each node's
quantities are referred to that reference through `scale`, the product of its source's voltage and
the ratios on its path, so that the sweep itself never meets a transformer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.typed_records import Fields, Index, Int32, RecordArray, new_records

# What a bus can be the root of. SHEDDING is a virtual bus of the search: what hangs from it is shed.
PLAIN, ISLAND, SUBSTATION, SHEDDING = 0, 1, 2, 3
# A node's `dead` is 1 with no way to a source, and this in a case in which its island's unit has no power.
UNPOWERED = 2


class BusRecord(Fields):
    demand: complex  # load less connected generation
    v_min: float
    v_max: float
    first_link: Index
    end_link: Index
    role: int
    load: float  # active load that counts as unserved when the bus is dead
    generation: float  # available power of its connected units
    shunt: complex
    v_set: complex
    output_min: float  # of an island rooted here
    output_max: float
    apparent_max: float  # its unit's kVA rating; 0 for none


class LinkRecord(Fields):
    bus: Index
    branch: Index


class BranchRecord(Fields):
    z: complex
    rating: float
    from_bus: Index
    to_bus: Index
    ratio: complex
    y_half: complex
    y_open_from: complex  # what each end still sees when the switch is open
    y_open_to: complex


class CurtailableRecord(Fields):
    bus: int
    direction: complex  # 1 + j kvar/kW
    least: float
    most: float


class RegulatorRecord(Fields):
    """A voltage-controlled unit."""

    bus: int
    v_set: float
    q_min: float
    q_max: float


class NodeRecord(Fields):
    voltage: complex
    current: complex  # in the branch from its parent
    demand: complex
    z: complex
    shunt: complex
    parent: Index
    bus: Index
    branch: Int32
    dead: Int32
    scale: complex
    line_g: float  # the part of the shunt that belongs to branches, and so counts as loss
    drawn: complex
    loss: float
    unused: float
    unserved: float
    excess: float
    shortfall: float
    loading: float  # of the branch from its parent, 0 without a rating; at an island's root, of its unit
    feeder: int  # during curtailment, its feeder's first node


class ChordRecord(Fields):
    """A closed branch that the trees leave over."""

    branch: int
    from_node: int
    to_node: int
    from_scale: complex
    to_scale: complex
    current: complex
    step: complex
    loading: float


class VariableRecord(Fields):
    """A variable of curtailment's linear programme: the cut of one of a feeder's units, or the excess."""

    unit: int
    room: float  # the largest cut
    cut: float
    best: float
    move_limit: float
    last_step: float
    step: float
    low: float  # the bounds of the step
    high: float
    normal: float  # of the constraint that is entering the basis
    price: float  # the reduced cost of the edge of the same number
    rate: float  # at which that edge mends the entering constraint


class RegulationRecord(Fields):
    """What a voltage-controlled unit does."""

    q: float
    node: int  # 0 where it has nothing to hold: outside the region, dead, or at a source
    free: bool  # not on a reactive limit
    voltage: float
    step: float


class TallyRecord(Fields):
    nodes: int
    scanned: int
    chords: int
    whole: bool
    converged: bool
    tolerance: float
    most_sweeps: int
    swept: int  # nodes times passes, ever: a measure of work that does not depend on the clock
    loss: float
    unused: float
    unserved: float
    excess: float
    shortfall: float
    diverged: bool  # in any case whose limits count
    grow_region: int  # the addresses of the linked kernels
    solve_and_score: int
    curtail: int  # 0 where no unit can be curtailed
    evaluate: int


class CaseRecord(Fields):
    """A load case: a row of `Cases`, with every load scaled."""

    row: int
    scale: float
    weight: float  # of its loss and unused DG
    required: bool  # Its excess over limits counts as excess,
    preferred: bool  # or else as shortfall.
    own: bool  # Its demands are those in the grid.
    loss: float  # in the last evaluation
    unused: float
    excess: float


class LoadRecord(Fields):
    """How a bus changes from case to case: by its profile's factor, unless it has a column of its own."""

    load: complex
    profile: int
    column: int


class BusInCase(Fields):
    load: complex
    injection: complex  # the rest of its demand, which no margin scales
    generation: float
    v_min: float
    v_max: float
    output_min: float
    output_max: float
    apparent_max: float
    may_go_dead: bool  # when its island's unit has no power


class SumRecord(Fields):
    """What the cases so far have charged to a node."""

    loss: float
    unused: float
    excess: float
    shortfall: float
    loading: float


Buses = RecordArray[BusRecord]
Branches = RecordArray[BranchRecord]
Nodes = RecordArray[NodeRecord]
Chords = RecordArray[ChordRecord]
Places = NDArray[np.uint32]
LoopMatrix = NDArray[np.complex128]
Variables = RecordArray[VariableRecord]
Table = NDArray[np.float64]

LIMITS_PER_NODE = 3


class Grid(NamedTuple):
    """A scenario without its switch states. `general` is false if it has no shunt and no ratio."""

    buses: Buses
    links: RecordArray[LinkRecord]
    branches: Branches
    roots: NDArray[np.int64]  # substations, then island units, strongest first
    curtailable: RecordArray[CurtailableRecord]
    regulators: RecordArray[RegulatorRecord]
    general: bool


class Cases(NamedTuple):
    """Load cases. The tables have a row for each set of loads, units and limits."""

    each: RecordArray[CaseRecord]
    loads: RecordArray[LoadRecord]
    factors: Table  # by profile
    buses: NDArray[np.void]  # BusInCase, by column
    ratings: Table  # by branch, or with no column where all cases have the grid's
    curtailable: NDArray[np.void]
    regulators: NDArray[np.void]
    sums: RecordArray[SumRecord]
    ends_at_excess: bool


class Programme(NamedTuple):
    """Room for the linear programme that curtails one feeder.

    `limits` has a column for each limit. Row 0 says how far it is exceeded, and row 1 + j how that changes
    with variable j. The rows of `edges` are the directions that lead away from the simplex method's vertex.
    """

    variables: Variables
    limits: Table
    edges: Table


def _new_programme(units: int, limits: int) -> Programme:
    size = units + 1
    return Programme(new_records(VariableRecord, size), np.zeros((size, limits)), np.zeros((size, size)))


_NO_PROGRAMME = _new_programme(0, 0)


class Work(NamedTuple):
    """The switch states, and the last flow. `place` gives a bus's node, if that node names the bus.

    With curtailable units, `nodes` and `chords` have room after the region for a copy of one feeder.
    """

    closed: NDArray[np.bool_]
    nodes: Nodes
    place: Places
    chords: Chords
    loop_matrix: LoopMatrix
    cuts: Table  # the power that each curtailable unit gives up
    programme: Programme
    regulation: RecordArray[RegulationRecord]
    sensitivity: NDArray[np.float64]  # of the regulators' voltages to their Q
    tally: RecordArray[TallyRecord]


def empty_grid() -> Grid:
    tables = (new_records(kind, 0) for kind in (BusRecord, LinkRecord, BranchRecord))
    units = (new_records(kind, 0) for kind in (CurtailableRecord, RegulatorRecord))
    return Grid._make((*tables, np.zeros(0, np.int64), *units, False))


def empty_work(grid: Grid, closed: NDArray[np.bool_], loops: int, tally: RecordArray[TallyRecord]) -> Work:
    """With room for so many closed loops."""
    regions, programme = 1, _NO_PROGRAMME
    if len(grid.curtailable):
        limits = LIMITS_PER_NODE * (len(grid.buses) + 1) + len(grid.branches)
        regions, programme = 2, _new_programme(len(grid.curtailable), limits)
    return Work(
        closed,
        new_records(NodeRecord, regions * (len(grid.buses) + 1)),
        np.zeros(len(grid.buses), np.uint32),
        new_records(ChordRecord, regions * len(grid.branches)),
        np.zeros((loops, loops), np.complex128),
        np.zeros(len(grid.curtailable)),
        programme,
        new_records(RegulationRecord, len(grid.regulators)),
        np.zeros((len(grid.regulators),) * 2),
        tally,
    )
