"""A network from the tables of a pandapower file, with the meaning that runpp gives them."""

from pathlib import Path
from typing import Any

from gridreconf.formats.draft import Draft, whole
from gridreconf.formats.files import parse_json, read_text, require_size
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.pandapower.adding import is_idle, link_ends
from gridreconf.formats.pandapower.branches import BRANCH_TABLES, add_branches
from gridreconf.formats.pandapower.frames import Frames, Record
from gridreconf.formats.pandapower.injections import INJECTION_TABLES, add_injections
from gridreconf.formats.pandapower.settings import Settings, read_settings
from gridreconf.formats.reading import Reading
from gridreconf.model import Bus, InputError
from gridreconf.model.checks import LARGEST
from gridreconf.model.text import listed

TABLES_READ = {"bus", "ext_grid", "switch", *BRANCH_TABLES, *INJECTION_TABLES}
_NOT_MODELLED = {"dcline": "a DC line is not modelled. Replace it with a load and a generator"}


def read_pandapower(path: Path, options: ReadOptions) -> Reading:
    document = parse_json(read_text(path, options.encoding), path.name)
    return reading_of(Frames(document if isinstance(document, dict) else {}, path.name), path, options)


def reading_of(frames: Frames, path: Path, options: ReadOptions) -> Reading:
    draft = Draft(frames.settings().text("name") or path.stem, path.name)
    settings = read_settings(draft, frames)
    _add_buses(draft, frames, settings)
    add_injections(draft, frames, settings)
    add_branches(draft, frames, settings, options)
    _name_what_is_not_modelled(draft, frames)
    return draft.finish(options)


def _add_buses(draft: Draft, frames: Frames, settings: Settings) -> None:
    buses = frames.elements("bus")
    require_size(len(buses), 0)
    for bus in buses:
        with draft.at(bus.place):
            if not bus.in_service:
                draft.retired.add(bus.index)
    sources = _sources(draft, frames, {bus.index for bus in buses}, settings)
    old_positions = {
        row.index: [row.cells.get("x"), row.cells.get("y")] for row in frames.elements("bus_geodata")
    }
    for bus in buses:
        fields: dict[str, Any] = {"kv": 1.0, **sources.get(bus.index, {})}
        known = len(draft.problems)
        with draft.at(bus.place):
            fields["kv"] = bus.number("vn_kv")
            # pandapower fills these columns with 0 and 2 where no limit was given.
            fields["v_min_pu"] = bus.optional("min_vm_pu") or None
            fields["v_max_pu"] = None if bus.optional("max_vm_pu") == 2 else bus.optional("max_vm_pu")
            fields["customers"] = whole(bus.optional("customers"))
            fields["critical"] = bus.flag("critical")
        position = _point(_geo_coordinates(bus)) or _point(old_positions.get(bus.index))
        draft.add_bus(bus.place, bus.index, position=position, name=bus.text("name"), **fields)
        if bus.index and bus.index in draft.retired and draft.problems[known:]:
            del draft.problems[known:]
            draft.buses.setdefault(bus.index, Bus(bus.index, 1.0))


def _sources(
    draft: Draft, frames: Frames, bus_ids: set[str], settings: Settings
) -> dict[str, dict[str, float]]:
    """Each source bus's setting. What only a source out of service would feed stays in the network, dead."""
    sources: dict[str, dict[str, float]] = {}
    idle = []
    for element in frames.elements("ext_grid") + frames.elements("gen"):
        with draft.at(element.place):
            if is_idle(draft, element):
                idle += [element.text("bus")] * (
                    element.table == "ext_grid" or bool(element.cells.get("slack"))
                )
            elif element.table == "ext_grid" or element.flag("slack"):
                if (bus_id := element.reference("bus")) not in bus_ids:
                    draft.require_bus(bus_id)
                angle = element.number("va_degree", 0.0) * settings.angles
                setting = {"source_pu": element.number("vm_pu"), "source_deg": angle}
                if sources.setdefault(bus_id, setting) != setting:
                    raise InputError(f"another source holds bus {bus_id} at a different voltage. Keep one.")
    if sources and (off := [bus_id for bus_id in idle if bus_id in bus_ids and bus_id not in sources]):
        draft.assumptions.append(f"The source at bus {listed(off)} is out of service.")
        for bus_id in off:
            draft.link(bus_id, next(iter(sources)))
    return sources


def _geo_coordinates(bus: Record) -> Any:
    geo = bus.cells.get("geo")
    try:
        for _ in range(2):  # A workbook has it encoded twice.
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
    for table in (name for name in frames.names() if name not in TABLES_READ):
        rows = frames.elements(table)
        if table == "controller" and (active := [row.id for row in rows if row.cells.get("in_service")]):
            text = f"Controllers are not run ({listed(active)}): taps and set points stay as they were saved."
            draft.not_modelled.append(("controllers", text))
        for row in rows:
            ends = [row.text(column) for column in row.cells if column == "bus" or column.endswith("_bus")]
            if ends and row.cells.get("in_service") and draft.retired.isdisjoint(ends):
                problem = _NOT_MODELLED.get(table, "this kind of element is not modelled. Remove it")
                draft.problems.append(f"{row.place}: {problem}, or take it out of service.")
            link_ends(draft, ends)
