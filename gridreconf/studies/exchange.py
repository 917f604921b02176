"""What closing an open switch would do, and which switch to open in exchange."""

import cmath
import math
import threading
from dataclasses import dataclass

from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.search.ranking import rank_key


@dataclass(frozen=True, slots=True)
class Exchange:
    """`gain` is the fall in the objective, and is negative where the exchange makes it worse."""

    to_close: str
    to_open: str
    gain: float
    result: FlowResult


def ends_of(result: FlowResult, branch_id: str) -> tuple[int, int]:
    """The indices of a branch's from bus and to bus."""
    network = result.scenario.network
    branch = network.branch(branch_id)
    return network.bus_index[branch.from_bus], network.bus_index[branch.to_bus]


def needs_synchronising(result: FlowResult, branch_id: str) -> bool:
    """Whether both ends are live, and an island's unit runs one of them apart from the other."""
    topology, ends = result.topology, list(ends_of(result, branch_id))
    one, other = topology.source[ends]
    return bool(topology.energised[ends].all() and one != other and topology.in_island[ends].any())


def across(result: FlowResult, branch_id: str) -> tuple[float, float]:
    """From end minus to end: magnitude in pu and angle in degrees. NaN where an end is dead."""
    branch, (start, end) = result.scenario.network.branch(branch_id), ends_of(result, branch_id)
    one = complex(result.voltage_pu[start]) / cmath.rect(branch.tap, math.radians(branch.shift_deg))
    other = complex(result.voltage_pu[end])
    return abs(one) - abs(other), math.degrees(cmath.phase(one * other.conjugate()))


def loop_of(result: FlowResult, branch_id: str) -> list[str]:
    """The other branches of the loop, or path between sources, that closing the switch would make."""
    topology, ends = result.topology, ends_of(result, branch_id)
    if not topology.energised[list(ends)].all():
        return []
    return [result.scenario.network.branches[at].id for at in topology.loop_between(*ends)]


def best_exchange(result: FlowResult, branch_id: str, stop: threading.Event | None = None) -> Exchange | None:
    """Try each switch of the loop with a full flow. None if there is none to try, or on a stop."""
    scenario, rank, best = result.scenario, rank_key(result.scenario), None
    if not (result.converged and scenario.can_operate(branch_id)):
        return None
    for candidate in filter(scenario.can_operate, loop_of(result, branch_id)):
        if stop and stop.is_set():
            return None
        trial = power_flow(scenario.replace(open=scenario.open - {branch_id} | {candidate}))
        if trial.converged and (best is None or rank(trial) < rank(best.result)):
            best = Exchange(branch_id, candidate, result.objective - trial.objective, trial)
    if best:
        best.result.assess()
    return best
