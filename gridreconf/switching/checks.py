"""What is measured at the switch in each operation, and which ratings and thresholds that passes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gridreconf.model import SwitchingLimits
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import across, ends_of, needs_synchronising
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


class Exceedance(NamedTuple):
    """`what` is a figure with a threshold, what a device cannot do, or the 'output' of the unit at `bus`."""

    what: str
    share: float
    value: float = math.nan
    limit: float = math.nan
    bus: str = ""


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


def exceedances(stage: Stage, limits: SwitchingLimits) -> Iterator[Exceedance]:
    """Each rating or threshold that the operation passes."""
    met, device = duty(stage), on_duty(stage)
    measured = {
        "voltage": (met.voltage_difference_pu, limits.voltage_difference_pu),
        "angle": (met.angle_difference_deg, limits.angle_difference_deg),
        "loop current": (met.loop_current_a, limits.loop_current_a),
    }
    if device is None or device.breaks_a is None:
        measured["current broken"] = met.broken_current_a, limits.breaking_current_a
        if met.loop_current_a is None and stage.action != "reclose":  # What breaks a fault can close on load.
            measured["current made"] = met.made_current_a, limits.breaking_current_a
    for what, (value, limit) in measured.items():
        if value is not None and limit is not None and value > limit:
            yield Exceedance(what, value / limit - 1, value, limit)
    if device:
        yield from _beyond_device(device, met)
    for each in stage.after.flow.generators:
        output_kw, available_kw = each.output_kw, each.unit.available_kw
        if each.state == "parallel" and output_kw > available_kw + 1e-3:
            share = (output_kw - available_kw) / max(available_kw, 1.0)
            yield Exceedance("output", share, output_kw, available_kw, each.unit.bus)


def _beyond_device(device: Switch, met: Duty) -> Iterator[Exceedance]:
    rating_a = device.breaks_a
    for what, amps in (("break", met.broken_current_a), ("make", met.made_current_a)):
        if rating_a is not None and amps is not None and amps > rating_a + NO_CURRENT_A:
            share = min(amps / rating_a - 1, _INCAPABLE) if rating_a else _INCAPABLE
            yield Exceedance(what, share, amps, rating_a)
    if met.synchronise and device.synchronises is False:
        yield Exceedance("synchronise", _INCAPABLE)
