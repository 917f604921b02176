"""One line on what a unit would do at the bus that it is dragged over."""

from typing import NamedTuple

from gridreconf.model import Generator, InputError, IslandError, Scenario, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.reporting.figures import LOSSES
from gridreconf.reporting.names import bus_name, switch_name
from gridreconf.reporting.notes import site_verdict
from gridreconf.search import island_obstacle
from gridreconf.studies.siting import assess

_MOST_BOUNDARIES_TRIED = 3


class UnitEffect(NamedTuple):
    """The line to show, and whether the unit can work there."""

    text: str
    ok: bool


def preview_unit(scenario: Scenario, unit: Generator, replacing: int | None = None) -> UnitEffect:
    """The effect of a new unit, or of putting it in place of the one at position `replacing`."""
    units = list(scenario.generators)
    at = len(units) if replacing is None else replacing
    units[at : at + 1] = [unit]
    try:
        placed = scenario.replace(generators=tuple(units))
    except InputError as error:
        return UnitEffect(refusal(error), False)
    if placed.generators[at].mode == "island":
        return _as_island(scenario, placed, at)
    base, result = power_flow(scenario), power_flow(placed)
    if not result.converged:
        return UnitEffect("The power flow does not converge with the generator here.", False)
    if result.generators[at].state == "dead":
        where = text.capitalised(bus_name(scenario.network, unit.bus))
        return UnitEffect(f"{where} has no supply, so the generator would give nothing.", False)
    effect = f"{_losses(base, result)}, lowest voltage {text.pu(result.min_voltage_pu)}."
    if base.converged and (site := assess(unit.bus, base, result)[0]).standing == "breaks a limit":
        return UnitEffect(f"{effect} {site_verdict(site)}", False)
    return UnitEffect(effect, True)


def refusal(error: Exception) -> str:
    return f"No island is possible here: {error.cause}." if isinstance(error, IslandError) else str(error)


def _losses(base: FlowResult, result: FlowResult) -> str:
    change = f" ({LOSSES.change(base, result)})" if base.converged else ""
    return f"Losses {LOSSES.text(result)}{change}"


def _carries_its_island(result: FlowResult, at: int) -> bool:
    """Within the unit's own limits, and with the scenario's margin."""
    each = result.generators[at]
    if each.state != "islanded" or not result.converged:
        return False
    broken = result.violations + result.margin_violations
    return not any(limit.on == "unit" and limit.element == each.unit.bus for limit in broken)


def _as_island(scenario: Scenario, placed: Scenario, at: int) -> UnitEffect:
    """Show the largest island that opening one switch would give. The search may find a better one."""
    if obstacle := island_obstacle(placed, at):
        return UnitEffect(refusal(obstacle), False)
    base, standing_by = power_flow(scenario), power_flow(placed)
    unit, network = placed.generators[at], placed.network
    if _carries_its_island(standing_by, at):
        return UnitEffect(
            f"It would supply {text.kw(standing_by.generators[at].output_kw)} on its own.", True
        )
    boundaries = [
        network.branches[branch].id
        for branch in standing_by.topology.path_to_source(network.bus_index[unit.bus])
        if abs(standing_by.power_kva[branch].real) <= unit.available_kw
        and placed.can_operate(network.branches[branch].id)
    ]
    for key in boundaries[::-1][:_MOST_BOUNDARIES_TRIED]:
        result = power_flow(placed.replace(open=placed.open | {key}))
        if _carries_its_island(result, at):
            supplied = text.kw(result.generators[at].output_kw)
            island = f"With {switch_name(placed, key)} open, it would supply {supplied} on its own."
            return UnitEffect(f"{island} {_losses(base, result)}.", True)
    return UnitEffect("An island here needs several operations, which the search will look for.", True)
