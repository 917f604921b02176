"""Why a unit can form no island."""

from collections.abc import Collection

import numpy as np

from gridreconf.model import Scenario, text
from gridreconf.powerflow.grid import branch_mask, per_unit, reach
from gridreconf.powerflow.units import KVA_BASE
from gridreconf.search.problem import operable

OFFER = "run it in connected mode"


def obstacle(scenario: Scenario, position: int, may_shed: Collection[str] = ()) -> str | None:
    """A sentence with the cause and the remedy, or None if an island may be possible."""
    unit, network = scenario.generators[position], scenario.network
    data, bus = per_unit(scenario), network.bus_index[unit.bus]
    closed, movable = ~branch_mask(network, scenario.all_open), operable(scenario)
    lead = f"The unit at bus {unit.bus} can form no island:"
    substations = {at for at, each in enumerate(network.buses) if each.is_source}
    rivals = {
        network.bus_index[other.bus]
        for at, other in enumerate(scenario.generators)
        if at != position and scenario.forms_island(other)
    }
    if bus in rivals:
        return f"{lead} another island unit is on the same bus. Move one of them, or {OFFER}."
    bound = reach(network, closed & ~movable, {bus}, set())
    for what, sources in (("the substation", substations), ("the island unit", rivals)):
        if bound & sources:
            return (
                f"{lead} branches that are locked or have no switch join it to {what} at bus "
                f"{network.buses[min(bound & sources)].id}. Unlock one of them, move the unit, or {OFFER}."
            )
    near = reach(network, closed | movable, bound, substations | rivals)
    forced = near - reach(network, closed | movable, substations | rivals, bound)
    if scenario.held_open:  # What an outage has cut off may stay dead.
        forced -= {network.bus_index[each] for each in may_shed}
        forced = bound | forced & reach(network, closed, substations | rivals | {bus}, set())
    demand_kw = (data.demand.real + np.minimum(data.shunt.real, 0)) * KVA_BASE
    least_kw = float(demand_kw[list(forced)].sum() + np.minimum(demand_kw[list(near - forced)], 0).sum())
    if least_kw > unit.available_kw + 1e-6:
        names = text.listed([network.buses[at].id for at in sorted(forced)], 5)
        return (
            f"{lead} it has {text.kw(unit.available_kw)} available, and would have to feed "
            f"{text.kw(least_kw)} at {'bus' if len(forced) == 1 else 'buses'} {names}. "
            f"Raise its rating, or {OFFER}."
        )
    if unit.min_kw > unit.available_kw:
        return (
            f"{lead} it has {text.kw(unit.available_kw)} available, less than its minimum of "
            f"{text.kw(unit.min_kw)}. Lower the minimum, or raise the availability."
        )
    if scenario.max_operations == 0 and reach(network, closed, {bus}, set()) & substations:
        return f"{lead} the cap of 0 operations lets no switch open. Raise the cap, or {OFFER}."
    return None
