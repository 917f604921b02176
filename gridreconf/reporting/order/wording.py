"""Writing each operation down as a step, in plain words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridreconf.model import SwitchingLimits, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.figures import worst_loading
from gridreconf.reporting.limits import describe
from gridreconf.reporting.names import (
    branch_name,
    device_name,
    generator_name,
    generators_at,
    supply_name,
    switch_name,
)
from gridreconf.reporting.order.steps import Step
from gridreconf.reporting.transfers import on_their_own
from gridreconf.switching.checks import Duty, Exceedance, duty, exceedances, finite, on_duty
from gridreconf.switching.isolating import clearing, open_end_in_doubt
from gridreconf.switching.moves import Route, fed_end
from gridreconf.switching.states import Position, Stage

# For each figure with a threshold: its name, digits and unit.
_THRESHOLDS = {
    "voltage": ("The voltage across the switch", 3, "pu"),
    "angle": ("The angle across the switch", 2, "degrees"),
    "loop current": ("The loop current", 1, "A"),
    "current broken": ("The current interrupted", 1, "A"),
    "current made": ("The current on closing", 1, "A"),
}


class _Words(NamedTuple):
    sentence: str
    effect: str = ""


def _with_effect(order: str, effect: str) -> _Words:
    return _Words(f"{order}: {effect}.", effect)


def _step(
    route: Route, stage: Stage, words: _Words, met: Duty, flags: Sequence[str], *, isolates: bool
) -> Step:
    flow = stage.after.flow
    return Step(
        action=stage.action,
        branch=stage.operand if isinstance(stage.operand, str) else None,
        unit=stage.operand if isinstance(stage.operand, int) else None,
        sentence=words.sentence,
        effect=words.effect,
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


def _flag(stage: Stage, passed: Exceedance) -> str:
    what, _, value, limit, bus = passed
    if what in _THRESHOLDS:
        name, digits, unit = _THRESHOLDS[what]
        return f"{name} is {text.number(value, digits, unit)}, above the threshold of {limit:g} {unit}."
    if what == "output" or not (device := on_duty(stage)):
        above = f"above the {text.kw(limit)} available"
        name = text.capitalised(generators_at(stage.after.flow.scenario, {bus}))
        return f"{name} would have to give {text.kw(value)}, {above}."
    name = text.capitalised(device_name(stage.after.flow.scenario.network, device._replace(remote=True)))
    if what == "synchronise":
        return f"{name} cannot synchronise, and both its sides are live."
    able = f"is rated for {text.amps(limit)}" if limit else "may be operated only with no load"
    return f"{name} {able}, and would {'interrupt' if what == 'break' else 'close on'} {text.amps(value)}."


def written_step(route: Route, origin: Position, stage: Stage, limits: SwitchingLimits) -> Step:
    """One stage of the move that set out from `origin`."""
    flags = [_flag(stage, each) for each in exceedances(stage, limits)]
    flags += [*_limit_flags(stage.after), *_live_outages(stage)]
    if not (stage.after.flow.converged and stage.before.flow.converged):
        when = "before" if stage.after.flow.converged else "after"
        flags.append(f"The power flow does not converge {when} this step, so it is not fully checked.")
    isolates = stage.action == "reclose" or stage.operand in route.isolating
    return _step(route, stage, _words(route, origin, stage), duty(stage), flags, isolates=isolates)


def clearing_steps(route: Route, before: FlowResult) -> Iterator[Step]:
    """The trips and the isolation. The last trip says who is left without supply."""
    start, stages = route.start, list(clearing(route, before))
    flags = _limit_flags(start) if start.flow.converged else [start.flow.violations[0].message]
    lost = before.topology.energised & ~start.flow.topology.energised
    trips = sum(stage.action == "trip" for stage in stages)
    for number, stage in enumerate(stages, 1):
        if number > trips:
            words = _isolating_words(route, stage.switches)
        elif number == trips and lost.any():
            effect = f"supply is lost to {supply_words(before, lost)}"
            words = _Words(f"{_trip_sentence(stage)} {text.sentence(effect)}", effect)
        else:
            words = _Words(_trip_sentence(stage), "the protection has operated")
        yield _step(route, stage, words, Duty(), flags, isolates=True)


def _trip_sentence(stage: Stage) -> str:
    scenario = stage.after.flow.scenario
    if isinstance(stage.operand, int):
        return text.sentence(f"{generator_name(scenario, stage.operand)} has shut down")
    switch = stage.switches[0]._replace(remote=True)
    return text.sentence(
        f"{device_name(scenario.network, switch)} has {'blown' if switch.device == 'fuse' else 'tripped'}"
    )


def _isolating_words(route: Route, points: tuple[Switch, ...]) -> _Words:
    isolation, tripped = route.scenario.isolation, route.scenario.positions.trip.switches
    kept = [each._replace(remote=True) for each in points if each in tripped]
    closed = [each for each in points if each not in tripped]
    orders = [f"keep {device_name(route.network, *kept)} open"] if kept else []
    orders += [f"open {device_name(route.network, *closed)}"] if closed else []
    branch = route.network.branch(points[0].branch)
    if isolation.buses.intersection(branch.buses_at("both")):
        effect = "isolates the faulted section"
    else:
        effect = "isolates the fault" if branch.id in isolation.section else "it waits for a crew"
    return _with_effect(text.capitalised(", and ".join(orders)), effect)


def supply_words(result: FlowResult, buses: Flags) -> str:
    """'12 buses (950.0 kW)', and in the brackets the customers and the critical load where there are any."""
    loss = loss_at(result, buses)
    figures = [text.kw(loss.load_kw) if loss.load_kw else "no load"]
    if loss.critical_kw:
        figures.append(f"{text.kw(loss.critical_kw)} of it critical")
    if loss.customers:
        figures.append(text.counted(loss.customers, "customer"))
    return f"{text.counted(loss.buses, 'bus')} ({', '.join(figures)})"


def _live_outages(stage: Stage) -> Iterator[str]:
    """A warning for each failed branch with no switch to which the step brings supply."""
    scenario = stage.after.flow.scenario
    was, now = stage.before.flow.topology.energised, stage.after.flow.topology.energised
    for key in scenario.unswitched_outages:
        if any(now[end] and not was[end] for end in stage.after.ends(key)):
            name = branch_name(scenario.network, key)
            yield (
                f"This makes live an end of {name}, which has no switch: unsafe unless it has been cut clear."
            )


def _words(route: Route, origin: Position, stage: Stage) -> _Words:
    key = stage.operand
    if isinstance(key, int):
        return _Words(_unit_sentence(stage, key))
    name = device_name(route.network, *stage.switches) if stage.switches else switch_name(route.scenario, key)
    if duty(stage).synchronise:
        one, other = (supply_name(stage.before.flow, bus) for bus in stage.before.ends(key))
        return _Words(f"Synchronise {one} with {other}, and close {name}.", f"joins {one} to {other}")
    if key in route.isolating and stage.before is stage.after and open_end_in_doubt(route.scenario, key):
        effect = "a point of isolation. The line is open already, but at which end is not on record"
        return _with_effect(f"Open {name}, unless it is open", effect)
    if key in route.isolating and stage.before is stage.after:
        return _with_effect(f"Open {name}", "a point of isolation, on a line that is open at its other end")
    if key in route.isolating:
        return _with_effect(f"Open {name}", f"{_opening(origin, stage, key)}; a point of isolation")
    if stage.action == "open":
        return _with_effect(f"Open {name}", _opening(origin, stage, key))
    if stage.action == "reclose":
        verb = "Replace" if stage.switches[0].device == "fuse" else "Reclose"
        return _with_effect(f"{verb} {name}", _closing(stage, key))
    return _with_effect(f"Close {name}", _closing(stage, key))


def _unit_sentence(stage: Stage, unit: int) -> str:
    name = generator_name(stage.after.flow.scenario, unit)
    if stage.action == "stop_unit" and not stage.before.state.parallel_kva:
        return f"Stop {name}: cuts supply to {_change_of_supply(stage)}."
    if stage.action == "stop_unit":
        return f"Unload and stop {name}."
    if not stage.after.state.parallel_kva:
        verb = "Restart" if stage.action == "reclose" else "Start"
        return f"{verb} {name}: it supplies {_change_of_supply(stage)} as an island."
    kva = dict(stage.after.state.parallel_kva)[unit]
    output = f"{text.kw(kva.real)} and {text.number(kva.imag, 1, 'kvar')}, which its island needs"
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
        return "dead on both sides"
    if len(live) == 1:
        return f"restores supply to {_change_of_supply(stage)} from {live[0]}"
    if live[0] == live[1]:
        return f"makes a loop within {live[0]}"
    return f"puts {live[0]} in parallel with {live[1]}"


def _opening(origin: Position, stage: Stage, key: str) -> str:
    after, ends = stage.after, stage.after.ends(key)
    if stage.before.is_dead(key):
        return "dead on both sides"
    if not all(after.flow.topology.energised[bus] for bus in ends):
        return f"cuts supply to {_change_of_supply(stage)}"
    if stage.before is origin:
        return "breaks a loop"
    bus = fed_end(origin, key)
    old, new = origin.flow.topology, after.flow.topology
    moved = (old.feeder != new.feeder) | (old.source != new.source)
    if after.state.running - origin.state.running:
        return _island_formed(origin, after)
    if not moved.any():
        return f"breaks the loop within {supply_name(after.flow, bus)}"
    return f"moves {supply_words(after.flow, moved)} to {supply_name(after.flow, bus)}"


def _island_formed(origin: Position, after: Position) -> str:
    scenario, unit = after.flow.scenario, min(after.state.running - origin.state.running)
    island = after.flow.topology.source == scenario.network.bus_index[scenario.generators[unit].bus]
    supplied = f"{supply_words(after.flow, island)} {on_their_own(after.flow, island)}"
    return f"{generator_name(scenario, unit)} now supplies {supplied}"
