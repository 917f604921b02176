"""Finding each limit that a state breaks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gridreconf.model import Scenario
from gridreconf.model.names import branch_name, bus_name, gear_name, generator_names
from gridreconf.powerflow.kinds import Particulars, Violation, among_buses, unsupplied
from gridreconf.powerflow.result import Floats, Loop, Topology, UnitResult
from gridreconf.powerflow.units import KVA_BASE

# Rounding must not turn a value that sits on its limit into a violation. This is wider than the
# kernels' own slack, so that whatever the search holds feasible is reported so.
_SLACK = 3e-7


def of_topology(scenario: Scenario, topology: Topology) -> Iterator[Violation]:
    network = scenario.network
    for loop in topology.loops:
        if loop.fixed:
            continue
        if loop.sources:
            kind, value, limit = "paralleled_sources", len(loop.sources), 1
            about = among_buses(network, loop.sources)
        else:
            kind, value, limit, about = "loop", 1, 0, Particulars(loop.branches)
        name = gear_name(network, loop.branch)
        yield Violation(kind, "branch", loop.branch, value, limit, particulars=about, name=name)
    if not scenario.held_open:
        yield from (unsupplied(network, each.buses, each.load_kw) for each in topology.dead_sections)


def of_voltages(scenario: Scenario, low: Floats, high: Floats, magnitude_pu: Floats) -> Iterator[Violation]:
    under = magnitude_pu < low - _SLACK
    broken, buses = (under | (magnitude_pu > high + _SLACK)).nonzero()[0], scenario.network.buses
    limits = np.where(under, low, high)[broken].tolist()
    for at, value, limit in zip(broken.tolist(), magnitude_pu[broken].tolist(), limits, strict=True):
        kind, key = "undervoltage" if value < limit else "overvoltage", buses[at].id
        yield Violation(kind, "bus", key, value, limit, name=bus_name(scenario.network, key))


def of_currents(scenario: Scenario, current_a: Floats, loading: Floats) -> Iterator[Violation]:
    for at in (loading > 1 + _SLACK).nonzero()[0].tolist():
        line = scenario.network.branches[at]
        name, rating_a = branch_name(scenario.network, line.id), line.rating_a or math.inf
        yield Violation("overload", "branch", line.id, float(current_a[at]), rating_a, name=name)


def of_units(scenario: Scenario, results: tuple[UnitResult, ...]) -> Iterator[Violation]:
    names: list[str] = []
    for at, result in enumerate(results):
        for kind, value, limit in _of_unit(result, scenario.may_stand_by):
            names = names or generator_names(scenario.network, scenario.generators)
            yield Violation(kind, "unit", result.unit.bus, value, limit, name=names[at])


def _of_unit(result: UnitResult, may_stand_by: bool) -> Iterator[tuple[str, float, float]]:
    unit, output, slack_kw = result.unit, result.output_kw, _SLACK * KVA_BASE
    if result.state == "standby" and may_stand_by:
        return
    if result.state in ("standby", "parallel"):
        yield "not_islanded", output, unit.available_kw
    elif result.state not in ("dead", "off"):
        if output > unit.available_kw + slack_kw:
            yield "unit_above_available", output, unit.available_kw
        elif output < unit.min_kw - slack_kw and unit.available_kw > 0:
            yield "unit_below_minimum", output, unit.min_kw
        if unit.rating_kva and result.output_kva > unit.rating_kva * (1 + _SLACK):
            yield "unit_above_kva", result.output_kva, unit.rating_kva


def no_convergence(scenario: Scenario, load_kw: float, too_many_loops: Sequence[Loop]) -> Violation:
    closing = tuple(loop.branch for loop in too_many_loops)
    about = Particulars(closing, load_kw, "too_many_loops" if closing else "")
    return Violation(
        "no_convergence", "network", scenario.network.name, math.nan, math.nan, particulars=about
    )
