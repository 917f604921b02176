"""Finding each limit that a state breaks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow.kinds import Particulars, Violation, unsupplied
from gridreconf.powerflow.result import Floats, Loop, Topology, UnitResult
from gridreconf.powerflow.units import KVA_BASE

# Rounding must not turn a value that sits on its limit into a violation. This is wider than the
# kernels' own slack, so that whatever the search holds feasible is reported so.
_SLACK = 3e-7


def of_topology(scenario: Scenario, topology: Topology) -> Iterator[Violation]:
    for loop in topology.loops:
        if loop.fixed:
            continue
        about = Particulars(loop.sources or loop.branches)
        if loop.sources:
            yield Violation(
                "paralleled_sources", "branch", loop.branch, len(loop.sources), 1, particulars=about
            )
        else:
            yield Violation("loop", "branch", loop.branch, 1, 0, particulars=about)
    if not scenario.held_open:
        yield from (unsupplied(section.buses, section.load_kw) for section in topology.dead_sections)


def of_voltages(scenario: Scenario, low: Floats, high: Floats, magnitude_pu: Floats) -> Iterator[Violation]:
    under = magnitude_pu < low - _SLACK
    broken, buses = (under | (magnitude_pu > high + _SLACK)).nonzero()[0], scenario.network.buses
    limits = np.where(under, low, high)[broken].tolist()
    for at, value, limit in zip(broken.tolist(), magnitude_pu[broken].tolist(), limits, strict=True):
        yield Violation("undervoltage" if value < limit else "overvoltage", "bus", buses[at].id, value, limit)


def of_currents(scenario: Scenario, current_a: Floats, loading: Floats) -> Iterator[Violation]:
    for at in (loading > 1 + _SLACK).nonzero()[0].tolist():
        line = scenario.network.branches[at]
        yield Violation("overload", "branch", line.id, float(current_a[at]), line.rating_a or math.inf)


def of_units(results: tuple[UnitResult, ...], may_stand_by: bool) -> Iterator[Violation]:
    slack_kw = _SLACK * KVA_BASE
    for result in results:
        unit, output = result.unit, result.output_kw
        if result.state == "standby" and may_stand_by:
            continue
        if result.state in ("standby", "parallel"):
            yield Violation("not_islanded", "unit", unit.bus, output, unit.available_kw)
        elif result.state not in ("dead", "off"):
            if output > unit.available_kw + slack_kw:
                yield Violation("unit_above_available", "unit", unit.bus, output, unit.available_kw)
            elif output < unit.min_kw - slack_kw and unit.available_kw > 0:
                yield Violation("unit_below_minimum", "unit", unit.bus, output, unit.min_kw)
            if unit.rating_kva and result.output_kva > unit.rating_kva * (1 + _SLACK):
                yield Violation("unit_above_kva", "unit", unit.bus, result.output_kva, unit.rating_kva)


def no_convergence(scenario: Scenario, load_kw: float, too_many_loops: Sequence[Loop]) -> Violation:
    closing = tuple(loop.branch for loop in too_many_loops)
    about = Particulars(closing, load_kw, "too_many_loops" if closing else "")
    return Violation(
        "no_convergence", "network", scenario.network.name, math.nan, math.nan, particulars=about
    )
