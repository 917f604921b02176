"""Scaling loads until the flow agrees with measured currents.

A measurement's zone is the buses beyond its branch, as far as the next measured one. The power through the
branch is S + f L, where L is the zone's load and S all the rest: losses, generation and the zones below.
Each round solves |S + f L| = the measured power for the factor f, and a flow then brings S up to date.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.model import InputError, Scenario, text
from gridreconf.model.measured import Measurement, SwitchReading
from gridreconf.model.names import branch_name
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.result import Topology

_AGREEMENT = 1e-4  # 0.01%, as promised
_AIM = 1e-7  # The rounds go on to this, so that the losses are right to the watt.
_MOST_ROUNDS = 80
_NO_CURRENT_A = 0.005


class Scaling(NamedTuple):
    """A measurement, and the load of its zone at a factor of 1.

    With generation in the zone, a `second_factor` may give the same current flowing the other way.
    """

    measurement: Measurement
    load_kw: float
    second_factor: float | None


@dataclasses.dataclass
class _Zone:
    reading: SwitchReading
    target_a: float
    branch: int
    downwards: bool  # whether the branch's from bus is the nearer to the source
    buses: list[int]
    above: "_Zone | None" = None
    load_kva: complex = 0j
    factor: float = 1.0
    second_factor: float | None = None


def agrees(result: FlowResult, branch_id: str, current_a: float, within: float = _AGREEMENT) -> bool:
    found_a = result.current_a[result.scenario.network.branch_index[branch_id]]
    return bool(abs(found_a - current_a) <= (within * current_a or _NO_CURRENT_A))


def scaled_to(scenario: Scenario, readings: Sequence[SwitchReading]) -> tuple[Scenario, tuple[Scaling, ...]]:
    """The scenario in which those closed branches carry those currents. Raises InputError for each miss."""
    if not readings:
        return scenario, ()
    buses, zones = scenario.network.buses, _zones(power_flow(scenario), readings)
    members = [frozenset(buses[at].id for at in zone.buses) for zone in zones]
    taken = frozenset[str]().union(*members)
    trimmed = (dataclasses.replace(each, buses=each.buses - taken) for each in scenario.measurements)
    kept = tuple(each for each in trimmed if each.buses)

    def solved() -> FlowResult:
        new = (
            Measurement(zone.reading.branch, zone.target_a, zone.factor, ids)
            for zone, ids in zip(zones, members, strict=True)
        )
        return power_flow(scenario.replace(measurements=(*kept, *new)))

    result, sound = solved(), [0.0] * len(zones)
    for zone in zones:
        zone.load_kva = complex(result.load_kva[zone.buses].sum())
    for _ in range(_MOST_ROUNDS):
        if not result.converged:  # Go halfway back to the factors that last gave a flow.
            for zone, factor in zip(zones, sound, strict=True):
                zone.factor = (zone.factor + factor) / 2
        elif all(agrees(result, zone.reading.branch, zone.target_a, _AIM) for zone in zones):
            break
        else:
            sound = [zone.factor for zone in zones]
            _improve(zones, result)
            if sound == [zone.factor for zone in zones]:
                break
        result = solved()
    if problems := [f"{zone.reading.where}: {why}" for zone in zones if (why := _why_missed(zone, result))]:
        raise InputError(problems)
    measurements = result.scenario.measurements[len(kept) :]
    scalings = {
        each.branch: Scaling(each, zone.load_kva.real, zone.second_factor)
        for each, zone in zip(measurements, zones, strict=True)
    }
    return result.scenario, tuple(scalings[each.branch] for each in readings if each.branch in scalings)


def _zones(result: FlowResult, readings: Sequence[SwitchReading]) -> list[_Zone]:
    """The furthest from the source first. A dead branch that is read as 0 A has none."""
    network, topology = result.scenario.network, result.topology
    on_loops = {key for loop in topology.loops for key in loop.branches}
    by_head, problems = dict[int, _Zone](), []
    for each in readings:
        branch, at = network.branch(each.branch), network.branch_index[each.branch]
        start, end = network.bus_index[branch.from_bus], network.bus_index[branch.to_bus]
        if each.branch in on_loops:
            problems.append(
                f"{each.where}: {branch_name(network, each.branch)} is on a closed loop, "
                "so no loads lie beyond it alone. "
                "Leave its current out, or open the loop."
            )
        elif topology.energised[start]:
            downwards = bool(topology.parent_branch[end] == at)
            by_head[end if downwards else start] = _Zone(each, each.current_a or 0.0, at, downwards, [])
        elif each.current_a:
            problems.append(
                f"{each.where}: {branch_name(network, each.branch)} has no supply in this state, "
                "so it cannot carry "
                f"{text.amps(each.current_a)}. Check the states of the switches that feed it."
            )
    if problems:
        raise InputError(problems)
    owners = _nearest_heads(topology, list(by_head))
    for head, zone in by_head.items():
        zone.buses = np.flatnonzero(owners == head).tolist()
        zone.above = by_head.get(int(owners[topology.parent_bus[head]]))
    return [by_head[head] for head in sorted(by_head, key=lambda bus: -len(topology.path_to_source(bus)))]


def _nearest_heads(topology: Topology, heads: list[int]) -> np.ndarray:
    """For each bus, the first of those heads on its way to the source, or else that source."""
    above = np.where(topology.parent_bus >= 0, topology.parent_bus, np.arange(len(topology.parent_bus)))
    above[heads] = heads
    while (above[above] != above).any():
        above = above[above]
    return above


def _improve(zones: Sequence[_Zone], result: FlowResult) -> None:
    """New factors. What one zone gains passes through all those above it too."""
    network, gained = result.scenario.network, dict.fromkeys(map(id, zones), 0j)
    for zone in zones:
        power_kva = complex(result.power_kva[zone.branch]) * (1 if zone.downwards else -1)
        current_a = float(result.current_a[zone.branch])
        nominal = math.sqrt(3) * network.bus(network.branches[zone.branch].to_bus).kv
        kva_per_a = abs(power_kva) / current_a if current_a > _NO_CURRENT_A else nominal
        rest_kva = power_kva + gained[id(zone)] - zone.factor * zone.load_kva
        zone.factor, zone.second_factor = _factors(rest_kva, zone.load_kva, zone.target_a * kva_per_a)
        if zone.above:
            gained[id(zone.above)] += rest_kva + zone.factor * zone.load_kva - power_kva


def _factors(rest: complex, load: complex, wanted: float) -> tuple[float, float | None]:
    """The root of |rest + f load| = wanted nearest to 1, and any other. With none, the nearest miss."""
    if not load:
        return 1.0, None
    middle = -(rest * load.conjugate()).real / abs(load) ** 2
    spread = math.sqrt(max(0.0, middle**2 + (wanted**2 - abs(rest) ** 2) / abs(load) ** 2))
    if not spread or middle - spread <= 0:
        return min(max(middle + spread, 0.0), 1e6), None
    nearer, other = sorted((middle + spread, middle - spread), key=lambda factor: abs(math.log(factor)))
    return nearer, other


def _why_missed(zone: _Zone, result: FlowResult) -> str:
    key, wanted = zone.reading.branch, text.amps(zone.target_a)
    name = branch_name(result.scenario.network, key)
    if not zone.target_a and zone.load_kva:
        return f"0 A in {name} would leave no load beyond it. Leave the cell empty if it is not measured."
    if agrees(result, key, zone.target_a):
        return ""
    lead, found_a = f"no scaling of the loads gives {wanted} in {name}", result.current_a[zone.branch]
    if not zone.load_kva and result.converged:
        why = f"it has no load of its own beyond it, and carries {text.amps(found_a)}"
    elif found_a > zone.target_a:
        why = (
            "with the generation and the other currents as they are, "
            f"it carries at least {text.amps(found_a)}"
        )
    elif zone.factor > 1:
        why = "the voltage would collapse first"
    elif not result.converged:
        why = "the power flow does not converge"
    else:
        why = f"the nearest is {text.amps(found_a)}"
    return f"{lead}: {why}. Check the reading, its unit and the switch states."
