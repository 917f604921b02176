"""A misread table still converges, so what was inferred is checked for sense before any figure is shown."""

import re
import statistics

from gridreconf.formats.doubts import has_no_load, mostly_dead
from gridreconf.formats.draft import Draft
from gridreconf.formats.feeding import estimated_drop_pu
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.questions import Question
from gridreconf.formats.tables.sheet import letter
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.units import ColumnUnits

# A feeder that is worth studying drops more than a hundredth. MW read as kW make that a thousand times less.
_SLIGHT_DROP_PU, _TINY_DROP_PU = 0.01, 0.001
_SMALL_OHM = 0.1  # The median branch has less in per unit, on any usual base.
_ENOUGH_BRANCHES = 5  # Fewer may well be a light example.
_OTHER_UNIT = re.compile(r"\bp\.?u\b|per[ -]unit|/ ?(?:km|mi|kft)|per (?:km|mile)", re.IGNORECASE)
_OTHER_POWER = re.compile(r"\b(?:M?W|p\.?u)\b|per[ -]unit")
_PER_PHASE = re.compile(r"(?:per |/ ?|por )(?:phase|fase)", re.IGNORECASE)
_PLAIN_OHM = re.compile(r"(?:ohms?+|Ω)(?! ?/| per )", re.IGNORECASE)


def check_sense(
    draft: Draft, branches: Table, loads: Table, units: ColumnUnits, options: ReadOptions
) -> None:
    """Make a problem of what only a misreading explains, unless the user or our own headers said so."""
    if draft.problems or (branches.is_native and loads.is_native):
        return
    if has_no_load(draft.buses.values()) and not loads.stated & {"p", "s"}:
        column = loads.title(loads.columns.get("p", loads.columns.get("s", 0)))
        draft.problems.append(
            f"{loads.sheet.label}: read from {column}, no bus has any load. Name the loads' column with "
            "--column p=..., or their table with --bus-sheet."
        )
    p_kws = [bus.p_kw for bus in draft.buses.values() if bus.p_kw]
    if len(p_kws) > 1 and max(p_kws) < 0 and not loads.stated & {"p", "s"}:
        (draft.warnings if loads.headers else draft.problems).append(
            f"{loads.sheet.label}: every load is negative, and so generates. If they are injections, change "
            "their signs in the file; if not, confirm the column with --column p=..."
        )
    role = next((role for role in ("closed", "open") if role in branches.columns), "")
    is_stated = role in branches.stated or options.normally_open is not None
    if role and not is_stated and (dead := mostly_dead(draft.buses.values(), draft.branches.values())):
        index, other = branches.columns[role], "open" if role == "closed" else "closed"
        name = letter(index)
        answers = {
            "the other way round": {other: name},
            "as it is read": {role: name},
            "not used": {"skip": name},
        }
        text = f"{branches.sheet.label}: with the states of {branches.title(index)}, {dead}."
        branches.questions.append(Question(text, (index,), answers))
        draft.problems.append(str(branches.questions[-1]))
    if not units.power_stated and (hint := _OTHER_POWER.search(loads.remark("p"))):
        draft.problems.append(
            f"{loads.sheet.label} speaks of '{hint[0]}'. Give the loads' unit with --power-unit."
        )
    if _PER_PHASE.search(loads.remark("p")):
        text = f"{loads.sheet.label} gives the loads per phase, and they are read as totals. Triple them."
        draft.not_modelled.append(("per-phase", text))
    if not draft.problems and not (units.power_stated and units.impedance_stated):
        _check_units(draft, branches, units)


def _check_units(draft: Draft, branches: Table, units: ColumnUnits) -> None:
    """MW read as kW, or per unit as ohm, shows only in a tiny voltage drop."""
    largest = max(draft.buses.values(), key=lambda bus: abs(bus.p_kw), default=None)
    if largest is None or not largest.p_kw or not draft.branches:
        return
    drop_pu = estimated_drop_pu(draft.buses, draft.branches.values())
    if not units.power_stated and drop_pu < _TINY_DROP_PU and abs(largest.p_kw) < largest.kv:
        draft.problems.append(
            f"{draft.file}: the loads have no unit, and the largest, {largest.p_kw:g}, looks too small "
            "for kW. Give the unit with --power-unit."
        )
    elif not units.impedance_stated:
        _check_impedances(draft, branches, drop_pu)


def _check_impedances(draft: Draft, branches: Table, drop_pu: float) -> None:
    label, caption = branches.sheet.label, branches.caption
    typical_ohm = statistics.median(abs(complex(each.r_ohm, each.x_ohm)) for each in draft.branches.values())
    is_small = typical_ohm < _SMALL_OHM and len(draft.branches) >= _ENOUGH_BRANCHES
    slight = f"as ohm, the impedances drop the voltage by only {drop_pu:.2%}"
    hint = _OTHER_UNIT.search(branches.remark("r"))
    if not hint and not _PLAIN_OHM.search(caption):
        hint = _OTHER_UNIT.search(caption)
        hint = hint if hint and (is_small or "u" not in hint[0].lower()) else None
    if hint:
        draft.problems.append(
            f"{label} speaks of '{hint[0]}'. Give the unit of R and X with --impedance-unit."
        )
    elif (
        is_small
        and drop_pu < (_TINY_DROP_PU if branches.headers else _SLIGHT_DROP_PU)
        and not _PLAIN_OHM.search(caption)
    ):
        draft.problems.append(
            f"{label}: read {slight}, as if they were per unit. Give the unit with --impedance-unit."
        )
    elif drop_pu <= _SLIGHT_DROP_PU:
        draft.warnings.append(
            f"Read {slight}. If they are in per unit or by length, say so with --impedance-unit."
        )
