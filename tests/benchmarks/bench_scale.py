"""How time and memory grow with the network. Each size runs in a process of its own. Linux and macOS.

python -m tests.benchmarks.bench_scale [BUSES ...]
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import gridreconf
from gridreconf import formats, layout, search
from tests.networks import utility_network

COLUMNS = ("buses", "read s", "flow ms", "search s", "saved %", "peak MB", "layout s", "peak MB")


def timed(function, *arguments):
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def write(buses, folder):
    formats.export(gridreconf.Scenario(utility_network(buses)), folder)


def measure(buses, folder):
    search.warm_up()
    scenario, read_s = timed(gridreconf.load, folder)
    scenario = scenario.replace(v_min_pu=0.9)
    flow_s = min(timed(gridreconf.flow, scenario)[1] for _ in range(3))
    solution, search_s = timed(gridreconf.solve, scenario)
    saved, solved_mb = 100 * (1 - solution.after.loss_kw / solution.before.loss_kw), peak_mb()
    _, layout_s = timed(layout.one_line, scenario.network)
    figures = (read_s, 1000 * flow_s, search_s, saved, solved_mb, layout_s, peak_mb())
    print(f"{buses:10,}", *(f"{figure:9.2f}" for figure in figures), flush=True)


if __name__ == "__main__":
    print("", *(f"{column:>9}" for column in COLUMNS))
    for size in map(int, sys.argv[1:] or (1000, 10_000, 100_000)):
        with tempfile.TemporaryDirectory() as scratch:
            for step in (write, measure):
                process = multiprocessing.get_context("spawn").Process(
                    target=step, args=(size, Path(scratch, "t"))
                )
                process.start()
                process.join()
