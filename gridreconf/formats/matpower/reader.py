"""A network from the matrices of a MATPOWER case, with the meaning that runpf gives them."""

import math
from collections.abc import Iterator
from pathlib import Path

from gridreconf.formats.circuit import amps
from gridreconf.formats.draft import Draft
from gridreconf.formats.files import require_size
from gridreconf.formats.matpower.script import BUS_COLUMNS, FLOW_FIELDS, Case, load_case
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.reading import Reading
from gridreconf.model import InputError
from gridreconf.model.checks import require_number
from gridreconf.model.text import listed

_COLUMNS_NEEDED = {"bus": BUS_COLUMNS, "gen": 8, "branch": 11}
_PQ, _PV, _REFERENCE, _ISOLATED = 1, 2, 3, 4
_NO_BEARING_ON_THE_FLOW = ("gencost", "areas", "dclinecost")


def read_matpower(path: Path, options: ReadOptions) -> Reading:
    case = load_case(path, options.encoding)
    _require_matrices(case, path.name)
    draft = Draft(path.stem, path.name)
    if case.passed_over:
        lines = listed([str(line) for line in case.passed_over])
        draft.assumptions.append(
            f"The statements at line {lines} cannot change the case, and are passed over."
        )
    _add_buses(draft, case, options.kv)
    _add_generators(draft, case)
    _add_branches(draft, case)
    for place, row in _rows(draft, case, "dcline"):
        if len(row) > 2 and row[2] > 0:
            draft.problems.append(f"{place}: a DC line is not modelled. Replace it with a load at each end.")
    others = [name for name in case.matrices if name not in FLOW_FIELDS + _NO_BEARING_ON_THE_FLOW]
    if others:
        draft.warnings.append(f"These fields of the case are not used: {listed(others)}.")
    if not options.fixed:
        draft.assumptions.append(
            "A case marks no switches, so every line can be switched, but no transformer."
        )
    return draft.finish()


def _require_matrices(case: Case, file: str) -> None:
    problems = []
    for name, columns in ({"baseMVA": 1} | _COLUMNS_NEEDED).items():
        if name not in case.matrices:
            problems.append(f"{file} does not set mpc.{name}. Choose a complete MATPOWER case file.")
        elif (matrix := case.matrices[name]).size and matrix.shape[1] < columns:
            problems.append(f"{file}: mpc.{name} has {matrix.shape[1]} columns. Give it at least {columns}.")
    if problems:
        raise InputError(problems)
    base = case.matrices["baseMVA"]
    require_number(f"{file}: mpc.baseMVA", base.item() if base.size == 1 else math.nan, 1e-9)
    require_size(len(case.matrices["bus"]), len(case.matrices["branch"]))


def _rows(draft: Draft, case: Case, name: str) -> Iterator[tuple[str, list[float]]]:
    rows = case.matrices[name].tolist() if name in case.matrices and case.matrices[name].size else []
    lines = case.row_lines.get(name, [])
    for index, row in enumerate(rows):
        line = f", line {lines[index]}" if len(lines) == len(rows) else ""
        yield f"{draft.file}{line} (mpc.{name} row {index + 1})", row


def _bus_id(number: float) -> str:
    return f"{number:.15g}"


def _set_points_pu(draft: Draft, case: Case) -> dict[str, float]:
    """The voltage of each bus's last generator in service, which is the one that MATPOWER holds."""
    return {_bus_id(row[0]): row[5] for _, row in _rows(draft, case, "gen") if row[7] > 0}


