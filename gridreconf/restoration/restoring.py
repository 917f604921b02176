"""One restoration: isolate, search, and confirm every option by a full flow."""

import dataclasses
import threading
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple, get_args

from gridreconf.model import InputError, Scenario, text
from gridreconf.model.checks import require_choice
from gridreconf.model.names import gear_name
from gridreconf.model.options import Effort
from gridreconf.powerflow import FlowResult, power_flow, warm_up
from gridreconf.powerflow.cases import STATED, dead_buses
from gridreconf.powerflow.faulted import interrupted_buses, with_units_held
from gridreconf.restoration.result import Restoration, RestorationOption
from gridreconf.studies.conditions import Conditions
from gridreconf.studies.tolerated import broken_limits
from gridreconf.switching.isolating import isolating_points
from gridreconf.switching.returning import handed_to_crew

DEFAULT_OPERATIONS = 10


class Brief(NamedTuple):
    """What a search is to keep to, with how many operations, and how hard it is to try."""

    conditions: Conditions
    cap: int
    effort: Effort
    stop: threading.Event | None


def prepare() -> None:
    """Load the kernels, or compile them on first use."""
    from gridreconf.restoration.exploring import prepare_kernels  # It loads numba, unlike this module.

    warm_up()
    prepare_kernels()


def restore(
    scenario: Scenario,
    faults: Iterable[str] = (),
    *,
    also: Sequence[Scenario] = (),
    effort: Effort = "normal",
    staged: bool = True,
    stop: threading.Event | None = None,
) -> Restoration:
    """Isolate the scenario's faults and those given, and restore the most load in the fewest operations.

    The limits must hold with the scenario's margin, and at the loads and available powers of each scenario
    in `also`. The cap on operations is the scenario's, or else 10. If `staged`, and some switches need a
    crew, the answer also has its `stages`. A stop gives the best so far.
    """
    scenario = scenario.replace(faults=scenario.faults | scenario.replace(faults=faults).faults)
    if not scenario.faults or scenario.plans_work:
        raise InputError("There is no fault to restore after. Name the faulted branch.")
    return _best_options(scenario, also, effort, stop, staged=staged)


def plan_work(
    scenario: Scenario,
    work: Iterable[str],
    *,
    also: Sequence[Scenario] = (),
    effort: Effort = "normal",
    stop: threading.Event | None = None,
) -> Restoration:
    """As `restore` for a fault on those branches, but with nothing tripped and a crew at hand."""
    isolated = scenario.with_work(work)
    closed = isolating_points(isolated, power_flow(scenario))
    if locked := [key for key in closed if key in scenario.locked]:
        raise InputError(
            f"The work cannot be isolated without {gear_name(scenario.network, locked[0])}, which is locked. "
            "Unlock it."
        )
    manual = [key for key, points in closed.items() if not all(each.remote for each in points)]
    if manual and scenario.remote_only:
        raise InputError(
            f"The work cannot be isolated without a crew at {gear_name(scenario.network, manual[0])}. "
            "Allow manual switches."
        )
    return _best_options(isolated, also, effort, stop, staged=False)


def _best_options(
    scenario: Scenario,
    also: Sequence[Scenario],
    effort: Effort,
    stop: threading.Event | None,
    *,
    staged: bool,
) -> Restoration:
    require_choice("The effort", effort, get_args(Effort))
    prepare()
    started = time.perf_counter()
    cap = DEFAULT_OPERATIONS if scenario.max_operations is None else scenario.max_operations
    brief = Brief(conditions_before(scenario.before_faults(), also), cap, effort, stop)
    scenario = with_units_held(scenario, brief.conditions.earlier[0])
    found = restore_under(brief, scenario)
    if staged and scenario.network.manual and not scenario.remote_only:
        first = restore_under(brief, scenario.replace(remote_only=True))
        found = dataclasses.replace(found, stages=(first, with_crew(first, first.best, effort, stop)))
    return dataclasses.replace(found, search_seconds=time.perf_counter() - started)


