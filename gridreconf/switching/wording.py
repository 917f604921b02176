"""Writing each operation down as a step, in plain words."""

from collections.abc import Iterator, Sequence

from gridreconf.model import SwitchingLimits, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.supply import loss_at, unserved
from gridreconf.studies.exchange import supply_name
from gridreconf.studies.limits import caveats, describe, worst_loading
from gridreconf.switching import devices
from gridreconf.switching.checks import Duty, beyond_thresholds, duty, finite
from gridreconf.switching.isolating import isolating_points, isolation_notes
from gridreconf.switching.moves import Route, fed_end
from gridreconf.switching.states import Action, Operand, Position, Stage
from gridreconf.switching.steps import Step


def _step(
    route: Route, stage: Stage, sentence: str, met: Duty, flags: Sequence[str], *, isolates: bool
) -> Step:
    flow = stage.after.flow
    return Step(
        action=stage.action,
        branch=stage.operand if isinstance(stage.operand, str) else None,
        unit=stage.operand if isinstance(stage.operand, int) else None,
        sentence=sentence,
        **met._asdict(),
        min_voltage_pu=finite(flow.min_voltage_pu),
        worst_loading=finite(worst_loading(flow)),
        flags=tuple(flags),
        _basis=route.scenario,
        _state=stage.after.state,
        isolates=isolates,
        switches=stage.switches,
    )


def _limit_flags(position: Position) -> list[str]:
    unsolved = [each.message for each in position.broken if each.kind == "no_convergence"]
    return [*describe(position.broken), *(unsolved if position.flow.converged else ())]


def written_step(route: Route, origin: Position, stage: Stage, limits: SwitchingLimits) -> Step:
    """One stage of the move that set out from `origin`."""
    flags = [sentence for _, sentence in beyond_thresholds(stage, limits)]
    flags += [*_limit_flags(stage.after), *_live_outages(stage)]
    if not (stage.after.flow.converged and stage.before.flow.converged):
        when = "before" if stage.after.flow.converged else "after"
        flags.append(f"The power flow does not converge {when} this step, so it is not fully checked.")
    return _step(
        route, stage, _sentence(origin, stage), duty(stage), flags, isolates=stage.action == "reclose"
    )


def clearing_steps(route: Route, before: FlowResult) -> list[Step]:
    """What trips, and then the isolation. All around the fault is dead by then, so that breaks no current."""
    scenario, start = route.scenario, route.start
    flags = _limit_flags(start) if start.flow.converged else [start.flow.violations[0].message]
    planned: list[tuple[Action, Operand, tuple[Switch, ...], str]] = [
        ("trip", each.branch, (each,), _trip_sentence(each)) for each in scenario.positions.trip.switches
    ]
    for bus in scenario.positions.trip.units:
        at = next(at for at, unit in enumerate(scenario.generators) if unit.bus == bus and unit.forms_island)
        planned.append(("trip", at, (), f"The unit at bus {bus} has shut down."))
    lost = before.topology.energised & ~start.flow.topology.energised
    if planned and lost.any():
        action, operand, switches, sentence = planned[-1]
        planned[-1] = action, operand, switches, f"{sentence} Without supply: {supply_words(before, lost)}."
    for key, points in isolating_points(scenario, before).items():
        planned.append(("open", key, points, _isolating_sentence(route, points)))
    return [
        _step(route, Stage(action, operand, start, start, switches), sentence, Duty(), flags, isolates=True)
        for action, operand, switches, sentence in planned
    ]


def _trip_sentence(switch: Switch) -> str:
    name = text.capitalised(devices.named(switch._replace(remote=True)))
    return f"{name} has {'blown' if switch.device == 'fuse' else 'tripped'}."


def _isolating_sentence(route: Route, points: tuple[Switch, ...]) -> str:
    isolation, tripped = route.scenario.isolation, route.scenario.positions.trip.switches
    kept = [each._replace(remote=True) for each in points if each in tripped]
    closed = [each for each in points if each not in tripped]
    orders = [f"keep {devices.named(*kept)} open"] if kept else []
    orders += [f"open {devices.named(*closed)}"] if closed else []
    branch = route.network.branch(points[0].branch)
    if isolation.buses.intersection(branch.buses_at("both")):
        effect = "isolates the faulted section"
    else:
        effect = "isolates the fault" if branch.id in isolation.section else "it waits for a crew"
    return f"{text.capitalised(', and '.join(orders))}: {effect}."


def supply_words(result: FlowResult, buses: Flags) -> str:
    """'12 buses (950.0 kW)', and in the brackets the customers and the critical load where there are any."""
    loss = loss_at(result, buses)
    figures = [text.kw(loss.load_kw)]
    if loss.critical_kw:
        figures.append(f"{text.kw(loss.critical_kw)} of it critical")
    if loss.customers is not None:
        figures.append(text.counted(loss.customers, "customer"))
    return f"{text.counted(loss.buses, 'bus')} ({', '.join(figures)})"


