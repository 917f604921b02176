"""A scenario as a pandapower 3 file."""

import dataclasses
import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.circuit import kva_of, open_ended_us, seen_from, t_to_pi_factor
from gridreconf.formats.matpower.writer import held_pu
from gridreconf.formats.operated import as_operated, numbered, unit_warnings
from gridreconf.formats.pandapower.schema import FORMAT_VERSION, frame
from gridreconf.formats.pandapower.switchgear import switch_cells
from gridreconf.model import Branch, Bus, Scenario
from gridreconf.model.switchgear import has_switchgear_data, switches_of
from gridreconf.model.text import listed
from gridreconf.powerflow import power_flow
from gridreconf.powerflow.result import UnitResult

_FREQUENCY_HZ = 50.0
_UNRATED_A = 99_999.0
# pandapower starts from a DC flow, which divides by every reactance.
_LEAST_REACTANCE_OHM = 1e-7
# Below this, on 1 MVA, rounding keeps its Newton solver from converging: such a line becomes a coupler.
_LEAST_IMPEDANCE_PU = 2e-8


def write_pandapower(scenario: Scenario, path: Path) -> tuple[str, ...]:
    flow, tables = power_flow(scenario), _Tables(scenario)
    # pandapower never frees a unit from its reactive limit, which matters where another holds a voltage too.
    held = held_pu(flow) if flow.converged else {}
    for item in flow.generators:
        unit = item.unit
        if unit.holds_voltage and len(held) > 1 and held[unit.bus] != unit.voltage_pu:
            item = dataclasses.replace(item, unit=dataclasses.replace(unit, voltage_pu=held[unit.bus]))
            tables.warnings.append(
                f"The unit at bus {unit.bus} cannot hold its set voltage, and is given what it reaches."
            )
        tables.add_unit(item)
    net = {name: frame(name, rows) for name, rows in tables.rows.items()} | {
        "name": scenario.network.name,
        "f_hz": _FREQUENCY_HZ,
        "sn_mva": 1.0,
        "version": FORMAT_VERSION,
        "format_version": FORMAT_VERSION,
    }
    if options := tables.options():
        net["user_pf_options"] = options
    document = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net}
    write_atomically(path, json.dumps(document, indent=2).encode())
    return (*unit_warnings(flow), *tables.warnings)


