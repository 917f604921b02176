"""The front of losses against unused DG."""

import dataclasses
import math
import threading
from collections.abc import Callable

from gridreconf import search
from gridreconf.model import PRESETS, Scenario, SearchOptions
from gridreconf.model.scenario import MOST_OPERATION_COST
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.search.ranking import weighted_unserved_kw

# Weights (loss, DG) that lead the search along the whole front. What it passes on the way fills the hollows.
_WEIGHTS = (*PRESETS.values(), (1.0, 0.3), (1.0, 0.1), (1.0, 0.03))
_SAME_KW = 1e-6
_DEFAULTS = SearchOptions()


def tradeoff(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Callable[[float], None] | None = None,
) -> tuple[FlowResult, ...]:
    """Feasible, non-dominated configurations by rising loss, scored with the scenario's own weights.

    Each holds the margin. With a price, the losses that are compared include the operations', so a point
    may be on the front for its few operations. A time limit is for the whole front. When stopped, it gives
    what it has.
    """
    present = (scenario.loss_weight, scenario.dg_weight)
    conflict = any(scenario.forms_island(unit) or unit.curtailable for unit in scenario.generators)
    weights = list(dict.fromkeys((present, *_WEIGHTS))) if conflict else [present]
    if options.time_limit_s is not None:  # A tenth is left for confirming the points.
        options = dataclasses.replace(options, time_limit_s=0.9 * options.time_limit_s / len(weights))
    price_kw = scenario.operation_cost / (scenario.loss_weight or 1.0)  # of loss
    seen: dict[frozenset[str], FlowResult] = {}
    for done, (loss_weight, dg_weight) in enumerate(weights, 1):
        weighted = scenario.replace(loss_weight=loss_weight, dg_weight=dg_weight)
        if done > 1:
            weighted = weighted.replace(operation_cost=min(loss_weight * price_kw, MOST_OPERATION_COST))
        each = dataclasses.replace(options, seed=options.seed + done - 1)
        for opened in search.visited_front(weighted, each, stop=stop):
            if opened not in seen:
                seen[opened] = power_flow(scenario.replace(open=opened))
        if progress:
            progress(done / len(weights))
        if stop and stop.is_set():
            break

    def priced_loss_kw(result: FlowResult) -> float:
        return result.loss_kw + price_kw * len(result.open ^ scenario.all_open)

    front = _non_dominated([result for result in seen.values() if result.holds_margin], priced_loss_kw)
    return tuple(sorted(front, key=lambda result: result.loss_kw))


def _non_dominated(results: list[FlowResult], loss_kw: Callable[[FlowResult], float]) -> list[FlowResult]:
    """Among those that serve most load. Of equals, the one found first."""
    least_unserved_kw = min(map(weighted_unserved_kw, results), default=0.0)
    serving = (each for each in results if weighted_unserved_kw(each) <= least_unserved_kw + _SAME_KW)
    front, least_unused_kw = [], math.inf
    for result in sorted(serving, key=lambda each: (round(loss_kw(each), 6), round(each.unused_dg_kw, 6))):
        if result.unused_dg_kw < least_unused_kw - _SAME_KW:
            front.append(result)
            least_unused_kw = result.unused_dg_kw
    return front
