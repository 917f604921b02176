"""Two states of one network, side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gridreconf.model import Generator, NamedScenario, Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.limits import worst_loading

_MOST_UNIT_ROWS = 8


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


def compare(first: FlowResult, second: FlowResult) -> Comparison:
    network, one, other = first.scenario.network, first.scenario, second.scenario
    inputs = zip(
        input_values(one).items(), input_values(other).values(), _inputs(one), _inputs(other), strict=True
    )
    return Comparison(
        first,
        second,
        (*_figures(first, second), *_unit_outputs(first, second)),
        tuple(Row(name, left, right) for (name, left), right, old, new in inputs if old != new),
        tuple(network.in_order(first.open - second.open)),
        tuple(network.in_order(second.open - first.open)),
    )


def result_of(kept: NamedScenario) -> Scenario | None:
    """A kept scenario with its proposal applied, if that was found for this very scenario."""
    return kept.proposal.scenario if kept.proposal and kept.proposal.basis == kept.scenario else None


def _numbers(name: str, one: float, other: float, digits: int, unit: str) -> Row:
    first, second = (text.number(value, digits, unit) for value in (one, other))
    return Row(name, first, second, text.number(other - one, digits, unit, signed=first != second))


def _verdict(result: FlowResult) -> str:
    if not result.converged:
        return "no convergence"
    return "none" if result.feasible else f"{len(result.violations):,}"


def _figures(first: FlowResult, second: FlowResult) -> Iterator[Row]:
    yield _numbers("Losses", first.loss_kw, second.loss_kw, 1, "kW")
    if first.generators or second.generators:
        yield _numbers("Unused DG", first.unused_dg_kw, second.unused_dg_kw, 1, "kW")
    objective = _numbers("Objective", first.objective, second.objective, 1, "")
    weights = {(each.scenario.loss_weight, each.scenario.dg_weight) for each in (first, second)}
    yield objective if len(weights) == 1 else objective._replace(change="other weights")
    if first.unserved_kw or second.unserved_kw:
        yield _numbers("Load without supply", first.unserved_kw, second.unserved_kw, 1, "kW")
    yield _numbers("Lowest voltage", first.min_voltage_pu, second.min_voltage_pu, 3, "pu")
    yield _numbers("Highest voltage", first.max_voltage_pu, second.max_voltage_pu, 3, "pu")
    loadings = [100 * worst_loading(each) for each in (first, second)]
    if any(map(math.isfinite, loadings)):
        yield _numbers("Worst loading", loadings[0], loadings[1], 1, "%")
    yield Row("Violations", _verdict(first), _verdict(second))


def _outputs_kw(result: FlowResult) -> dict[str, float]:
    outputs: dict[str, float] = {}
    for each in result.generators:
        outputs[each.unit.bus] = outputs.get(each.unit.bus, 0.0) + each.output_kw
    return outputs


def _unit_outputs(first: FlowResult, second: FlowResult) -> Iterator[Row]:
    """Of many, only those that differ, after the total."""
    one, other = _outputs_kw(first), _outputs_kw(second)
    rows = [
        _numbers(f"DG output at bus {bus}", one.get(bus, math.nan), other.get(bus, math.nan), 1, "kW")
        for bus in one | other
    ]
    if len(rows) > _MOST_UNIT_ROWS:
        yield _numbers(
            f"DG output at all {len(rows):,} buses", sum(one.values()), sum(other.values()), 1, "kW"
        )
        rows = [row for row in rows if row.first != row.second]
    yield from rows


def _unit(unit: Generator) -> str:
    details = [
        unit.mode,
        f"{unit.availability:.0%} available" * (unit.availability != 1),
        f"at least {text.kw(unit.min_kw)}" * (unit.min_kw != 0),
        f"power factor {unit.power_factor:g}" * (unit.power_factor != 1),
        "curtailable" * unit.curtailable,
    ]
    return f"{text.kw(unit.rating_kw)} at bus {unit.bus} ({', '.join(filter(None, details))})"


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
        scenario.max_operations,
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
        "Cap on operations": "none" if cap is None else f"{cap:,}",
    }
