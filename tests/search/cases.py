"""Small random problems whose limits bind, for comparing the search with enumeration."""

import random
from dataclasses import replace

from gridreconf.model import PRESETS, Generator, Scenario
from gridreconf.powerflow import power_flow
from tests.networks import random_network
from tests.oracles import every_configuration

KINDS = ("plain", "voltage", "rating", "islands", "reverse", "restricted", "outage", "curtailed")


def with_branches(scenario, change):
    network = scenario.network
    return scenario.replace(network=replace(network, branches=tuple(map(change, network.branches))))


def hard_case(seed, kind):
    rng = random.Random(f"{seed} {kind}")
    size, ties = (8, 2) if kind == "outage" else (11, 3)
    network = random_network(seed, size, ties, sources=rng.choice((1, 1, 2)), load_kw=500)
    scenario = Scenario(network, v_min_pu=0.8, v_max_pu=1.1)
    buses = [bus.id for bus in network.buses if not bus.is_source]
    ids = [branch.id for branch in network.branches]
    loss_weight, dg_weight = rng.choice(list(PRESETS.values()))
    if kind == "voltage":  # Reactance costs voltage and no loss, which sets the two at odds.
        scenario = with_branches(scenario, lambda line: replace(line, x_ohm=rng.choice((0.1, 4.0))))
    if kind in ("voltage", "rating"):
        states = list(every_configuration(scenario))
        least_loss = min(states, key=lambda state: state.loss_kw)
        if kind == "voltage":
            highest = max(state.min_voltage_pu for state in states)
            return scenario.replace(v_min_pu=(least_loss.min_voltage_pu + highest) / 2 - 1e-6)
        other = rng.choice(states)
        ratings = dict(zip(ids, other.current_a * 1.02 + rng.uniform(1, 20), strict=True))
        return with_branches(scenario, lambda line: replace(line, rating_a=float(ratings[line.id])))
    if kind == "islands":
        units = [
            Generator(bus, rng.uniform(500, 1500), "island", min_kw=rng.choice((0, 0, 300)))
            for bus in rng.sample(buses, rng.choice((1, 2)))
        ]
        return scenario.replace(
            generators=units, loss_weight=loss_weight, dg_weight=dg_weight, v_min_pu=rng.choice((0.9, 0.985))
        )
    if kind in ("reverse", "curtailed"):
        units = [
            Generator(
                bus, rng.uniform(1000, 4000), "connected", power_factor=0.95, curtailable=kind == "curtailed"
            )
            for bus in rng.sample(buses, 2)
        ]
        return scenario.replace(
            generators=units, loss_weight=loss_weight, dg_weight=dg_weight, v_max_pu=1.015
        )
    if kind == "restricted":
        fixed, bare = rng.sample(ids, 2), rng.sample(ids, 2)
        scenario = with_branches(
            scenario,
            lambda line: replace(
                line,
                switchable=line.id not in fixed,
                **({"r_ohm": 0.0, "x_ohm": 0.0} if line.id in bare else {}),
            ),
        )
        return scenario.replace(locked=rng.sample(ids, 2), max_operations=rng.choice((2, 3, 4)))
    if kind == "outage":
        units = [Generator(rng.choice(buses), rng.uniform(500, 900), "island")] * (rng.random() < 0.3)
        return scenario.replace(
            outages={rng.choice(ids[:3])},
            generators=units,
            v_min_pu=1 - (1 - power_flow(scenario).min_voltage_pu) * rng.uniform(0.9, 1.3),
            max_operations=rng.choice((None, None, 1, 3)),
        )
    return scenario
