"""Naming each limit that a state breaks."""

import math
from collections.abc import Iterator

import numpy as np

from gridreconf.model import Scenario, text
from gridreconf.powerflow.kernels.records import KVA_BASE, Grid
from gridreconf.powerflow.result import Floats, Topology, UnitResult, Violation

# Rounding must not turn a value that sits on its limit into a violation. This is wider than the
# kernels' own slack, so that whatever the search holds feasible is reported so.
_SLACK = 3e-7


def of_topology(scenario: Scenario, topology: Topology) -> Iterator[Violation]:
    for loop in topology.loops:
        if loop.fixed:
            continue
        if loop.sources:
            message = f"Switch {loop.branch} parallels the substations at buses {text.listed(loop.sources)}."
            yield Violation("paralleled_sources", "branch", loop.branch, len(loop.sources), 1, message)
        else:
            message = f"Switch {loop.branch} closes a loop of {text.counted(len(loop.branches), 'branch')}."
            yield Violation("loop", "branch", loop.branch, 1, 0, message)
    for section in () if scenario.held_open else topology.dead_sections:
        buses = f"{'bus' if len(section.buses) == 1 else 'buses'} {text.listed(section.buses, 4)}"
        message = f"No supply at {buses}: {text.kw(section.load_kw)} lost."
        yield Violation("unsupplied", "bus", section.buses[0], section.load_kw, 0, message)


def of_voltages(scenario: Scenario, grid: Grid, magnitude_pu: Floats) -> Iterator[Violation]:
    low, high = grid.buses["v_min"], grid.buses["v_max"]
    under = magnitude_pu < low - _SLACK
    broken, buses = (under | (magnitude_pu > high + _SLACK)).nonzero()[0], scenario.network.buses
    limits = np.where(under, low, high)[broken].tolist()
    for at, value, limit in zip(broken.tolist(), magnitude_pu[broken].tolist(), limits, strict=True):
        bus, digits = buses[at].id, 3 if abs(value - limit) >= 0.001 else 5
        side = "below" if value < limit else "above"
        message = f"Bus {bus} is at {value:.{digits}f} pu, {side} its limit of {limit:.3f} pu."
        yield Violation("undervoltage" if value < limit else "overvoltage", "bus", bus, value, limit, message)


def of_currents(scenario: Scenario, current_a: Floats, loading: Floats) -> Iterator[Violation]:
    for at in (loading > 1 + _SLACK).nonzero()[0].tolist():
        line, value = scenario.network.branches[at], float(current_a[at])
        limit = line.rating_a or math.inf
        message = f"Branch {line.id} carries {text.amps(value)}, above its rating of {text.amps(limit)}."
        yield Violation("overload", "branch", line.id, value, limit, message)


def of_units(results: tuple[UnitResult, ...], may_stand_by: bool) -> Iterator[Violation]:
    slack_kw = _SLACK * KVA_BASE
    for result in results:
        unit, output = result.unit, result.output_kw
        if result.state == "standby" and may_stand_by:
            continue
        if result.state in ("standby", "parallel"):
            message = f"The unit at bus {unit.bus} is not islanded yet."
            yield Violation("not_islanded", "unit", unit.bus, output, unit.available_kw, message)
        elif result.state not in ("dead", "off"):
            gives = f"The unit at bus {unit.bus} gives {text.kw(output)}"
            if output > unit.available_kw + slack_kw:
                message = f"{gives}, above the {text.kw(unit.available_kw)} available."
                yield Violation("unit_above_available", "unit", unit.bus, output, unit.available_kw, message)
            elif output < unit.min_kw - slack_kw and unit.available_kw > 0:
                message = f"{gives}, below its minimum of {text.kw(unit.min_kw)}."
                yield Violation("unit_below_minimum", "unit", unit.bus, output, unit.min_kw, message)
            if unit.rating_kva and result.output_kva > unit.rating_kva * (1 + _SLACK):
                given, rating = (text.number(kva, 1, "kVA") for kva in (result.output_kva, unit.rating_kva))
                message = f"The unit at bus {unit.bus} gives {given}, above its rating of {rating}."
                yield Violation(
                    "unit_above_kva", "unit", unit.bus, result.output_kva, unit.rating_kva, message
                )


def no_convergence(scenario: Scenario, load_kw: float, too_many_loops: int) -> Violation:
    if too_many_loops:
        message = f"The power flow cannot solve {too_many_loops:,} closed loops at once. Open some switches."
    else:
        message = (
            f"The power flow does not converge: the load of {text.kw(load_kw)}, or the generation, is more "
            "than this configuration can carry. Lower the load or its scale, or check the data's units."
        )
    return Violation("no_convergence", "network", scenario.network.name, math.nan, math.nan, message)
