"""The fast search against the classic one, over ten seeds, each stopping by itself.

python -m tests.benchmarks.bench_search [--seeds N] [NETWORK ...]
"""

import argparse
import statistics

from gridreconf import search
from gridreconf.formats import read
from gridreconf.model import PRESETS, SearchOptions

LOSSES_ONLY = ("baran33", "das70", "zhang118", "mantovani136", "sweden533")


def cases(sources):
    for source in sources or LOSSES_ONLY:
        scenario = read(source).study.scenario
        yield source, scenario.replace(v_min_pu=0.95 if source == "mantovani136" else 0.9)
    for name, (loss_weight, dg_weight) in () if sources else PRESETS.items():
        scenario = read("case3").study.scenario
        yield f"case3, {name.lower()}", scenario.replace(loss_weight=loss_weight, dg_weight=dg_weight)


def summary(scenario, method, seeds):
    runs = [search.solve(scenario, SearchOptions(method, seed)) for seed in range(1, seeds + 1)]
    values = [run.after.objective if run.after.feasible else float("inf") for run in runs]
    found_s = statistics.median(run.events[-2].seconds for run in runs)
    ended_s = [run.search_seconds for run in runs]
    return (
        f"{min(values):10.3f} {statistics.median(values):10.3f} {max(values):10.3f} "
        f"{found_s:8.3f} {statistics.median(ended_s):8.3f} {max(ended_s):8.3f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", metavar="NETWORK")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--method", choices=("fast", "classic"), action="append")
    args = parser.parse_args()
    search.warm_up()
    print(f"{'':33}{'best':>10} {'median':>10} {'worst':>10} {'found s':>8} {'ended s':>8} {'latest':>8}")
    for name, scenario in cases(args.sources):
        for method in args.method or ("fast", "classic"):
            print(f"{name[-24:]:25}{method:8}{summary(scenario, method, args.seeds)}", flush=True)
