"""Why switches move when they do in a day, and what a period is like, for an audience."""

import re
from itertools import pairwise

import numpy as np

from gridreconf.days.result import Change, Day
from gridreconf.model import text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.figures import LOSSES, NOTICED_KW, UNUSED_DG, gain_clause
from gridreconf.reporting.names import feeder_name
from gridreconf.reporting.transfers import load_at, transfer_sentences
from gridreconf.search.ranking import severity
from gridreconf.studies.tolerated import broken_limits

# Below this share of its peak, solar power that only falls is dusk, and not just the afternoon.
_LOW_SUN = 0.7
_SOLAR = re.compile(r"solar|(?<![a-z])(?:pv|sun)(?![a-z])", re.IGNORECASE)


def change_reason(day: Day, change: Change) -> str:
    """Such as 'The sun is setting, so the island at bus 110 hands 600.0 kW of load back to the grid.'

    It takes three flows: the period before, this one, and this one with the switches left as they were.
    """
    if change.isolates:
        return "The fault is isolated first."
    after, kept = power_flow(change.then), power_flow(change.then.replace(open=change.last.open))
    before = power_flow(change.last) if change.at else kept
    if island := _island_reason(day, change, before, after):
        return island
    how = " ".join(transfer_sentences(before, after)) or "Power takes another path, within the same feeders."
    if after.feasible and not kept.converged:
        return f"The network could not carry this hour’s load as it was. {how}"
    if after.feasible and (broken := broken_limits(kept)):
        worst = max(broken, key=severity)
        return f"Without switching, {worst.row.in_brief.format(worst.subject)} at this hour. {how}"
    if after.holds_margin and not kept.holds_margin and kept.feasible:
        return f"Switching keeps the {day.scenario.margin_pct:g}% margin for load. {how}"
    if max(LOSSES.gain(kept, after), UNUSED_DG.gain(kept, after)) >= NOTICED_KW:
        return f"{gain_clause(kept, after)}. {how}"
    return f"The network is made ready for the hours ahead. {how}"


def _net_load_kw(result: FlowResult, buses: Flags) -> float:
    """The load at those buses, less what connected generators give there."""
    index = result.scenario.network.bus_index
    inside = (each for each in result.generators if buses[index[each.unit.bus]])
    return loss_at(result, buses).load_kw - sum(
        each.output_kw for each in inside if each.unit.mode == "connected"
    )


def _island_reason(day: Day, change: Change, before: FlowResult, after: FlowResult) -> str:
    """Empty unless islands grow or shrink, on balance."""
    old, new = before.topology, after.topology
    taken, back = new.in_island & ~old.in_island, old.in_island & new.energised & ~new.in_island
    net_kw = _net_load_kw(after, taken) - _net_load_kw(after, back)
    if not abs(net_kw) >= NOTICED_KW:
        return ""
    grows = net_kw > 0
    # Taking in a connected generator relieves an island just as handing back load does.
    by_load = bool((taken if grows else back).any())
    state, moved = (after, taken) if grows == by_load else (before, back)
    heads = np.unique(state.topology.source[moved]).tolist()
    is_all = abs(loss_at(after, moved).load_kw - abs(net_kw)) < NOTICED_KW
    load = load_at(after, moved) if is_all else f"a net {text.kw(abs(net_kw))}"
    if len(heads) == 1:
        who, takes, hands = feeder_name(state, heads[0]), "takes", "hands"
    else:
        who, takes, hands = f"{len(heads):,} islands", "take", "hand"
    effect = f"{who} {takes} over {load} from the grid" if grows else f"{who} {hands} {load} back to the grid"
    if not by_load:
        effect = (
            f"{who} {hands} generation back to the grid" if grows else f"{who} {takes} in more generation"
        )
    cause = _cause(day, change.at, heads, np.isin(state.topology.source, heads), (before, after), grows=grows)
    return text.sentence(f"{cause}, so {effect}" if cause else effect)


def _cause(
    day: Day, at: int, heads: list[int], island: Flags, states: tuple[FlowResult, FlowResult], *, grows: bool
) -> str:
    """What has changed since the period before, if that explains it: the generators' power, or the load."""
    if not at:
        return ""
    buses = {day.scenario.network.buses[head].id for head in heads}
    units = [
        n for n, unit in enumerate(day.scenario.generators) if unit.bus in buses and unit.mode == "island"
    ]
    power_kw = [sum(period.scenario.generators[n].available_kw for n in units) for period in day.periods]
    way = 1 if grows else -1
    if way * (power_kw[at] - power_kw[at - 1]) >= NOTICED_KW:
        solar = all(_SOLAR.search(day.scenario.generators[n].profile) for n in units)
        if (
            solar
            and power_kw[at] < _LOW_SUN * max(power_kw)
            and _runs_down_to_nothing(power_kw[at::-1] if grows else power_kw[at:])
        ):
            return "the sun is rising" if grows else "the sun is setting"
        power = "solar power" if solar else "the power available"
        return f"{power} {'rises' if grows else 'falls'} to {text.kw(power_kw[at])}"
    was_kw, now_kw = (loss_at(state, island).load_kw for state in states)
    if was_kw > 0 and way * (was_kw - now_kw) >= 0.005 * was_kw:
        return f"demand {'falls' if grows else 'rises'} by {abs(now_kw / was_kw - 1):.0%}"
    return ""


def _runs_down_to_nothing(power_kw: list[float]) -> bool:
    """That tells dusk, or dawn read backward, from a cloud."""
    night = next((at for at, each in enumerate(power_kw) if each <= 0), None)
    return night is not None and all(later <= earlier for earlier, later in pairwise(power_kw[: night + 1]))


def period_words(day: Day, at: int) -> str:
    """Such as 'Demand is 8,785 kW, 60% of the peak. The network loses 71.9 kW (0.8%).'"""
    period, peak_kw = day.periods[at], max(each.load_kw for each in day.periods)
    if not np.isfinite(period.loss_kw):
        return "The power flow does not converge."
    if period.load_kw <= 0:
        return f"More power is fed in than is drawn, and {text.kw(period.loss_kw)} is lost in the network."
    share = (
        "the peak" if period.load_kw == peak_kw else f"{min(period.load_kw / peak_kw, 0.99):.0%} of the peak"
    )
    sentences = [f"Demand is {text.number(period.load_kw, 0, 'kW')}, {share}."]
    if period.unserved_kw >= NOTICED_KW:
        sentences.append(f"{text.kw(period.unserved_kw)} is without supply.")
    if period.generation_kw >= NOTICED_KW:
        sentences.append(f"Generators supply {period.generation_kw / period.load_kw:.0%} of it.")
    elif day.scenario.generators:
        sentences.append("The generators are idle.")
    sentences.append(f"The network loses {text.kw(period.loss_kw)} ({period.loss_kw / period.load_kw:.1%}).")
    return " ".join(sentences)
