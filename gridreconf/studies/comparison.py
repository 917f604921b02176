"""Two states of one network, side by side."""

from dataclasses import dataclass
from typing import NamedTuple

from gridreconf.model import EnergyPrice, Generator, NamedScenario, Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.studies import figures
from gridreconf.studies.verdict import margin_held


class Row(NamedTuple):
    name: str
    first: str
    second: str
    change: str = ""


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `figures` of both, the `inputs` in which they differ, and the branches open in one alone."""

    first: FlowResult
    second: FlowResult
    figures: tuple[Row, ...]
    inputs: tuple[Row, ...]
    open_in_first: tuple[str, ...]
    open_in_second: tuple[str, ...]


def compare(first: FlowResult, second: FlowResult, price: EnergyPrice | None = None) -> Comparison:
    """Each change is the second less the first."""
    network, one, other = first.scenario.network, first.scenario, second.scenario
    inputs = zip(
        input_values(one).items(), input_values(other).values(), _inputs(one), _inputs(other), strict=True
    )
    shown = figures.that_matter(first, second, among=figures.with_money(price))
    shown += figures.of_units(first, second) + figures.of_islands(first, second)
    rows = [Row(each.name, each.text(first), each.text(second), each.change(first, second)) for each in shown]
    if one.margin_pct or other.margin_pct:
        rows.append(Row("Margin held", margin_held(first), margin_held(second)))
    return Comparison(
        first,
        second,
        tuple(rows),
        tuple(Row(name, left, right) for (name, left), right, old, new in inputs if old != new),
        tuple(network.in_order(first.open - second.open)),
        tuple(network.in_order(second.open - first.open)),
    )


def result_of(kept: NamedScenario) -> Scenario | None:
    """A kept scenario with its proposal applied, if that was found for this very scenario."""
    return kept.proposal.scenario if kept.proposal and kept.proposal.basis == kept.scenario else None


def _unit(unit: Generator) -> str:
    details = [
        unit.mode,
        f"{unit.availability:.0%} available" * (unit.availability != 1),
        f"at least {text.kw(unit.min_kw)}" * (unit.min_kw != 0),
        f"power factor {unit.power_factor:g}" * (unit.power_factor != 1 and not unit.holds_voltage),
        f"holding {text.pu(unit.voltage_pu)}" * unit.holds_voltage,
        "curtailable" * unit.curtailable,
        text.number(unit.rating_kva, 1, "kVA") * bool(unit.rating_kva),
    ]
    return f"{text.kw(unit.rating_kw)} at bus {unit.bus} ({', '.join(filter(None, details))})"


def _faults(scenario: Scenario) -> str:
    faults = text.listed(scenario.network.in_order(scenario.faults), 40) or "none"
    return (
        f"{faults}; units held off at bus {text.listed(sorted(scenario.units_off))}"
        if scenario.units_off
        else faults
    )


def _inputs(scenario: Scenario) -> tuple[object, ...]:
    """What `input_values` puts in words, which may shorten a list."""
    return (
        (scenario.loss_weight, scenario.dg_weight),
        scenario.generators,
        scenario.load_scale,
        scenario.load_edits,
        (scenario.v_min_pu, scenario.v_max_pu),
        scenario.locked,
        scenario.outages,
        (scenario.faults, scenario.units_off),
        scenario.max_operations,
        scenario.margin_pct,
        scenario.operation_cost,
    )


def input_values(scenario: Scenario) -> dict[str, str]:
    """All that a scenario sets besides its switches, by name."""
    network, cap = scenario.network, scenario.max_operations
    edits = [f"{text.kw(edit.p_kw)} at bus {edit.bus}" for edit in scenario.load_edits]
    bands = sorted({scenario.limits_pu(bus) for bus in network.buses if not bus.is_source})
    return {
        "Weights": f"losses {scenario.loss_weight:g}, unused DG {scenario.dg_weight:g}",
        "DG units": text.listed([_unit(unit) for unit in scenario.generators], 12) or "none",
        "Load scale": f"{100 * scenario.load_scale:g}%",
        "Edited loads": text.listed(edits, 20) or "none",
        "Voltage limits": text.listed([f"{low:g} to {high:g} pu" for low, high in bands], 4) or text.DASH,
        "Locked switches": text.listed(network.in_order(scenario.locked), 40) or "none",
        "Out of service": text.listed(network.in_order(scenario.outages), 40) or "none",
        "Faults": _faults(scenario),
        "Cap on operations": "none" if cap is None else f"{cap:,}",
        "Margin": f"{scenario.margin_pct:g}% more and less load" if scenario.margin_pct else "none",
        "Price of an operation": f"{scenario.operation_cost:,g} kW" if scenario.operation_cost else "none",
    }
