"""How long restorations and the screening of every fault take.

    python -m tests.benchmarks.bench_faults [NETWORK ...]

With no NETWORK it takes the 135-bus and the 533-bus systems, and a generated network of 10,560 buses.
Restorations have the default cap of 10 operations. They follow a fault on each closed branch, or on a large
network on 40 of the most loaded. Times are wall seconds, with the kernels loaded.
"""

import statistics
import sys
import time

import numpy as np

from gridreconf.formats import read
from gridreconf.model import Scenario
from gridreconf.powerflow import power_flow
from gridreconf.reporting.order import plan_for, way_back
from gridreconf.restoration.restoring import plan_work, restore
from gridreconf.restoration.screening import contingency
from tests.networks import utility_network


def work_seconds(scenario, branch_id):
    """The window's first answer, its order and its way back."""
    started = time.perf_counter()
    proposal = plan_work(scenario, [branch_id], effort="quick").proposal()
    plan_for(proposal), way_back(proposal)
    return time.perf_counter() - started


def measure(name, scenario):
    flow, size = power_flow(scenario), len(scenario.network.buses)
    by_load = np.argsort(-abs(flow.power_kva))[: np.count_nonzero(flow.topology.closed)]
    chosen = by_load if size < 200 else by_load[: size // 4 : size // 160][:40]
    found = [restore(scenario, [scenario.network.branches[at].id]) for at in chosen]
    seconds, proven = (
        [each.search_seconds for each in found],
        sum(each.proven and each.best.fewest for each in found),
    )
    times = f"median {statistics.median(seconds):.3f} s, longest {max(seconds):.3f} s"
    print(f"{name}\n  one restoration: {times}; {proven} of {len(found)} proven")
    seconds = [work_seconds(scenario, scenario.network.branches[at].id) for at in chosen]
    print(
        f"  planned work, with both orders: median {statistics.median(seconds):.3f} s, "
        f"longest {max(seconds):.3f} s"
    )
    if size < 1000:
        every = contingency(scenario.replace(max_operations=5 if size < 200 else 3))
        print(
            f"  every fault, up to {every.max_operations} operations: {every.search_seconds:.2f} s;", end=""
        )
        print(f" {sum(each.proven for each in every.faults)} of {len(every.faults)} proven")


if __name__ == "__main__":
    for source in sys.argv[1:] or ["mantovani136", "sweden533"]:
        measure(source, read(source).study.scenario)
    if not sys.argv[1:]:
        measure("10,560 buses, generated", Scenario(utility_network(10_560)))
