"""What is measured at the switch in each operation, and which ratings and thresholds that passes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gridreconf.model import SwitchingLimits, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import across, ends_of, needs_synchronising
from gridreconf.switching import devices
from gridreconf.switching.states import Stage

# A current below this is shown as 0.0 A, and any device can make or break it.
NO_CURRENT_A = 0.05
# How far beyond its rating a device is taken to be that cannot do the job at all. Others count for less.
_INCAPABLE = 1.0


class Duty(NamedTuple):
    """What a switch meets. None is a figure that does not apply, or whose flow did not converge."""

    voltage_difference_pu: float | None = None
    angle_difference_deg: float | None = None
    loop_current_a: float | None = None
    broken_current_a: float | None = None
    synchronise: bool = False
    made_current_a: float | None = None


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def current_a(flow: FlowResult, branch_id: str) -> float | None:
    return finite(flow.current_a[flow.scenario.network.branch_index[branch_id]]) if flow.converged else None


def duty(stage: Stage) -> Duty:
    """Each figure at its worst, with any tripped generation off or back."""
    if isinstance(stage.operand, int):
        return Duty(synchronise=stage.action == "start_unit" and bool(stage.after.state.parallel_kva))
    pairs = zip(stage.before.duty_flows, stage.after.duty_flows, strict=True)
    duties = [_duty_between(before, after, stage.operand, stage.action == "open") for before, after in pairs]
    return Duty._make(None if None in figures else max(figures) for figures in zip(*duties, strict=True))


def _duty_between(before: FlowResult, after: FlowResult, key: str, opening: bool) -> Duty:
    if opening:
        return Duty(broken_current_a=current_a(before, key))
    live, made_a = before.topology.energised[list(ends_of(before, key))], current_a(after, key)
    if not live.all():
        return Duty(made_current_a=made_a if live.any() else None)
    (difference_pu, angle_deg), apart = across(before, key), needs_synchronising(before, key)
    angle = None if apart else finite(abs(angle_deg))
    return Duty(finite(abs(difference_pu)), angle, made_a, None, apart, made_a)


def on_duty(stage: Stage) -> Switch | None:
    """The device that makes or breaks the current."""
    if not stage.switches:
        return None
    return stage.switches[0] if stage.action == "open" else stage.switches[-1]


def beyond_thresholds(stage: Stage, limits: SwitchingLimits) -> Iterator[tuple[float, str]]:
    """For each rating or threshold that is passed, the share by which it is, and a sentence."""
    met, device = duty(stage), on_duty(stage)
    measured = [
        ("The voltage across the switch", met.voltage_difference_pu, limits.voltage_difference_pu, 3, "pu"),
        ("The angle across the switch", met.angle_difference_deg, limits.angle_difference_deg, 2, "degrees"),
        ("The loop current", met.loop_current_a, limits.loop_current_a, 1, "A"),
    ]
    if device is None or device.breaks_a is None:
        measured.append(("The current broken", met.broken_current_a, limits.breaking_current_a, 1, "A"))
        if met.loop_current_a is None and stage.action != "reclose":  # What breaks a fault can close on load.
            measured.append(("The current made", met.made_current_a, limits.breaking_current_a, 1, "A"))
    for what, value, limit, digits, unit in measured:
        if value is not None and limit is not None and value > limit:
            shown = text.number(value, digits, unit)
            yield value / limit - 1, f"{what} is {shown}, above the threshold of {limit:g} {unit}."
    if device:
        yield from _beyond_device(device, met)
    for each in stage.after.flow.generators:
        if each.state == "parallel" and each.output_kw > each.unit.available_kw + 1e-3:
            yield (
                (each.output_kw - each.unit.available_kw) / max(each.unit.available_kw, 1.0),
                f"The unit at bus {each.unit.bus} would have to give {text.kw(each.output_kw)}, "
                f"above the {text.kw(each.unit.available_kw)} available.",
            )


def _beyond_device(device: Switch, met: Duty) -> Iterator[tuple[float, str]]:
    name, rating_a = devices.named(device._replace(remote=True)), device.breaks_a
    for verb, amps in (("break", met.broken_current_a), ("make", met.made_current_a)):
        if rating_a is not None and amps is not None and amps > rating_a + NO_CURRENT_A:
            able = f"is rated for {text.amps(rating_a)}" if rating_a else "may be operated only with no load"
            share = min(amps / rating_a - 1, _INCAPABLE) if rating_a else _INCAPABLE
            yield share, f"{text.capitalised(name)} {able}, and would {verb} {text.amps(amps)}."
    if met.synchronise and device.synchronises is False:
        yield _INCAPABLE, f"{text.capitalised(name)} cannot synchronise, and both its sides are live."
