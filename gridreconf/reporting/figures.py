"""The figures of a result. Every summary, in the window, the report, the text and the JSON, reads them here.

A new figure is one `Figure`, listed in `FIGURES`.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from gridreconf.model import EnergyPrice, text
from gridreconf.powerflow import FlowResult, supply

# Less than this rounds to 0.0 kW.
NOTICED_KW = 0.05
# With more buses that have units, those whose output nothing changes share a row.
_MOST_UNITS_ALL_LISTED = 8


@dataclass(frozen=True, eq=False)
class Figure:
    """One number about a state. `value` is NaN where it is not known.

    A summary leaves it out unless it `matters` in one of the states. `key` names it in the JSON.
    `unlike` says why two states' values cannot be subtracted, and is empty where they can.
    A figure `on_demand` takes more flows the first time that it is read. Where it is `at_least`, the data
    give only a part of it.
    """

    name: str
    unit: str
    digits: int
    better: Literal["lower", "higher", "neither"]
    value: Callable[[FlowResult], float]
    key: str = ""
    matters: Callable[[FlowResult], bool] = lambda _: True
    unlike: Callable[[FlowResult, FlowResult], str] = lambda *_: ""
    where: Callable[[FlowResult], str] = lambda _: ""
    on_demand: bool = False
    rounded: Callable[[float], float] = lambda value: value
    at_least: Callable[[FlowResult], bool] = lambda _: False

    @property
    def heading(self) -> str:
        """'Losses (kW)', to stand over or beside bare numbers."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def shown(self, result: FlowResult) -> float:
        """The value as people are told it."""
        return self.rounded(self.value(result))

    def if_known(self) -> "Figure":
        """The same, but missing where reading it would run flows. The window's thread reads this one."""
        if not self.on_demand:
            return self
        return replace(self, value=lambda flow: self.value(flow) if flow.assessed else math.nan)

    def number(self, result: FlowResult, more_digits: int = 0) -> str:
        """'320.4'. A whole number gets no more digits."""
        return self._written(result, more_digits, "")

    def text(self, result: FlowResult, more_digits: int = 0) -> str:
        """'320.4 kW'."""
        return self._written(result, more_digits, self.unit)

    def _written(self, result: FlowResult, more_digits: int, unit: str) -> str:
        number = text.number(self.shown(result), self.digits and self.digits + more_digits, unit)
        return f"{number}+" if self.at_least(result) else number

    def change(self, before: FlowResult, after: FlowResult) -> str:
        """'-33.6 kW', or the reason why the two do not compare."""
        signed = self.text(before) != self.text(after)
        difference = self.shown(after) - self.shown(before)
        return self.unlike(before, after) or text.number(difference, self.digits, self.unit, signed=signed)

    def gain(self, before: FlowResult, after: FlowResult) -> float:
        """How much better `after` is; negative if worse, and NaN if the two do not compare."""
        if self.better == "neither" or self.unlike(before, after):
            return math.nan
        return (self.value(after) - self.value(before)) * (1 if self.better == "higher" else -1)


def worst_loading(result: FlowResult) -> float:
    """The highest current over rating. NaN without convergence, or if no branch has a rating."""
    return float(np.fmax.reduce(result.loading, initial=math.nan)) if result.converged else math.nan


def _other_load(one: FlowResult, other: FlowResult) -> str:
    return "" if supply.same_load(one, other) else "other load served"


def _other_objective(one: FlowResult, other: FlowResult) -> str:
    weights = {(each.scenario.loss_weight, each.scenario.dg_weight) for each in (one, other)}
    return "other weights" if len(weights) > 1 else _other_load(one, other)


def _has_units(result: FlowResult) -> bool:
    return bool(result.scenario.generators)


def _voltage_may_rise(result: FlowResult) -> bool:
    injecting = any(unit.mode != "island" for unit in result.scenario.generators)
    return injecting or round(result.max_voltage_pu, 3) > 1


