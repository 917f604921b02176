"""One restoration: isolate, search, and confirm every option by a full flow."""

import threading
import time
from collections.abc import Iterable, Sequence

from gridreconf.model import InputError, Scenario
from gridreconf.powerflow import FlowResult, power_flow, warm_up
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
    options, proven = _options(isolated, conditions, conditions, cap, stop)
    if not options:  # The isolation itself breaks a limit that nothing mends: at least make it no worse.
        options, _ = _options(isolated, conditions.tolerating(isolated.scenario), conditions, cap, stop)
        proven = False
    if not options:
        broken = tuple(conditions.broken_by(isolated))
        options = [RestorationOption(0, isolated, True, broken, isolated, conditions)]
    return Restoration(
        conditions.before, isolated, tuple(options), cap, proven, time.perf_counter() - started
    )


def _options(
    isolated: FlowResult, kept: Conditions, asked: Conditions, cap: int, stop: threading.Event | None
) -> tuple[list[RestorationOption], bool]:
    """The options that keep to the conditions, and whether the last is proven to restore the most."""
    if isolated.topology.energised.all() and not kept.broken_by(isolated):
        return [RestorationOption(0, isolated, True, tuple(asked.broken_by(isolated)), isolated, kept)], True
    found, options = Explorer(isolated, kept, cap, stop).run(), []
    for operations, state in found.states.items():
        after = isolated if state == isolated.scenario else power_flow(state)
        if _is_safe(isolated, after) and not kept.broken_by(after):
            broken = () if kept is asked else tuple(asked.broken_by(after))
            options.append(
                RestorationOption(operations, after, operations <= found.proven + 1, broken, isolated, kept)
            )
    return options, len(options) == len(found.states) and (found.complete or found.proven >= cap)


def _is_safe(isolated: FlowResult, after: FlowResult) -> bool:
    """A check that does not rest on the search: no healthy bus is dropped, and no faulted one is live."""
    live, index = after.topology.energised, after.scenario.network.bus_index
    faulted = [index[bus] for bus in after.scenario.isolation.buses]
    return bool(live[isolated.topology.energised].all() and not live[faulted].any())
