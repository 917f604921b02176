"""What a state can take beyond its stated load: its headroom, and whether it holds the margin."""

from gridreconf.model.scenario import with_more_load
from gridreconf.powerflow.cases import STATED, load_cases
from gridreconf.powerflow.evaluator import EXACT, Evaluator, LoadedGrid
from gridreconf.powerflow.grid import loads_kva
from gridreconf.powerflow.kinds import Violation
from gridreconf.powerflow.result import MOST_HEADROOM_PCT, Flow
from gridreconf.powerflow.solver import solve_scenario
from gridreconf.powerflow.units import KVA_BASE

# The load rises by such steps before the bisection, since a limit may break and then hold again.
_STEP_PCT = 12.5
_PRECISION_PCT = 0.005
_ROUNDING = 1e-9


def headroom(result: Flow) -> tuple[float, Violation | None]:
    """How far, in per cent, the loads of a state within limits can rise, and the limit that then breaks."""
    scenario, topology = result.scenario, result.topology
    evaluator = Evaluator(LoadedGrid.of(scenario, [STATED]), topology.closed, len(topology.loops), EXACT)
    rounding = evaluator.totals().excess + _ROUNDING  # A state may sit on a limit, within its report's slack.
    loads = loads_kva(scenario) / KVA_BASE

    def holds(percent: float) -> bool:
        evaluator.add_demands(loads * (percent / 100))
        return evaluator.totals().excess <= rounding

    low = 0.0
    while holds(low + _STEP_PCT):
        low += _STEP_PCT
        if low >= MOST_HEADROOM_PCT:
            return MOST_HEADROOM_PCT, None
    high = low + _STEP_PCT
    while high - low > _PRECISION_PCT:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    # A violation is only reported once it exceeds rounding, which may take a little more load.
    while not (broken := solve_scenario(with_more_load(result.scenario, high), {}).violations):
        if high > MOST_HEADROOM_PCT:
            return MOST_HEADROOM_PCT, None
        high += high - low
    return low, max(broken, key=lambda each: abs(each.value - each.limit) / (each.limit or 1))


def margin_violations(result: Flow) -> tuple[Violation, ...]:
    """The limits that hold at the stated load, and break with the scenario's margin added or taken off."""
    already = {(each.kind, each.element) for each in result.violations}
    return tuple(
        case.qualified(each)
        for case in load_cases(result.scenario)[1:]
        for each in solve_scenario(case.applied(result.scenario), {}).violations
        if (each.kind, each.element) not in already
    )
