"""One power flow, from a scenario to its result."""

import math
from collections.abc import Mapping

import numpy as np

from gridreconf.model import Branch, Bus, Network, Scenario
from gridreconf.powerflow import violations
from gridreconf.powerflow.cases import STATED
from gridreconf.powerflow.evaluator import EXACT, Evaluator, LoadedGrid
from gridreconf.powerflow.grid import branch_mask, curtailable_units, island_order, loads_kva, network_arrays
from gridreconf.powerflow.kernels import cache
from gridreconf.powerflow.kernels.entry import read_flows
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.powerflow.result import Floats, Flow, Phasors, Topology, UnitResult
from gridreconf.powerflow.topology import read_topology
from gridreconf.powerflow.units import KVA_BASE

# The loop matrix is dense: this many loops take 256 MB.
MOST_LOOPS = 4000


def prepare_kernels() -> None:
    def exercise() -> None:
        buses = (Bus("1", 1.0, source_pu=1.0), Bus("2", 1.0))
        solve_scenario(Scenario(Network(buses, (Branch("1", "1", "2", 1.0, 1.0),))), {})

    cache.prepare(exercise)


def solve_scenario(scenario: Scenario, parallel_kva: Mapping[int, complex]) -> Flow:
    network, loaded = scenario.network, LoadedGrid.of(scenario, [STATED])
    closed = ~branch_mask(network, scenario.all_open)
    evaluator = Evaluator(loaded, closed, 0, EXACT)
    evaluator.totals()
    if 0 < evaluator.loops <= MOST_LOOPS:
        evaluator = Evaluator(loaded, closed, evaluator.loops, EXACT)
        evaluator.totals()
    grid, work, _ = evaluator.arrays
    topology = read_topology(scenario, grid, work)
    leaders = _island_leaders(scenario, topology)
    parallel_kva = {at: power for at, power in parallel_kva.items() if at not in leaders}
    if parallel_kva:
        injected = np.zeros(len(network.buses), complex)
        for at, power in parallel_kva.items():
            injected[network.bus_index[scenario.generators[at].bus]] += power / KVA_BASE
        evaluator.add_demands(-injected)
        evaluator.totals()
    converged = bool(work.tally["converged"][0])
    voltage, power_kva, current_pu, loss_kw = _flows(grid, work, converged)
    voltage[~topology.energised] = math.nan
    magnitude = np.abs(voltage)
    supplied = magnitude[topology.energised]
    current_a = current_pu * network_arrays(network).base_current_a
    rating = grid.branches["rating"]
    loading = np.where(rating < math.inf, current_pu / rating, math.nan)
    units = _unit_results(scenario, work, topology, leaders, parallel_kva)
    load_kva = loads_kva(scenario)
    broken = [
        *violations.of_topology(scenario, topology),
        *violations.of_units(scenario, units),
        *violations.of_currents(scenario, current_a, loading),
        *violations.of_voltages(scenario, grid.buses["v_min"], grid.buses["v_max"], magnitude),
    ]
    total_loss_kw = float(loss_kw.sum())
    unused_kw = math.fsum(max(0.0, each.unit.available_kw - each.output_kw) for each in units)
    if not converged:
        total_loss_kw = unused_kw = math.nan
        loops = topology.loops if len(topology.loops) > MOST_LOOPS else ()
        broken.insert(0, violations.no_convergence(scenario, float(load_kva.real.sum()), loops))
    return Flow(
        scenario=scenario,
        converged=converged,
        loss_kw=total_loss_kw,
        unused_dg_kw=unused_kw,
        unserved_kw=math.fsum(section.load_kw for section in topology.dead_sections),
        objective=scenario.loss_weight * total_loss_kw + scenario.dg_weight * unused_kw,
        min_voltage_pu=float(supplied.min()),
        max_voltage_pu=float(supplied.max()),
        radial=all(loop.fixed for loop in topology.loops),
        feasible=not broken,
        violations=tuple(broken),
        generators=units,
        topology=topology,
        voltage_pu=voltage,
        load_kva=load_kva,
        power_kva=power_kva,
        current_a=current_a,
        loading=loading,
        branch_loss_kw=loss_kw,
    )


def _flows(grid: Grid, work: Work, converged: bool) -> tuple[Phasors, Phasors, Floats, Floats]:
    """Voltages (pu), and each branch's entering power (kVA), larger end current (pu) and loss (kW)."""
    count = len(grid.branches)
    voltage, power = np.zeros(len(grid.buses), complex), np.zeros(count, complex)
    current, loss = np.zeros(count), np.zeros(count)
    if converged:
        read_flows(grid.branches, work, voltage, power, current, loss)
    else:
        voltage[:] = power[:] = complex(math.nan, math.nan)
        current[:] = loss[:] = math.nan
    power *= KVA_BASE
    loss *= KVA_BASE
    return voltage, power, current, loss


def _island_leaders(scenario: Scenario, topology: Topology) -> set[int]:
    """The units that are the source of an island."""
    leader_at_bus: dict[int, int] = {}
    for at in island_order(scenario):
        bus = scenario.network.bus_index[scenario.generators[at].bus]
        if topology.source[bus] == bus:
            leader_at_bus.setdefault(bus, at)
    return set(leader_at_bus.values())


def _unit_results(
    scenario: Scenario, work: Work, topology: Topology, leaders: set[int], parallel: Mapping[int, complex]
) -> tuple[UnitResult, ...]:
    if not scenario.generators:
        return ()
    cuts_kw = dict(zip(curtailable_units(scenario), (work.cuts * KVA_BASE).tolist(), strict=True))
    known = 1.0 if work.tally["converged"][0] else math.nan
    regulated_kvar = iter((work.regulation["q"] * KVA_BASE * known).tolist())
    results = []
    for at, unit in enumerate(scenario.generators):
        bus = scenario.network.bus_index[unit.bus]
        kvar = next(regulated_kvar) if unit.holds_voltage else 0.0
        if at in leaders:
            power = complex(work.nodes["current"][work.place[bus]]).conjugate() * KVA_BASE * known
            results.append(UnitResult(unit, "islanded", power.real, power.imag))
        elif unit.mode == "island" and not scenario.forms_island(unit):
            results.append(UnitResult(unit, "off", 0.0, 0.0))
        elif unit.mode == "island":
            power = complex(parallel.get(at, 0))
            results.append(
                UnitResult(unit, "parallel" if at in parallel else "standby", power.real, power.imag)
            )
        elif not topology.energised[bus]:
            results.append(UnitResult(unit, "dead", 0.0, 0.0))
        else:
            cut_kw = cuts_kw.get(at, 0.0) * known
            output_kw = unit.available_kw - cut_kw
            kvar += output_kw * unit.kvar_per_kw
            results.append(UnitResult(unit, "curtailed" if cut_kw > 0 else "injecting", output_kw, kvar))
    return tuple(results)
