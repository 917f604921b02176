"""Curtailment, against a grid of every cut, solved by a flow that shares no code with the product."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from gridreconf import Branch, Bus, Generator, Network, Scenario, flow
from tests.networks import random_network

KV = 11.0


def one_line(load_kw, *units, rating_a=None, **fields):
    buses = Bus("S", KV, source_pu=1.0), Bus("A", KV, load_kw)
    return Scenario(Network(buses, (Branch("L", "S", "A", 1.0, 1.0, rating_a=rating_a),)), units, **fields)


def test_a_full_cut_would_overload_the_line_the_other_way():
    result = flow(one_line(1000, Generator("A", 4000, "connected", curtailable=True), rating_a=40))
    # 40 A in phase with A's voltage, which the line's drop leads from the source's.
    phase_volts = math.sqrt((KV * 1000) ** 2 / 3 - 40**2) + 40
    assert result.generators[0].output_kw == pytest.approx(1000 + 3 * phase_volts * 40 / 1000, abs=0.01)
    assert result.feasible


def test_a_full_cut_would_overload_the_islands_unit():
    units = Generator("A", 100, "island", min_kw=90), Generator("A", 4000, "connected", curtailable=True)
    result = flow(one_line(600, *units, outages={"L"}))
    assert [each.output_kw for each in result.generators] == pytest.approx([90, 510], abs=0.01)
    assert result.feasible


def test_of_equal_units_the_first_is_cut():
    units = [Generator("A", 1500, "connected", curtailable=True)] * 3
    outputs = [each.output_kw for each in flow(one_line(1000, *units, rating_a=40)).generators]
    assert outputs == pytest.approx([0, 266.9, 1500], abs=0.1)


def test_a_flow_that_diverges_uncut_and_fully_cut_is_still_curtailed():
    result = flow(one_line(100_000, Generator("A", 400_000, "connected", curtailable=True)))
    assert result.feasible
    assert result.max_voltage_pu == pytest.approx(1.05)


def drawn_scenario(seed):
    """One to three curtailable units on a feeder or in an island, with limits that are often tight."""
    rng = random.Random(seed)
    ohm, load_kw = rng.choice((0.5, 2, 4)), rng.choice((200, 600, 1200))
    network = random_network(seed, rng.randint(3, 8), rng.choice((0, 0, 1)), load_kw=load_kw, ohm=ohm)
    lines = [replace(each, rating_a=rng.choice((None, rng.uniform(20, 200)))) for each in network.branches]
    hosts = [bus.id for bus in network.buses[1:]]
    units = []
    for _ in range(rng.randint(1, 3)):
        rating_kw, factor = rng.uniform(300, 6000), rng.choice((1, 1, 0.9, -0.9))
        least_kw = rng.choice((0, 0, rng.uniform(0, 0.2) * rating_kw))
        units.append(Generator(rng.choice(hosts), rating_kw, "connected", least_kw, factor, curtailable=True))
    outages = set()
    if rng.random() < 0.3:
        rating_kw = rng.uniform(100, 1500)
        least_kw, kva = rng.choice((0, 0.6 * rating_kw)), rng.choice((None, 1.5 * rating_kw))
        units.append(Generator(rng.choice(hosts), rating_kw, "island", least_kw, rating_kva=kva))
        outages = {each.id for each in lines if "b0" in (each.from_bus, each.to_bus)}
    lines = [replace(each, closed=True, switchable=False) for each in lines]
    network = replace(network, branches=tuple(lines))
    limits = {"v_min_pu": rng.choice((0.9, 0.97, 0.99)), "v_max_pu": rng.choice((1.005, 1.02, 1.05))}
    return Scenario(network, units, outages=outages, **limits)


def excess_of(scenario, outputs_kw):
    """The excess for each row of outputs of the connected units, by iterating on the impedance matrix."""
    lines = [each for each in scenario.network.branches if each.id not in scenario.outages]
    island = next((unit for unit in scenario.generators if unit.mode == "island"), None)
    index = scenario.network.bus_index
    incidence = np.zeros((len(lines), len(index)))
    for row, line in enumerate(lines):
        incidence[row, [index[line.from_bus], index[line.to_bus]]] = 1, -1
    series = np.array([KV**2 / complex(line.r_ohm, line.x_ohm) for line in lines])
    admittance = incidence.T * series @ incidence
    root = index[island.bus] if island else 0
    rest = [at for at in range(1, len(index)) if at != root]
    impedance = np.linalg.pinv(admittance[np.ix_(rest, rest)])
    demand = np.tile([complex(bus.p_kw, bus.q_kvar) for bus in scenario.network.buses], (len(outputs_kw), 1))
    for unit, output_kw in zip(scenario.generators, outputs_kw.T, strict=False):
        demand[:, index[unit.bus]] -= output_kw * complex(1, math.tan(math.acos(unit.power_factor)))
    voltage = np.ones_like(demand)
    for _ in range(100):
        last = voltage[:, rest]
        voltage[:, rest] = 1 - np.conj(demand[:, rest] / 1000 / last) @ impedance
        settled = np.abs(voltage[:, rest] - last).max(1) < 1e-11
        if settled.all():
            break

    def beyond(value, low, high):
        return np.maximum(0, np.maximum(low - value, value - high))

    excess = 10 * beyond(np.abs(voltage[:, rest]), scenario.v_min_pu, scenario.v_max_pu).sum(1)
    current_a = np.abs(voltage @ incidence.T * series) * 1000 / math.sqrt(3) / KV
    excess += beyond(current_a / [line.rating_a or math.inf for line in lines], 0, 1).sum(1)
    if island:
        given = np.conj(voltage @ admittance[root]) * 1000 + demand[:, root]
        excess += beyond(given.real, island.min_kw, island.rating_kw) / island.rating_kw
        excess += beyond(np.abs(given) / (island.rating_kva or math.inf), 0, 1)
    return np.where(settled, excess, math.inf)


def best_on_a_grid(scenario, near_kw=None):
    """The least excess and, with that, the most output: on a grid that closes in on its best point.

    With `near_kw` it keeps within 20 kW of those outputs.
    """
    units = [unit for unit in scenario.generators if unit.curtailable]
    least, most = np.array([(unit.min_kw, unit.rating_kw) for unit in units]).T
    if near_kw is not None:
        least, most = np.maximum(least, near_kw - 20), np.minimum(most, near_kw + 20)
    low, high = least, most
    for _ in range(10):
        points = np.array(list(itertools.product(*np.linspace(low, high, (0, 101, 21, 9)[len(units)]).T)))
        excess = excess_of(scenario, points)
        best = np.lexsort((-points.sum(1), excess.round(9)))[0]
        reach = (high - low) / 4
        low, high = np.maximum(least, points[best] - reach), np.minimum(most, points[best] + reach)
    return excess[best], points[best].sum()


def check_against_the_grid(seed):
    """Give whether cuts were needed and sufficed."""
    scenario = drawn_scenario(seed)
    result = flow(scenario)
    if result.topology.energised[1:].sum() < len(scenario.network.buses) - 1:
        return False
    least_excess, most_kw = best_on_a_grid(scenario)
    if least_excess == math.inf:
        return False
    assert result.converged
    units = [each for each in result.generators if each.unit.curtailable]
    assert all(each.unit.min_kw - 1e-6 <= each.output_kw <= each.unit.rating_kw for each in units)
    outputs_kw = np.array([[each.output_kw for each in units]])
    assert excess_of(scenario, outputs_kw)[0] <= least_excess * 1.001 + 1e-6
    if least_excess == 0:
        assert result.feasible
        # The problem is not convex: a far split of the cuts may have more losses, and so more output.
        assert outputs_kw.sum() >= 0.98 * most_kw
        excess_near, most_near_kw = best_on_a_grid(scenario, outputs_kw[0])
        assert excess_near > 0 or outputs_kw.sum() >= most_near_kw - 0.05
    return result.feasible and any(each.state == "curtailed" for each in units)


def test_no_cuts_on_a_grid_are_better():
    assert sum(map(check_against_the_grid, range(150))) > 40
