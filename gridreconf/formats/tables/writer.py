"""A scenario in the project's own tables. An optional column is written only where it is needed."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gridreconf.formats.atomic import write_atomically, write_together
from gridreconf.formats.cells import as_csv, as_text_cell
from gridreconf.formats.operated import as_operated
from gridreconf.formats.records import to_record
from gridreconf.formats.tables.extras import ABOUT_HEADERS, ABOUT_SHEET, UNIT_FIELDS, UNITS_SHEET
from gridreconf.model import Branch, Bus, InputError, Network, Scenario

Rows = list[list[str | float | None]]

_BUS_HEADERS = ("bus", "kv", "p_kw", "q_kvar", "source")
_BRANCH_HEADERS = ("branch", "from_bus", "to_bus", "r_ohm", "x_ohm", "closed", "rating_a")
_UNIT_HEADERS = ("bus", "rating_kw", "mode", "min_kw", "power_factor", "availability", "curtailable", "name")
_UNIT_DEFAULTS = {key: (field.default,) for key, field in UNIT_FIELDS.items() if key not in _UNIT_HEADERS}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write_folder(scenario: Scenario, folder: Path) -> tuple[str, ...]:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} could not be made: {error.strerror}. Choose another."
        ) from None
    tables = {folder / f"{name}.csv": rows for name, rows in _tables(scenario).items()}
    # An empty table is written only to replace that of an earlier export.
    needed = {
        path: rows for path, rows in tables.items() if rows[1:] or path.stem == "branches" or path.exists()
    }
    write_together({path: as_csv(rows) for path, rows in needed.items()})
    return _warnings(scenario)


def write_workbook(scenario: Scenario, path: Path) -> tuple[str, ...]:
    import openpyxl

    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in _tables(scenario).items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(data)
    write_atomically(path, data.getvalue())
    return _warnings(scenario)


def _warnings(scenario: Scenario) -> tuple[str, ...]:
    if scenario.locked or scenario.max_operations is not None:
        return ("Tables hold no locks and no cap on operations. Save a scenario file to keep those.",)
    return ()


def _tables(scenario: Scenario) -> dict[str, Rows]:
    network = as_operated(scenario)
    branches = [_branch_record(branch, network, scenario) for branch in network.branches]
    units = [to_record(unit, complete=True) for unit in scenario.generators]
    return {
        "buses": _rows(_BUS_HEADERS, [_bus_record(bus) for bus in network.buses], _BUS_DEFAULTS),
        "branches": _rows(_BRANCH_HEADERS, branches, _BRANCH_DEFAULTS),
        UNITS_SHEET: _rows(_UNIT_HEADERS, units, _UNIT_DEFAULTS),
        ABOUT_SHEET: _rows(ABOUT_HEADERS, [{"name": network.name, "credit": network.credit}], {}),
    }


_BUS_DEFAULTS = {
    "source_pu": (None, 1),
    "source_deg": (0,),
    "shunt_kw": (0,),
    "shunt_kvar": (0,),
    "v_min_pu": (None,),
    "v_max_pu": (None,),
    "x": (None,),
    "y": (None,),
    "name": ("",),
    "profile": ("",),
    "customers": (None,),
    "critical": (False,),
}
_BRANCH_DEFAULTS = {
    "switchable": (True,),
    "g_us": (0,),
    "b_us": (0,),
    "tap": (1,),
    "shift_deg": (0,),
    "kind": ("line",),
    "opens_at": ("both",),
    "failed": (False,),
    "name": ("",),
    "switch_at": ("both",),
    "remote": (True,),
    "device": ("switch",),
    "to_device": (None,),
    "breaks_a": (None,),
    "synchronises": (None,),
    "from_switch": ("",),
    "to_switch": ("",),
}


def _bus_record(bus: Bus) -> dict[str, Any]:
    x, y = bus.position or (None, None)
    return to_record(bus, complete=True) | {"bus": bus.id, "source": bus.is_source, "x": x, "y": y}


def _branch_record(branch: Branch, network: Network, scenario: Scenario) -> dict[str, Any]:
    record: dict[str, Any] = to_record(branch, complete=True) | {
        "branch": branch.id,
        "failed": branch.id in scenario.outages,
    }
    # Without these columns, a branch with a ratio would be read as a transformer with no switch.
    if (
        branch.tap != 1
        or branch.shift_deg
        or network.bus(branch.from_bus).kv != network.bus(branch.to_bus).kv
    ):
        record["needs"] = ("kind", "switchable")
    elif branch.kind == "transformer":
        record["needs"] = ("switchable",)
    if branch.opens_at != "both":  # Alone, that column is read as the end that has the only switch.
        record["needs"] = (*record.get("needs", ()), "switch_at")
    return record


def _rows(always: Sequence[str], records: list[dict[str, Any]], usual: Mapping[str, tuple[Any, ...]]) -> Rows:
    optional = [
        header
        for header, values in usual.items()
        if any(record[header] not in values or header in record.get("needs", ()) for record in records)
    ]
    headers = [*always, *optional]
    return [[*headers], *([_cell(record[header]) for header in headers] for record in records)]


def _cell(value: Any) -> str | float | None:
    if isinstance(value, str):
        return as_text_cell(_CONTROL_CHARACTERS.sub(" ", value))
    return None if value is None else int(value) if value == int(value) else float(value)
