"""Charts as plain data, which `gui.plotting.ChartPlot` draws for the window and for the report alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags, Floats
from gridreconf.reporting.figures import LOSSES, OBJECTIVE, UNUSED_DG, Figure
from gridreconf.search import SearchEvent
from gridreconf.studies.sensitivity import path_sums

Style = Literal["solid", "dashed", "dotted", "segments", "crosses"]
# What stands for each style in a key that is written as text.
SAMPLES: dict[Style, str] = {"solid": "━━", "dashed": "╍╍", "dotted": "┈┈", "segments": "━━", "crosses": "×"}

# A trace whose values span more than this factor gets a logarithmic scale.
_LOGARITHMIC_FROM = 4.0
# On that scale, whatever is this much smaller than the largest value rests on the floor.
_DEPTH = 1e-4
_MOST_CROSSES = 40
# A voltage limit further than this from every bus would only squeeze the curves.
_LIMIT_IN_VIEW_PU = 0.06, 0.03


@dataclass(frozen=True, eq=False)
class Series:
    """A line through the points, but for 'segments', which joins them in pairs, and 'crosses'.

    `colour` is a field of the theme, or #rrggbb. With a `name`, the series is in the key. NaN leaves a gap.
    """

    name: str
    x: Floats
    y: Floats
    colour: str = "accent"
    style: Style = "solid"
    width: float = 1.5


@dataclass(frozen=True, eq=False)
class Chart:
    """Later series lie on top. Ticks name places on an axis, in place of round numbers."""

    x_label: str
    y_label: str
    series: tuple[Series, ...]
    logarithmic: bool = False
    x_ticks: tuple[tuple[float, str], ...] = ()
    y_ticks: tuple[tuple[float, str], ...] = ()


# The figures of a trace, each with its line's colour, style and width.
TRACED: tuple[tuple[Figure, str, Style, float], ...] = (
    (OBJECTIVE, "accent", "solid", 2.5),
    (LOSSES, "text", "dashed", 1.5),
    (UNUSED_DG, "good", "dotted", 1.5),
)


def trace_chart(events: Sequence[SearchEvent]) -> Chart:
    """The objective and its terms at each step of a search. The last series marks steps outside limits."""
    steps = np.arange(len(events), dtype=float)
    lines = [
        Series(
            figure.name,
            steps,
            np.array([getattr(event, figure.key) for event in events], float),
            colour,
            style,
            width,
        )
        for figure, colour, style, width in TRACED
        if figure is not UNUSED_DG or any(event.unused_dg_kw > 0 for event in events)
    ]
    every = np.concatenate([line.y for line in lines])
    low, high = every[every > 0].min(initial=np.inf), every[every > 0].max(initial=0)
    if logarithmic := bool(high > _LOGARITHMIC_FROM * low):
        floor = max(low, high * _DEPTH) / (2 if (every == 0).any() else 1)
        lines = [replace(line, y=np.maximum(line.y, floor)) for line in lines]
    outside = np.flatnonzero([not event.feasible and np.isfinite(event.objective) for event in events])
    outside = outside[:: len(outside) // _MOST_CROSSES + 1]
    crosses = Series("Outside limits", steps[outside], lines[0].y[outside], "alarm", "crosses")
    return Chart("Step of the search", "kW", (*lines, crosses), logarithmic)


def voltage_band(scenario: Scenario) -> tuple[float, float]:
    """The tightest of the buses' limits."""
    buses = [bus for bus in scenario.network.buses if not bus.is_source] or scenario.network.buses
    lows, highs = zip(*map(scenario.limits_pu, buses), strict=True)
    return max(lows), min(highs)


def voltage_chart(
    before: FlowResult | None,
    after: FlowResult | None,
    band: tuple[float, float],
    feeder_colours: Mapping[int, str] | None = None,
) -> Chart:
    """The voltage along every feeder. Without `feeder_colours`, all of `after` has one colour."""
    series = _profile("Before", before, {"dead": before.topology.energised}, 1.0) if before else []
    if after:
        feeder, colours = after.topology.feeder, feeder_colours or {}
        groups = {"text" if colours else "accent": ~np.isin(feeder, list(colours))}
        for colour in dict.fromkeys(colours.values()):
            groups[colour] = np.isin(feeder, [head for head, each in colours.items() if each == colour])
        series += _profile("After", after, groups, 1.8)
    volts = np.concatenate([[1.0], *(each.y for each in series)])
    below, above = _LIMIT_IN_VIEW_PU
    limits = [limit for limit in band if volts.min() - below < limit < volts.max() + above]
    span = [0.0, max([1.0, *(each.x.max(initial=0) for each in series)]), np.nan]
    name = f"Tightest limits, {band[0]:g} to {band[1]:g} pu"
    series.append(Series(name, np.tile(span, len(limits)), np.repeat(limits, 3), "muted", "dashed", 1.0))
    return Chart("Branches from the source", "Voltage (pu)", tuple(series))


def _profile(name: str, result: FlowResult, groups: Mapping[str, Flags], width: float) -> list[Series]:
    """For each colour, a line from each of its buses to the bus that feeds it."""
    parent = result.topology.parent_bus
    depth, series = path_sums(parent, (parent >= 0).astype(float)), []
    for colour, chosen in groups.items():
        fed = np.flatnonzero(chosen & (parent >= 0) & result.converged)
        ends = np.column_stack([parent[fed], fed]).ravel()
        series.append(Series(name, depth[ends], np.abs(result.voltage_pu[ends]), colour, "segments", width))
    return series
