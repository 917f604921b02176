"""The report's two charts, as SVG."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridreconf.layout import Point
from gridreconf.powerflow import FlowResult
from gridreconf.search import SearchEvent
from gridreconf.studies.report import svg
from gridreconf.studies.report.blocks import ACCENT, ALARM, GREY, INK, PAPER, RULE
from gridreconf.studies.sensitivity import path_sums

WIDTH, HEIGHT = 1000, 250
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, WIDTH - 16, 30, HEIGHT - 40
_TERM_COLOURS = ("#1f9e8e", "#8a3f9e")
# A trace that falls by more than this factor gets a logarithmic axis.
_LOGARITHMIC_ABOVE = 8


@dataclass(frozen=True)
class _Scale:
    """Evenly spaced `ticks`, in numbers or in powers of ten, from pixel `start` to pixel `end`."""

    ticks: tuple[float, ...]
    start: float
    end: float
    logarithmic: bool = False

    def __call__(self, value: float) -> float:
        value = math.log10(max(value, 10 ** self.ticks[0])) if self.logarithmic else value
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + share * (self.end - self.start)

    def marks(self) -> Iterator[tuple[float, str]]:
        step = self.ticks[1] - self.ticks[0]
        for tick in self.ticks:
            value = 10**tick if self.logarithmic else tick
            digits = max(0, -math.floor(math.log10(value if self.logarithmic else step) + 1e-9))
            yield self(value), f"{value:z,.{digits}f}"


def _ticks(low: float, high: float, finest: float, most: int = 6) -> tuple[float, ...]:
    """Round values that enclose the range."""
    rough = max((high - low) / most, finest)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= rough * (1 - 1e-9))
    first = math.floor(low / step + 1e-9)
    return tuple(step * count for count in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1))


def _axes(x: _Scale, y: _Scale, x_name: str, y_name: str) -> Iterator[str]:
    for top, name in y.marks():
        yield svg.lines([[(_LEFT, top), (_RIGHT, top)]], RULE, 0.7)
        yield svg.words(_LEFT - 8, top + 4, name, "end")
    for left, name in x.marks():
        yield svg.words(left, _BOTTOM + 17, name, "middle")
    yield svg.words((_LEFT + _RIGHT) / 2, HEIGHT - 5, x_name, "middle")
    yield svg.words(0, 13, y_name)


def _legend(entries: Sequence[tuple[str, str, str]]) -> Iterator[str]:
    """Each entry is a name, a colour and a dash pattern."""
    left = _RIGHT - sum(44 + 7.0 * len(name) for name, _, _ in entries) + 14
    for name, colour, dashes in entries:
        yield svg.lines([[(left, 9), (left + 22, 9)]], colour, 2, stroke_dasharray=dashes)
        yield svg.words(left + 28, 13, name, fill=INK)
        left += 44 + 7.0 * len(name)


def trace_chart(events: Sequence[SearchEvent]) -> str | None:
    """The objective and its terms at each step of a run; None if no step has figures."""
    known = [(at, event) for at, event in enumerate(events) if math.isfinite(event.objective)]
    if not known:
        return None
    series = [("Objective", ACCENT, "none", [event.objective for _, event in known])]
    if any(event.unused_dg_kw for _, event in known):
        series.append(("Losses, kW", _TERM_COLOURS[0], "6 3", [event.loss_kw for _, event in known]))
        series.append(("Unused DG, kW", _TERM_COLOURS[1], "2 3", [event.unused_dg_kw for _, event in known]))
    values = [value for *_, each in series for value in each]
    low, high = min(values), max(values)
    y = _Scale(_ticks(low, high, 0.1), _BOTTOM, _TOP)
    if high > _LOGARITHMIC_ABOVE * max(low, 1.0):
        y = _Scale(_ticks(math.log10(max(low, 1.0)), math.log10(high), 1), _BOTTOM, _TOP, True)
    x = _Scale(_ticks(0, len(events) - 1, 1, 14), _LEFT, _RIGHT)
    parts = [*_axes(x, y, "Step of the search", "Objective" + " (logarithmic)" * y.logarithmic)]
    for _, colour, dashes, each in reversed(series):
        points = [(x(at), y(value)) for (at, _), value in zip(known, each, strict=True)]
        parts.append(svg.lines([points], colour, 1.8, stroke_dasharray=dashes))
    for at, event in known[:: 1 + len(known) // 200]:
        fill = ACCENT if event.feasible else PAPER
        parts.append(svg.element("circle", cx=x(at), cy=y(event.objective), r=2.8, fill=fill, stroke=ACCENT))
    parts += _legend([entry[:3] for entry in series])
    return svg.document("Trace of the search", (0, 0, WIDTH, HEIGHT), parts)


def _profile(result: FlowResult) -> list[tuple[Point, Point]]:
    """Each branch of the trees, as (branches from the source, voltage) at both its ends."""
    parent = result.topology.parent_bus
    depth, voltage = path_sums(parent, (parent >= 0).astype(float)), np.abs(result.voltage_pu)
    return [
        ((depth[parent[bus]], voltage[parent[bus]]), (depth[bus], voltage[bus]))
        for bus in np.flatnonzero(parent >= 0).tolist()
        if result.converged
    ]


def voltage_chart(before: FlowResult, after: FlowResult) -> str | None:
    """The voltage along every feeder in both states, with the limits that most buses have."""
    profiles = _profile(before), _profile(after)
    points = [point for profile in profiles for run in profile for point in run]
    if not points:
        return None
    bands = Counter(map(after.scenario.limits_pu, after.scenario.network.buses))
    low, high = bands.most_common(1)[0][0]
    lowest, highest = min(volts for _, volts in points), max(volts for _, volts in points)
    limits = [limit for limit in (low, high) if lowest - 0.06 < limit < highest + 0.03]
    y = _Scale(_ticks(min(lowest, *limits, highest), max(highest, *limits, lowest), 0.005, 8), _BOTTOM, _TOP)
    x = _Scale(_ticks(0, max(depth for depth, _ in points), 1, 14), _LEFT, _RIGHT)
    parts = [*_axes(x, y, "Branches from the source", "Voltage, pu")]
    for profile, colour in zip(profiles, (GREY, ACCENT), strict=True):
        runs = ([(x(depth), y(volts)) for depth, volts in run] for run in profile)
        parts.append(svg.lines(runs, colour, 1.5 if len(profile) < 1000 else 0.5, stroke_linecap="round"))
    rules = ([(_LEFT, y(limit)), (_RIGHT, y(limit))] for limit in limits)
    parts.append(svg.lines(rules, ALARM, 1.2, stroke_dasharray="6 4"))
    band = f"Limits{' of most buses' * (len(bands) > 1)}, {low:g} to {high:g}"
    parts += _legend([("Before", GREY, "none"), ("After", ACCENT, "none"), (band, ALARM, "6 4")])
    return svg.document("Voltage profile", (0, 0, WIDTH, HEIGHT), parts)
