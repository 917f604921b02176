"""Results as tables for people to read."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridreconf.cli.naming import HOW_TO_TYPE
from gridreconf.model import EnergyPrice, Network, Scenario, text
from gridreconf.reporting import figures, limits, verdict
from gridreconf.reporting.lookup import has_own_names
from gridreconf.reporting.names import bus_name, generator_names, switch_names
from gridreconf.reporting.notes import FLAGS, site_verdict, siting_method, solution_notes
from gridreconf.search import assumed
from gridreconf.search.ranking import rank_key
from gridreconf.studies.tolerated import tripped_violations

if TYPE_CHECKING:
    from gridreconf.powerflow import FlowResult
    from gridreconf.reporting.order import Plan
    from gridreconf.search import Solution
    from gridreconf.studies.siting import Siting

_MOST_VIOLATIONS, _LONGEST_HEADING = 15, 12
# Beyond the window's, so that the figures can be checked against published ones.
_MORE_DIGITS, _FINER_UNITS = 2, ("kW", "pu", "")
_UNIT_STATES = {"standby": "not islanded yet", "injecting": "connected", "dead": "no supply"}


def print_table(rows: Sequence[Sequence[str]], align: str) -> None:
    """`align` has a < or > for each column. A long heading over numbers takes two lines."""
    headings = [_heading_lines(*column) for column in zip(align, *rows, strict=True)]
    if any(upper for upper, _ in headings):
        rows = [*zip(*headings, strict=True), *rows[1:]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        print("   ".join(cells).rstrip())


def _heading_lines(side: str, heading: str, *cells: str) -> tuple[str, str]:
    """Parted as evenly as can be."""
    words = heading.split()
    if side == "<" or len(heading) <= max(_LONGEST_HEADING, *map(len, cells), 0):
        return "", heading
    halves = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(len(words))]
    return min(halves, key=lambda pair: max(map(len, pair)))


def print_heading(network: Network) -> None:
    sizes = text.counted(len(network.buses), "bus"), text.counted(len(network.branches), "branch")
    print(f"{network.name}: {', '.join(sizes)}")
    if has_own_names(network):
        print(HOW_TO_TYPE)
    print()


def print_flow(result: FlowResult, price: EnergyPrice | None = None) -> None:
    print_heading(result.scenario.network)
    _print_standing(result)
    print()
    _print_figures(result, price=price)
    print()
    _print_switches("Open", result.scenario, result.open)
    _print_details(result)


def print_solution(solution: Solution, plan: Plan | None, price: EnergyPrice | None = None) -> None:
    after, options = solution.after, solution.options
    print_heading(after.scenario.network)
    print(textwrap.fill(verdict.verdict(solution.before, after, price, searched=True).text, 100))
    print_caveats(after.scenario)
    print()
    _print_figures(solution.before, after, headings=("Before", "After"), price=price)
    ending = ", stopped early" if solution.stopped else ""
    print(
        f"\n{text.counted(solution.operations, 'operation')} "
        f"({options.method} search, seed {options.seed}, {solution.search_seconds:.2f} s{ending})"
    )
    if solution.operations:
        _print_switches("Close", solution.before.scenario, solution.to_close)
        _print_switches("Open", solution.before.scenario, solution.to_open)
    _print_switches("Open afterwards", solution.proposal.scenario, after.open)
    _print_details(after)
    for note in solution_notes(solution, FLAGS):
        print(f"\n{textwrap.fill(note, 100)}")
    if plan is not None:
        print_plan(plan, "Switching order")


def why_infeasible(solution: Solution) -> str:
    """An assumed limit that gave way is no reason to say that nothing was found."""
    after = solution.after
    excused = set(assumed.broken_assumptions(after)) if solution.eased else set()
    if stated := [each for each in after.violations if each not in excused]:
        return f"No configuration within limits was found. {stated[0].message}"
    return f"The answer is outside the voltage limit that was assumed. {after.violations[0].message}"


def print_caveats(scenario: Scenario) -> None:
    if sentences := limits.caveats(scenario):
        print(textwrap.fill(" ".join(sentences), 100))


def print_front(scenario: Scenario, front: Sequence[FlowResult]) -> None:
    print_heading(scenario.network)
    chosen = min(front, key=rank_key(scenario))
    rows = [
        (
            text.number(point.loss_kw, 3),
            text.number(point.unused_dg_kw, 3),
            text.number(point.objective, 3) + (" *" if point is chosen else "  "),
            str(len(point.open ^ scenario.all_open)),
            ",".join(scenario.network.in_order(point.open)),
        )
        for point in front
    ]
    print_table(
        [("Losses (kW)", "Unused generation (kW)", "Objective  ", "Operations", "Open, by id"), *rows],
        ">>>><",
    )
    price = f", at {scenario.operation_cost:g} kW for each operation" if scenario.operation_cost else ""
    print(f"\n* The best for the present weights{price}.")
    print_caveats(chosen.scenario)


def print_siting(siting: Siting) -> None:
    print_heading(siting.scenario.network)
    print(
        f"The best buses for a connected generator of {text.kw(siting.rating_kw)}. {siting_method(siting)}\n"
    )
    rows = [
        (
            text.title(bus_name(siting.scenario.network, site.bus)),
            text.kw(site.loss_saved_kw),
            text.number(site.gain),
            text.pu(site.min_voltage_pu),
            site_verdict(site),
        )
        for site in siting.best
    ]
    print_table([("Site", "Loss saved", "Objective falls by", "Lowest voltage", "Limits"), *rows], "<>>><")
    print_caveats(siting.scenario)


def print_plan(plan: Plan, title: str, *, small_print: bool = True) -> None:
    from gridreconf.reporting.order import DISCLAIMER, sheet

    print(f"\n{title}. {plan.summary}")
    if plan.preface:
        print(plan.preface)
    if plan.steps:
        print()
        print_table(
            [sheet.HEADINGS, *(sheet.cells(n, step) for n, step in enumerate(plan.steps, 1))], "><>>>>>><"
        )
    if small_print:
        print("", *plan.afterword, sheet.thresholds(plan.limits), DISCLAIMER, sep="\n")
    else:
        caveats = limits.caveats(plan.scenario)
        print("", *(note for note in plan.afterword if note not in caveats), sep="\n")


def _print_figures(
    *results: FlowResult, headings: Sequence[str] = (), price: EnergyPrice | None = None
) -> None:
    rows = [
        (
            figure.name,
            *(
                figure.text(each, _MORE_DIGITS * (figure.unit in _FINER_UNITS)) + figure.where(each)
                for each in results
            ),
        )
        for figure in figures.with_money(price)
        if any(figure.matters(each) or math.isfinite(figure.value(each)) for each in results)
    ]
    rows.append(("Radial (no loops)", *("yes" if each.radial else "no" for each in results)))
    rows.append(
        (
            "Within limits",
            *("yes" if each.feasible and not tripped_violations(each) else "no" for each in results),
        )
    )
    if results[0].scenario.margin_pct:
        rows.append(
            (f"Holds the {results[0].scenario.margin_pct:g}% margin", *map(verdict.margin_held, results))
        )
    print_table([("", *headings), *rows] if headings else rows, "<" + ">" * len(results))


def _print_standing(result: FlowResult) -> None:
    print(textwrap.fill(verdict.standing(result).text, 100))
    print_caveats(result.scenario)


def _print_switches(title: str, start: Scenario, ids: frozenset[str]) -> None:
    """By name, and where that differs by id too, as a flag would take them."""
    listing = switch_names(start, ids, 2 * len(ids)) or "none"
    print(textwrap.fill(f"{title}: {listing}", 100, subsequent_indent="  ", break_on_hyphens=False))
    if ids and has_own_names(start.network):
        print(f"  by id: {','.join(start.network.in_order(ids))}")


def _print_details(result: FlowResult) -> None:
    if result.generators:
        rows = [
            (
                text.title(name),
                each.unit.mode,
                text.kw(each.unit.rating_kw),
                text.kw(each.output_kw),
                text.number(each.output_kvar, 1, "kvar"),
                text.number(each.power_factor, 2),
                _UNIT_STATES.get(each.state, each.state),
            )
            for each, name in zip(
                result.generators,
                generator_names(result.scenario.network, result.scenario.generators),
                strict=True,
            )
        ]
        print()
        print_table(
            [("Generator", "Mode", "Rating", "Output", "Reactive", "Power factor", "State"), *rows],
            "<<>>>><",
        )
    if broken := result.violations + result.margin_violations:
        print("\nViolations:")
        for violation in broken[:_MOST_VIOLATIONS]:
            print(f"  {violation.message}")
        if len(broken) > _MOST_VIOLATIONS:
            print(f"  ... and {len(broken) - _MOST_VIOLATIONS:,} more; --json lists all.")
