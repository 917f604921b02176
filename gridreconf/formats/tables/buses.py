"""The fields of each bus, from its own table or from the branch that feeds it."""

import math
from collections.abc import Sequence
from typing import Any

from gridreconf.formats.draft import Draft, whole
from gridreconf.formats.tables.contents import kv_per_unit
from gridreconf.formats.tables.roles import ROLES
from gridreconf.formats.tables.units import ColumnUnits
from gridreconf.formats.tables.values import YES_OR_NO, Values
from gridreconf.model.text import listed

_ONE_LOAD = (
    "If the ends are the other way round, name the from bus with --column from=...; else keep one load."
)

_ADDED_UP = ("p_kw", "q_kvar", "shunt_kw", "shunt_kvar", "customers")

# A bus's id, its place in the file, and its fields. `source_pu` is kept only if it proves a source.
BusRow = tuple[str, str, dict[str, Any]]


def bus_rows(values: Values, ids: Sequence[str], units: ColumnUnits, draft: Draft) -> list[BusRow]:
    columns: dict[str, Sequence[Any]] = {"kv": _voltages_kv(values)}
    columns["p_kw"], columns["q_kvar"] = loads(values, units, draft)
    for role in ("source_pu", "source_deg"):
        columns[role] = values.optional(role)
    if "v_min" in values or "v_max" in values:
        columns |= {"v_min_pu": values.optional("v_min"), "v_max_pu": values.optional("v_max")}
    if values.table.columns.keys() & {"shunt_kw", "shunt_kvar", "capacitor"}:
        columns["shunt_kw"] = units.kilo(values, "shunt_kw")
        columns["shunt_kvar"] = _difference(units.kilo(values, "shunt_kvar"), units.kilo(values, "capacitor"))
    if "east" in values or "north" in values:
        points = zip(values.optional("east"), values.optional("north"), strict=True)
        columns["position"] = [None if None in point else point for point in points]
    columns |= {"name": values.texts("bus_name"), "profile": values.texts("profile")}
    columns |= _customers(values)
    shares = zip(ids, values.numbers("const_i"), values.numbers("const_z"), strict=True)
    if dependent := [key for key, current, impedance in shares if current or impedance]:
        text = (
            f"Voltage-dependent load is not modelled, so constant power is used at bus {listed(dependent)}."
        )
        draft.not_modelled.append(("load-models", text))
    fields = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return list(zip(ids, values.places, fields, strict=True))


def merged(rows: Sequence[BusRow], more: Sequence[BusRow]) -> list[BusRow]:
    """The rows with what the others say of the same buses. Loads add up, and the rest fills gaps."""
    known = {key: (key, place, fields) for key, place, fields in rows}
    for key, place, fields in more:
        own = known.setdefault(key, (key, place, {"kv": None}))[2]
        for name, value in fields.items():
            if name in _ADDED_UP and value is not None:
                own[name] = (own.get(name) or 0) + value
            elif not own.get(name):
                own[name] = value
    return list(known.values())


def _customers(values: Values) -> dict[str, Sequence[Any]]:
    """Of the columns of customers and of critical loads, those that the table has."""
    columns: dict[str, Sequence[Any]] = {}
    if "customers" in values:
        columns["customers"] = list(map(whole, values.optional("customers")))
    if "critical" in values:
        columns["critical"] = list(map(bool, values.meanings("critical", YES_OR_NO, "1 or 0")))
    return columns


def _voltages_kv(values: Values, role: str = "kv") -> list[float | None]:
    unit, voltages = values.table.unit(role), values.optional(role)
    size = ROLES["kv"].units[unit] if unit else kv_per_unit(frozenset(filter(None, voltages)))
    return [None if value is None else value * size for value in voltages]


def reclassify_voltage(values: Values) -> None:
    """A column headed only 'V' whose values are all near 1 is per unit, not kV."""
    table = values.table
    if "kv" in values and table.unit("kv") is None:
        texts = filter(None, values.texts("kv"))
        if all(
            text in ("0", "1") or text.replace(",", ".").startswith(("0.9", "1.0", "1.1")) for text in texts
        ):
            index = table.columns.pop("kv")
            if table.kind == "buses":
                table.columns.setdefault("source_pu", index)


