"""One restoration: isolate, search, and confirm every option by a full flow."""

import threading
import time
from collections.abc import Iterable, Sequence

from gridreconf.model import InputError, Scenario
from gridreconf.powerflow import FlowResult, power_flow, warm_up
from gridreconf.studies.limits import broken_limits
from gridreconf.studies.plan.isolating import with_faults
from gridreconf.studies.restoration.conditions import Conditions
from gridreconf.studies.restoration.exploring import Explorer, prepare_kernels
from gridreconf.studies.restoration.result import Restoration, RestorationOption

DEFAULT_OPERATIONS = 10


def restore(
    scenario: Scenario,
    faults: Iterable[str] = (),
    *,
    also: Sequence[Scenario] = (),
    stop: threading.Event | None = None,
) -> Restoration:
    """Isolate the scenario's faults and those given, and restore the most load in the fewest operations.

    The limits must hold with the scenario's margin, and at the loads and available powers of each scenario
    in `also`. The cap on operations is the scenario's, or else 10. Raises Cancelled if stopped.
    """
    scenario = scenario.replace(faults=scenario.faults | scenario.replace(faults=faults).faults)
    if not scenario.faults:
        raise InputError("There is no fault to restore after. Name the faulted branch.")
    warm_up()
    prepare_kernels()
    started = time.perf_counter()
    cap = DEFAULT_OPERATIONS if scenario.max_operations is None else scenario.max_operations
    return restore_under(Conditions.of(scenario, also), scenario.faults, cap, stop, started)


def restore_under(
    conditions: Conditions, faults: frozenset[str], cap: int, stop: threading.Event | None, started: float
) -> Restoration:
    """As `restore`, with the kernels loaded and the flows before the fault solved."""
    isolated = power_flow(with_faults(conditions.before, faults))
    kept, (states, proven_to, most) = conditions, _search(isolated, conditions, cap, stop)
    if not states:  # The isolation itself breaks a limit that nothing mends: at least make it no worse.
        kept, most = conditions.tolerating(isolated.scenario), False
        states, proven_to, _ = _search(isolated, kept, cap, stop)
    options = []
    for operations, after in (states or {0: isolated}).items():
        broken = () if kept is conditions else tuple(conditions.broken_by(after))
        worse = set(conditions.states[0].tolerated.exceeded(after))
        inherited = tuple(each for each in broken_limits(after) if each not in worse)
        fewest = operations <= proven_to + 1
        options.append(RestorationOption(operations, after, fewest, broken, inherited, isolated, kept))
    return Restoration(conditions.before, isolated, tuple(options), cap, most, time.perf_counter() - started)


def _search(
    isolated: FlowResult, conditions: Conditions, cap: int, stop: threading.Event | None
) -> tuple[dict[int, FlowResult], int, bool]:
    """The confirmed states by their operations, how far all were tried, and whether none can restore more."""
    if isolated.topology.energised.all() and not conditions.broken_by(isolated):
        return {0: isolated}, 0, True
    found = Explorer(isolated, conditions, cap, stop).run()
    flows = {
        at: isolated if each == isolated.scenario else power_flow(each) for at, each in found.states.items()
    }
    sound = {
        at: each for at, each in flows.items() if _is_safe(isolated, each) and not conditions.broken_by(each)
    }
    if len(sound) < len(flows):  # A state that the search kept may have hidden a sound one.
        return sound, 0, False
    return sound, found.proven, found.complete or found.proven >= cap


def _is_safe(isolated: FlowResult, after: FlowResult) -> bool:
    """Checks that do not rest on the search: no healthy bus is dead, and no faulted one is live."""
    live, index = after.topology.energised, after.scenario.network.bus_index
    faulted = [index[bus] for bus in after.scenario.isolation.buses]
    return bool(live[isolated.topology.energised].all() and not live[faulted].any())