def _output_kw(result: FlowResult, buses: set[str] | None = None) -> float:
    outputs = [each.output_kw for each in result.generators if buses is None or each.unit.bus in buses]
    return sum(outputs) if result.converged and (outputs or buses is None) else math.nan


def _critical_unserved_kw(result: FlowResult) -> float:
    marked = any(bus.critical for bus in result.scenario.network.buses)
    return supply.unserved(result).critical_kw if marked else math.nan


def _unserved_customers(result: FlowResult) -> float:
    customers = supply.unserved(result).customers
    return math.nan if customers is None else customers


def _some_uncounted(result: FlowResult) -> bool:
    counted = math.isfinite(_unserved_customers(result))
    return counted and supply.uncounted_at(result, ~result.topology.energised)


LOSSES = Figure("Losses", "kW", 1, "lower", lambda flow: flow.loss_kw, "loss_kw", unlike=_other_load)
UNUSED_DG = Figure("Unused DG", "kW", 1, "lower", lambda flow: flow.unused_dg_kw, "unused_dg_kw", _has_units)
OBJECTIVE = Figure(
    "Objective", "", 1, "lower", lambda flow: flow.objective, "objective", unlike=_other_objective
)
NOT_SUPPLIED = Figure(
    "Not supplied",
    "kW",
    1,
    "lower",
    lambda flow: flow.unserved_kw,
    "unserved_kw",
    matters=lambda flow: bool(flow.topology.dead_sections),
)
CRITICAL_NOT_SUPPLIED = Figure(
    "Critical not supplied",
    "kW",
    1,
    "lower",
    _critical_unserved_kw,
    "critical_unserved_kw",
    matters=lambda flow: NOT_SUPPLIED.matters(flow) and math.isfinite(_critical_unserved_kw(flow)),
)
CUSTOMERS_NOT_SUPPLIED = Figure(
    "Customers not supplied",
    "",
    0,
    "lower",
    _unserved_customers,
    "unserved_customers",
    matters=lambda flow: NOT_SUPPLIED.matters(flow) and math.isfinite(_unserved_customers(flow)),
    at_least=_some_uncounted,
)
LOWEST_VOLTAGE = Figure(
    "Lowest voltage",
    "pu",
    3,
    "higher",
    lambda flow: flow.min_voltage_pu,
    "min_voltage_pu",
    where=lambda flow: f" at bus {flow.min_voltage_bus}" if flow.converged else "",
)
HIGHEST_VOLTAGE = Figure(
    "Highest voltage",
    "pu",
    3,
    "lower",
    lambda flow: flow.max_voltage_pu,
    "max_voltage_pu",
    matters=_voltage_may_rise,
)
WORST_LOADING = Figure(
    "Worst loading",
    "%",
    1,
    "lower",
    lambda flow: 100 * worst_loading(flow),
    "worst_loading_pct",
    matters=lambda flow: math.isfinite(worst_loading(flow)),
)
VIOLATIONS = Figure(
    "Violations", "", 0, "lower", lambda flow: len(flow.violations) if flow.converged else math.nan
)
HEADROOM = Figure(
    "Headroom",
    "%",
    1,
    "higher",
    lambda flow: math.nan if flow.headroom_pct is None else flow.headroom_pct,
    "headroom_pct",
    matters=lambda flow: flow.feasible,
    on_demand=True,
    # Down, so as never to promise too much; but for the last step of the bisection, or 5% might read 4.9%.
    rounded=lambda percent: float(np.floor(10 * (percent + 0.005)) / 10),
)

FIGURES = (
    LOSSES,
    UNUSED_DG,
    OBJECTIVE,
    NOT_SUPPLIED,
    CRITICAL_NOT_SUPPLIED,
    CUSTOMERS_NOT_SUPPLIED,
    LOWEST_VOLTAGE,
    HIGHEST_VOLTAGE,
    WORST_LOADING,
    HEADROOM,
    VIOLATIONS,
)

