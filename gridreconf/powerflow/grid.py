"""Turning a scenario into the kernels' per-unit arrays. The model has validated every index."""

import cmath
import math
import struct
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.model import Network, Scenario
from gridreconf.model.measured import Measurement
from gridreconf.model.network import DEFAULT_V_MAX_PU, DEFAULT_V_MIN_PU, OpensAt, once_per_network
from gridreconf.model.switchgear import ends_to_open
from gridreconf.powerflow.kernels import records
from gridreconf.powerflow.kernels.records import Branches, Buses, Grid
from gridreconf.powerflow.result import Flags, Floats, Phasors
from gridreconf.powerflow.typed_records import RecordArray, copy_of, new_records, records_from
from gridreconf.powerflow.units import KVA_BASE


@dataclass(frozen=True)
class NetworkArrays:
    """All that depends on the network alone."""

    grid: Grid
    base_current_a: Floats
    switchable: Flags
    is_line: Flags
    bus_profiles: list[str]
    as_ordered: Branches  # each line parted where an order would open it

    @cached_property
    def profiles(self) -> tuple[list[str], NDArray[np.intp]]:
        """The names that buses give, and each bus's place among them."""
        names, places = np.unique(self.bus_profiles, return_inverse=True)
        return names.tolist(), places


def has_charging(network: Network) -> bool:
    """Whether an open branch can still draw current, so that it matters at which end it is open."""
    return bool(network_arrays(network).grid.general)


def _floats(values: list[float]) -> Floats:
    """The same as `np.array`, in half the time, which counts in a search of a few milliseconds."""
    return np.frombuffer(struct.pack(f"{len(values)}d", *values))


@once_per_network
def network_arrays(network: Network) -> NetworkArrays:
    buses, lines, index = _bus_records(network), network.branches, network.bus_index
    branches = new_records(records.BranchRecord, len(lines))
    branches["from_bus"] = _floats([index[line.from_bus] for line in lines])
    branches["to_bus"] = _floats([index[line.to_bus] for line in lines])
    to_kv = _floats([bus.kv for bus in network.buses])[branches["to_bus"]]
    base_ohm, base_current_a = to_kv**2 * (1000 / KVA_BASE), KVA_BASE / math.sqrt(3) / to_kv
    branches["z"].real = _floats([line.r_ohm for line in lines]) / base_ohm
    branches["z"].imag = _floats([line.x_ohm for line in lines]) / base_ohm
    branches["rating"] = _floats([line.rating_a or math.inf for line in lines]) / base_current_a
    branches["ratio"] = 1
    general = [
        at for at, line in enumerate(lines) if line.b_us or line.g_us or line.shift_deg or line.tap != 1
    ]
    for at in general:
        line, record = lines[at], branches[at]
        record["ratio"] = cmath.rect(line.tap, math.radians(line.shift_deg))
        record["y_half"] = complex(line.g_us, line.b_us) * 0.5e-6 * base_ohm[at]
        _open_at(record, line.opens_at)
    grid = Grid(
        buses,
        link_up(buses, branches),
        branches,
        np.flatnonzero(buses["role"] == records.SUBSTATION),
        new_records(records.CurtailableRecord, 0),
        new_records(records.RegulatorRecord, 0),
        bool(general or buses["shunt"].any()),
    )
    is_line = np.frombuffer(bytes([line.kind == "line" for line in lines]), bool)
    switchable = np.frombuffer(bytes([bool(line.switchable) for line in lines]), bool)
    as_ordered = copy_of(branches) if general else branches
    for at in general:
        _open_at(as_ordered[at], ends_to_open(lines[at]))
    profiles = [bus.profile for bus in network.buses]
    return NetworkArrays(grid, base_current_a, switchable, is_line, profiles, as_ordered)


def _open_at(record: records.BranchRecord, ends: OpensAt) -> None:
    """Set what each end sees while the branch is open. Parted at one end, it is charged from the other."""
    y = record["y_half"]
    charging = y + y / (1 + y * record["z"] or 1)
    record["y_open_from"] = charging if ends == "to" else 0
    record["y_open_to"] = charging if ends == "from" else 0


