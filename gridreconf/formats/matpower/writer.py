"""A scenario as a MATPOWER case of plain matrices."""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.circuit import kva_of, open_ended_us, seen_from
from gridreconf.formats.operated import as_operated, numbered, unit_warnings
from gridreconf.model import Branch, Network, Scenario
from gridreconf.model.switchgear import has_switchgear_data
from gridreconf.model.text import listed
from gridreconf.powerflow import FlowResult, power_flow

_BASE_MVA = 10.0
# Below this, rounding keeps a Newton solver from reaching its usual tolerance.
_LEAST_IMPEDANCE_PU = 1e-6
_NO_LIMIT = 9999.0
# A bus this near a unit's set voltage is held by it.
_HELD_PU = 1e-7
_HEADERS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max "
    "ramp_agc ramp_10 ramp_30 ramp_q apf",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
}

Row = Sequence[float]


def write_matpower(scenario: Scenario, path: Path) -> tuple[str, ...]:
    flow, network = power_flow(scenario), as_operated(scenario)
    numbers = numbered([bus.id for bus in network.buses], 1)
    renumbered = any(key != str(number) for key, number in numbers.items())
    function = re.sub(r"^(?![A-Za-z])", "case_", re.sub(r"\W", "_", path.stem, flags=re.ASCII))
    lines = [f"function mpc = {function}", f"% {_one_line(network.name)}", f"% {_one_line(network.credit)}"]
    lines += ["", "mpc.version = '2';", f"mpc.baseMVA = {_BASE_MVA:g};"]
    lines += _matrix("bus", _bus_rows(network, flow, numbers))
    lines += _matrix("gen", _generator_rows(flow, numbers))
    lines += _matrix("branch", (_branch_row(item, scenario, numbers) for item in network.branches))
    if renumbered or any(bus.name for bus in network.buses):
        names = (_one_line(bus.id if renumbered else bus.name).replace("'", "''") for bus in network.buses)
        lines += ["", "mpc.bus_name = {", *(f"\t'{name}';" for name in names), "};"]
    write_atomically(path, "\n".join([*lines, ""]).encode("utf-8", "replace"))
    return (*unit_warnings(flow), *_warnings(flow, renumbered))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _matrix(name: str, rows: Iterable[Row]) -> list[str]:
    body = ("\t" + "\t".join(f"{value:z.15g}" for value in row) + ";" for row in rows)
    return ["", "%\t" + _HEADERS[name].replace(" ", "\t"), f"mpc.{name} = [", *body, "];"]


def _bus_rows(network: Network, flow: FlowResult, numbers: Mapping[str, int]) -> Iterator[Row]:
    """With the solved voltages, since no solver converges from a flat start across a large phase shift."""
    islands = {item.unit.bus for item in flow.generators if item.state == "islanded"}
    held, shunts_kva = held_pu(flow), _branch_shunts_kva(flow.scenario)
    for bus, energised, voltage in zip(network.buses, flow.topology.energised, _start_pu(flow), strict=True):
        kind = 3 if bus.is_source or bus.id in islands else 4 if not energised else 2 if bus.id in held else 1
        shunt_mva = (complex(bus.shunt_kw, bus.shunt_kvar) + shunts_kva[bus.id]) / 1000
        low, high = flow.scenario.limits_pu(bus)
        power = bus.p_kw / 1000, bus.q_kvar / 1000, shunt_mva.real, -shunt_mva.imag
        start = abs(voltage), math.degrees(cmath.phase(voltage))
        start = start if bus.source_pu is None else (bus.source_pu, bus.source_deg)
        yield numbers[bus.id], kind, *power, 1, *start, bus.kv, 1, high, low


def _start_pu(flow: FlowResult) -> list[complex]:
    """The solved voltages or, where there are none, those with no load. A dead bus has 1."""
    if not flow.converged:
        flow = power_flow(flow.scenario.replace(load_scale=0.0, generators=()))
    return [1 if cmath.isnan(voltage) else voltage for voltage in flow.voltage_pu]


def held_pu(flow: FlowResult) -> dict[str, float]:
    """The voltage of each bus that a unit holds, or has been left at by a unit at its reactive limit."""
    network, held = flow.scenario.network, {}
    for unit in (item.unit for item in flow.generators):
        if unit.holds_voltage and unit.voltage_pu:
            solved = abs(flow.voltage_pu[network.bus_index[unit.bus]])
            held[unit.bus] = solved if abs(solved - unit.voltage_pu) > _HELD_PU else unit.voltage_pu
    return held


