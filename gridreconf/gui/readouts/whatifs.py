"""Each way in which a scenario departs from its network's data, and how to take it back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gridreconf.gui.selection import Element
from gridreconf.model import Scenario, text
from gridreconf.reporting.names import branch_name, bus_name, gear_name, generator_name, generators_at
from gridreconf.reporting.state import measurement_words

# More of one kind than this are listed as one.
_MOST_APART = 6


@dataclass(frozen=True)
class WhatIf:
    """`undoing` holds the changes that remove it: to the `units` listed, else to the scenario."""

    text: str
    undoing: Mapping[str, Any]
    element: Element | None = None
    units: frozenset[int] = frozenset()

    def removed_from(self, scenario: Scenario) -> Scenario:
        if not self.units:
            return scenario.replace(**self.undoing)
        units = enumerate(scenario.generators)
        return scenario.replace(
            generators=tuple(
                replace(unit, **self.undoing) if at in self.units else unit for at, unit in units
            )
        )


def what_ifs(scenario: Scenario) -> Iterator[WhatIf]:
    if scenario.margin_pct:
        yield WhatIf(f"Margin of {scenario.margin_pct:g}% for load", {"margin_pct": 0.0})
    if scenario.operation_cost:
        unit = "kW (kWh in a day)" if scenario.profiles else "kW"
        yield WhatIf(f"An operation costs {scenario.operation_cost:,g} {unit}", {"operation_cost": 0.0})
    if scenario.load_scale != 1:
        yield WhatIf(f"Load at {scenario.load_scale * 100:g}%", {"load_scale": 1.0})
    if scenario.max_operations is not None:
        yield WhatIf(
            f"At most {text.counted(scenario.max_operations, 'operation')}", {"max_operations": None}
        )
    for field, side in (("v_min_pu", "Lower"), ("v_max_pu", "Upper")):
        if (limit := getattr(scenario, field)) is not None:
            yield WhatIf(f"{side} voltage limit {text.pu(limit)}", {field: None})
    yield from _of_faults(scenario)
    if scenario.remote_only:
        yield WhatIf("Remote switches only", {"remote_only": False})
    yield from _of_branches(scenario, "outages", "branch", "out of service")
    yield from _of_branches(scenario, "locked", "switch", "locked")
    yield from _of_loads(scenario)
    yield from _of_measurements(scenario)
    yield from _of_units(scenario)


def _of_branches(scenario: Scenario, field: str, noun: str, state: str) -> Iterator[WhatIf]:
    ids: frozenset[str] = getattr(scenario, field)
    if len(ids) > _MOST_APART:
        yield WhatIf(f"{text.counted(len(ids), noun)} {state}", {field: frozenset()})
        return
    for branch_id in scenario.network.in_order(ids):
        name = (gear_name if noun == "switch" else branch_name)(scenario.network, branch_id)
        yield WhatIf(f"{text.title(name)} {state}", {field: ids - {branch_id}}, Element.branch(branch_id))


def _of_faults(scenario: Scenario) -> Iterator[WhatIf]:
    for branch_id in scenario.network.in_order(scenario.faults):
        others = scenario.faults - {branch_id}
        undoing = {"faults": others} if others else {"faults": (), "units_off": (), "remote_only": False}
        noun = "Work" if branch_id in scenario.work else "Fault"
        yield WhatIf(
            f"{noun} on {branch_name(scenario.network, branch_id)}", undoing, Element.branch(branch_id)
        )
    for bus_id in sorted(scenario.units_off & {unit.bus for unit in scenario.generators}):
        undoing = {"units_off": scenario.units_off - {bus_id}}
        name = generators_at(scenario, {bus_id}) or f"generation at {bus_name(scenario.network, bus_id)}"
        yield WhatIf(f"{text.title(name)} held off", undoing, Element.bus(bus_id))


def _of_loads(scenario: Scenario) -> Iterator[WhatIf]:
    edits = scenario.load_edits
    if len(edits) > _MOST_APART:
        yield WhatIf(f"Load edited at {len(edits):,} buses", {"load_edits": ()})
        return
    for edit in edits:
        others = tuple(each for each in edits if each is not edit)
        yield WhatIf(
            f"Load of {text.kw(edit.p_kw)} at {bus_name(scenario.network, edit.bus)}",
            {"load_edits": others},
            Element.bus(edit.bus),
        )


def _of_measurements(scenario: Scenario) -> Iterator[WhatIf]:
    measured = scenario.measurements
    if len(measured) > _MOST_APART:
        factors = [each.factor for each in measured]
        words = f"Loads × {min(factors):.2f} to {max(factors):.2f}, from {len(measured):,} currents"
        yield WhatIf(words, {"measurements": ()})
        return
    for each in measured:
        others = tuple(other for other in measured if other is not each)
        yield WhatIf(measurement_words(scenario, each), {"measurements": others}, Element.branch(each.branch))


def _of_units(scenario: Scenario) -> Iterator[WhatIf]:
    units = scenario.generators
    derated = {
        at: f"{unit.availability:.0%} available" for at, unit in enumerate(units) if unit.availability < 1
    }
    curtailable = {
        at: "curtailable" for at, unit in enumerate(units) if unit.curtailable and unit.mode == "connected"
    }
    alike = set(derated.values())
    for states, common, normal in (
        (derated, alike.pop() if len(alike) == 1 else "not fully available", {"availability": 1.0}),
        (curtailable, "curtailable", {"curtailable": False}),
    ):
        if len(states) > _MOST_APART:
            yield WhatIf(f"{len(states):,} generators {common}", normal, units=frozenset(states))
            continue
        for at, state in states.items():
            name = text.title(generator_name(scenario, at))
            yield WhatIf(f"{name} {state}", normal, Element.unit(at), frozenset({at}))
