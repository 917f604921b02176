"""Islands at random buses: short searches against long ones, and how soon a warm start is within limits.

python -m tests.benchmarks.bench_islands [--placements N] [NETWORK:KW ...]
"""

import argparse
import random
import statistics

from gridreconf import Generator, search
from gridreconf.formats import read
from gridreconf.model import SearchOptions

SHORT = {"0.1 s": SearchOptions(time_limit_s=0.1), "normal": SearchOptions()}
LONG = SearchOptions(seed=2, effort="thorough")


def placements(source, kw):
    """Endless scenarios with one to three islands that may be possible."""
    base, rng = read(source).study.scenario, random.Random(1)
    base = base if source == "mantovani136" else base.replace(v_min_pu=0.9)
    buses = [bus.id for bus in base.network.buses if not bus.is_source]
    while True:
        units = [Generator(bus, kw, "island") for bus in rng.sample(buses, rng.randint(1, 3))]
        scenario = base.replace(generators=units, loss_weight=rng.choice((1, 0.3)))
        if not any(search.island_obstacle(scenario, at) for at in range(len(units))):
            yield scenario


def measure(source, kw, count):
    gaps, warm_s, last = {name: [] for name in SHORT}, [], None
    for scenario in placements(source, kw):
        best = search.solve(scenario, LONG).after
        if not best.feasible:
            continue
        found = {name: search.solve(scenario, options).after for name, options in SHORT.items()}
        least = min(each.objective for each in (best, *found.values()) if each.feasible)
        for name, result in found.items():
            gaps[name].append(100 * (result.objective / least - 1) if result.feasible else float("inf"))
        events = search.solve(scenario, SHORT["0.1 s"], start=last).events
        warm_s.append(next((event.seconds for event in events if event.feasible), float("inf")))
        last = best.open
        if len(warm_s) == count:
            break
    for name, gap in gaps.items():
        print(
            f"{source:14}{name:8}{sum(each <= 1 for each in gap)} of {count} within 1%, worst {max(gap):.1f}%"
        )
    median_ms, most_ms = 1000 * statistics.median(warm_s), 1000 * max(warm_s)
    print(f"{source:14}warm    within limits after {median_ms:.1f} ms, at most {most_ms:.1f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    default = ["mantovani136:2000", "zhang118:2500", "das70:600"]
    parser.add_argument("sources", nargs="*", metavar="NETWORK:KW", default=default)
    parser.add_argument("--placements", type=int, default=20)
    args = parser.parse_args()
    search.warm_up()
    for each in args.sources:
        name, _, kw = each.rpartition(":")
        measure(name, float(kw), args.placements)