# For the views that ask for them by name.
LOAD = Figure("Load", "kW", 1, "neither", lambda flow: float(flow.load_kva.real.sum()))
DG_USED = Figure("DG used", "kW", 1, "higher", _output_kw, matters=_has_units)


def that_matter(*results: FlowResult, among: Sequence[Figure] = FIGURES) -> list[Figure]:
    """The figures that matter in any of these states."""
    return [figure for figure in among if any(map(figure.matters, results))]


def cost_of_losses(price: EnergyPrice) -> Figure:
    """For each hour at the stated load."""
    unit = f"{price.currency}/h"
    return Figure("Loss cost", unit, 2, "lower", lambda flow: price.of(flow.loss_kw), unlike=_other_load)


def with_money(price: EnergyPrice | None) -> list[Figure]:
    """All the figures, and after the losses their cost, if there is a price."""
    return [
        LOSSES,
        *([cost_of_losses(price)] if price else []),
        *(each for each in FIGURES if each is not LOSSES),
    ]


def in_a_line(result: FlowResult, separator: str = ", ") -> str:
    """Such as 'losses 320.4 kW, lowest voltage 0.931 pu at bus 117'."""
    names = {
        LOSSES: "losses",
        UNUSED_DG: "unused DG",
        NOT_SUPPLIED: "not supplied",
        LOWEST_VOLTAGE: "lowest voltage",
    }
    return separator.join(
        f"{name} {figure.text(result)}{figure.where(result)}"
        for figure, name in names.items()
        if figure.matters(result)
    )


def as_json(result: FlowResult) -> dict[str, float]:
    """Every figure that has a key, unrounded."""
    return {figure.key: figure.value(result) for figure in FIGURES if figure.key}


def of_units(*results: FlowResult, most: int | None = None) -> list[Figure]:
    """The output at each bus with a unit. Of many: the `most` largest that can differ, then the rest."""
    units = [unit for result in results for unit in result.scenario.generators]
    apart = buses = list(dict.fromkeys(unit.bus for unit in units))
    if len(buses) > _MOST_UNITS_ALL_LISTED:
        giving = Counter((each.unit.bus, each.output_kw) for flow in results for each in flow.generators)
        varying = {bus for (bus, kw), count in giving.items() if count % len(results) and math.isfinite(kw)}
        varying |= {unit.bus for unit in units if unit.mode == "island" or unit.curtailable}
        by_size = dict.fromkeys(unit.bus for unit in sorted(units, key=lambda unit: -unit.available_kw))
        largest = set([bus for bus in by_size if bus in varying][:most])
        apart = [bus for bus in buses if bus in largest]
    figures = [_output_at(f"Unit at bus {bus[:12]}", {bus}) for bus in apart]
    if rest := set(buses) - set(apart):
        count = max(sum(each.unit.bus in rest for each in result.generators) for result in results)
        figures.append(_output_at(text.counted(count, "other unit" if apart else "unit"), rest))
    return figures


def _output_at(name: str, buses: set[str]) -> Figure:
    return Figure(name, "kW", 1, "higher", lambda flow: _output_kw(flow, buses))


def of_islands(*results: FlowResult) -> list[Figure]:
    """The reactive power and the power factor of each unit that feeds an island in any of the states."""
    buses = dict.fromkeys(
        each.unit.bus for flow in results for each in flow.generators if each.state == "islanded"
    )
    return [figure for bus in buses for figure in _of_island(bus)]


def _of_island(bus: str) -> tuple[Figure, Figure]:
    def read(flow: FlowResult, field: str) -> float:
        feeding = (each for each in flow.generators if each.state == "islanded" and each.unit.bus == bus)
        return next((getattr(each, field) for each in feeding if flow.converged), math.nan)

    name = f"Unit at bus {bus[:12]}"
    return (
        Figure(f"{name}, reactive", "kvar", 1, "neither", lambda flow: read(flow, "output_kvar")),
        Figure(f"{name}, power factor", "", 2, "neither", lambda flow: read(flow, "power_factor")),
    )


