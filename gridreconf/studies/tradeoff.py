"""The front of losses against unused DG."""

import dataclasses
import math
import threading
from collections.abc import Callable, Iterable

from gridreconf import search
from gridreconf.model import PRESETS, Scenario, SearchOptions
from gridreconf.powerflow import FlowResult, power_flow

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

    A time limit is for the whole front. When stopped, it gives what it has.
    """
    present = (scenario.loss_weight, scenario.dg_weight)
    conflict = any(unit.mode == "island" or unit.curtailable for unit in scenario.generators)
    weights = list(dict.fromkeys((present, *_WEIGHTS))) if conflict else [present]
    if options.time_limit_s is not None:  # A tenth is left for confirming the points.
        options = dataclasses.replace(options, time_limit_s=0.9 * options.time_limit_s / len(weights))
    seen: dict[frozenset[str], FlowResult] = {}
    for done, (loss_weight, dg_weight) in enumerate(weights, 1):
        weighted = scenario.replace(loss_weight=loss_weight, dg_weight=dg_weight)
        each = dataclasses.replace(options, seed=options.seed + done - 1)
        for opened in search.visited_front(weighted, each, share=2.0 / len(weights), stop=stop):
            if opened not in seen:
                seen[opened] = power_flow(scenario.replace(open=opened))
        if progress:
            progress(done / len(weights))
        if stop and stop.is_set():
            break
    return _non_dominated([result for result in seen.values() if result.feasible])


def _non_dominated(results: list[FlowResult]) -> tuple[FlowResult, ...]:
    """Among those that serve most load. Of equals, the one found first."""
    least_unserved_kw = min((result.unserved_kw for result in results), default=0.0)
    serving: Iterable[FlowResult] = (r for r in results if r.unserved_kw <= least_unserved_kw + _SAME_KW)
    front, least_unused_kw = [], math.inf
    for result in sorted(serving, key=lambda each: (round(each.loss_kw, 6), round(each.unused_dg_kw, 6))):
        if result.unused_dg_kw < least_unused_kw - _SAME_KW:
            front.append(result)
            least_unused_kw = result.unused_dg_kw
    return tuple(front)