def _bus_records(network: Network) -> Buses:
    given = network.buses
    buses = new_records(records.BusRecord, len(given))
    buses["demand"].real = _floats([bus.p_kw for bus in given]) / KVA_BASE
    buses["demand"].imag = _floats([bus.q_kvar for bus in given]) / KVA_BASE
    buses["v_min"] = _floats([DEFAULT_V_MIN_PU if bus.v_min_pu is None else bus.v_min_pu for bus in given])
    buses["v_max"] = _floats([DEFAULT_V_MAX_PU if bus.v_max_pu is None else bus.v_max_pu for bus in given])
    buses["v_set"] = 1
    for at, bus in enumerate(given):
        if bus.shunt_kw or bus.shunt_kvar:
            buses["shunt"][at] = complex(bus.shunt_kw, -bus.shunt_kvar) / KVA_BASE
        if bus.source_pu is not None:
            buses["role"][at] = records.SUBSTATION
            buses["v_set"][at] = cmath.rect(bus.source_pu, math.radians(bus.source_deg))
    return buses


def link_up(buses: Buses, branches: Branches) -> RecordArray[records.LinkRecord]:
    """List each bus's branches with their far ends, and note in `buses` where its list lies."""
    near = np.concatenate((branches["from_bus"], branches["to_bus"]))
    order = near.argsort(kind="stable")
    links = new_records(records.LinkRecord, len(near))
    links["bus"] = near[order - len(branches)]
    links["branch"] = order % max(1, len(branches))
    degree = np.bincount(near, minlength=len(buses))
    buses["end_link"] = degree.cumsum()
    buses["first_link"] = buses["end_link"] - degree
    return links


def measured_factors(scenario: Scenario) -> Floats:
    """By bus, what the measured currents multiply its load by. They are kept, since every flow needs them."""
    kept, index = _measured_factors(scenario.network), scenario.network.bus_index
    factors = kept.get(scenario.measurements)
    if factors is None:
        factors = np.ones(len(index))
        for each in scenario.measurements:
            factors[[index[bus] for bus in each.buses]] *= each.factor
        kept.clear()
        kept[scenario.measurements] = factors
    return factors


@once_per_network
def _measured_factors(_: Network) -> dict[tuple[Measurement, ...], Floats]:
    return {}


def loads_kva(scenario: Scenario) -> Phasors:
    """Every bus's load after edits and scaling."""
    loads: Phasors = network_arrays(scenario.network).grid.buses["demand"] * KVA_BASE
    for edit in scenario.load_edits:
        loads[scenario.network.bus_index[edit.bus]] = complex(edit.p_kw, edit.q_kvar)
    if scenario.measurements:
        loads *= measured_factors(scenario)
    if not scenario.load_factors:
        return loads * scenario.load_scale
    names, places = network_arrays(scenario.network).profiles
    factors: Floats = np.array([scenario.load_factor(name) for name in names], float)[places]
    return loads * factors


class PerUnit(NamedTuple):
    """A scenario's data as plain arrays, for an estimate or a check that needs no flow."""

    demand: Phasors  # by bus: load less connected generation
    shunt: Phasors
    v_max: Floats
    impedance: Phasors  # by branch
    rating: Floats
    to_bus: NDArray[np.uint32]


def per_unit(scenario: Scenario) -> PerUnit:
    grid = build_grid(scenario)
    by_bus = (grid.buses[name] for name in ("demand", "shunt", "v_max"))
    return PerUnit._make((*by_bus, *(grid.branches[name] for name in ("z", "rating", "to_bus"))))


