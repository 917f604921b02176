"""A day's search as the number of periods grows: python -m tests.benchmarks.bench_day [PERIODS ...]

The solar example with its units connected, its shapes stretched over so many equal periods of one day.
"""

import sys
import time
import tracemalloc
from dataclasses import replace

import numpy as np

import gridreconf
from gridreconf import days
from gridreconf.model import Profiles


def in_periods(scenario, count):
    old, hours = scenario.profiles, np.arange(count) * 24 / count
    factors = [np.interp(hours, range(24), column, period=24).tolist() for column in old.factors]
    return scenario.replace(
        profiles=Profiles([f"{each:g}" for each in hours], [24 / count] * count, old.names, factors)
    )


def main():
    example = gridreconf.load("solar-day")
    units = tuple(replace(unit, mode="connected") for unit in example.generators)
    days.warm_up()
    print("periods  seconds  CPU s  peak MB  objective  operations")
    for count in map(int, sys.argv[1:] or (24, 240, 2000)):
        scenario = in_periods(example.replace(generators=units, operation_cost=2), count)
        began = time.process_time()
        day = days.best_day(scenario)
        cpu_s = time.process_time() - began
        tracemalloc.start()
        days.best_day(scenario)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        cost = f"{day.search_seconds:8.2f} {cpu_s:6.2f} {peak_mb:8.1f}"
        print(f"{count:7} {cost} {day.objective:10.1f} {day.operations:11}")


if __name__ == "__main__":
    main()