def _branch_shunts_kva(scenario: Scenario) -> Mapping[str, complex]:
    """What a MATPOWER branch cannot hold: iron loss, and the charging of a line open at one end."""
    shunts_kva: dict[str, complex] = defaultdict(complex)
    for branch in scenario.network.branches:
        kv = scenario.network.bus(branch.to_bus).kv
        if branch.id in scenario.outages:
            continue
        if branch.id not in scenario.open:
            for end in (branch.from_bus, branch.to_bus):
                shunts_kva[end] += seen_from(branch, end, branch.g_us / 2, kv)
        elif branch.opens_at != "both":
            end = branch.to_bus if branch.opens_at == "from" else branch.from_bus
            shunts_kva[end] += seen_from(branch, end, open_ended_us(branch), kv)
    return shunts_kva


def _generator_rows(flow: FlowResult, numbers: Mapping[str, int]) -> Iterator[Row]:
    network, held, rest = flow.scenario.network, held_pu(flow), (0,) * 11
    for bus in network.buses:
        if bus.source_pu is not None:
            power: Row = 0, 0, _NO_LIMIT, -_NO_LIMIT
            yield numbers[bus.id], *power, bus.source_pu, _BASE_MVA, 1, _NO_LIMIT, 0, *rest
    for item in flow.generators:
        unit, connected = item.unit, item.unit.mode == "connected"
        p_mw = (item.output_kw if item.state == "curtailed" else unit.available_kw) / 1000 if connected else 0
        q_mvar, least, most = p_mw * unit.kvar_per_kw, -_NO_LIMIT, _NO_LIMIT
        if unit.holds_voltage:
            q_mvar = item.output_kvar / 1000 if flow.converged else 0
            least, most = (min(max(kvar / 1000, -_NO_LIMIT), _NO_LIMIT) for kvar in unit.kvar_range)
        elif connected and unit.bus in held:
            least = most = q_mvar
        in_service = connected or item.state == "islanded"
        set_pu = network.bus(unit.bus).source_pu or held.get(unit.bus, 1)
        limits_mw = unit.available_kw / 1000, unit.min_kw / 1000
        yield numbers[unit.bus], p_mw, q_mvar, most, least, set_pu, _BASE_MVA, in_service, *limits_mw, *rest


def _branch_row(branch: Branch, scenario: Scenario, numbers: Mapping[str, int]) -> Row:
    kv = scenario.network.bus(branch.to_bus).kv
    base_ohm = kv**2 / _BASE_MVA
    x_pu = _LEAST_IMPEDANCE_PU if _is_short(branch, scenario.network) else branch.x_ohm / base_ohm
    circuit = branch.r_ohm / base_ohm, x_pu, branch.b_us * base_ohm / 1e6
    rate_mva = kva_of(branch.rating_a or 0, kv) / 1000
    ratio = branch.tap if branch.kind == "transformer" or branch.tap != 1 else 0
    status = branch.closed and branch.id not in scenario.outages
    ends = numbers[branch.from_bus], numbers[branch.to_bus]
    return *ends, *circuit, rate_mva, 0, 0, ratio, branch.shift_deg, status, -360, 360


def _is_short(branch: Branch, network: Network) -> bool:
    base_ohm = network.bus(branch.to_bus).kv ** 2 / _BASE_MVA
    return math.hypot(branch.r_ohm, branch.x_ohm) < _LEAST_IMPEDANCE_PU * base_ohm


def _warnings(flow: FlowResult, renumbered: bool) -> list[str]:
    scenario, branches, held = flow.scenario, flow.scenario.network.branches, held_pu(flow)
    changes = {
        "The iron loss or leakage of branch {} is written as bus shunts, which MATPOWER does not count as "
        "loss.": [item.id for item in branches if item.g_us],
        "Branch {} is open at one end only: its charging is written as a bus shunt.": [
            item.id for item in branches if item.id in scenario.open and item.opens_at != "both" and item.b_us
        ],
        "Branch {} has next to no impedance, and is given a negligible reactance.": [
            item.id for item in branches if _is_short(item, scenario.network)
        ],
        "A case cannot say that branch {} has no switch, is locked or has failed.": [
            item.id for item in branches if item.kind != "transformer" and not scenario.can_operate(item.id)
        ],
        "A case holds no switchgear: the ends, kinds, names and remote control of the switches on branch {} "
        "are lost, and each will be read as a remote switch at both ends.": [
            item.id for item in branches if has_switchgear_data(item)
        ],
        "A case holds no customers and no critical loads, so those of bus {} are lost.": [
            bus.id for bus in scenario.network.buses if bus.customers is not None or bus.critical
        ],
        "The unit at bus {} cannot hold its set voltage. It is given the voltage that it reaches, so that "
        "the case has the same solution whether or not reactive limits are enforced.": [
            unit.bus
            for unit in scenario.generators
            if unit.holds_voltage and held[unit.bus] != unit.voltage_pu
        ],
    }
    warnings = [sentence.format(listed(ids)) for sentence, ids in changes.items() if ids]
    if renumbered:
        warnings.append("The buses are numbered anew, and their ids are kept in mpc.bus_name.")
    if any(item.id != str(number) for number, item in enumerate(branches, 1)):
        warnings.append("The branches keep their order, and are known by their row numbers.")
    return warnings
