"""Where a connected unit does most good, with the switches as they stand."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cmp_to_key, partial
from operator import attrgetter
from typing import Literal

import numpy as np

from gridreconf.model import Generator, InputError, Scenario, text
from gridreconf.model.checks import require_number
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.kinds import Violation
from gridreconf.powerflow.units import KVA_BASE
from gridreconf.search.ranking import Score, compare, severity, weights_of
from gridreconf.studies.tolerated import Tolerated, broken_limits
from gridreconf.studies.work import Progress, report_progress

LISTED = 10
# Exact flows are made for this many buses solved, and for no fewer sites than `_FEWEST_FLOWS`.
_BUDGET_BUSES = 1_500_000
_FEWEST_FLOWS = 30


@dataclass(frozen=True, slots=True)
class Site:
    """A unit's effect at one bus, by an exact flow. `gain` is the fall in the objective.

    The `worsened` limits are broken further than without the unit. `violations` counts all that are broken.
    """

    bus: str
    loss_saved_kw: float
    gain: float
    min_voltage_pu: float
    max_voltage_pu: float
    worsened: tuple[Violation, ...]
    violations: int
    missed_margin_pct: float

    @property
    def standing(self) -> Literal["within limits", "no worse", "breaks a limit"]:
        if self.worsened:
            return "breaks a limit"
        return "no worse" if self.violations or self.missed_margin_pct else "within limits"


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
    live_buses: int
    tried: int

    def unit_at(self, bus: str) -> Generator:
        return Generator(bus, self.rating_kw, "connected", power_factor=self.power_factor)


def best_sites(
    scenario: Scenario,
    rating_kw: float,
    *,
    power_factor: float = 1.0,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Siting:
    """Try the unit at every live bus; on a large network, at those that an estimate favours."""
    require_number("The generator's size (kW)", rating_kw, 0, above=True)
    base, buses = power_flow(scenario), scenario.network.buses
    if not base.converged:
        raise InputError(base.violations[0].message)
    live = [at for at in np.flatnonzero(base.topology.energised).tolist() if not buses[at].is_source]
    if not live:
        raise InputError("No bus on a feeder has supply, so a generator has nowhere to go. Close a switch.")
    by_objective = scenario.dg_weight > 0 and any(
        each.state == "islanded" or each.unit.curtailable for each in base.generators
    )

    def unit_at(bus: int) -> Generator:
        return Generator(buses[bus].id, rating_kw, "connected", power_factor=power_factor)

    gains: dict[str, float] = {}
    flows_a_site = 3 if scenario.margin_pct else 1
    tried, most = live, max(_FEWEST_FLOWS, _BUDGET_BUSES // (len(buses) * flows_a_site))
    if len(live) > most:
        from gridreconf.studies.sensitivity import estimate  # It loads numba, unlike this module.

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
        raise InputError(
            f"With {text.kw(rating_kw)} the power flow converges at no bus. Try a smaller generator."
        )
    rank = cmp_to_key(partial(compare, weights=weights_of(scenario)))
    sites = sorted(scores, key=lambda site: rank(scores[site]))
    gains |= {site.bus: site.gain if by_objective else site.loss_saved_kw for site in sites}
    exact, best = frozenset(site.bus for site in sites), tuple(sites[:LISTED])
    return Siting(scenario, rating_kw, power_factor, best, gains, exact, by_objective, len(live), len(tried))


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
    site = Site(
        bus,
        base.loss_kw - result.loss_kw,
        base.objective - result.objective,
        result.min_voltage_pu,
        result.max_voltage_pu,
        tuple(worse or worse_in_margin),
        len(broken),
        base.scenario.margin_pct if in_margin else 0.0,
    )
    shortfall = bool(broken or in_margin) + sum(map(severity, worse_in_margin))
    return site, Score(
        before.excess(result), shortfall, 0.0, result.loss_kw / KVA_BASE, result.unused_dg_kw / KVA_BASE, 0
    )
