"""One power flow of the 135-bus system after a switch change, against two peers, in one run.

    python -m tests.benchmarks.bench_flow

Each solver gets the same radial states, one exchange from normal, on one thread, to 1e-8 pu.
"""

import time

import numpy as np
import pandapower as pp
import power_grid_model as pgm

import gridreconf
from gridreconf.powerflow.cases import STATED
from gridreconf.powerflow.evaluator import Evaluator, LoadedGrid, Precision
from gridreconf.powerflow.grid import branch_mask
from tests.oracles import newton_loss_kw, to_pandapower

TOLERANCE_PU = 1e-8


def neighbours(scenario):
    network, topology = scenario.network, gridreconf.flow(scenario).topology
    for tie in map(network.branch, sorted(scenario.open)):
        loop = topology.loop_between(network.bus_index[tie.from_bus], network.bus_index[tie.to_bus])
        for at in loop:
            yield scenario.open ^ {tie.id, network.branches[at].id}


def fastest(function, count, repeats=7):
    """The function's losses, and its least time in µs for each of `count` flows."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        losses_kw = function()
        times.append(time.perf_counter() - started)
    return np.array(losses_kw), 1e6 * min(times) / count


def kernel(scenario, masks):
    evaluator = Evaluator(LoadedGrid.of(scenario, [STATED]), masks[0], 0, Precision(TOLERANCE_PU, 100))

    def run():
        losses_kw = []
        for mask in masks:
            evaluator.closed[:] = mask
            losses_kw.append(1000 * evaluator.totals().loss)
        return losses_kw

    return run


def power_grid_model(network, masks, method):
    def table(kind, component, shape, **columns):
        array = pgm.initialize_array(kind, component, shape)
        for name, values in columns.items():
            array[name] = values
        return array

    buses, lines = network.buses, network.branches
    n, m = len(buses), len(lines)
    line_ids = n + np.arange(m)
    data = {
        "node": table("input", "node", n, id=np.arange(n), u_rated=[1000 * bus.kv for bus in buses]),
        "line": table(
            "input", "line", m, id=line_ids, from_status=1, to_status=1, c1=0, tan1=0,
            from_node=[network.bus_index[line.from_bus] for line in lines],
            to_node=[network.bus_index[line.to_bus] for line in lines],
            r1=[line.r_ohm for line in lines], x1=[line.x_ohm for line in lines],
        ),
        "sym_load": table(
            "input", "sym_load", n, id=n + m + np.arange(n), node=np.arange(n), status=1, type=0,
            p_specified=[1000 * bus.p_kw for bus in buses], q_specified=[1000 * bus.q_kvar for bus in buses],
        ),
        "source": table("input", "source", 1, id=2 * n + m, node=0, status=1, u_ref=1.0, sk=1e20),
    }  # fmt: skip
    model = pgm.PowerGridModel(data)
    update = {"line": table("update", "line", masks.shape, id=line_ids, from_status=masks, to_status=masks)}

    def run():
        result = model.calculate_power_flow(
            update_data=update,
            calculation_method=method,
            error_tolerance=TOLERANCE_PU,
            max_iterations=100,
            output_component_types={"line": ["p_from", "p_to"]},
        )["line"]
        return (result["p_from"] + result["p_to"]).sum(axis=1) / 1000

    return run


def pandapower(scenario, masks):
    net = to_pandapower(scenario)

    def loss_kw(mask):
        net.line["in_service"] = mask
        pp.runpp(net, tolerance_mva=TOLERANCE_PU)
        return newton_loss_kw(net)

    return lambda: [loss_kw(mask) for mask in masks]


if __name__ == "__main__":
    scenario = gridreconf.load()
    states = [
        state for state in neighbours(scenario) if gridreconf.flow(scenario.replace(open=state)).converged
    ]
    masks = np.array([~branch_mask(scenario.network, state) for state in states])
    solvers = {
        "gridreconf kernel, called from Python": (kernel(scenario, masks), len(masks)),
        "gridreconf.flow, with its full result": (
            lambda: [gridreconf.flow(scenario.replace(open=state)).loss_kw for state in states],
            len(masks),
        ),
        **{
            f"power-grid-model batch, {method}": (
                power_grid_model(scenario.network, masks, method),
                len(masks),
            )
            for method in ("iterative_current", "newton_raphson")
        },
        "pandapower": (pandapower(scenario, masks[:10]), 10),
    }
    print(f"{len(states)} states")
    ours, our_us = fastest(*next(iter(solvers.values())), repeats=50)
    for name, (run, count) in solvers.items():
        losses_kw, micros = fastest(run, count) if "kernel" not in name else (ours, our_us)
        apart_kw = np.abs(losses_kw - ours[:count]).max()
        print(f"{name:45}{micros:10.1f} µs {micros / our_us:8.1f}×   losses within {apart_kw:.0e} kW")
