"""The contents of the tables of switches, buses and violations."""

from collections.abc import Mapping

import numpy as np

from gridreconf.gui.document import Document
from gridreconf.gui.readouts import switchgear
from gridreconf.gui.readouts.facts import switch_state
from gridreconf.gui.table import Column, Listing
from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.present import off_normal

OFF_NORMAL = "off-normal"  # One word, so that the filter finds just these.


def _alarming(document: Document, on: str, rows: Mapping[str, int]) -> set[int]:
    broken = document.shown.violations if document.shown else ()
    return {rows[each.element] for each in broken if each.on == on and each.element in rows}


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
        Column("Switch", ids),
        Column("From", [each.from_bus for each in branches]),
        Column("To", [each.to_bus for each in branches]),
        Column("Normal", normal),
        Column("Present", present),
        Column("Remark", remarks),
        Column("Proposed", planned),
        Column("Current (A)", result.current_a if result else unknown, 1),
        Column("Loading (%)", result.loading * 100 if result else unknown, 0),
        Column("Loss (kW)", result.branch_loss_kw if result else unknown, 2),
        *switchgear.branch_columns(scenario.network),
    ]
    return Listing(columns, ["branch"] * len(ids), ids, _alarming(document, "branch", index))


def buses(document: Document) -> Listing:
    result, network = document.shown, document.network
    ids, unknown = list(network.bus_index), np.full(len(network.buses), complex(np.nan, np.nan))
    voltage, load = (result.voltage_pu, result.load_kva) if result else (unknown, unknown)
    feeders = sources = [text.DASH] * len(ids)
    if result:
        topology = result.topology
        heads = zip(topology.feeder.tolist(), topology.in_island.tolist(), strict=True)
        feeders = [
            text.DASH if at < 0 else f"island {ids[at]}" if island else ids[at] for at, island in heads
        ]
        sources = ["no supply" if at < 0 else ids[at] for at in topology.source.tolist()]
    columns = [
        Column("Bus", ids),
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
    if any(bus.name for bus in network.buses):
        columns.insert(1, Column("Name", [bus.name for bus in network.buses]))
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
        Column("DG (kW)", given.real, 1),
        Column("DG (kvar)", given.imag, 1),
        Column("DG power factor", factor, 2),
    ]


def violations(document: Document) -> Listing:
    """Those at the stated load, and once they are known, those within the margin."""
    result = document.shown
    found = result.violations if result else ()
    found += result.margin_violations if result and result.assessed else ()
    positions = {each.unit.bus: str(at) for at, each in enumerate(result.generators if result else ())}
    measured = np.array([bool(each.row.unit) for each in found], bool)
    columns = [
        Column(
            "Element", [f"{each.on} {'at ' if each.on == 'unit' else ''}{each.element}" for each in found]
        ),
        Column("Kind", [each.kind.replace("_", " ") for each in found]),
        Column("Value", np.where(measured, [each.value for each in found], np.nan), 3),
        Column("Limit", np.where(measured, [each.limit for each in found], np.nan), 3),
        Column("What is wrong", [each.message for each in found]),
    ]
    ids = [positions[each.element] if each.on == "unit" else each.element for each in found]
    return Listing(columns, [each.on for each in found], ids)
