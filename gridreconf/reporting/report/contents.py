"""What the report on a proposal says. Its sections also serve the reports of other studies."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gridreconf.layout import Geometry, Point, one_line, with_moved_buses
from gridreconf.model import EnergyPrice, Network, Proposal, Scenario, SearchOptions, SwitchingLimits, text
from gridreconf.powerflow import power_flow
from gridreconf.reporting.charts import trace_chart, voltage_band, voltage_chart
from gridreconf.reporting.comparison import Comparison, Row, compare, inputs_of
from gridreconf.reporting.figures import tiles
from gridreconf.reporting.limits import caveats, describe
from gridreconf.reporting.names import bus_names, switch_names
from gridreconf.reporting.order import DISCLAIMER, Plan, plan_for, sheet
from gridreconf.reporting.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Report,
    TableBlock,
    TableRow,
    Tiles,
    report_on,
)
from gridreconf.reporting.report.diagrams import diagram_sections
from gridreconf.reporting.verdict import verdict
from gridreconf.search import SearchEvent
from gridreconf.studies.tolerated import broken_limits
from gridreconf.studies.work import Progress, report_progress

_MOST_DEAD_BUSES_NAMED = 100
_MODEL = (
    "The power flow is balanced and steady, with loads of constant power. "
    "An island's generator holds 1.0 pu. "
    "Unbalance, protection, fault duty, transients and the control of an island's frequency are left out."
)


@dataclass(frozen=True, eq=False)
class Subject:
    """A proposal and what is known of it. A missing `plan` is worked out, and so is a missing `geometry`.

    `moved_buses` counts only in that case. A study's own `sections` stand before the switching order.
    """

    proposal: Proposal
    events: Sequence[SearchEvent] = ()
    limits: SwitchingLimits = field(default_factory=SwitchingLimits)
    geometry: Geometry | None = None
    moved_buses: Mapping[str, Point] = field(default_factory=dict)
    assumptions: Sequence[str] = ()
    plan: Plan | None = None
    sections: Sequence[Block] = ()
    study: str = "Reconfiguration study"
    price: EnergyPrice | None = None


def compose(
    subject: Subject, stop: threading.Event | None = None, progress: Progress | None = None
) -> Report:
    """Every figure comes from a fresh flow. Raises Cancelled if stopped."""
    proposal, network = subject.proposal, subject.proposal.basis.network
    plan = subject.plan or plan_for(proposal, subject.limits, stop=stop, progress=progress)
    geometry = subject.geometry or with_moved_buses(
        network, one_line(network, stop=stop), subject.moved_buses
    )
    both = compare(power_flow(proposal.basis), power_flow(proposal.scenario), subject.price)
    blocks = (
        *_summary(both, plan, subject.price),
        *diagram_sections(both.first, both.second, geometry, stop),
        *_charts(subject, both),
        *subject.sections,
        *order_section(plan),
        *_side_by_side("Reactive power of the islands' generators", both.islands),
        *assumptions_section(proposal.basis, proposal.options, subject.assumptions, subject.price),
    )
    report_progress(1.0, stop, progress)
    return report_on(network, subject.study, blocks)


def _summary(both: Comparison, plan: Plan, price: EnergyPrice | None) -> Iterator[Block]:
    *shown, operations = tiles(both.first, both.second, price)
    flagged = f"{text.counted(plan.flagged, 'step')} flagged" if plan.flagged else "no step flagged"
    yield Tiles((*shown, operations._replace(remark=flagged)))
    if both.second.feasible:
        said = verdict(both.first, both.second, price)
        yield Paragraph(said.text, notice=True, abnormal=said.fragile)
    else:
        limits = broken_limits(both.second)
        named = {each.kind for each in limits}
        others = [each.message for each in both.second.violations if each.kind not in named]
        broken = " ".join((*others[:6], *describe(limits)))
        yield Paragraph(f"The proposal is not usable. {broken}", notice=True, abnormal=True)
    if dead := both.second.topology.dead_buses:
        where = bus_names(both.second.scenario.network, dead, _MOST_DEAD_BUSES_NAMED)
        left = f"{text.kw(both.second.unserved_kw)} stays without supply, at {where}."
        yield Paragraph(left, notice=True, abnormal=True)
    yield Paragraph(" ".join((*caveats(both.second.scenario), DISCLAIMER)), notice=True)
    yield from _side_by_side("Before and after", both.figures)
    for verb, keys in (("close", both.open_in_first), ("open", both.open_in_second)):
        if keys:
            yield Paragraph(f"To {verb}: {switch_names(both.first.scenario, keys, 40)}.")


def _side_by_side(heading: str, rows: Sequence[Row]) -> Iterator[Block]:
    if rows:
        yield Heading(heading)
        yield TableBlock(
            ("", "Before", "After", "Change"), (40, 20, 20, 20), "lrrr", list(map(TableRow, rows))
        )


def _charts(subject: Subject, both: Comparison) -> Iterator[Block]:
    yield Heading("Progress of the search")
    if any(math.isfinite(event.objective) for event in subject.events):
        yield trace_chart(subject.events)
        if len({round(event.unserved_kw, 1) for event in subject.events}) > 1:
            yield Paragraph("The load served changes during the search, so its losses do not compare.")
    else:
        yield Paragraph("There is no chart: this proposal was reopened from a file or picked from a study.")
    yield Heading("Voltage profile")
    if both.first.converged or both.second.converged:
        yield voltage_chart(both.first, both.second, voltage_band(both.second.scenario))
    else:
        yield Paragraph("There is no profile: no feeder has a solved voltage.")


def order_section(plan: Plan, heading: str = "Switching order", *, new_page: bool = True) -> Iterator[Block]:
    """The steps with their checks."""
    yield Heading(heading, new_page and bool(plan.steps))
    if plan.preface:
        yield Paragraph(plan.preface, notice=True)
    yield Paragraph(" ".join((plan.summary, *plan.afterword)))
    if plan.steps:
        yield Paragraph(f"{sheet.EXPLANATION} {sheet.thresholds(plan.limits)}")
        rows = (sheet.cells(number, step) for number, step in enumerate(plan.steps, 1))
        widths = (5, 39, 9, 11, 8, 11, 9, 8)
        yield TableBlock(
            sheet.HEADINGS[:-1], widths, "rlrrrrrr", tuple(TableRow(row[:-1], row[-1]) for row in rows)
        )


def assumptions_section(
    scenario: Scenario,
    options: SearchOptions | None = None,
    notes: Sequence[str] = (),
    price: EnergyPrice | None = None,
) -> Iterator[Block]:
    """The inputs, the model and its limits, and whatever else was assumed."""
    rows = [(each.name, each.words) for each in inputs_of(scenario)]
    missing = caveats(scenario)
    rows += [("Missing data", " ".join(missing))] if missing else []
    rows += [("Energy price", str(price))] if price else []
    rows += [("Search settings", _search_settings(scenario.network, options))] if options else []
    rows.append(
        (
            "Model",
            _MODEL
            + (
                " The answer is the best that the search found. It is not proven to be the best possible."
                if options
                else ""
            ),
        )
    )
    rows += [("Network data", scenario.network.credit)] if scenario.network.credit else []
    rows += [("" if at else "Notes", note) for at, note in enumerate(notes)]
    yield Heading("Assumptions")
    yield TableBlock((), (18, 82), "ll", tuple(map(TableRow, rows)))


def _search_settings(network: Network, options: SearchOptions) -> str:
    ending = (
        f"{options.effort} effort"
        if options.method == "fast"
        else f"stall limit {options.classic.stall_limit:,}"
    )
    limit = f"time limit {options.time_limit_s:g} s" if options.time_limit_s else ending
    within = (
        f", only on the feeders of {bus_names(network, sorted(options.feeders))}" if options.feeders else ""
    )
    return f"{options.method}, seed {options.seed}, {limit}{within}"
