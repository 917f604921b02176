"""Writing each operation down as a step, in plain words."""

from collections.abc import Iterator

from gridreconf.model import Scenario, SwitchingLimits, text
from gridreconf.studies.exchange import supply_name
from gridreconf.studies.limits import describe, worst_loading
from gridreconf.studies.plan.checks import Duty, beyond_thresholds, duty, finite
from gridreconf.studies.plan.isolating import isolating_sentence, isolation_notes
from gridreconf.studies.plan.moves import Route, fed_end
from gridreconf.studies.plan.states import Position, Stage
from gridreconf.studies.plan.steps import Step


def written_step(basis: Scenario, origin: Position, stage: Stage, limits: SwitchingLimits) -> Step:
    """One stage of the move that set out from `origin`."""
    flow = stage.after.flow
    flags = [sentence for _, sentence in beyond_thresholds(stage, limits)]
    flags += [*describe(stage.after.tolerated.exceeded(flow)), *_live_outages(stage)]
    if not (flow.converged and stage.before.flow.converged):
        when = "before" if flow.converged else "after"
        flags.append(f"The power flow does not converge {when} this step, so it is not fully checked.")
    return Step(
        action=stage.action,
        branch=stage.switch if isinstance(stage.switch, str) else None,
        unit=stage.switch if isinstance(stage.switch, int) else None,
        sentence=_sentence(origin, stage),
        **duty(stage)._asdict(),
        min_voltage_pu=finite(flow.min_voltage_pu),
        worst_loading=finite(worst_loading(flow)),
        flags=tuple(flags),
        _basis=basis,
        _state=stage.after.state,
    )


def isolating_step(route: Route, key: str) -> Step:
    """The opening of one isolating switch. Protection has cleared the fault, so it breaks no load."""
    flow = route.start.flow
    return Step(
        "open",
        key,
        None,
        isolating_sentence(route.scenario, key),
        *Duty(),
        finite(flow.min_voltage_pu),
        finite(worst_loading(flow)),
        tuple(describe(route.tolerated.exceeded(flow)) if flow.converged else [flow.violations[0].message]),
        route.scenario,
        route.start.state,
        isolates=True,
    )


def _live_outages(stage: Stage) -> Iterator[str]:
    """A warning for each failed branch with no switch to which the step brings supply."""
    scenario = stage.after.flow.scenario
    was, now = stage.before.flow.topology.energised, stage.after.flow.topology.energised
    for key in scenario.unswitched_outages:
        if any(now[end] and not was[end] for end in stage.after.ends(key)):
            yield f"This energises an end of {key}, which has no switch: unsafe unless it has been cut clear."


def _sentence(origin: Position, stage: Stage) -> str:
    if isinstance(stage.switch, int):
        return _unit_sentence(stage, stage.switch)
    if duty(stage).synchronise:
        one, other = (supply_name(stage.before.flow, bus) for bus in stage.before.ends(stage.switch))
        return f"Synchronise {one} with {other}, and close {stage.switch}."
    if stage.action == "close":
        return f"Close {stage.switch}: {_closing(stage, stage.switch)}."
    return f"Open {stage.switch}: {_opening(origin, stage, stage.switch)}."


def _unit_sentence(stage: Stage, unit: int) -> str:
    name = f"the unit at bus {stage.after.flow.generators[unit].unit.bus}"
    if stage.action == "stop_unit":
        return f"Unload and stop {name}."
    if not stage.after.state.parallel_kva:
        return f"Start {name}: restores {_change_of_supply(stage)} as an island."
    kva = dict(stage.after.state.parallel_kva)[unit]
    output = f"{text.kw(kva.real)} and {text.number(kva.imag, 1, 'kvar')} for its island"
    if stage.action == "start_unit":
        return f"Start {name} in parallel, giving {output}."
    return f"Set {name} to {output}."


def _change_of_supply(stage: Stage) -> str:
    changed = stage.before.flow.topology.energised != stage.after.flow.topology.energised
    load_kw = float(stage.after.flow.load_kva[changed].real.sum())
    return f"{text.counted(int(changed.sum()), 'bus')} ({text.kw(load_kw)})"


def _closing(stage: Stage, key: str) -> str:
    before = stage.before
    live = [supply_name(before.flow, bus) for bus in before.ends(key) if before.flow.topology.energised[bus]]
    if not live:
        return "both sides are dead"
    if len(live) == 1:
        return f"restores {_change_of_supply(stage)} from {live[0]}"
    return f"makes a loop within {live[0]}" if live[0] == live[1] else f"parallels {live[0]} and {live[1]}"


def _opening(origin: Position, stage: Stage, key: str) -> str:
    after, ends = stage.after, stage.after.ends(key)
    if not stage.before.flow.topology.energised[ends[0]]:
        return "both sides are dead"
    if not all(after.flow.topology.energised[bus] for bus in ends):
        return f"disconnects {_change_of_supply(stage)}"
    if stage.before is origin:
        return "breaks a loop"
    bus = fed_end(origin, key)
    old, new = origin.flow.topology, after.flow.topology
    moved = int(((old.feeder != new.feeder) | (old.source != new.source)).sum())
    if after.state.running - origin.state.running:
        return f"{supply_name(after.flow, bus)} forms, with {text.counted(moved, 'bus')}"
    if not moved:
        return f"breaks the loop within {supply_name(after.flow, bus)}"
    return (
        f"{text.counted(moved, 'bus')} {'moves' if moved == 1 else 'move'} to {supply_name(after.flow, bus)}"
    )


def plan_notes(route: Route) -> tuple[str, ...]:
    """What concerns the whole order: failed branches, and faults of its first and last states."""
    notes = isolation_notes(route.scenario)
    if failed := route.network.in_order(route.scenario.outages):
        notes.append(f"Out of service, and taken as isolated before step 1: {text.listed(failed)}.")
    for name, position in (("present state", route.start), ("target", route.goal)):
        if not position.flow.converged:
            notes.append(f"The power flow of the {name} does not converge.")
        elif broken := describe(route.tolerated.exceeded(position.flow)):
            notes.append(f"The {name} is outside its limits. {' '.join(broken)}")
    if broken := describe(list(route.tolerated.violations.values())):
        notes.append(
            f"Broken before the fault, and flagged only where a step makes it worse: {' '.join(broken)}"
        )
    if margin := route.scenario.margin_pct:
        notes.append(f"Each step is checked at the stated load, without the {margin:g}% margin.")
    target = route.goal.flow
    if dead := [bus for section in target.topology.dead_sections for bus in section.buses]:
        notes.append(
            f"Left without supply: {text.kw(target.unserved_kw)} at "
            f"{'bus' if len(dead) == 1 else 'buses'} {text.listed(dead)}."
        )
    if not target.radial:
        notes.append("The target is not radial: a loop stays closed.")
    return tuple(notes)