def loads(values: Values, units: ColumnUnits, draft: Draft) -> tuple[list[float], list[float]]:
    """Each row's net kW and kvar."""
    p_kw, q_kvar = units.kilo(values, "p"), units.kilo(values, "q")
    if "pf" in values and "q" not in values:
        sizes, factors = units.kilo(values, "s") if "p" not in values else p_kw, values.numbers("pf")
        for row, (size, factor) in enumerate(zip(sizes, factors, strict=True)):
            if size and not 0 < abs(factor) <= 1:
                values.refuse(row, "pf", f"{factor:g}. Give a number above 0 and at most 1")
            elif size:
                p_kw[row] = size if "p" in values else size * abs(factor)
                q_kvar[row] = p_kw[row] * math.sqrt(1 - factor**2) / factor
    elif "p" in values and "q" not in values:
        draft.warnings.append(
            f"{values.table.sheet.label} has no column of reactive load, so it is 0 (--column q=)."
        )
    if "pg" in values or "qg" in values:
        draft.assumptions.append("Generation is subtracted from the load of its bus.")
        return _difference(p_kw, units.kilo(values, "pg")), _difference(q_kvar, units.kilo(values, "qg"))
    return p_kw, q_kvar


def _difference(values: Sequence[float], others: Sequence[float]) -> list[float]:
    return [value - other for value, other in zip(values, others, strict=True)]


def with_branch_ends(
    rows: list[BusRow], values: Values, links: Sequence[tuple[str, str]], draft: Draft
) -> list[BusRow]:
    """The rows, and one more for each bus that only the branches name. Their voltages fill any gaps."""
    known = {row[0] for row in rows}
    added: dict[str, BusRow] = {}
    for link, place in zip(links, values.places, strict=True):
        for end in link:
            if end and end not in known and end not in added:
                added[end] = (end, place, {"kv": None})
    voltages = _voltages_by_branch(values, links, draft)
    for key, _, fields in (*rows, *added.values()):
        fields["kv"] = voltages.get(key) if fields["kv"] is None else fields["kv"]
    if rows and added:
        draft.warnings.append(
            f"Bus {listed(list(added))} is not in the table of loads, and is given no load."
        )
    if not rows and all(key.isdecimal() and len(key) < 20 for key in added):
        return sorted(added.values(), key=lambda row: int(row[0]))
    return [*rows, *added.values()]


def _voltages_by_branch(values: Values, links: Sequence[tuple[str, str]], draft: Draft) -> dict[str, float]:
    """Each bus's voltage from the first row that gives its end's, or else the other end's."""
    stated, borrowed = {}, {}
    for role, end in (("from_kv", 0), ("kv", 1)):
        for link, kv in reversed(list(zip(links, _voltages_kv(values, role), strict=True))):
            if kv is not None:
                stated[link[end]] = borrowed[link[1 - end]] = kv
    if len(set(stated.values())) > 1:
        own = "from" if "kv" not in values else "to"
        draft.assumptions.append(
            f"A row's voltage is that of its {own} bus, and its ohms are at its to bus's (--column)."
        )
    return borrowed | stated


def add_receiving_loads(
    rows: list[BusRow], values: Values, receivers: Sequence[str], units: ColumnUnits, draft: Draft
) -> None:
    """Put each branch row's load on its to bus. A load repeated on a second row counts once."""
    fields = {key: bus for key, _, bus in rows}
    repeated = []
    for key, place, p_kw, q_kvar in zip(receivers, values.places, *loads(values, units, draft), strict=True):
        bus = fields.get(key, {})
        present = bus.get("p_kw", 0.0), bus.get("q_kvar", 0.0)
        if not any(present):
            bus.update(p_kw=p_kw, q_kvar=q_kvar)
        elif present == (p_kw, q_kvar):
            repeated.append(key)
        elif p_kw or q_kvar:
            draft.problems.append(
                f"{place}: bus {key} already has another load from an earlier row. {_ONE_LOAD}"
            )
    shunts = (
        {"shunt_kvar": [-kvar for kvar in units.kilo(values, "capacitor")]} if "capacitor" in values else {}
    )
    for name, column in (_customers(values) | shunts).items():
        for key, value in zip(receivers, column, strict=True):
            if key in fields and value is not None:
                fields[key][name] = fields[key].get(name) or value
    draft.assumptions.append("Each row's load is at its receiving (to) bus.")
    if repeated:
        draft.assumptions.append(f"The load of bus {listed(repeated)} is on two rows, and counts once.")
