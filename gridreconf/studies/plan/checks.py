"""What is measured at the switch in each operation, and which thresholds that passes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gridreconf.model import SwitchingLimits, text
from gridreconf.studies.exchange import across, needs_synchronising
from gridreconf.studies.plan.states import Position, Stage


class Duty(NamedTuple):
    """What a switch meets. None is a figure that does not apply, or whose flow did not converge."""

    voltage_difference_pu: float | None = None
    angle_difference_deg: float | None = None
    loop_current_a: float | None = None
    broken_current_a: float | None = None
    synchronise: bool = False


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _current_a(position: Position, branch_id: str) -> float | None:
    flow = position.flow
    return finite(flow.current_a[flow.scenario.network.branch_index[branch_id]]) if flow.converged else None


def duty(stage: Stage) -> Duty:
    if isinstance(stage.switch, int):
        return Duty(synchronise=stage.action == "start_unit" and bool(stage.after.state.parallel_kva))
    if stage.action == "open":
        return Duty(broken_current_a=_current_a(stage.before, stage.switch))
    flow = stage.before.flow
    if not flow.topology.energised[list(stage.before.ends(stage.switch))].all():
        return Duty()
    (difference_pu, angle_deg), apart = across(flow, stage.switch), needs_synchronising(flow, stage.switch)
    loop_a = _current_a(stage.after, stage.switch)
    return Duty(finite(abs(difference_pu)), None if apart else finite(abs(angle_deg)), loop_a, None, apart)


def beyond_thresholds(stage: Stage, limits: SwitchingLimits) -> Iterator[tuple[float, str]]:
    """For each threshold that is passed, the share by which it is, and a sentence."""
    met = duty(stage)
    measured = [
        ("The voltage across the switch", met.voltage_difference_pu, limits.voltage_difference_pu, 3, "pu"),
        ("The angle across the switch", met.angle_difference_deg, limits.angle_difference_deg, 2, "degrees"),
        ("The loop current", met.loop_current_a, limits.loop_current_a, 1, "A"),
        ("The current broken", met.broken_current_a, limits.breaking_current_a, 1, "A"),
    ]
    for what, value, limit, digits, unit in measured:
        if value is not None and limit is not None and value > limit:
            shown = text.number(value, digits, unit)
            yield value / limit - 1, f"{what} is {shown}, above the threshold of {limit:g} {unit}."
    for each in stage.after.flow.generators:
        if each.state == "parallel" and each.output_kw > each.unit.available_kw + 1e-3:
            yield (
                (each.output_kw - each.unit.available_kw) / max(each.unit.available_kw, 1.0),
                f"The unit at bus {each.unit.bus} would have to give {text.kw(each.output_kw)}, "
                f"above the {text.kw(each.unit.available_kw)} available.",
            )
