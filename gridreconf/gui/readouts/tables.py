"""The contents of the tables of switches, buses and violations."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridreconf.gui.document import Document
from gridreconf.gui.readouts import switchgear
from gridreconf.gui.readouts.facts import switch_state
from gridreconf.gui.table import Column, Listing
from gridreconf.model import Network, naming, text
from gridreconf.model.network import once_per_network
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.lookup import has_own_names
from gridreconf.reporting.names import (
    bus_name,
    feeder_name,
    gear_name,
    generator_names,
    generators_at,
    substation_name,
)
from gridreconf.studies.present import off_normal

OFF_NORMAL = "off-normal"  # One word, so that the filter finds just these.


def _alarming(document: Document, on: str, rows: Mapping[str, int]) -> set[int]:
    broken = document.shown.violations if document.shown else ()
    return {rows[each.element] for each in broken if each.on == on and each.element in rows}


@once_per_network
def _branch_names(network: Network) -> Sequence[Column]:
    """The ends say that they are buses, since a switch and its buses often have the same numbers."""
    keys = list(network.branch_index)
    return (
        Column(
            "Switch",
            [text.title(gear_name(network, key)) for key in keys] if has_own_names(network) else keys,
        ),
        Column("From", [bus_name(network, each.from_bus) for each in network.branches]),
        Column("To", [bus_name(network, each.to_bus) for each in network.branches]),
    )


@once_per_network
def _branch_ids(network: Network) -> Sequence[Column]:
    if not has_own_names(network):
        return ()
    return Column("On", list(map(str, naming.of_branches(network).values()))), Column(
        "Id", list(network.branch_index)
    )


@once_per_network
def _bus_names(network: Network) -> Sequence[str]:
    return [name.own for name in naming.of_buses(network).values()]


def _supplies(result: FlowResult) -> tuple[list[str], list[str]]:
    """The feeder and the source of each bus."""
    topology, scenario = result.topology, result.scenario
    feeders, sources = {-1: text.DASH}, {-1: "no supply"}
    for head in np.unique(topology.feeder[topology.feeder >= 0]).tolist():
        feeders[head] = feeder_name(result, head).removeprefix("the ")
    for at in np.unique(topology.source[topology.source >= 0]).tolist():
        key = scenario.network.buses[at].id
        island = generators_at(scenario, {key}, 1) if topology.in_island[at] else ""
        sources[at] = island.removeprefix("the ") or substation_name(scenario.network, key)
    return [feeders[at] for at in topology.feeder.tolist()], [sources[at] for at in topology.source.tolist()]


def switches(document: Document) -> Listing:
    scenario, result, proposed = document.scenario, document.shown, document.current_proposal
    branches, index = scenario.network.branches, scenario.network.branch_index
    ids, unknown = list(index), np.full(len(branches), np.nan)
    present = ["closed"] * len(ids)
    for key in scenario.all_open | scenario.locked:
        present[index[key]] = switch_state(scenario, key)
    planned = ["closed" if proposed else text.DASH] * len(ids)
    for key in proposed.open | scenario.all_open if proposed else ():
        state = "open" if proposed and key in proposed.open else "closed"
        planned[index[key]] = (
            state if (state == "open") == (key in scenario.all_open) else f"{state} (operate)"
        )
    remarks = [""] * len(ids)
    for key in off_normal(scenario):
        remarks[index[key]] = OFF_NORMAL
    normal = [
        ("closed" if each.closed else "open") + ("" if each.switchable else ", no switch")
        for each in branches
    ]
    columns = [
        *_branch_names(scenario.network),
        Column("Normal", normal),
        Column("Present", present),
        Column("Remark", remarks),
        Column("Proposed", planned),
        Column("Current (A)", result.current_a if result else unknown, 1),
        Column("Loading (%)", result.loading * 100 if result else unknown, 0),
        Column("Loss (kW)", result.branch_loss_kw if result else unknown, 2),
        *switchgear.branch_columns(scenario.network),
        *_branch_ids(scenario.network),
    ]
    return Listing(columns, ["branch"] * len(ids), ids, _alarming(document, "branch", index))


def buses(document: Document) -> Listing:
    result, network = document.shown, document.network
    ids, unknown = list(network.bus_index), np.full(len(network.buses), complex(np.nan, np.nan))
    voltage, load = (result.voltage_pu, result.load_kva) if result else (unknown, unknown)
    feeders = sources = [text.DASH] * len(ids)
    if result:
        feeders, sources = _supplies(result)
    columns = [
        Column("Bus", _bus_names(network)),
        Column("Feeder", feeders),
        Column("Source", sources),
        Column("Voltage (pu)", np.abs(voltage), 4),
        Column("Angle (°)", np.angle(voltage, deg=True), 2),
        Column("Load (kW)", load.real, 1),
        Column("Load (kvar)", load.imag, 1),
        *switchgear.bus_columns(network),
    ]
    if result and result.generators:
        columns += _unit_columns(result)
    if has_own_names(network):
        columns.append(Column("Id", ids))
    return Listing(columns, ["bus"] * len(ids), ids, _alarming(document, "bus", network.bus_index))


def _unit_columns(result: FlowResult) -> list[Column]:
    """What the units at each bus give."""
    index = result.scenario.network.bus_index
    given = np.full(len(index), complex(np.nan, np.nan))
    for each in result.generators if result.converged else ():
        at = index[each.unit.bus]
        given[at] = complex(each.output_kw, each.output_kvar) + (0 if np.isnan(given[at]) else given[at])
    factor = (
        np.abs(given.real) / np.where(given == 0, np.nan, np.abs(given)) * np.where(given.imag < 0, -1, 1)
    )
    return [
        Column("Generation (kW)", given.real, 1),
        Column("Generation (kvar)", given.imag, 1),
        Column("Generators’ power factor", factor, 2),
    ]


def violations(document: Document) -> Listing:
    """Those at the stated load, and once they are known, those within the margin."""
    result = document.shown
    found = result.violations if result else ()
    found += result.margin_violations if result and result.assessed else ()
    scenario = result.scenario if result else document.scenario
    positions = {
        name: str(at) for at, name in enumerate(generator_names(scenario.network, scenario.generators))
    }
    measured = np.array([bool(each.row.unit) for each in found], bool)
    columns = [
        Column("Element", [text.title(each.subject) for each in found]),
        Column("Kind", [each.row.counted for each in found]),
        Column("Value", np.where(measured, [each.value for each in found], np.nan), 3),
        Column("Limit", np.where(measured, [each.limit for each in found], np.nan), 3),
        Column("What is wrong", [each.message for each in found]),
    ]
    ids = [positions[each.subject] if each.on == "unit" else each.element for each in found]
    return Listing(columns, [each.on for each in found], ids)
