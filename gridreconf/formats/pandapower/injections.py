"""What pandapower attaches to one bus: loads, generators, storage and shunts."""

import math
from collections import defaultdict

from gridreconf.formats.draft import Draft
from gridreconf.formats.pandapower.frames import Frames, Record
from gridreconf.model.checks import require_number
from gridreconf.model.text import listed

INJECTION_TABLES = ("load", "sgen", "storage", "shunt", "motor", "ward", "asymmetric_load", "asymmetric_sgen")

_AS_LOAD = "Counted in the load of its bus, at its saved power: {}."
_UNBALANCED = "Unbalance is not modelled, so the three phases are added up for {}."
_VOLTAGE_DEPENDENT = "Voltage-dependent load is not modelled, so constant power is used for {}."
_STEP_TABLE = "Tables of shunt steps are not modelled, so every step is the same size for {}."


def add_injections(draft: Draft, frames: Frames) -> None:
    remarks = defaultdict(list)
    for table in INJECTION_TABLES:
        for element in frames.elements(table):
            with draft.at(element.place):
                draft.require_bus(element.reference("bus"))
                if element.in_service and (remark := _add(draft, element)):
                    remarks[remark].append(element.id)
    for remark, ids in remarks.items():
        (draft.assumptions if remark == _AS_LOAD else draft.warnings).append(remark.format(listed(ids)))


def _add(draft: Draft, element: Record) -> str | None:
    """Add one element, and return what has to be said about it."""
    bus_id, scaling = element.reference("bus"), element.number("scaling", 1.0)
    match element.table:
        case "load":
            draft.add_to_bus(bus_id, _kva(element) * scaling)
            shares = (element.optional(column) for column in element.cells if column.startswith("const_"))
            return _VOLTAGE_DEPENDENT if any(shares) else None
        case "sgen":
            is_unit = draft.add_injection(bus_id, _kva(element), scaling, element.text("name") or element.id)
            return None if is_unit else _AS_LOAD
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


def _kva(element: Record, part: str = "") -> complex:
    return 1000 * complex(element.number(f"p{part}_mw"), element.number(f"q{part}_mvar"))


def _motor_kva(motor: Record) -> complex:
    factor = motor.number("cos_phi")
    require_number("cos_phi", factor, 0, 1, above=True)
    share = motor.number("loading_percent", 100.0) / motor.positive("efficiency_percent", 100.0)
    return 1000 * motor.number("pn_mech_mw") * share * complex(1, math.tan(math.acos(factor)))
