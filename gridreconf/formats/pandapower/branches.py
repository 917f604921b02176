"""pandapower's branches, and what its three kinds of switch say about them."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from gridreconf.formats.circuit import open_ended_us, seen_from
from gridreconf.formats.draft import Draft
from gridreconf.formats.files import require_size
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.pandapower.circuits import Fields, coupler_fields, line_fields, transformer_fields
from gridreconf.formats.pandapower.frames import Frames, Record
from gridreconf.model import Branch, InputError
from gridreconf.model.text import counted, listed

_ENDS = {"line": ("from_bus", "to_bus"), "trafo": ("hv_bus", "lv_bus"), "switch": ("bus", "element")}
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}


def add_branches(draft: Draft, frames: Frames, options: ReadOptions) -> None:
    lines, trafos = frames.elements("line"), frames.elements("trafo")
    couplers, switches = _sorted_switches(draft, frames, {element.id for element in lines + trafos})
    require_size(len(draft.bus_places), len(lines) + len(trafos) + len(couplers))
    saved = frames.settings("user_pf_options")
    frequency_hz, r_over_x = 50.0, 2.0
    with draft.at(draft.file):
        frequency_hz, r_over_x = (
            frames.settings().positive("f_hz", 50.0),
            saved.number("switch_rx_ratio", 2.0),
        )
    for line in lines:
        _add(draft, line, switches[line.id], partial(line_fields, line, frequency_hz))
    for trafo in trafos:
        _add(
            draft,
            trafo,
            switches[trafo.id],
            partial(transformer_fields, trafo, saved.text("trafo_model") != "pi"),
        )
    for switch in couplers:
        _add(draft, switch, [], partial(coupler_fields, switch, r_over_x))
    _hold_parallel_transformers(draft)
    _choose_switchable(draft, options)
    _charge_lines_to_retired_buses(draft)
    _warn_of_details(draft, lines + trafos)


def _sorted_switches(
    draft: Draft, frames: Frames, branch_ids: set[str]
) -> tuple[list[Record], dict[str, list[Record]]]:
    """The bus couplers, and the switches on each line and transformer."""
    couplers, switches = [], defaultdict(list)
    for switch in frames.elements("switch"):
        with draft.at(switch.place):
            kind = switch.text("et")
            if kind == "b":
                couplers.append(switch)
                continue
            if kind not in _SWITCHED_TABLES:
                raise InputError(f"et is {kind[:40]!r}. Give 'b', 'l' or 't'.")
            branch_id = f"{_SWITCHED_TABLES[kind]}:{switch.reference('element')}"
            if branch_id not in branch_ids and kind != "t3":
                raise InputError(f"{branch_id} does not exist. Correct the switch, or remove it.")
            switches[branch_id].append(switch)
    return couplers, switches


def _add(
    draft: Draft, element: Record, switches: list[Record], circuit: Callable[[float, float], Fields]
) -> None:
    ends = [element.text(column) for column in _ENDS[element.table]]
    fields: Fields = {"r_ohm": 0.0, "x_ohm": 0.0}
    with draft.at(element.place):
        fields = circuit(*map(draft.kv_at, ends))
        fields |= (
            {"closed": element.flag("closed", True)} if element.table == "switch" else _state(ends, switches)
        )
        if element.table == "trafo":
            fields["switchable"] = False
        if not element.in_service:
            draft.failed.add(element.id)
    draft.add_branch(element.place, element.id, ends[0], ends[1], name=element.text("name"), **fields)


def _state(ends: list[str], switches: list[Record]) -> Fields:
    """A branch parts at its open switches or, while it is closed, wherever it has one."""
    for switch in switches:
        if switch.text("bus") not in ends:
            raise InputError(f"{switch.id} is at bus {switch.text('bus')}, which is neither end. Correct it.")
    opened = [switch for switch in switches if not switch.flag("closed", True)]
    parts_at = {switch.text("bus") for switch in opened or switches}
    opens_at = "both" if len(parts_at) != 1 else "from" if ends[0] in parts_at else "to"
    return {"closed": not opened, "switchable": bool(switches), "opens_at": opens_at}


def _hold_parallel_transformers(draft: Draft) -> None:
    """Transformers in parallel are meant to stay so: the couplers in their loop lose their switch."""
    station = [
        branch
        for branch in draft.branches.values()
        if branch.kind != "line" and branch.closed and branch.id not in draft.failed
    ]
    if len({branch.kind for branch in station}) < 2:
        return
    import networkx as nx

    grid: nx.Graph[str | tuple[str]] = nx.Graph()
    for branch in station:
        for end in (branch.from_bus, branch.to_bus):
            grid.add_edge((branch.id,), "" if end in draft.buses and draft.buses[end].is_source else end)
    branch_at: dict[object, Branch] = {(branch.id,): branch for branch in station}
    held = set()
    for nodes in nx.biconnected_components(grid):
        members = [branch_at[node] for node in nodes if node in branch_at]
        if len(nodes) > 2 and any(branch.kind == "transformer" for branch in members):
            held |= {branch.id for branch in members if branch.kind == "coupler"}
    for key in held:
        draft.branches[key] = dataclasses.replace(draft.branches[key], switchable=False)
    if held:
        draft.assumptions.append(
            f"Transformers in parallel stay so: {listed(sorted(held))} will not be opened."
        )


def _choose_switchable(draft: Draft, options: ReadOptions) -> None:
    """Where the file's switches leave no choice, it marks only its ties, and every line is meant."""
    lines = [branch for branch in draft.branches.values() if branch.kind == "line"]
    marked = sum(line.switchable for line in lines)
    loops = len(draft.branches) - sum(not bus.is_source for bus in draft.buses.values())
    every_line = options.switchable == "all" or (options.switchable is None and marked <= max(loops, 0))
    if options.switchable is None and marked < len(lines):
        draft.assumptions.append(
            f"Every line can be switched, since the file has switches on {marked:,} of {len(lines):,} "
            "(--switchable marked keeps to those)."
            if every_line
            else f"Only the {counted(marked, 'line')} with a switch in the file, of {len(lines):,}, can be "
            "switched (--switchable all frees the rest)."
        )
    ties = {line.id for line in lines if every_line and line.id in draft.failed}
    for line in lines if every_line else ():
        state: Fields = {"closed": False, "opens_at": "both"} if line.id in ties else {}
        draft.branches[line.id] = dataclasses.replace(line, switchable=True, **state)
    draft.failed -= ties
    for ids, meaning in ((ties, "open ties that may be closed"), (draft.failed, "outages that stay open")):
        if ids:
            in_order = [key for key in draft.branches if key in ids]
            draft.assumptions.append(
                f"Out of service in the file, and taken as {meaning}: {listed(in_order)}."
            )


def _charge_lines_to_retired_buses(draft: Draft) -> None:
    """A line to a bus that is out of service is still charged from its other end."""
    for line in draft.branches.values():
        live = [end for end in (line.from_bus, line.to_bus) if end not in draft.retired]
        if line.kind == "line" and len(live) == 1 and line.id not in draft.failed and live[0] in draft.buses:
            far_end = "to" if live[0] == line.from_bus else "from"
            if line.closed or line.opens_at == far_end:
                with draft.at(f"{draft.file}, {line.id}"):
                    kva = seen_from(line, live[0], open_ended_us(line), draft.kv_at(line.to_bus))
                    draft.add_to_bus(live[0], shunt_kva=kva)


def _warn_of_details(draft: Draft, elements: list[Record]) -> None:
    usual = {
        "tap_dependency_table": (None, False),
        "tap_dependent_impedance": (None, False),
        "leakage_resistance_ratio_hv": (None, 0.5),
        "leakage_reactance_ratio_hv": (None, 0.5),
        "max_loading_percent": (None, 0, 100),
    }
    for column, values in usual.items():
        if ids := [element.id for element in elements if element.cells.get(column) not in values]:
            draft.warnings.append(
                f"{column} is not modelled, so the rated values are used for {listed(ids)}."
            )