class Tile(NamedTuple):
    """A large figure, as the report and presentation mode show it."""

    name: str
    value: str
    remark: str = ""


def tiles(
    before: FlowResult, after: FlowResult, price: EnergyPrice | None = None, *, wait: bool = True
) -> list[Tile]:
    """The few figures that tell what a change of switches does, the gain first.

    Unless it may `wait`, a headroom that is not known yet is left as a dash.
    """

    def beside_the_old(figure: Figure) -> Tile:
        return Tile(figure.name, figure.text(after), f"was {figure.text(before)}")

    shown = [beside_the_old(each) for each in that_matter(before, after, among=[NOT_SUPPLIED])]
    saved_kw = LOSSES.gain(before, after)
    if math.isfinite(saved_kw) and before.loss_kw > 0:
        share = f"{100 * abs(saved_kw) / before.loss_kw:.1f}% of {LOSSES.text(before)}"
        share += f"\n{price.text(abs(saved_kw))} an hour" if price else ""
        shown.append(Tile("Loss added" if saved_kw < 0 else "Loss saved", text.kw(abs(saved_kw)), share))
    else:
        shown.append(Tile(LOSSES.name, LOSSES.text(after), LOSSES.unlike(before, after)))
    if after.generators:
        available_kw = sum(each.unit.available_kw for each in after.generators)
        shown.append(Tile(DG_USED.name, DG_USED.text(after), f"of {text.kw(available_kw)} available"))
    operations = Tile("Operations", f"{len(before.open ^ after.open):,}", "switches to open or close")
    return [*shown, beside_the_old(LOWEST_VOLTAGE), _headroom_tile(after, wait), operations]


def _headroom_tile(result: FlowResult, wait: bool) -> Tile:
    if not result.feasible:
        return Tile(HEADROOM.name, "none", "outside limits")
    if not (wait or result.assessed):
        return Tile(HEADROOM.name, text.DASH)
    remark = "more load" if result.holds_margin else f"{result.scenario.margin_pct:g}% margin not held"
    return Tile(HEADROOM.name, HEADROOM.text(result), remark)


def gain_clause(before: FlowResult, after: FlowResult) -> str:
    """Such as 'Losses fall by 33.6 kW (10.5%)'. Where the load served differs, it tells that instead."""
    if not supply.same_load(before, after):
        restored_kw = NOT_SUPPLIED.gain(before, after)
        if abs(restored_kw) >= NOTICED_KW:
            return f"{'Restores' if restored_kw > 0 else 'Sheds'} {text.kw(abs(restored_kw))} of load"
        return "Other load is served, so the losses do not compare"
    saved_kw, more_kw = LOSSES.gain(before, after), UNUSED_DG.gain(before, after)
    if math.isnan(saved_kw) or before.loss_kw <= 0:
        return ""
    size = f"{text.kw(abs(saved_kw))} ({100 * abs(saved_kw) / before.loss_kw:.1f}%)"
    used = f", with {text.kw(abs(more_kw))} {'more' if more_kw > 0 else 'less'} DG used"
    return (
        f"Losses {'fall' if saved_kw >= 0 else 'rise'} by {size}{used if abs(more_kw) >= NOTICED_KW else ''}"
    )


def money_sentence(before: FlowResult, after: FlowResult, price: EnergyPrice | None) -> str:
    """What the change in losses is worth. Empty without a price, or where the losses do not compare."""
    saved_kw = LOSSES.gain(before, after)
    if price is None or math.isnan(saved_kw):
        return ""
    way = "less" if saved_kw >= 0 else "more"
    return f"The losses cost {price.text(abs(saved_kw))} {way} for each hour at this load."
