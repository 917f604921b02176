"""pandapower's branches, and what its four kinds of switch say about them."""

import dataclasses
from collections import defaultdict

from gridreconf.formats.draft import Draft
from gridreconf.formats.files import require_size
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.pandapower import circuits
from gridreconf.formats.pandapower.adding import add_inner_bus, branch_at
from gridreconf.formats.pandapower.circuits import Fields
from gridreconf.formats.pandapower.frames import Frames, Record
from gridreconf.formats.pandapower.settings import Settings
from gridreconf.formats.pandapower.switchable import choose_switchable, hold_parallel_transformers
from gridreconf.formats.pandapower.switchgear import name_unknown_types, switchgear
from gridreconf.formats.pandapower.windings import SIDES, iron_loss_side, lacks_tap_angle, windings
from gridreconf.model import InputError
from gridreconf.model.text import listed

BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance")
# Each table's columns of buses, and its equivalent circuit.
_KINDS = {
    "line": (("from_bus", "to_bus"), circuits.line_fields),
    "trafo": (("hv_bus", "lv_bus"), circuits.transformer_fields),
    "trafo3w": (("hv_bus", "lv_bus"), circuits.transformer_fields),
    "impedance": (("from_bus", "to_bus"), circuits.impedance_fields),
    "switch": (("bus", "element"), circuits.coupler_fields),
}
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_ONE_WAY = "An impedance that differs by direction is not modelled, so rtf_pu and xtf_pu are used for {}."
_NO_TAP_ANGLE = "tap_pos is not applied to {}, whose changer at the star point has no tap_step_degree."
_IRON_AT_STAR = "The iron loss of {} is put on the hv winding, not at the star point."
_RATED = "is not modelled, so the rated values are used for {}."
_USUAL = {
    "tap_dependency_table": (None, False),
    "tap_dependent_impedance": (None, False),
    "leakage_resistance_ratio_hv": (None, 0.5),
    "leakage_reactance_ratio_hv": (None, 0.5),
    "max_loading_percent": (None, 0, 100),
}
_ASKED = {
    f"tap_dependency_table {_RATED}": "tap-tables",
    f"tap_dependent_impedance {_RATED}": "tap-tables",
    _ONE_WAY: "directions",
}


def add_branches(draft: Draft, frames: Frames, settings: Settings, options: ReadOptions) -> None:
    elements = [element for table in BRANCH_TABLES for element in frames.elements(table)]
    couplers, switches = _sorted_switches(draft, frames, {element.id for element in elements})
    require_size(len(draft.bus_places), len(elements) + len(couplers))
    for element in elements + couplers:
        if element.table == "trafo3w":
            _add_three_windings(draft, element, switches[element.id], settings)
        else:
            _add(draft, element, switches[element.id], settings)
    hold_parallel_transformers(draft)
    choose_switchable(draft, options)
    _keep_stubs_live(draft)
    _warn_of_details(draft, [element for element in elements if element.cells.get("in_service")], settings)


def _sorted_switches(
    draft: Draft, frames: Frames, branch_ids: set[str]
) -> tuple[list[Record], dict[str, list[Record]]]:
    """The bus couplers, and the switches on each line and transformer."""
    couplers, switches = [], defaultdict(list)
    rows = frames.elements("switch")
    name_unknown_types(draft, rows)
    for switch in rows:
        with draft.at(switch.place):
            kind = switch.text("et")
            if kind == "b":
                couplers.append(switch)
                continue
            if kind not in _SWITCHED_TABLES:
                raise InputError(f"et is {kind[:40]!r}. Give 'b', 'l', 't' or 't3'.")
            branch_id = f"{_SWITCHED_TABLES[kind]}:{switch.reference('element')}"
            if branch_id not in branch_ids:
                raise InputError(f"{branch_id} does not exist. Correct the switch, or remove it.")
            switches[branch_id].append(switch)
    return couplers, switches


def _add(draft: Draft, element: Record, switches: list[Record], settings: Settings) -> None:
    columns, circuit = _KINDS[element.table]
    ends = [element.text(column) for column in columns]
    with branch_at(draft, element, ends):
        fields = circuit(element, settings, *map(draft.kv_at, ends))
        if element.table == "switch":
            fields["closed"] = element.flag("closed", True)
            fields |= switchgear([element], [element])
        else:
            fields |= _state(ends, switches, settings)
            fields["switchable"] &= element.table == "line"
            fields["rating_a"] = _least_rating_a(draft, fields.get("rating_a"), switches, ends[1])
        draft.add_branch(element.place, element.id, ends[0], ends[1], name=element.text("name"), **fields)
        if not element.in_service and element.id in draft.branches:
            draft.failed.add(element.id)
        elif element.table == "impedance" and draft.retired.isdisjoint(ends):
            at_from, at_to = circuits.end_shunts_pu(element)
            excess_kva = 500 * (at_from - at_to).conjugate() * element.number("sn_mva")
            draft.add_to_bus(ends[0], shunt_kva=excess_kva)
            draft.add_to_bus(ends[1], shunt_kva=-excess_kva)