class _Tables:
    """The rows of each table, by index."""

    def __init__(self, scenario: Scenario) -> None:
        self.rows: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
        self.warnings: list[str] = []
        self._scenario, self._network = scenario, as_operated(scenario)
        self._buses = self._indices("bus", [bus.id for bus in self._network.buses])
        self._next: dict[str, int] = defaultdict(int)
        for bus in self._network.buses:
            self._add_bus(bus)
        kinds = {branch.id: self._table_of(branch) for branch in self._network.branches}
        adders = {"switch": self._add_coupler, "line": self._add_line, "trafo": self._add_transformer}
        for table, add in adders.items():
            indices = self._indices(table, [key for key, kind in kinds.items() if kind == table])
            self._next[table] = max(indices.values(), default=-1) + 1
            for key, index in indices.items():
                add(self._network.branch(key), index)
        lines = (self._network.branch(key) for key, kind in kinds.items() if kind == "line")
        if held := [line.id for line in lines if not line.switchable and switches_of(line)]:
            self.warnings.append(f"The file cannot say that the device on line {listed(held)} only trips.")

    def options(self) -> dict[str, bool]:
        """The options of runpp that the tables need, to solve as the scenario does."""
        options = {"enforce_q_lims": True} if "gen" in self.rows else {}
        charged = [
            branch
            for branch in self._network.branches
            if not branch.closed and (branch.b_us or branch.g_us) and branch.id not in self._scenario.outages
        ]
        dead = [branch.id for branch in charged if branch.opens_at == "both" and branch.switch_at != "both"]
        if dead and all(branch.opens_at == "both" for branch in charged):
            options["neglect_open_switch_branches"] = True
        elif dead:
            self.warnings.append(
                f"Branch {listed(dead)} is open at both ends but has one switch, so pandapower charges it."
            )
        return options

    def _indices(self, table: str, ids: list[str]) -> dict[str, int]:
        indices = numbered(ids, 0)
        if any(key.rpartition(":")[2] != str(index) for key, index in indices.items()):
            self.warnings.append(f"The {table} table is numbered anew; its name column has the ids.")
        return indices

    def _table_of(self, branch: Branch) -> str:
        from_kv, to_kv = self._network.bus(branch.from_bus).kv, self._network.bus(branch.to_bus).kv
        has_impedance = math.hypot(branch.r_ohm, branch.x_ohm) / to_kv**2 > _LEAST_IMPEDANCE_PU
        is_line = has_impedance or branch.g_us or branch.b_us
        if branch.kind == "transformer" or branch.tap != 1 or branch.shift_deg:
            return "trafo"
        return "line" if is_line else "switch" if from_kv == to_kv else "trafo"

    def _append(self, table: str, **cells: Any) -> None:
        self.rows[table][self._next[table]] = cells
        self._next[table] += 1

    def _add_bus(self, bus: Bus) -> None:
        index = self._buses[bus.id]
        low, high = self._scenario.limits_pu(bus)
        geo = bus.position and json.dumps({"coordinates": bus.position, "type": "Point"})
        name = _name(bus, index)
        self.rows["bus"][index] = {
            "name": name,
            "vn_kv": bus.kv,
            "geo": geo,
            "min_vm_pu": low,
            "max_vm_pu": high,
            "customers": bus.customers,
            "critical": bus.critical,
        }
        if bus.p_kw or bus.q_kvar:
            self._append("load", bus=index, p_mw=bus.p_kw / 1000, q_mvar=bus.q_kvar / 1000)
        self._add_shunt(bus.id, complex(bus.shunt_kw, bus.shunt_kvar))
        if bus.is_source:
            self._append("ext_grid", bus=index, vm_pu=bus.source_pu, va_degree=bus.source_deg)

    def _add_shunt(self, bus_id: str, kva: complex) -> None:
        if kva:
            kv = self._network.bus(bus_id).kv
            self._append(
                "shunt", bus=self._buses[bus_id], p_mw=kva.real / 1000, q_mvar=kva.imag / 1000, vn_kv=kv
            )

    def add_unit(self, item: UnitResult) -> None:
        unit, index = item.unit, self._buses[item.unit.bus]
        if item.state == "islanded":
            self._append("ext_grid", bus=index, name=unit.name or "island unit")
            return
        output_kw = item.output_kw if item.state == "curtailed" else unit.available_kw
        if unit.holds_voltage:
            least, most = (None if math.isinf(kvar) else kvar / 1000 for kvar in unit.kvar_range)
            setting = {"vm_pu": self._network.bus(unit.bus).source_pu or unit.voltage_pu}
            limits = {"min_q_mvar": least, "max_q_mvar": most}
            self._append("gen", bus=index, name=unit.name or None, p_mw=output_kw / 1000, **setting, **limits)
            return
        self._append(
            "sgen",
            bus=index,
            name=unit.name or None,
            p_mw=unit.rating_kw / 1000,
            q_mvar=unit.rating_kw * unit.kvar_per_kw / 1000,
            scaling=output_kw / unit.rating_kw,
            in_service=unit.mode == "connected",
        )

    def _add_coupler(self, branch: Branch, index: int) -> None:
        cells = switch_cells(branch, branch.buses_at(branch.switch_at)[0])
        self.rows["switch"][index] = cells | {
            "name": cells["name"] or branch.to_switch or _name(branch, index),
            "bus": self._buses[branch.from_bus],
            "element": self._buses[branch.to_bus],
            "et": "b",
            "closed": branch.closed and branch.id not in self._scenario.outages,
            "in_ka": branch.rating_a and branch.rating_a / 1000,
        }

    def _add_line(self, branch: Branch, index: int) -> None:
        """pandapower takes a line's per-unit values at its from bus, should the two voltages differ."""
        ratio = (self._network.bus(branch.from_bus).kv / self._network.bus(branch.to_bus).kv) ** 2
        self.rows["line"][index] = self._switched(branch, index, "l") | {
            "from_bus": self._buses[branch.from_bus],
            "to_bus": self._buses[branch.to_bus],
            "r_ohm_per_km": branch.r_ohm * ratio,
            "x_ohm_per_km": branch.x_ohm * ratio or _LEAST_REACTANCE_OHM,
            "g_us_per_km": branch.g_us / ratio,
            "c_nf_per_km": 1000 * branch.b_us / ratio / (2 * math.pi * _FREQUENCY_HZ),
            "max_i_ka": (branch.rating_a or _UNRATED_A) / 1000,
        }

    def _add_transformer(self, branch: Branch, index: int) -> None:
        """The from end is written as the high-voltage side, which is where pandapower puts the ratio."""
        kv = self._network.bus(branch.to_bus).kv
        series_ohm, shunt_us = complex(branch.r_ohm, branch.x_ohm), complex(branch.g_us, branch.b_us)
        if branch.b_us > 1e-3 * abs(branch.g_us):  # A pandapower transformer can only absorb reactive power.
            shunt_us = complex(branch.g_us)
            self._add_charging(branch, kv)
        factor = t_to_pi_factor(series_ohm, shunt_us) or 1
        rated_mva = kva_of(branch.rating_a or _UNRATED_A, kv) / 1000
        base_ohm = kv**2 / rated_mva
        series_pu, no_load_mva = series_ohm / factor / base_ohm, shunt_us * factor * kv**2 / 1e6
        x_pu = series_pu.imag if branch.x_ohm else max(_LEAST_REACTANCE_OHM / base_ohm, 1e-6 * series_pu.real)
        self.rows["trafo"][index] = self._switched(branch, index, "t") | {
            "hv_bus": self._buses[branch.from_bus],
            "lv_bus": self._buses[branch.to_bus],
            "sn_mva": rated_mva,
            "vn_hv_kv": self._network.bus(branch.from_bus).kv * branch.tap,
            "vn_lv_kv": kv,
            "vk_percent": 100 * math.copysign(math.hypot(series_pu.real, x_pu), x_pu),
            "vkr_percent": 100 * series_pu.real,
            "pfe_kw": 1000 * no_load_mva.real,
            "i0_percent": 100 * abs(no_load_mva) / rated_mva,
            "shift_degree": branch.shift_deg,
        }

    def _add_charging(self, branch: Branch, kv: float) -> None:
        """A transformer's charging as shunts, at the ends that are joined to their buses."""
        if branch.id in self._scenario.outages:
            return
        self.warnings.append(f"The charging of transformer {branch.id} is written as bus shunts.")
        if branch.closed:
            for end in (branch.from_bus, branch.to_bus):
                self._add_shunt(end, seen_from(branch, end, 0.5j * branch.b_us, kv))
        elif branch.opens_at != "both":
            end = branch.to_bus if branch.opens_at == "from" else branch.from_bus
            charging_us = open_ended_us(branch) - open_ended_us(dataclasses.replace(branch, b_us=0.0))
            self._add_shunt(end, seen_from(branch, end, charging_us, kv))

    def _switched(self, branch: Branch, index: int, kind: str) -> dict[str, Any]:
        """Add the branch's switches, and return the cells that lines and transformers share."""
        ends = [switch.bus for switch in switches_of(branch)]
        if not branch.closed or (kind == "t" and has_switchgear_data(branch)):
            ends = list(branch.buses_at(branch.switch_at))
        for end in ends:
            closed = branch.closed or end not in branch.buses_at(branch.opens_at)
            cells = switch_cells(branch, end)
            self._append("switch", bus=self._buses[end], element=index, et=kind, closed=closed, **cells)
        return {"name": _name(branch, index), "in_service": branch.id not in self._scenario.outages}


def _name(element: Bus | Branch, index: int) -> str:
    keeps_its_number = element.id.rpartition(":")[2] == str(index)
    return element.name if keeps_its_number and element.name else element.id
