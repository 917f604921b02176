"""The electrical limits in a few sentences: those that a state breaks, and those that the data lack."""

from collections.abc import Iterable

from gridreconf.model import Scenario, text
from gridreconf.model.network import DEFAULT_V_MAX_PU, DEFAULT_V_MIN_PU
from gridreconf.powerflow.kinds import Violation, by_kind
from gridreconf.search.ranking import severity


def describe(violations: Iterable[Violation]) -> list[str]:
    """A sentence for the worst of each kind, with the number of others like it."""
    sentences = []
    for alike in by_kind(each for each in violations if each.row.limit):
        worst = max(alike, key=severity)
        among = f" (worst of {text.counted(len(alike), worst.row.noun)})" if len(alike) > 1 else ""
        sentences.append(text.sentence(worst.clause() + among))
    return sentences


def caveats(scenario: Scenario) -> list[str]:
    """Sentences on what a verdict cannot check and what it assumes. Empty where the data have it all."""
    sentences, unrated, branches = [], _unrated(scenario), len(scenario.network.branches)
    if 0 < unrated < branches:
        sentences.append(
            f"Current is not checked in {unrated:,} of {branches:,} branches: the data give no rating."
        )
    elif unrated:
        sentences.append("Currents are not checked: no branch has a rating.")
    low, high = _unlimited(scenario)
    buses = sum(not bus.is_source for bus in scenario.network.buses)

    def where(count: int) -> str:
        return "" if count == buses else f" at {count:,} of {buses:,} buses"

    if low and low == high:
        band = f"{DEFAULT_V_MIN_PU:g} to {DEFAULT_V_MAX_PU:g} pu"
        return [*sentences, f"Voltage limits of {band} are assumed{where(low)}."]
    for side, limit_pu, count in (("A lower", DEFAULT_V_MIN_PU, low), ("An upper", DEFAULT_V_MAX_PU, high)):
        if count:
            sentences.append(f"{side} voltage limit of {limit_pu:g} pu is assumed{where(count)}.")
    return sentences


def limits_checked(scenario: Scenario) -> str:
    """What a state that breaks no limit is within: 'all limits' only where there are no `caveats`."""
    unrated, assumed = _unrated(scenario), any(_unlimited(scenario))
    voltages = "assumed voltage limits" if assumed else "voltage limits"
    if not unrated:
        return f"ratings and {voltages}" if assumed else "all limits"
    return voltages if unrated == len(scenario.network.branches) else f"known ratings and {voltages}"


def _unrated(scenario: Scenario) -> int:
    return [branch.rating_a for branch in scenario.network.branches].count(None)


def _unlimited(scenario: Scenario) -> tuple[int, int]:
    """The buses whose lower, and whose upper, voltage limit is the default. A substation has neither."""
    buses = [bus for bus in scenario.network.buses if bus.source_pu is None]
    low = [bus.v_min_pu for bus in buses].count(None) if scenario.v_min_pu is None else 0
    high = [bus.v_max_pu for bus in buses].count(None) if scenario.v_max_pu is None else 0
    return low, high