def reach(network: Network, usable: Flags, starts: set[int], barred: set[int]) -> set[int]:
    """The buses that usable branches lead to from the starts, without passing a barred one."""
    grid = network_arrays(network).grid
    first, end = grid.buses["first_link"].tolist(), grid.buses["end_link"].tolist()
    others, passable = grid.links["bus"].tolist(), usable[grid.links["branch"]].tolist()
    queue, seen = list(starts), set(starts)
    for bus in queue:
        for link in range(first[bus], end[bus]):
            if passable[link] and (other := others[link]) not in seen and other not in barred:
                seen.add(other)
                queue.append(other)
    return seen


def branch_mask(network: Network, branch_ids: frozenset[str]) -> Flags:
    mask = np.zeros(len(network.branches), bool)
    mask[[network.branch_index[branch_id] for branch_id in branch_ids]] = True
    return mask


def island_order(scenario: Scenario) -> list[int]:
    """The positions of the units that form islands: larger first, and of equals the one placed first."""
    islands = [at for at, unit in enumerate(scenario.generators) if scenario.forms_island(unit)]
    return sorted(islands, key=lambda at: -scenario.generators[at].rating_kw)


def curtailable_units(scenario: Scenario) -> list[int]:
    units = enumerate(scenario.generators)
    return [at for at, unit in units if unit.mode == "connected" and unit.curtailable]


def _branch_records(scenario: Scenario) -> Branches:
    """The branches, each with the charging that it draws while open. A failed one draws none."""
    network, arrays = scenario.network, network_arrays(scenario.network)
    if not (scenario.held_open or scenario.open_ends):
        return arrays.grid.branches
    branches = copy_of(arrays.as_ordered if scenario.faults else arrays.grid.branches)
    placed = {each.branch for each in scenario.open_ends}
    if scenario.faults:
        placed |= scenario.onsets[-1].open | scenario.isolation.switches
    for key in placed:
        _open_at(branches[network.branch_index[key]], scenario.positions.ends_open(key))
    failed = branch_mask(network, scenario.outages | scenario.isolation.section)
    branches["y_open_from"][failed] = branches["y_open_to"][failed] = 0
    return branches


def build_grid(scenario: Scenario) -> Grid:
    """The scenario's grid. Its bus records are the caller's own."""
    index, units = scenario.network.bus_index, scenario.generators
    base = network_arrays(scenario.network).grid
    buses = copy_of(base.buses)
    buses["demand"] = loads_kva(scenario) / KVA_BASE
    buses["load"] = buses["demand"].real
    if scenario.v_min_pu is not None:
        buses["v_min"] = scenario.v_min_pu
    if scenario.v_max_pu is not None:
        buses["v_max"] = scenario.v_max_pu
    for unit in units:
        if unit.mode == "connected":
            buses["demand"][index[unit.bus]] -= complex(1, unit.kvar_per_kw) * unit.available_kw / KVA_BASE
            buses["generation"][index[unit.bus]] += unit.available_kw / KVA_BASE
    roots = base.roots.tolist()
    for unit in (units[at] for at in island_order(scenario)):
        bus = buses[index[unit.bus]]
        if bus["role"] == records.PLAIN:
            roots.append(index[unit.bus])
            bus["role"] = records.ISLAND
            bus["output_min"], bus["output_max"] = unit.min_kw / KVA_BASE, unit.available_kw / KVA_BASE
            bus["apparent_max"] = (unit.rating_kva or 0) / KVA_BASE
    curtailable = [
        (index[unit.bus], complex(1, unit.kvar_per_kw), unit.min_kw / KVA_BASE, unit.available_kw / KVA_BASE)
        for unit in (units[at] for at in curtailable_units(scenario))
    ]
    regulators = [
        (index[unit.bus], unit.voltage_pu, *(kvar / KVA_BASE for kvar in unit.kvar_range))
        for unit in units
        if unit.holds_voltage
    ]
    return base._replace(
        buses=buses,
        branches=_branch_records(scenario) if base.general else base.branches,
        roots=np.array(roots, np.int64),
        curtailable=records_from(records.CurtailableRecord, curtailable),
        regulators=records_from(records.RegulatorRecord, regulators),
    )
