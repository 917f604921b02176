"""How long a switching order, the best sites and a report take.

    python -m tests.benchmarks.bench_studies [NETWORK ...]

With no NETWORK it takes the 135-bus system, published case 3 and a generated network of 10,560 buses.
The order leads to the search's answer. Times are CPU seconds, with the kernels loaded.
"""

import sys
import tempfile
import time
from pathlib import Path

from gridreconf.formats import read
from gridreconf.gui.report import write_report
from gridreconf.model import Scenario, SearchOptions
from gridreconf.reporting.order import switching_plan
from gridreconf.reporting.report import Subject, compose
from gridreconf.search import solve
from gridreconf.studies.siting import best_sites
from tests.networks import utility_network


def timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


def measure(name, scenario):
    solution = solve(scenario, SearchOptions(effort="quick"))
    plan, plan_s = timed(switching_plan, scenario, solution.after.open)
    sites, sites_s = timed(best_sites, scenario, 1000)
    with tempfile.TemporaryDirectory() as folder:
        _, report_s = timed(
            lambda: write_report(
                compose(Subject(solution.proposal, solution.events)), Path(folder, "report.html")
            )
        )
    print(f"{name}\n  order  {plan_s:6.2f} s  {plan.summary}")
    print(f"  sites  {sites_s:6.2f} s  {len(sites.exact)} of {len(sites.gains)} buses exact")
    print(f"  report {report_s:6.2f} s  as HTML, with its order and layout")


if __name__ == "__main__":
    for source in sys.argv[1:] or ["losses-only", "case3"]:
        measure(source, read(source).study.scenario)
    if not sys.argv[1:]:
        measure("10,560 buses, generated", Scenario(utility_network(10_560)))
