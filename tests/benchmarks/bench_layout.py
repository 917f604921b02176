"""CPU time, size, connectors and crossings of the one-line layout, computed afresh.

    python -m tests.benchmarks.bench_layout [NETWORK ...]

With no NETWORK it takes the bundled networks and generated ones of up to 100,000 buses.
"""

import sys
import time

import numpy as np

from gridreconf.formats import bundled_networks, read
from gridreconf.layout import feeders_alone, with_moved_buses
from gridreconf.layout.schematic import draw
from gridreconf.model import Scenario
from gridreconf.powerflow import power_flow
from tests.layout import checker
from tests.layout.graphs import network_of
from tests.networks import utility_network

MOST_BUSES_CHECKED = 12_000


def networks(sources):
    for source in sources or bundled_networks():
        yield source, read(source).study.scenario.network
    if not sources:
        yield "chain", network_of([(bus, bus + 1) for bus in range(9_999)])
        yield "star", network_of([(0, bus + 1) for bus in range(1_000)])
        for buses in (1_000, 10_000, 100_000):
            yield "utility", utility_network(buses)


def timed(action, *arguments):
    started = time.process_time()
    return action(*arguments), time.process_time() - started


def largest_feeder(network):
    feeder = power_flow(Scenario(network)).topology.feeder
    largest = np.bincount(feeder[feeder >= 0]).argmax()
    return [network.buses[bus].id for bus in np.flatnonzero(feeder == largest)]


def main():
    print(
        "| Network | Buses | Layout, s | Largest feeder alone, s | Moving a bus, ms | Size | Width to height "
        "| Ties | Connectors | Crossings | Switches labelled |\n" + "|---" * 11 + "|"
    )
    for name, network in networks(sys.argv[1:]):
        geometry, seconds = timed(draw, network)
        _, focus_seconds = timed(feeders_alone, network, largest_feeder(network))
        bus = network.buses[len(network.buses) // 2].id
        x, y = geometry.buses[bus]
        _, move_seconds = timed(with_moved_buses, network, geometry, {bus: (x + 30, y + 10)})
        width, height = checker.size(geometry)
        crossings = checker.crossings(network, geometry) if len(network.buses) <= MOST_BUSES_CHECKED else "-"
        print(
            f"| {name} | {len(network.buses):,} | {seconds:.2f} | {focus_seconds:.2f} "
            f"| {1000 * move_seconds:.0f} | {width:,.0f} × {height:,.0f} | {width / height:.2f} "
            f"| {len(network.normally_open):,} | {len(geometry.connectors):,} | {crossings} "
            f"| {len(geometry.switch_labels) / len(network.branches):.0%} |"
        )


if __name__ == "__main__":
    main()
