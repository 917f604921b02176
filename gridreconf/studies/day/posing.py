"""A scenario with profiles as the day's search sees it: arrays by period, and a state to start from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridreconf.model import Profiles, Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.grid import branch_mask, build_grid, loads_kva, network_arrays
from gridreconf.powerflow.kernels.records import (
    ISLAND,
    KVA_BASE,
    SUBSTATION,
    BusRecord,
    CurtailableRecord,
    Grid,
)
from gridreconf.powerflow.result import Flags, Floats, Topology
from gridreconf.powerflow.typed_records import new_records
from gridreconf.studies.day.kernels.records import DayLoads
from gridreconf.studies.day.supplied import best_without_islands

# What a term of weight 0 counts against the other: enough to break ties, and no more.
_TIE_WEIGHT = 1e-6


@dataclass(frozen=True, eq=False)
class DayProblem:
    """Masks say which branches are closed. Every configuration has the `start`'s loops and dead buses.

    Energies are in per-unit hours, and the weights are scaled so that the larger is 1.
    """

    scenario: Scenario
    grid: Grid
    loads: DayLoads
    hours: Floats
    available: Floats  # [period, unit bus]
    present: Flags
    trees: Topology
    movable: Flags
    loops: int
    dead: int
    loss_weight: float
    dg_weight: float
    price: float

    @property
    def start(self) -> Flags:
        """The state of which `trees` are the topology."""
        return self.trees.closed

    @property
    def load_scales(self) -> tuple[float, ...]:
        """The stated load, then the margin's two ends."""
        margin = self.scenario.margin_pct / 100
        return (1.0, 1 + margin, 1 - margin) if margin else (1.0,)

    def open_set(self, closed: Flags) -> frozenset[str]:
        """The scenario's open switches in that state. Failed branches keep the state that it gives them."""
        lines = self.scenario.network.branches
        return self.scenario.open ^ {lines[at].id for at in np.flatnonzero(closed != self.present).tolist()}


def pose(
    scenario: Scenario,
    profiles: Profiles,
    seed: int,
    enough: Callable[[], bool],
    start: Scenario | None = None,
) -> DayProblem:
    """The problem, from that state, or else from the best found for the mean load before it is `enough`."""
    scenario = scenario.replace(units_off=start.units_off) if start else scenario
    grid, loads = _arrays(scenario, profiles)
    present = ~branch_mask(scenario.network, scenario.all_open)
    first = power_flow(start) if start else _best_for_the_mean(scenario, profiles, seed, enough)
    live, lines = first.topology.energised, grid.branches
    is_source = grid.buses["role"] == SUBSTATION
    movable = network_arrays(scenario.network).switchable & live[lines["from_bus"]] & live[lines["to_bus"]]
    movable &= ~branch_mask(scenario.network, scenario.fixed | scenario.held_open)
    movable &= ~(is_source[lines["from_bus"]] & is_source[lines["to_bus"]])
    largest = max(scenario.loss_weight, scenario.dg_weight)
    available = loads.unit_records["output_max"] + loads.unit_records["generation"]
    return DayProblem(
        scenario,
        grid,
        loads,
        np.array(profiles.hours, float),
        available.reshape(len(profiles), -1),
        present,
        first.topology,
        movable,
        len(first.topology.loops),
        int(np.count_nonzero(~live)),
        max(scenario.loss_weight / largest, _TIE_WEIGHT),
        max(scenario.dg_weight / largest, _TIE_WEIGHT),
        scenario.operation_cost / largest / KVA_BASE,
    )


def _arrays(scenario: Scenario, profiles: Profiles) -> tuple[Grid, DayLoads]:
    network, periods = scenario.network, range(len(profiles))
    grid = build_grid(scenario.replace(load_scale=0.0))
    islands = [bus for bus in grid.roots.tolist() if grid.buses["role"][bus] == ISLAND]
    others = [network.bus_index[unit.bus] for unit in scenario.generators]
    unit_buses = np.array(list(dict.fromkeys(islands + others)), np.int64)
    unit_slot = np.zeros(len(grid.buses), np.int64)
    unit_slot[unit_buses] = np.arange(len(unit_buses))
    units, cuts = len(unit_buses), len(grid.curtailable)
    unit_records = new_records(BusRecord, len(periods) * units)
    curtailable = new_records(CurtailableRecord, len(periods) * cuts)
    for period in periods if units else ():
        moment = build_grid(scenario.at(period).replace(load_scale=0.0))
        moment.buses["role"][islands] = ISLAND  # even while it is switched off
        np.copyto(unit_records[period * units : (period + 1) * units], moment.buses[unit_buses])
        np.copyto(curtailable[period * cuts : (period + 1) * cuts], moment.curtailable)
    column = {name: at for at, name in enumerate(profiles.factors_at(0))}
    return grid, DayLoads(
        loads_kva(scenario.replace(load_factors=())) / KVA_BASE,
        np.array([column[bus.profile.casefold()] for bus in network.buses], np.int64),
        np.array([list(profiles.factors_at(period).values()) for period in periods], float),
        unit_buses,
        unit_slot,
        unit_records,
        curtailable,
    )


def profile_loads(loads: DayLoads) -> Floats:
    """The active load that follows each profile, at a factor of 1."""
    return np.bincount(loads.profile, loads.load.real, loads.factors.shape[1]).astype(float)


def _best_for_the_mean(
    scenario: Scenario, profiles: Profiles, seed: int, enough: Callable[[], bool]
) -> FlowResult:
    """The flow of a radial state that supplies all it can, with island units standing by where they can."""
    mean = [np.average(column, weights=profiles.hours) for column in profiles.factors]
    one_period = Profiles(("mean",), (1.0,), profiles.names, tuple((float(each),) for each in mean))
    price = scenario.operation_cost / max(1.0, sum(profiles.hours))
    instant = scenario.replace(profiles=one_period, operation_cost=price).at(0)
    found = power_flow(scenario.replace(open=best_without_islands(instant, seed, enough)))
    flows = found, power_flow(scenario)
    return min(flows, key=lambda flow: (-flow.topology.energised.sum(), len(flow.topology.loops)))