def _add_buses(draft: Draft, case: Case, kv: float | None) -> None:
    set_points_pu = _set_points_pu(draft, case)
    names = case.texts.get("bus_name", [])
    without_kv = False
    for index, (place, row) in enumerate(_rows(draft, case, "bus")):
        number, kind, p_mw, q_mvar, gs_mw, bs_mvar, _, vm_pu, va_deg, base_kv, _, v_max, v_min = row[:13]
        bus_id = _bus_id(number)
        is_source = kind == _REFERENCE and (bus_id in set_points_pu or not set_points_pu)
        _check_type(draft, f"{place}: Bus {bus_id}", kind, bus_id in set_points_pu, is_source)
        if kind == _ISOLATED:
            draft.retired.add(bus_id)
        without_kv |= base_kv == 0
        draft.add_bus(
            place,
            bus_id,
            kv=base_kv or kv or 0.0,
            p_kw=1000 * p_mw,
            q_kvar=1000 * q_mvar,
            source_pu=set_points_pu.get(bus_id, vm_pu) if is_source else None,
            source_deg=va_deg if is_source else 0.0,
            shunt_kw=1000 * gs_mw,
            shunt_kvar=0.0 - 1000 * bs_mvar,
            v_min_pu=None if v_min == -math.inf else v_min,
            v_max_pu=None if v_max == math.inf else v_max,
            name=names[index] if len(names) == len(case.matrices["bus"]) else "",
        )
    if without_kv and kv is None:
        draft.problems.insert(0, f"{draft.file}: some buses have a base voltage of 0. Give theirs with --kv.")
    elif without_kv:
        draft.assumptions.append(f"Buses with a base voltage of 0 are at {kv:g} kV.")
    elif kv is not None:
        draft.warnings.append(f"--kv has no effect: {draft.file} states the voltage of every bus.")


def _check_type(draft: Draft, bus: str, kind: float, has_generator: bool, is_source: bool) -> None:
    if kind not in (_PQ, _PV, _REFERENCE, _ISOLATED):
        draft.problems.append(
            f"{bus} has type {kind:g}. Give 1 (load), 2 (voltage-controlled) or 3 (source)."
        )
    elif kind == _REFERENCE and not has_generator:
        outcome = "a source at the bus's own Vm" if is_source else "a load bus, as MATPOWER does"
        draft.warnings.append(f"{bus} has type 3 but no generator in service, and is taken as {outcome}.")


def _add_generators(draft: Draft, case: Case) -> None:
    as_loads, set_points_pu = [], _set_points_pu(draft, case)
    controlled = {_bus_id(row[0]) for _, row in _rows(draft, case, "bus") if row[1] == _PV}
    for place, row in _rows(draft, case, "gen"):
        bus_id, kva = _bus_id(row[0]), 1000 * complex(row[1], row[2])
        with draft.at(place):
            draft.require_bus(bus_id)
            require_number("the generator's status", row[7])
            if row[7] <= 0 or bus_id not in draft.buses or draft.buses[bus_id].is_source:
                continue
            if bus_id in controlled:
                draft.add_voltage_control(
                    bus_id, 1000 * row[1], set_points_pu[bus_id], (1000 * row[4], 1000 * row[3])
                )
            elif kva != 0 and not draft.add_injection(bus_id, kva):
                as_loads.append(bus_id)
    if holding := list(dict.fromkeys(unit.bus for unit in draft.units if unit.holds_voltage)):
        draft.assumptions.append(
            f"The generator at bus {listed(holding)} holds its voltage within Qmin and Qmax. MATPOWER "
            "keeps those limits only with pf.enforce_q_lims, and never frees a unit that has met one."
        )
    if as_loads:
        draft.assumptions.append(f"The generator at bus {listed(as_loads)} gives no kW, and counts as load.")


def _add_branches(draft: Draft, case: Case) -> None:
    base_mva = case.matrices["baseMVA"].item()
    for number, (place, row) in enumerate(_rows(draft, case, "branch"), 1):
        ends = _bus_id(row[0]), _bus_id(row[1])
        r_pu, x_pu, b_pu, rate_mva, _, _, ratio, shift_deg, status = row[2:11]
        if status not in (0, 1):
            draft.problems.append(
                f"{place}: Branch {number} has status {status:g}. Give 1 (closed) or 0 (open)."
            )
        kv = draft.kv_at(ends[1])
        base_ohm = kv**2 / base_mva
        is_line = ratio == 0 and shift_deg == 0 and draft.kv_at(ends[0]) == kv
        draft.add_branch(
            place,
            str(number),
            *ends,
            r_ohm=r_pu * base_ohm,
            x_ohm=x_pu * base_ohm,
            b_us=1e6 * b_pu / base_ohm,
            closed=status != 0,
            rating_a=None if rate_mva in (0, math.inf) else amps(1000 * rate_mva, kv),
            switchable=is_line,
            tap=ratio or 1.0,
            shift_deg=shift_deg,
            kind="line" if is_line else "transformer",
        )
