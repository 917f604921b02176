"""Where a connected unit does most good, with the switches as they stand."""

import threading
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cmp_to_key, partial
from operator import attrgetter
from typing import Any, Literal

import numpy as np

from gridreconf.model import Generator, InputError, Scenario, text
from gridreconf.model.checks import require_number
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.search.ranking import Score, compare, severity, weights_of
from gridreconf.studies.limits import broken_limits, describe
from gridreconf.studies.sensitivity import estimate
from gridreconf.studies.tolerated import Tolerated
from gridreconf.studies.work import Progress, report_progress

LISTED = 10
# Exact flows are made for this many buses solved, and for no fewer sites than `_FEWEST_FLOWS`.
_BUDGET_BUSES = 1_500_000
_FEWEST_FLOWS = 30

Standing = Literal["within limits", "no worse", "breaks a limit"]


@dataclass(frozen=True, slots=True)
class Site:
    """A unit's effect at one bus, by an exact flow. `gain` is the fall in the objective.

    'no worse' means that limits are still broken, but none further than without the unit.
    """

    bus: str
    loss_saved_kw: float
    gain: float
    min_voltage_pu: float
    max_voltage_pu: float
    standing: Standing
    verdict: str


@dataclass(frozen=True, eq=False)
class Siting:
    """The `best` sites, limits first, and the `gains` at every live bus; those not `exact` are estimates.

    Where other units give way to the new one, the gains are `by_objective`; else they are kW of
    loss saved, which ranks the same.
    """

    scenario: Scenario
    rating_kw: float
    power_factor: float
    best: tuple[Site, ...]
    gains: Mapping[str, float]
    exact: frozenset[str]
    by_objective: bool
    method: str

    def unit_at(self, bus: str) -> Generator:
        return Generator(bus, self.rating_kw, "connected", power_factor=self.power_factor)

    def as_json(self) -> dict[str, Any]:
        return {
            "rating_kw": self.rating_kw,
            "method": self.method,
            "sites": [asdict(site) for site in self.best],
            "gains_are": "objective" if self.by_objective else "loss_saved_kw",
            "gains": dict(self.gains),
            "estimated": [bus for bus in self.gains if bus not in self.exact],
        }


def best_sites(
    scenario: Scenario,
    rating_kw: float,
    *,
    power_factor: float = 1.0,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Siting:
    """Try the unit at every live bus; on a large network, at those that an estimate favours."""
    require_number("The unit's size (kW)", rating_kw, 0, above=True)
    base, buses = power_flow(scenario), scenario.network.buses
    if not base.converged:
        raise InputError(base.violations[0].message)
    live = [at for at in np.flatnonzero(base.topology.energised).tolist() if not buses[at].is_source]
    if not live:
        raise InputError("No bus on a feeder has supply, so a unit has nowhere to go. Close a switch.")
    by_objective = scenario.dg_weight > 0 and any(
        each.state == "islanded" or each.unit.curtailable for each in base.generators
    )

    def unit_at(bus: int) -> Generator:
        return Generator(buses[bus].id, rating_kw, "connected", power_factor=power_factor)

    gains: dict[str, float] = {}
    flows_a_site = 3 if scenario.margin_pct else 1
    tried, most = live, max(_FEWEST_FLOWS, _BUDGET_BUSES // (len(buses) * flows_a_site))
    if len(live) > most:
        saved_kw, gain, risky = estimate(base, unit_at(live[0]))
        guess = gain if by_objective else saved_kw
        gains = {buses[at].id: float(guess[at]) for at in live}
        tried = sorted(live, key=lambda at: (risky[at], -guess[at], -saved_kw[at]))[:most]
    scores: dict[Site, Score] = {}
    for done, bus in enumerate(tried, 1):
        result = power_flow(scenario.replace(generators=(*scenario.generators, unit_at(bus))))
        if result.converged:
            site, scores[site] = assess(buses[bus].id, base, result)
        else:
            gains.pop(buses[bus].id, None)
        report_progress(done / len(tried), stop, progress)
    if not scores:
        raise InputError(f"With {text.kw(rating_kw)} the power flow converges at no bus. Try a smaller unit.")
    rank = cmp_to_key(partial(compare, weights=weights_of(scenario)))
    sites = sorted(scores, key=lambda site: rank(scores[site]))
    gains |= {site.bus: site.gain if by_objective else site.loss_saved_kw for site in sites}
    exact, method = frozenset(site.bus for site in sites), _method(len(live), len(tried), len(sites))
    method += f" Limits are also checked with {scenario.margin_pct:g}% more and less load." * bool(
        scenario.margin_pct
    )
    return Siting(
        scenario, rating_kw, power_factor, tuple(sites[:LISTED]), gains, exact, by_objective, method
    )


def assess(bus: str, base: FlowResult, result: FlowResult) -> tuple[Site, Score]:
    """Compare two converged flows, without and with the unit, at the stated load and within the margin.

    In the score, the excess is only what the unit makes worse. Any limit that stays broken is a shortfall.
    """
    broken, in_margin, before = broken_limits(result), result.margin_violations, Tolerated(base)
    worse, in_margin_before = before.exceeded(result), Tolerated(base, read=attrgetter("margin_violations"))
    # A limit that was broken at the stated load, and now is only within the margin, has got better.
    worse_in_margin = [
        v for v in in_margin_before.exceeded(result) if (v.kind, v.element) not in before.violations
    ]
    standing: Standing = "no worse" if broken or in_margin else "within limits"
    if worse or worse_in_margin:
        standing = "breaks a limit"
        verdict = " ".join(describe(worse or worse_in_margin)) or worse_in_margin[0].message
    elif broken:
        verdict = f"{text.counted(len(broken), 'violation')} left, none worse."
    else:
        verdict = (
            f"Within limits, but not with the {base.scenario.margin_pct:g}% margin."
            if in_margin
            else "Within limits."
        )
    site = Site(
        bus,
        base.loss_kw - result.loss_kw,
        base.objective - result.objective,
        result.min_voltage_pu,
        result.max_voltage_pu,
        standing,
        verdict,
    )
    shortfall = bool(broken or in_margin) + sum(map(severity, worse_in_margin))
    return site, Score(
        before.excess(result), shortfall, 0.0, result.loss_kw / 1000, result.unused_dg_kw / 1000, 0
    )


def _method(live: int, tried: int, solved: int) -> str:
    method = f"Exact at {text.counted(live, 'bus')}, with the switches as they stand."
    if tried < live:
        method = (
            f"Exact at the {tried:,} most promising of {live:,} buses, those listed among them; "
            "the other gains are estimates. The switches stay as they stand."
        )
    if solved < tried:
        method += f" Left out: {text.counted(tried - solved, 'bus')} where the flow does not converge."
    return method
