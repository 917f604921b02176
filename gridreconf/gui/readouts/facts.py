"""The state of one bus, branch or unit, as named lines for the inspector and the tooltips."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from gridreconf.gui.readouts import switchgear
from gridreconf.gui.selection import Element
from gridreconf.model import Network, Scenario, naming, text
from gridreconf.model.names import listed
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.names import (
    branch_name,
    bus_name,
    bus_names,
    feeder_name,
    gear_name,
    generator_name,
    generators_at,
    substation_name,
    supply_name,
    switch_name,
)
from gridreconf.reporting.transfers import load_at
from gridreconf.studies.exchange import Exchange, across, ends_of, loop_of, needs_synchronising

Facts = list[tuple[str, str]]

UNIT_STATES = {
    "islanded": "supplying its island",
    "standby": "not islanded yet",
    "parallel": "running in parallel",
    "injecting": "connected",
    "curtailed": "curtailed",
    "dead": "no supply",
    "off": "switched off",
}


def exists(scenario: Scenario, element: Element) -> bool:
    if element.kind == "unit":
        return element.position < len(scenario.generators)
    return element.id in (
        scenario.network.bus_index if element.kind == "bus" else scenario.network.branch_index
    )


def title(scenario: Scenario, element: Element) -> str:
    """A line goes by its switches, if it has any."""
    network = scenario.network
    if element.kind == "unit":
        return text.title(generator_name(scenario, element.position))
    if element.kind == "bus":
        name = text.title(bus_name(network, element.id))
        return f"{name}, a substation" if network.bus(element.id).is_source else name
    branch = network.branch(element.id)
    by_switch = branch.switchable and branch.kind != "transformer"
    return text.title((gear_name if by_switch else branch_name)(network, element.id))


def _identity(network: Network, element: Element) -> Facts:
    """The id that files and flags know it by, where it goes by another name."""
    names = naming.of_buses(network) if element.kind == "bus" else naming.of_branches(network)
    return [] if names[element.id].own == element.id else [("Id", element.id)]


def switch_state(scenario: Scenario, branch_id: str) -> str:
    if branch_id in scenario.outages:
        return "out of service"
    if branch_id in scenario.work:
        return "isolated for work"
    if branch_id in scenario.work_isolation.branches and branch_id not in scenario.faults:
        return "open, isolating work" if branch_id in scenario.isolation.switches else "dead for work"
    if branch_id in scenario.isolation.section:
        return "faulted" if branch_id in scenario.faults else "in a faulted section"
    if branch_id in scenario.isolation.switches:
        return "open, isolating a fault"
    state = "open" if branch_id in scenario.open else "closed"
    return f"{state}, locked" if branch_id in scenario.locked else state


def facts(result: FlowResult, element: Element) -> Facts:
    if element.kind == "unit":
        return _of_unit(result, element.position)
    lines = _of_bus(result, element.id) if element.kind == "bus" else _of_branch(result, element.id)
    return lines + _identity(result.scenario.network, element)


def faults(result: FlowResult, element: Element) -> list[str]:
    """The messages of the limits that the element breaks."""
    alike = [each for each in result.violations if each.on == element.kind]
    if element.kind == "unit":  # Several may share a bus.
        name = generator_name(result.scenario, element.position)
        return [each.message for each in alike if each.subject == name]
    return [each.message for each in alike if each.element == element.id]


def exchange_sentence(before: FlowResult, exchange: Exchange | None) -> str:
    if exchange is None:
        return "none is possible"
    after, scenario = exchange.result, before.scenario
    only_loss = scenario.loss_weight == 1 and after.unused_dg_kw == before.unused_dg_kw
    size = text.kw(abs(exchange.gain)) if only_loss else text.number(abs(exchange.gain))
    change = (
        f"{'the loss' if only_loss else 'the objective'} {'falls' if exchange.gain >= 0 else 'rises'} by "
        f"{size}"
    )
    limits = "within limits" if after.feasible else f"with {text.counted(len(after.violations), 'violation')}"
    if after.feasible and not after.holds_margin:
        limits += f" but not with the {scenario.margin_pct:g}% margin"
    if 0 < exchange.gain <= 2 * scenario.operation_cost:
        limits += "; not worth its two operations"
    return f"open {switch_name(scenario, exchange.to_open)}: {change}, {limits}"


def _power(kva: complex) -> str:
    return f"{text.kw(kva.real)}, {text.number(kva.imag, 1, 'kvar')}" if cmath.isfinite(kva) else text.DASH


def _through(network: Network, branch_ids: Sequence[str]) -> str:
    """In the order of the way."""
    return f"through {listed((naming.of_branches(network)[key] for key in branch_ids), 10)}"


def _supply(result: FlowResult, bus: int) -> Facts:
    topology, network = result.topology, result.scenario.network
    if not topology.energised[bus]:
        return [("Source", "none: it has no supply")]
    source = network.buses[topology.source[bus]].id
    island = generators_at(result.scenario, {source}, 1) if topology.in_island[bus] else ""
    lines = [("Source", island or substation_name(network, source))]
    if topology.feeder[bus] >= 0 and not topology.in_island[bus]:
        lines.append(("Part of", feeder_name(result, topology.feeder[bus])))
    if path := topology.path_to_source(bus):
        lines.append(("Path back", _through(network, [network.branches[at].id for at in path])))
    return lines


def _of_bus(result: FlowResult, bus_id: str) -> Facts:
    scenario = result.scenario
    bus, at = scenario.network.bus(bus_id), scenario.network.bus_index[bus_id]
    voltage, (low, high) = complex(result.voltage_pu[at]), scenario.limits_pu(bus)
    known = f"{text.pu(abs(voltage))}, {text.number(abs(voltage) * bus.kv, 3 if bus.kv < 1 else 2, 'kV')}"
    return [
        ("Voltage", known if cmath.isfinite(voltage) else text.DASH),
        ("Angle", _degrees(math.degrees(cmath.phase(voltage)))),
        ("Limits", f"{low:.3f} to {text.pu(high)}"),
        ("Load", _power(complex(result.load_kva[at]))),
        *switchgear.bus_facts(bus),
        *_supply(result, at),
    ]


def _degrees(angle: float) -> str:
    return f"{text.number(angle, 2)}°" if math.isfinite(angle) else text.DASH


def _of_branch(result: FlowResult, branch_id: str) -> Facts:
    scenario = result.scenario
    network = scenario.network
    branch, at = network.branch(branch_id), network.branch_index[branch_id]
    normal = f"normally {'closed' if branch.closed else 'open'}" if branch.switchable else "has no switch"
    lines = [
        ("State", f"{switch_state(scenario, branch_id)} ({normal})"),
        ("On", f"{branch_name(network, branch_id)}, between {bus_names(network, branch.buses_at('both'))}"),
        *switchgear.branch_facts(network, branch),
    ]
    if branch_id in result.open:
        return lines + _of_gap(result, branch_id)
    start, end = ends_of(result, branch_id)
    power, current = complex(result.power_kva[at]), text.amps(result.current_a[at])
    if branch.rating_a and result.converged:
        current += f", {result.loading[at]:.0%} of {text.amps(branch.rating_a)}"
    receiving = bus_name(network, branch.from_bus if power.real < 0 else branch.to_bus)
    towards = f" towards {receiving}" if abs(power) > 0 else ""
    return [
        *lines,
        ("Current", current),
        ("Flow", _power(-power if power.real < 0 else power) + towards),
        ("Loss", text.number(result.branch_loss_kw[at], 2, "kW")),
        *_supply(result, start if result.topology.parent_branch[start] == at else end),
    ]


def _sides(result: FlowResult, ends: Sequence[int]) -> str:
    live = [supply_name(result, end) for end in ends if result.topology.energised[end]]
    if len(live) < 2:
        return f"{live[0]} on one side, dead on the other" if live else "dead on both sides"
    return f"{live[0]} on both sides" if live[0] == live[1] else " and ".join(live)


def _of_gap(result: FlowResult, branch_id: str) -> Facts:
    topology, ends = result.topology, ends_of(result, branch_id)
    difference_pu, angle = across(result, branch_id)
    apart = needs_synchronising(result, branch_id)
    kv = result.scenario.network.buses[ends[1]].kv
    volts = f", {abs(difference_pu) * kv * 1000:,.0f} V" if math.isfinite(difference_pu) else ""
    lines = [
        ("Sides", _sides(result, ends)),
        ("Voltage across", text.number(abs(difference_pu), 4, "pu") + volts),
        ("Angle across", "synchronise" if apart else _degrees(abs(angle))),
    ]
    if branch_id in result.scenario.held_open:
        for_work = branch_id in result.scenario.work_isolation.branches
        lines.append(("Closing it", f"is barred until the {'work is finished' if for_work else 'repair'}"))
    elif loop := loop_of(result, branch_id):
        joins = (
            "makes a loop" if topology.source[ends[0]] == topology.source[ends[1]] else "joins two sources"
        )
        lines.append(("Closing it", f"{joins} {_through(result.scenario.network, loop)}"))
    elif topology.energised[list(ends)].sum() == 1:
        dead = result.scenario.network.buses[ends[1] if topology.energised[ends[0]] else ends[0]].id
        section = next(each for each in topology.dead_sections if dead in each.buses)
        buses = np.isin(list(result.scenario.network.bus_index), section.buses)
        restored = f"{load_at(result, buses)}, at {text.counted(len(section.buses), 'bus')}"
        lines.append(("Closing it", f"restores supply to {restored}"))
    return lines


def _of_unit(result: FlowResult, position: int) -> Facts:
    running = result.generators[position]
    unit, bus = running.unit, result.scenario.network.bus_index[running.unit.bus]
    lines = [
        ("State", UNIT_STATES[running.state]),
        *([("At", bus_name(result.scenario.network, unit.bus))] if unit.name else []),
        (
            "Output",
            _power(complex(running.output_kw, running.output_kvar)) if result.converged else text.DASH,
        ),
        (
            "Rating",
            text.kw(unit.rating_kw)
            + (f", {text.number(unit.rating_kva, 1, 'kVA')}" if unit.rating_kva else ""),
        ),
        ("Voltage", text.pu(abs(result.voltage_pu[bus]))),
    ]
    if unit.availability < 1:
        lines.append(("Available", f"{text.kw(unit.available_kw)} ({unit.availability:.0%})"))
    if unit.min_kw:
        lines.append(("Minimum", text.kw(unit.min_kw)))
    if unit.mode == "connected":
        setting = ("Set voltage", text.pu(unit.voltage_pu))
        lines.append(setting if unit.holds_voltage else ("Power factor", f"{unit.power_factor:g}"))
        lines.append(("May be turned down", "yes" if unit.curtailable else "no"))
    if running.state == "islanded":
        apparent = f"{text.number(running.power_factor, 2)}, at {text.number(running.output_kva, 1, 'kVA')}"
        lines.append(("Power factor", apparent if result.converged else text.DASH))
        return [*lines, ("Island", text.counted(int((result.topology.source == bus).sum()), "bus"))]
    return lines + _supply(result, bus)
