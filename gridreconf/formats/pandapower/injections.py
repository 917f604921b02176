"""What pandapower attaches to one bus: loads, generators, storage and shunts."""

import math
from collections import defaultdict

from gridreconf.formats.draft import Draft
from gridreconf.formats.pandapower.adding import add_inner_bus, is_idle
from gridreconf.formats.pandapower.frames import Frames, Record
from gridreconf.formats.pandapower.settings import Settings
from gridreconf.model import InputError
from gridreconf.model.checks import require_number
from gridreconf.model.text import listed

INJECTION_TABLES = (
    "load", "sgen", "gen", "storage", "shunt", "motor", "ward", "xward", "asymmetric_load", "asymmetric_sgen",
)  # fmt: skip

_NO_LIMITS = -math.inf, math.inf
_AS_LOAD = "Counted in the load of its bus, at its saved power: {}."
_UNBALANCED = "Unbalance is not modelled, so the three phases are added up for {}."
_VOLTAGE_DEPENDENT = "Voltage-dependent load is not modelled, so constant power is used for {}."
_STEP_TABLE = "Tables of shunt steps are not modelled, so every step is the same size for {}."
_LIMITED = "The reactive limits of {} are kept, as pandapower does only with enforce_q_lims."
_UNLIMITED = "The reactive limits of {} are not kept, since the file turns enforce_q_lims off."
_CURVE = "Capability curves are not modelled, so min_q_mvar and max_q_mvar are used for {}."
_EQUIVALENT = "The source inside {} is a unit at a bus of that name. The loss on the way to it is counted."
_ASSUMPTIONS = (_AS_LOAD, _LIMITED, _UNLIMITED, _EQUIVALENT)
_ASKED = {_VOLTAGE_DEPENDENT: "load-models", _STEP_TABLE: "step-tables", _CURVE: "curves"}


def add_injections(draft: Draft, frames: Frames, settings: Settings) -> None:
    remarks = defaultdict(list)
    for element in (element for table in INJECTION_TABLES for element in frames.elements(table)):
        # The load of a bus that is out of service is not supplied, and is shown as such if it can be read.
        known = len(draft.problems)
        with draft.at(element.place):
            if element.in_service:
                draft.require_bus(element.reference("bus"))
                if remark := _add(draft, element, settings):
                    remarks[remark].append(element.id)
        if is_idle(draft, element):
            del draft.problems[known:]
    for remark, ids in remarks.items():
        text = remark.format(listed(ids))
        if remark in _ASKED:
            draft.not_modelled.append((_ASKED[remark], text))
        else:
            (draft.assumptions if remark in _ASSUMPTIONS else draft.warnings).append(text)


def _add(draft: Draft, element: Record, settings: Settings) -> str | None:
    """Add one element, and return what has to be said about it."""
    bus_id, scaling = element.reference("bus"), element.number("scaling", 1.0)
    name = element.text("name") or element.id
    if settings.q_limits and element.flag("reactive_capability_curve"):
        raise InputError(
            f"this {element.table}'s capability curve is not modelled. Put its limits at this power in "
            "min_q_mvar and max_q_mvar, and set reactive_capability_curve to False."
        )
    match element.table:
        case "load":
            draft.add_to_bus(bus_id, _kva(element) * scaling)
            shares = (element.optional(column) for column in element.cells if column.startswith("const_"))
            return _VOLTAGE_DEPENDENT if settings.voltage_dependent_loads and any(shares) else None
        case "sgen":
            p_kw = _kilo(element, "p_mw", limited=settings.p_limits)
            kva = complex(p_kw, _kilo(element, "q_mvar", limited=bool(settings.q_limits)))
            return None if draft.add_injection(bus_id, kva, scaling, name) else _AS_LOAD
        case "gen":
            return None if element.flag("slack") else _add_voltage_control(draft, element, name, settings)
        case "xward":
            return _add_extended_ward(draft, element, name)
        case "shunt":
            ratio = draft.kv_at(bus_id) / element.positive("vn_kv", draft.kv_at(bus_id))
            draft.add_to_bus(bus_id, shunt_kva=_kva(element) * element.number("step", 1.0) * ratio**2)
            return _STEP_TABLE if element.flag("step_dependency_table") else None
        case "storage":
            draft.add_to_bus(bus_id, _kva(element) * scaling)
        case "motor":
            draft.add_to_bus(bus_id, _motor_kva(element) * scaling)
        case "ward":
            draft.add_to_bus(bus_id, _kva(element, "s"), _kva(element, "z"))
        case _:
            sign = -1 if element.table == "asymmetric_sgen" else 1
            draft.add_to_bus(bus_id, sign * scaling * sum(_kva(element, f"_{phase}") for phase in "abc"))
            return _UNBALANCED
    return _AS_LOAD


def _add_voltage_control(draft: Draft, gen: Record, name: str, settings: Settings) -> str | None:
    bus_id = gen.reference("bus")
    p_kw = _kilo(gen, "p_mw", limited=settings.p_limits) * gen.number("scaling", 1.0)
    if bus_id in draft.buses and draft.buses[bus_id].is_source:
        return None if draft.add_injection(bus_id, p_kw, name=name) else _AS_LOAD
    least, most = _NO_LIMITS if settings.q_limits is False else gen.limits("q_mvar")
    draft.add_voltage_control(bus_id, p_kw, gen.number("vm_pu"), (1000 * least, 1000 * most), name)
    if gen.flag("reactive_capability_curve") and settings.q_limits is not False:
        return _CURVE
    if settings.q_limits or gen.limits("q_mvar") == _NO_LIMITS:
        return None
    return _LIMITED if settings.q_limits is None else _UNLIMITED


def _add_extended_ward(draft: Draft, ward: Record, name: str) -> str | None:
    """A ward, and behind an impedance a voltage that is held with no active power."""
    bus_id, ohms = ward.reference("bus"), {part: ward.number(part) for part in ("r_ohm", "x_ohm")}
    if bus_id in draft.retired:
        return None
    draft.add_to_bus(bus_id, _kva(ward, "s"), _kva(ward, "z"))
    add_inner_bus(draft, ward.id, bus_id, f"Source inside {ward.id}")
    draft.add_branch(ward.place, ward.id, bus_id, ward.id, kind="transformer", switchable=False, **ohms)
    draft.add_voltage_control(ward.id, 0.0, ward.number("vm_pu"), _NO_LIMITS, name)
    return _EQUIVALENT


def _kilo(element: Record, column: str, *, limited: bool) -> float:
    least, most = element.limits(column) if limited else _NO_LIMITS
    return 1000 * min(max(element.number(column), least), most)


def _kva(element: Record, part: str = "") -> complex:
    return 1000 * complex(element.number(f"p{part}_mw"), element.number(f"q{part}_mvar"))


def _motor_kva(motor: Record) -> complex:
    factor = motor.number("cos_phi")
    require_number("cos_phi", factor, 0, 1, above=True)
    share = motor.number("loading_percent", 100.0) / motor.positive("efficiency_percent", 100.0)
    return 1000 * motor.number("pn_mech_mw") * share * complex(1, math.tan(math.acos(factor)))
