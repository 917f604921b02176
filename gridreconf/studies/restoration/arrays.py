"""A restoration's conditions as the arrays that its search reads."""

from collections.abc import Sequence

import numpy as np

from gridreconf.model import Network, Scenario
from gridreconf.powerflow.grid import build_grid
from gridreconf.powerflow.kernels.records import ISLAND, KVA_BASE, Grid
from gridreconf.powerflow.typed_records import copy_of
from gridreconf.studies.conditions import Conditions
from gridreconf.studies.restoration.kernels.records import LoadCases
from gridreconf.studies.tolerated import Tolerated

# For each kind of limit at a bus: its field, the factor to per unit, and the side on which it gives way.
_BUS_LIMITS = {
    "undervoltage": ("v_min", 1.0, -1),
    "overvoltage": ("v_max", 1.0, 1),
    "unit_below_minimum": ("output_min", 1 / KVA_BASE, -1),
    "unit_above_available": ("output_max", 1 / KVA_BASE, 1),
    "unit_above_kva": ("apparent_max", 1 / KVA_BASE, 1),
}
# A value that has not changed must pass, although the search's flows are less exact than a result's.
_SLACK = 3e-8


def search_arrays(conditions: Conditions, isolated: Scenario) -> tuple[Grid, LoadCases]:
    """The search's own grid, in which every island unit outside the faulted section can be a source."""
    free = isolated.replace(units_off=frozenset())
    grids = [
        _relaxed(build_grid(each.case.applied(free)), free.network, each.tolerated)
        for each in conditions.each
    ]
    first = grids[0]
    for grid in grids[1:]:  # A unit with no power in that case keeps its place, and its limit of 0.
        grid.buses["role"] = first.buses["role"]
    own = first._replace(curtailable=copy_of(first.curtailable), regulators=copy_of(first.regulators))
    return own, LoadCases(
        _rows([grid.buses for grid in grids]),
        np.array([grid.branches["rating"] for grid in grids]),
        _rows([grid.curtailable for grid in grids]),
        _rows([grid.regulators for grid in grids]),
        np.array([each.intermittent for each in conditions.each]),
    )


def _rows(records: Sequence[np.ndarray]) -> np.ndarray:
    """Stacked as bytes, which is far quicker than by field."""
    return np.array([each.view(np.uint8) for each in records]).view(records[0].dtype)


def _relaxed(grid: Grid, network: Network, tolerated: Tolerated) -> Grid:
    """The grid, with each limit that was broken moved to the value that it had."""
    grid = grid._replace(branches=copy_of(grid.branches))
    ratings, columns = (
        grid.branches["rating"],
        {kind: grid.buses[each[0]] for kind, each in _BUS_LIMITS.items()},
    )
    for each in tolerated.violations.values():
        if each.kind == "overload":
            ratings[network.branch_index[each.element]] *= each.value / each.limit + _SLACK
        elif each.on == "bus" or grid.buses["role"][network.bus_index[each.element]] == ISLAND:
            _, to_pu, side = _BUS_LIMITS[each.kind]
            columns[each.kind][network.bus_index[each.element]] = each.value * to_pu + side * _SLACK
    return grid
