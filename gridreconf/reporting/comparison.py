"""Two states of one network, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridreconf.model import EnergyPrice, Generator, NamedScenario, Network, Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting import figures
from gridreconf.reporting.names import (
    branch_name,
    branch_names,
    bus_name,
    gear_names,
    generators_at,
)
from gridreconf.reporting.verdict import margin_held
from gridreconf.studies.present import off_normal

_MOST_NAMED = 40


class Row(NamedTuple):
    name: str
    first: str
    second: str
    change: str = ""


class Input(NamedTuple):
    """One setting of a scenario. Its `words` may shorten a list, so it is the `value` that is compared."""

    name: str
    value: object
    words: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `figures` of both, the `inputs` in which they differ, and the branches open in one alone.

    `islands` has the reactive power and the power factor of each island's unit.
    """

    first: FlowResult
    second: FlowResult
    figures: tuple[Row, ...]
    inputs: tuple[Row, ...]
    open_in_first: tuple[str, ...]
    open_in_second: tuple[str, ...]
    islands: tuple[Row, ...] = ()


def compare(first: FlowResult, second: FlowResult, price: EnergyPrice | None = None) -> Comparison:
    """Each change is the second less the first."""
    network, one, other = first.scenario.network, first.scenario, second.scenario
    inputs = zip(inputs_of(one), inputs_of(other), strict=True)
    shown = figures.that_matter(first, second, among=figures.with_money(price))
    shown += figures.of_units(first, second)

    def row_of(figure: figures.Figure) -> Row:
        return Row(figure.name, figure.text(first), figure.text(second), figure.change(first, second))

    rows = list(map(row_of, shown))
    if one.margin_pct or other.margin_pct:
        rows.append(Row("Margin held", margin_held(first), margin_held(second)))
    return Comparison(
        first,
        second,
        tuple(rows),
        tuple(Row(old.name, old.words, new.words) for old, new in inputs if old.value != new.value),
        tuple(network.in_order(first.open - second.open)),
        tuple(network.in_order(second.open - first.open)),
        tuple(map(row_of, figures.of_islands(first, second))),
    )


def result_of(kept: NamedScenario) -> Scenario | None:
    """A kept scenario with its proposal applied, if that was found for this very scenario."""
    return kept.proposal.scenario if kept.proposal and kept.proposal.basis == kept.scenario else None


def _unit(network: Network, unit: Generator) -> str:
    details = [
        unit.mode,
        f"{unit.availability:.0%} available" if unit.availability != 1 else "",
        f"at least {text.kw(unit.min_kw)}" if unit.min_kw != 0 else "",
        f"power factor {unit.power_factor:g}" if unit.power_factor != 1 and not unit.holds_voltage else "",
        f"holding {text.pu(unit.voltage_pu)}" if unit.holds_voltage else "",
        "curtailable" if unit.curtailable else "",
        text.number(unit.rating_kva, 1, "kVA") if unit.rating_kva else "",
    ]
    return f"{text.kw(unit.rating_kw)} at {bus_name(network, unit.bus)} ({', '.join(filter(None, details))})"


def inputs_of(scenario: Scenario) -> list[Input]:
    """All that a scenario sets besides its switches."""
    network, cap = scenario.network, scenario.max_operations
    margin, price = scenario.margin_pct, scenario.operation_cost
    weights, units = (scenario.loss_weight, scenario.dg_weight), scenario.generators
    edits = [f"{text.kw(edit.p_kw)} at {bus_name(network, edit.bus)}" for edit in scenario.load_edits]
    measured = [
        f"{text.amps(each.current_a)} in {branch_name(network, each.branch)} (load × {each.factor:.3f})"
        for each in scenario.measurements
    ]
    bands = sorted({scenario.limits_pu(bus) for bus in network.buses if not bus.is_source})

    def listing(name: str, value: object, items: Sequence[str], most: int = _MOST_NAMED) -> Input:
        return Input(name, value, text.listed(items, most) or "none")

    return [
        Input("Weights", weights, "losses {:g}, unused generation {:g}".format(*weights)),
        listing("Generators", units, [_unit(network, unit) for unit in units], 12),
        Input("Load scale", scenario.load_scale, f"{100 * scenario.load_scale:g}%"),
        listing("Edited loads", scenario.load_edits, edits, 20),
        listing("Measured currents", scenario.measurements, measured, 20),
        Input("Off normal", None, gear_names(network, off_normal(scenario), _MOST_NAMED) or "none"),
        listing("Voltage limits", bands, [f"{low:g} to {high:g} pu" for low, high in bands], 4),
        listing("Locked switches", (scenario.locked, scenario.remote_only), _locked(scenario)),
        Input(
            "Out of service", scenario.outages, branch_names(network, scenario.outages, _MOST_NAMED) or "none"
        ),
        Input("Faults", (scenario.faults, scenario.units_off), _faults(scenario)),
        Input(
            "Isolated for work", scenario.work, branch_names(network, scenario.work, _MOST_NAMED) or "none"
        ),
        Input("Most operations allowed", cap, "none" if cap is None else f"{cap:,}"),
        Input("Margin", margin, f"{margin:g}% more and less load" if margin else "none"),
        Input("Price of an operation", price, f"{price:,g} kW" if price else "none"),
    ]


def _locked(scenario: Scenario) -> list[str]:
    manual = ["all that are manual"] if scenario.remote_only else []
    return [*filter(None, [gear_names(scenario.network, scenario.locked, _MOST_NAMED)]), *manual]


def _faults(scenario: Scenario) -> str:
    failed = branch_names(scenario.network, scenario.faults - scenario.work, _MOST_NAMED) or "none"
    held_off = generators_at(scenario, scenario.units_off)
    return f"{failed}; {held_off} held off" if held_off else failed
