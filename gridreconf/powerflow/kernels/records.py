"""The arrays that the flow kernels work on.

A flow covers a *region*: the whole network, or only the feeders that a switching touched. Its buses
become *nodes*, parents first. Node 0 is a reference at 1 pu from which every root hangs. Each node's
quantities are referred to that reference through `scale`, the product of its source's voltage and
the ratios on its path, so that the sweep itself never meets a transformer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A numpy record array or one of its records: numba gives their fields as attributes.
Records = Any
Record = Any

KVA_BASE = 1000.0

# What a bus can be the root of. The VOID is a virtual bus of the search: what hangs from it is dead.
PLAIN, ISLAND, SUBSTATION, VOID = 0, 1, 2, 3


def record_type(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


BUS = record_type(
    demand="c16",  # load less connected generation
    v_min="f8",
    v_max="f8",
    first_link="u4",
    end_link="u4",
    role="i8",
    load="f8",  # active load that counts as unserved when the bus is dead
    generation="f8",  # available power of its connected units
    shunt="c16",
    v_set="c16",
    output_min="f8",  # of an island rooted here
    output_max="f8",
)
LINK = record_type(bus="u4", branch="u4")
BRANCH = record_type(
    z="c16",
    rating="f8",
    from_bus="u4",
    to_bus="u4",
    ratio="c16",
    y_half="c16",
    y_open_from="c16",  # what each end still sees when the switch is open
    y_open_to="c16",
)
CURTAILABLE = record_type(bus="i8", direction="c16", least="f8", most="f8")
NODE = record_type(
    voltage="c16",
    current="c16",  # in the branch from its parent
    demand="c16",
    z="c16",
    shunt="c16",
    parent="u4",
    bus="u4",
    branch="i4",
    dead="i4",
    scale="c16",
    line_g="f8",  # the part of the shunt that belongs to branches, and so counts as loss
    drawn="c16",
    loss="f8",
    unused="f8",
    unserved="f8",
    excess="f8",
)
CHORD = record_type(
    branch="i8", from_node="i8", to_node="i8", from_scale="c16", to_scale="c16", current="c16", step="c16"
)
CUT = record_type(power="f8", order="i8")
TALLY = record_type(
    nodes="i8",
    scanned="i8",
    chords="i8",
    whole="b1",
    converged="b1",
    tolerance="f8",
    most_sweeps="i8",
    swept="i8",  # nodes times passes, ever: a measure of work that does not depend on the clock
    loss="f8",
    unused="f8",
    unserved="f8",
    excess="f8",
)


class Grid(NamedTuple):
    """A scenario without its switch states. `general` is false if it has no shunt and no ratio."""

    buses: Records
    links: Records
    branches: Records
    roots: NDArray[np.int64]  # substations, then island units, strongest first
    curtailable: Records
    general: bool


class Work(NamedTuple):
    """The switch states, and the last flow. `place` gives a bus's node, if that node names the bus."""

    closed: NDArray[np.bool_]
    nodes: Records
    place: NDArray[np.uint32]
    chords: Records
    loop_matrix: NDArray[np.complex128]
    cuts: Records
    tally: Records


def new_work(grid: Grid, closed: NDArray[np.bool_], tolerance: float, most_sweeps: int) -> Work:
    """Work space for radial states. `with_room_for_loops` extends it."""
    tally = np.zeros(1, TALLY)
    tally["tolerance"], tally["most_sweeps"] = tolerance, most_sweeps
    return Work(
        closed,
        np.zeros(len(grid.buses) + 1, NODE),
        np.zeros(len(grid.buses), np.uint32),
        np.zeros(len(grid.branches), CHORD),
        np.zeros((0, 0), np.complex128),
        np.zeros(len(grid.curtailable), CUT),
        tally,
    )


def with_room_for_loops(work: Work, loops: int) -> Work:
    return work._replace(loop_matrix=np.zeros((loops, loops), np.complex128))
