"""A day's part of a report."""

import threading
from collections.abc import Iterator, Sequence

from gridreconf.days.profiled import profiles_of
from gridreconf.days.result import Day
from gridreconf.layout import Geometry, one_line, with_moved_buses
from gridreconf.model import EnergyPrice, Study, text
from gridreconf.reporting.day import sheet
from gridreconf.reporting.day.notes import day_notes, day_plans
from gridreconf.reporting.day.wording import TITLES, orders_summary, saving, verdict
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.notes import Remedies
from gridreconf.reporting.order import DISCLAIMER
from gridreconf.reporting.report.blocks import (
    Block,
    Diagram,
    Heading,
    Paragraph,
    Report,
    TableBlock,
    TableRow,
    report_on,
)
from gridreconf.reporting.report.contents import assumptions_section, order_section
from gridreconf.studies.work import Progress

# A longer day lists only the periods in which something happens, and at most this many of them and of orders.
_MOST_PERIODS_LISTED, _MOST_ORDERS = 100, 48


def day_section(days: Sequence[Day], price: EnergyPrice | None = None) -> Iterator[Block]:
    """The answers side by side, then the last one's chart and periods."""
    day, profiles = days[-1], profiles_of(days[-1].scenario)
    yield Heading("Through the day")
    span = f"{text.counted(len(profiles), 'period')} over {day.hours:g} hours, from {profiles.title}."
    saved = saving(days[0], day) if len(days) > 1 else ""
    said = " ".join(filter(None, (f"{TITLES[day.kind]}:", saved, verdict(day), span, *caveats(day.scenario))))
    yield Paragraph(said, notice=True, abnormal=not day.holds_margin)
    rows = tuple(map(TableRow, sheet.side_by_side(days, price)))
    widths = (40, *[60 // len(days)] * len(days))
    yield TableBlock(("", *(TITLES[each.kind] for each in days)), widths, "l" + "r" * len(days), rows)
    yield sheet.day_chart(day)
    yield Heading(f"{TITLES[day.kind]}, period by period")
    headings, *periods = sheet.by_period(day)
    if len(periods) > _MOST_PERIODS_LISTED:
        periods = [row for row in periods if any(row[-2:])][:_MOST_PERIODS_LISTED]
        yield Paragraph(
            f"The first {len(periods)} in which switches move or a limit breaks. The CSV has all."
        )
    figures = len(headings) - 3
    widths = (12, *[11] * figures, 88 - 11 * figures)
    yield TableBlock(
        headings[:-1], widths, f"l{'r' * figures}l", tuple(TableRow(row[:-1], row[-1]) for row in periods)
    )


def day_report(
    days: Sequence[Day],
    study: Study,
    remedies: Remedies,
    geometry: Geometry | None = None,
    assumptions: Sequence[str] = (),
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Report:
    """On the last of the days, with the order of each change. Raises Cancelled if stopped."""
    day, network = days[-1], days[-1].scenario.network
    plans = day_plans(day, study.switching_limits, stop=stop, progress=progress)
    geometry = geometry or with_moved_buses(network, one_line(network, stop=stop), study.moved_buses)
    peak = max(day.periods, key=lambda period: period.load_kw)
    blocks = [
        *day_section(days, study.energy_price),
        Heading(f"At {peak.time}, the heaviest load"),
        Diagram(peak.flow(), geometry, {}),
        Paragraph(
            f"{orders_summary(plans)} {DISCLAIMER}", notice=True, abnormal=any(plan.flagged for plan in plans)
        ),
    ]
    for change, plan in list(zip(day.changes, plans, strict=True))[:_MOST_ORDERS]:
        blocks += order_section(plan, f"Switching order at {change.time}", new_page=False)
    if len(plans) > _MOST_ORDERS:
        blocks.append(Paragraph(f"The orders of {len(plans) - _MOST_ORDERS:,} later changes are left out."))
    options = None if day.kind == "present" else study.options
    notes = [*assumptions, *day_notes(day, remedies)]
    if day.scenario.operation_cost:
        notes.append("The price of an operation is in kWh.")
    blocks += assumptions_section(day.scenario, options, notes, study.energy_price)
    return report_on(network, "Day study", blocks)
