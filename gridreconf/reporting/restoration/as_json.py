"""A restoration's options and a contingency study, as plain values."""

from typing import Any

from gridreconf.reporting.limits import caveats
from gridreconf.reporting.restoration.reasons import worded_areas
from gridreconf.reporting.restoration.work import interrupted
from gridreconf.restoration.result import Restoration, RestorationOption
from gridreconf.restoration.screening import Contingency


def of_option(option: RestorationOption) -> dict[str, Any]:
    in_order = option.after.scenario.network.in_order
    return {
        "operations": option.operations,
        "unserved_kw": option.unserved_kw,
        "restored_kw": option.restored_kw,
        "critical_unserved_kw": option.unserved.critical_kw,
        "unserved_customers": option.unserved.customers,
        **{name: in_order(getattr(option, name)) for name in ("open", "to_close", "to_open")},
        "to_start": sorted(option.to_start),
        "needs_reclosed_units": bool(option.premature),
        "proven_fewest": option.fewest,
        "dead": [area._asdict() for area in worded_areas(option)],
    }


def of_work(found: Restoration) -> dict[str, Any]:
    """What planned work adds to the keys of a restoration."""
    scenario, left = found.isolated.scenario, interrupted(found, found.best)
    return {
        "work": scenario.network.in_order(scenario.job),
        "points": [each._asdict() for each in found.points],
        "interrupted_kw": left.load_kw,
        "interrupted_customers": left.customers,
    }


def of_contingency(found: Contingency) -> dict[str, Any]:
    in_order = found.scenario.network.in_order
    names = ("branch", "lost_kw", "unserved_kw", "operations", "feasible", "proven")
    counts = ("critical_unserved_kw", "lost_customers", "unserved_customers")
    return {
        "search_seconds": found.search_seconds,
        "max_operations": found.max_operations,
        "mean_unserved_kw": found.mean_unserved_kw,
        "caveats": caveats(found.scenario),
        "skipped": found.skipped,
        "faults": [
            {name: getattr(each, name) for name in (*names, *counts)} | {"open": in_order(each.open)}
            for each in found.faults
        ],
    }
