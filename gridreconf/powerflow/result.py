"""What a power flow gives. Arrays follow the order of the network's buses and branches."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gridreconf.model import Generator, Scenario
from gridreconf.powerflow.kinds import Violation

Floats = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

MOST_HEADROOM_PCT = 100.0


@dataclass(frozen=True, slots=True)
class UnitResult:
    """'standby' is an island unit still joined to a stronger source; 'off' is one with no power available."""

    unit: Generator
    state: Literal["islanded", "standby", "parallel", "injecting", "curtailed", "dead", "off"]
    output_kw: float
    output_kvar: float

    @property
    def output_kva(self) -> float:
        return math.hypot(self.output_kw, self.output_kvar)

    @property
    def power_factor(self) -> float:
        """Negative where the unit absorbs reactive power, and NaN where it gives nothing."""
        if not self.output_kva:
            return math.nan
        return abs(self.output_kw) / self.output_kva * (-1 if self.output_kvar < 0 else 1)


@dataclass(frozen=True, slots=True)
class Loop:
    """A closed ring, or a closed path between two `sources` (bus ids; empty for a ring).

    `branch` names it: the member that is closed against its normal state, if there is one.
    A `fixed` loop has no branch that can be switched, and counts as radial.
    """

    branch: str
    branches: tuple[str, ...]
    sources: tuple[str, ...]
    fixed: bool


@dataclass(frozen=True, slots=True)
class DeadSection:
    """Buses that are joined to each other and to no source."""

    buses: tuple[str, ...]
    load_kw: float


@dataclass(frozen=True, eq=False)
class Topology:
    """Who feeds whom. It is known even where the flow does not converge.

    Entries are indices, and -1 is none. `source` is the bus of the substation or island unit that
    feeds each bus. `feeder` is the first bus of its feeder, which names it ("feeder 40"), or the
    unit's bus in an island; it is -1 for substations and dead buses. Where a substation feeds its
    busbar through transformers or couplers, feeders start after that busbar.
    """

    closed: Flags
    energised: Flags
    in_island: Flags
    parent_bus: Indices
    parent_branch: Indices
    source: Indices
    feeder: Indices
    loops: tuple[Loop, ...]
    dead_sections: tuple[DeadSection, ...]

    @property
    def dead_buses(self) -> list[str]:
        return [bus for section in self.dead_sections for bus in section.buses]

    def path_to_source(self, bus: int) -> list[int]:
        """The branches from a bus up to its source."""
        path = []
        while self.parent_branch[bus] >= 0:
            path.append(int(self.parent_branch[bus]))
            bus = int(self.parent_bus[bus])
        return path

    def loop_between(self, one: int, other: int) -> list[int]:
        """The branches that a new link between two buses would close a loop with, from one to the other."""
        up, down = self.path_to_source(one), self.path_to_source(other)
        while up and down and up[-1] == down[-1]:
            up.pop()
            down.pop()
        return up + down[::-1]


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """The state of one scenario. Without convergence every computed number is NaN.

    `voltage_pu` is complex, and NaN on dead buses. `power_kva` (kW + j kvar) enters each branch at
    its from end. `current_a` is the larger of a branch's two end currents, referred to its to bus;
    `loading` is that over the rating, NaN where there is none. `feasible` and `violations` concern the
    stated load.
    """

    scenario: Scenario
    converged: bool
    loss_kw: float
    unused_dg_kw: float
    unserved_kw: float
    objective: float
    min_voltage_pu: float
    max_voltage_pu: float
    radial: bool
    feasible: bool
    violations: tuple[Violation, ...]
    generators: tuple[UnitResult, ...]
    topology: Topology
    voltage_pu: Phasors
    load_kva: Phasors
    power_kva: Phasors
    current_a: Floats
    loading: Floats
    branch_loss_kw: Floats

    @property
    def open(self) -> frozenset[str]:
        """Open switches and failed branches."""
        return self.scenario.all_open

    @property
    def min_voltage_bus(self) -> str | None:
        if not self.converged:
            return None
        return self.scenario.network.buses[int(np.nanargmin(np.abs(self.voltage_pu)))].id

    def __repr__(self) -> str:
        standing = "feasible" if self.feasible else "infeasible"
        return f"<FlowResult: loss {self.loss_kw:.3f} kW, objective {self.objective:.3f}, {standing}>"
