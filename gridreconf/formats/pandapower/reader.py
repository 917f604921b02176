"""A network from the tables of a pandapower file, with the meaning that runpp gives them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridreconf.formats.draft import Draft
from gridreconf.formats.files import parse_json, require_size
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.pandapower.branches import add_branches
from gridreconf.formats.pandapower.frames import Frames, Record
from gridreconf.formats.pandapower.injections import INJECTION_TABLES, add_injections
from gridreconf.formats.reading import Reading
from gridreconf.model import InputError
from gridreconf.model.checks import LARGEST
from gridreconf.model.text import listed

_MODELLED = {"bus", "ext_grid", "gen", "line", "trafo", "switch", *INJECTION_TABLES}
_NOT_MODELLED = {
    "trafo3w": "a three-winding transformer is not modelled. Replace it with three two-winding ones",
    "impedance": "an impedance element is not modelled. Replace it with a line or a transformer",
    "xward": "an extended ward controls its voltage, which is not modelled. Replace it with a ward",
    "dcline": "a DC line is not modelled. Replace it with a load and a static generator",
}
# The options of runpp that change its result, at the values that this reader follows.
_USUAL_OPTIONS = {
    "calculate_voltage_angles": True,
    "consider_line_temperature": False,
    "distributed_slack": False,
    "enforce_p_lims": False,
    "enforce_q_lims": False,
    "tdpf": False,
}


def read_pandapower(document: Mapping[str, Any], path: Path, options: ReadOptions) -> Reading:
    frames = Frames(document, path.name)
    draft = Draft(frames.settings().text("name") or path.stem, path.name)
    _add_buses(draft, frames)
    add_injections(draft, frames)
    add_branches(draft, frames, options)
    _name_what_is_not_modelled(draft, frames)
    return draft.finish()


def _add_buses(draft: Draft, frames: Frames) -> None:
    buses = frames.elements("bus")
    require_size(len(buses), 0)
    for bus in buses:
        with draft.at(bus.place):
            if not bus.in_service:
                draft.retired.add(bus.index)
    sources = _sources(draft, frames, {bus.index for bus in buses})
    old_positions = {
        row.index: [row.cells.get("x"), row.cells.get("y")] for row in frames.elements("bus_geodata")
    }
    for bus in buses:
        fields: dict[str, Any] = {"kv": 1.0, **sources.get(bus.index, {})}
        with draft.at(bus.place):
            fields["kv"] = bus.number("vn_kv")
            # pandapower fills these columns with 0 and 2 where no limit was given.
            fields["v_min_pu"] = bus.optional("min_vm_pu") or None
            fields["v_max_pu"] = None if bus.optional("max_vm_pu") == 2 else bus.optional("max_vm_pu")
        position = _point(_geo_coordinates(bus)) or _point(old_positions.get(bus.index))
        draft.add_bus(bus.place, bus.index, position=position, name=bus.text("name"), **fields)


def _sources(draft: Draft, frames: Frames, bus_ids: set[str]) -> dict[str, dict[str, float]]:
    sources: dict[str, dict[str, float]] = {}
    for element in frames.elements("ext_grid") + frames.elements("gen"):
        with draft.at(element.place):
            bus_id = element.reference("bus")
            if bus_id not in bus_ids:
                draft.require_bus(bus_id)
            if not element.in_service or bus_id in draft.retired:
                continue
            if element.table == "gen" and not element.flag("slack"):
                raise InputError(
                    f"this generator makes bus {bus_id} voltage-controlled (PV), which is not modelled. "
                    "Replace it with a static generator (sgen)."
                )
            setting = {"source_pu": element.number("vm_pu"), "source_deg": element.number("va_degree", 0.0)}
            if sources.setdefault(bus_id, setting) != setting:
                raise InputError(f"another source holds bus {bus_id} at a different voltage. Keep one.")
    return sources


def _geo_coordinates(bus: Record) -> Any:
    geo = bus.cells.get("geo")
    try:
        geo = parse_json(geo, bus.place) if isinstance(geo, str) else geo
    except InputError:
        return None
    return geo.get("coordinates") if isinstance(geo, dict) else None


def _point(pair: Any) -> tuple[float, float] | None:
    """Coordinates change no result, so unusable ones are simply absent."""
    usable = isinstance(pair, list) and len(pair) >= 2
    if usable and all(type(value) in (int, float) and abs(value) < LARGEST for value in pair[:2]):
        return float(pair[0]), float(pair[1])
    return None


def _name_what_is_not_modelled(draft: Draft, frames: Frames) -> None:
    for table in (name for name in frames.names() if name not in _MODELLED):
        active = [row for row in frames.elements(table) if row.cells.get("in_service")]
        if table == "controller" and active:
            draft.warnings.append(
                f"Controllers are not run ({listed([row.id for row in active])}): taps and set points stay "
                "as they were saved."
            )
        for row in active:
            if any("bus" in column for column in row.cells):
                problem = _NOT_MODELLED.get(table, "this kind of element is not modelled. Remove it")
                draft.faults.append(f"{row.place}: {problem}, or take it out of service.")
                ends = [row.text(column) for column in row.cells if column.endswith("_bus")]
                for end in ends[1:]:
                    draft.link(ends[0], end)
    saved = frames.settings("user_pf_options").cells
    if unusual := [
        name for name, usual in _USUAL_OPTIONS.items() if saved.get(name, usual) not in (usual, "auto")
    ]:
        draft.warnings.append(f"The file's power flow option {listed(unusual)} is not followed.")