def _live_outages(stage: Stage) -> Iterator[str]:
    """A warning for each failed branch with no switch to which the step brings supply."""
    scenario = stage.after.flow.scenario
    was, now = stage.before.flow.topology.energised, stage.after.flow.topology.energised
    for key in scenario.unswitched_outages:
        if any(now[end] and not was[end] for end in stage.after.ends(key)):
            yield f"This energises an end of {key}, which has no switch: unsafe unless it has been cut clear."


def _sentence(origin: Position, stage: Stage) -> str:
    key = stage.operand
    if isinstance(key, int):
        return _unit_sentence(stage, key)
    name = devices.named(*stage.switches) if stage.switches else key
    if duty(stage).synchronise:
        one, other = (supply_name(stage.before.flow, bus) for bus in stage.before.ends(key))
        return f"Synchronise {one} with {other}, and close {name}."
    if stage.action == "open":
        return f"Open {name}: {_opening(origin, stage, key)}."
    if stage.action == "reclose":
        verb = "Replace" if stage.switches[0].device == "fuse" else "Reclose"
        return f"{verb} {name}: {_closing(stage, key)}."
    return f"Close {name}: {_closing(stage, key)}."


def _unit_sentence(stage: Stage, unit: int) -> str:
    name = f"the unit at bus {stage.after.flow.generators[unit].unit.bus}"
    if stage.action == "stop_unit":
        return f"Unload and stop {name}."
    if not stage.after.state.parallel_kva:
        verb = "Restart" if stage.action == "reclose" else "Start"
        return f"{verb} {name}: restores {_change_of_supply(stage)} as an island."
    kva = dict(stage.after.state.parallel_kva)[unit]
    output = f"{text.kw(kva.real)} and {text.number(kva.imag, 1, 'kvar')} for its island"
    if stage.action == "start_unit":
        return f"Start {name} in parallel, giving {output}."
    return f"Set {name} to {output}."


def _change_of_supply(stage: Stage) -> str:
    before, after = stage.before.flow, stage.after.flow
    return supply_words(after, before.topology.energised != after.topology.energised)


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
    if stage.before.is_dead(key):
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


def synchronising_note(steps: Sequence[Step]) -> str:
    """The switches that must synchronise, where nobody has said that they can. Empty if there is none."""
    unknown = [
        f"{devices.named(step.switches[-1])} in step {number}"
        for number, step in enumerate(steps, 1)
        if step.synchronise and step.switches and step.switches[-1].synchronises is None
    ]
    if not unknown:
        return ""
    which = "this switch can" if len(unknown) == 1 else "these switches can"
    return (
        f"First make sure that {which} synchronise, since the data do not say: {text.listed(unknown, 100)}."
    )


def plan_notes(route: Route) -> tuple[str, ...]:
    """What concerns the whole order: failed branches, and faults of its first and last states."""
    notes, tolerated = isolation_notes(route.scenario), route.checks.required[0].tolerated
    if failed := route.network.in_order(route.scenario.outages):
        notes.append(f"Out of service, and taken as isolated before step 1: {text.listed(failed)}.")
    for name, position in (("present state", route.untripped), ("target", route.goal)):
        if not position.flow.converged:
            notes.append(f"The power flow of the {name} does not converge.")
        elif broken := describe(tolerated.exceeded(position.flow)):
            notes.append(f"The {name} is outside its limits. {' '.join(broken)}")
    if broken := describe(list(tolerated.violations.values())):
        notes.append(
            f"Broken before the fault, and flagged only where a step makes it worse: {' '.join(broken)}"
        )
    if margin := route.scenario.margin_pct:
        notes.append(f"Each step is also checked with {margin:g}% more load, and {margin:g}% less.")
    if any(each.case.tripped for each in (*route.checks.required, *route.checks.preferred)):
        notes.append(
            "Generation that has lost supply comes back only some minutes after it. Each step is checked "
            "without it too. The lowest voltage and the loading given are those with it back."
        )
    target = route.goal.flow
    if dead := [bus for section in target.topology.dead_sections for bus in section.buses]:
        customers = unserved(target).customers
        counted = "" if customers is None else f" and {text.counted(customers, 'customer')}"
        notes.append(
            f"Left without supply: {text.kw(target.unserved_kw)}{counted} at "
            f"{'bus' if len(dead) == 1 else 'buses'} {text.listed(dead)}."
        )
    if not target.radial:
        notes.append("The target is not radial: a loop stays closed.")
    return (*notes, *caveats(route.scenario))