def _add_three_windings(draft: Draft, trafo: Record, switches: list[Record], settings: Settings) -> None:
    terminals, rows = [trafo.text(f"{side}_bus") for side in SIDES], []
    with branch_at(draft, trafo, terminals):
        for bus in terminals:
            draft.require_bus(bus)
        _require_at(terminals, switches)
        rows = windings(trafo, settings)
        add_inner_bus(draft, trafo.id, terminals[0], f"Star point of {trafo.id}")
    for row, terminal in zip(rows, terminals, strict=False):
        _add(draft, row, [switch for switch in switches if switch.text("bus") == terminal], settings)


def _require_at(ends: list[str], switches: list[Record]) -> None:
    for switch in switches:
        if switch.text("bus") not in ends:
            raise InputError(f"{switch.id} is at bus {switch.text('bus')}, which is neither end. Correct it.")


def _state(ends: list[str], switches: list[Record], settings: Settings) -> Fields:
    """A branch parts at its open switches or, while it is closed, wherever it has one."""
    _require_at(ends, switches)
    opened = [switch for switch in switches if not switch.flag("closed", True)]
    parts_at = {switch.text("bus") for switch in opened or switches}
    at_both = len(parts_at) != 1 or settings.open_at_both_ends
    opens_at = "both" if at_both else "from" if ends[0] in parts_at else "to"
    at_from, at_to = ([switch for switch in switches if switch.text("bus") == end] for end in ends)
    state: Fields = {"closed": not opened, "switchable": bool(switches), "opens_at": opens_at}
    return state | switchgear(at_from, at_to)


def _least_rating_a(draft: Draft, own_a: float | None, switches: list[Record], to_bus: str) -> float | None:
    """Of the branch and its switches, referred to its to bus."""
    referred = (
        (switch.rating_a("in_ka") or 0) * draft.kv_at(switch.text("bus")) / draft.kv_at(to_bus)
        for switch in switches
    )
    return min(filter(None, (own_a, *referred)), default=None)


def _keep_stubs_live(draft: Draft) -> None:
    """A line into a bus that is out of service is still charged from its other end.

    It is given a bus of its own to end on, and the outage lies between that and the bus out of service.
    """
    for line in list(draft.branches.values()):
        ends = {"from": line.from_bus, "to": line.to_bus}
        far = [side for side, bus in ends.items() if bus in draft.retired]
        is_charged = line.id.startswith("line:") and (line.b_us or line.g_us) and line.id not in draft.failed
        if is_charged and len(far) == 1 and (line.closed or line.opens_at in far):
            end, bus = f"{line.id}:end", ends[far[0]]
            add_inner_bus(draft, end, bus, f"End of {line.id} at bus {bus}")
            moved: Fields = {f"{far[0]}_bus": end}
            draft.branches[line.id] = dataclasses.replace(line, closed=True, switchable=False, **moved)
            draft.add_branch(
                draft.file, end, end, bus, r_ohm=0.0, x_ohm=0.0, kind="coupler", switchable=False
            )


def _warn_of_details(draft: Draft, elements: list[Record], settings: Settings) -> None:
    remarks = defaultdict(list)
    for element in elements:
        cells = element.cells
        for column, values in _USUAL.items():
            if cells.get(column) not in values:
                remarks[f"{column} {_RATED}"].append(element.id)
        if any(cells.get(f"{part}ft_pu") != cells.get(f"{part}tf_pu") for part in "rx"):
            remarks[_ONE_WAY].append(element.id)
        if element.table == "trafo3w" and iron_loss_side(element, settings) == "star":
            remarks[_IRON_AT_STAR].append(element.id)
        for tap in ("tap", "tap2") if "trafo" in element.table else ():
            is_off_neutral = element.text(f"{tap}_pos") not in ("", element.text(f"{tap}_neutral"))
            with draft.at(element.place):
                if is_off_neutral and not circuits.changer_type(element, tap, settings):
                    remarks[f"{tap}_pos is not applied to {{}}, which has no {tap}_changer_type."].append(
                        element.id
                    )
                elif is_off_neutral and lacks_tap_angle(element):
                    remarks[_NO_TAP_ANGLE].append(element.id)
    for remark, ids in remarks.items():
        if remark in _ASKED:
            draft.not_modelled.append((_ASKED[remark], remark.format(listed(ids))))
        else:
            draft.warnings.append(remark.format(listed(ids)))