def with_crew(
    first: Restoration, option: RestorationOption, effort: Effort, stop: threading.Event | None = None
) -> Restoration:
    """What a crew adds once the control room has carried out that option. Nobody loses supply."""
    brief = Brief(first.conditions, first.max_operations, effort, stop)
    return restore_under(brief, handed_to_crew(first.proposal(option)))


def conditions_before(before: Scenario, also: Sequence[Scenario] = ()) -> Conditions:
    """The conditions for faults that strike that state. Raises InputError if a load case has no flow."""
    if any(_units(each) != _units(before) or each.network != before.network for each in also):
        raise InputError("Every further load state must have the scenario's own network and generators.")
    conditions = Conditions.no_worse_than(before, also)
    for condition, flow in zip(conditions.each, conditions.earlier, strict=True):
        if not flow.converged:
            even = "even before the fault, " if condition.case == STATED else ""
            raise InputError(text.sentence(even + condition.case.qualified(flow.violations[0]).clause()))
    return conditions


def _units(scenario: Scenario) -> list[tuple[str, str, bool]]:
    return [(unit.bus, unit.mode, unit.curtailable) for unit in scenario.generators]


def restore_under(brief: Brief, faulted: Scenario) -> Restoration:
    """As `restore`, with the kernels loaded, the flows before the fault solved, and the units held."""
    started, isolated = time.perf_counter(), power_flow(faulted)
    dead = dead_buses(isolated)
    switched_since = faulted.open != faulted.onsets[-1].open
    interrupted = dead | interrupted_buses(faulted) if switched_since else dead
    if faulted.plans_work:  # Whoever has supply before and after never loses it.
        dead = interrupted = dead_buses(brief.conditions.earlier[0])
    conditions = kept = brief.conditions.tripping(faulted, interrupted, dead)
    states, proven_to, most = _search(isolated, brief._replace(conditions=conditions))
    if not states:  # The isolation itself breaks a limit that nothing mends: at least make it no worse.
        kept, most = conditions.tolerating(isolated), False
        states, proven_to, _ = _search(isolated, brief._replace(conditions=kept))
    options = []
    for operations, after in (states or {0: isolated}).items():
        broken = () if kept is conditions else tuple(conditions.broken_by(after))
        worse = set(conditions.tolerated.exceeded(after))
        inherited = tuple(each for each in broken_limits(after) if each not in worse)
        fewest = operations <= proven_to + 1
        options.append(RestorationOption(operations, after, fewest, broken, inherited, isolated, kept))
    seconds = time.perf_counter() - started
    return Restoration(
        conditions.earlier[0], isolated, tuple(options), brief.cap, most, seconds, brief.conditions
    )


def _search(isolated: FlowResult, brief: Brief) -> tuple[dict[int, FlowResult], int, bool]:
    """The confirmed states by their operations, how far all were tried, and whether none can restore more."""
    from gridreconf.restoration.exploring import Explorer

    conditions = brief.conditions
    if isolated.topology.energised.all() and not conditions.broken_by(isolated):
        return {0: isolated}, 0, True
    found = Explorer(isolated, conditions, brief.cap, brief.stop).run(brief.effort)
    flows = {
        at: isolated if each is isolated.scenario else power_flow(each) for at, each in found.states.items()
    }
    sound = {
        at: each for at, each in flows.items() if _is_safe(isolated, each) and not conditions.broken_by(each)
    }
    if len(sound) < len(flows):  # A state that the search kept may have hidden a sound one.
        return sound, 0, False
    return sound, found.proven, found.complete or found.proven >= brief.cap


def _is_safe(isolated: FlowResult, after: FlowResult) -> bool:
    """Checks that do not rest on the search: no healthy bus is dead, and no faulted one is live."""
    live, index = after.topology.energised, after.scenario.network.bus_index
    faulted = [index[bus] for bus in isolated.scenario.isolation.buses | after.scenario.isolation.buses]
    return bool(live[isolated.topology.energised].all() and not live[faulted].any())
