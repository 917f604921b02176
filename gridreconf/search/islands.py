"""Why a unit can form no island."""

from collections.abc import Collection

import numpy as np

from gridreconf.model import IslandError, Scenario, text
from gridreconf.model.names import bus_name, bus_names, generator_names
from gridreconf.powerflow.grid import branch_mask, per_unit, reach
from gridreconf.powerflow.units import KVA_BASE
from gridreconf.search.problem import operable

OFFER = "run it in connected mode"


def obstacle(scenario: Scenario, position: int, may_shed: Collection[str] = ()) -> IslandError | None:
    """None if an island may be possible."""
    unit, network = scenario.generators[position], scenario.network
    data, bus = per_unit(scenario), network.bus_index[unit.bus]
    closed, movable = ~branch_mask(network, scenario.all_open), operable(scenario)

    def error(cause: str, remedy: str) -> IslandError:
        return IslandError(position, generator_names(network, scenario.generators)[position], cause, remedy)

    substations = {at for at, each in enumerate(network.buses) if each.is_source}
    rivals = {
        network.bus_index[other.bus]
        for at, other in enumerate(scenario.generators)
        if at != position and scenario.forms_island(other)
    }
    if bus in rivals:
        return error("another island generator is on the same bus", f"Move one of them, or {OFFER}")
    bound = reach(network, closed & ~movable, {bus}, set())
    for what, sources in (("the substation", substations), ("the island generator", rivals)):
        if bound & sources:
            joined = f"join it to {what} at {bus_name(network, network.buses[min(bound & sources)].id)}"
            remedy = f"Unlock one of them, move the generator, or {OFFER}"
            return error(f"branches that are locked or have no switch {joined}", remedy)
    near = reach(network, closed | movable, bound, substations | rivals)
    forced = near - reach(network, closed | movable, substations | rivals, bound)
    if scenario.held_open:  # What an outage has cut off may stay dead.
        forced -= {network.bus_index[each] for each in may_shed}
        forced = bound | forced & reach(network, closed, substations | rivals | {bus}, set())
    demand_kw = (data.demand.real + np.minimum(data.shunt.real, 0)) * KVA_BASE
    least_kw = float(demand_kw[list(forced)].sum() + np.minimum(demand_kw[list(near - forced)], 0).sum())
    has = f"it has {text.kw(unit.available_kw)} available"
    if least_kw > unit.available_kw + 1e-6:
        load = (
            f"{text.kw(least_kw)} at {bus_names(network, [network.buses[at].id for at in sorted(forced)], 5)}"
        )
        return error(f"{has}, and would have to feed {load}", f"Raise its rating, or {OFFER}")
    if unit.min_kw > unit.available_kw:
        remedy = "Lower the minimum, or raise the availability"
        return error(f"{has}, less than its minimum of {text.kw(unit.min_kw)}", remedy)
    if scenario.max_operations == 0 and reach(network, closed, {bus}, set()) & substations:
        return error("the cap of 0 operations lets no switch open", f"Raise the cap, or {OFFER}")
    return None
