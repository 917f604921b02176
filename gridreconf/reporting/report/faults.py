"""The reports on a restoration, and on the screening of every fault."""

import threading
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridreconf.layout import Geometry, one_line
from gridreconf.model import text
from gridreconf.powerflow import power_flow
from gridreconf.reporting.figures import LOWEST_VOLTAGE, Tile
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.names import branch_name
from gridreconf.reporting.order import DISCLAIMER, Plan
from gridreconf.reporting.report.blocks import (
    Block,
    Diagram,
    Heading,
    Paragraph,
    Report,
    TableBlock,
    TableRow,
    Tiles,
    report_on,
)
from gridreconf.reporting.report.contents import assumptions_section, order_section
from gridreconf.reporting.report.diagrams import touched_feeders
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.result import Restoration, RestorationOption
from gridreconf.restoration.screening import Contingency

# Some seventeen pages. The rest are the mildest, and the JSON and the window's CSV have them all.
_MOST_FAULTS_LISTED = 400
_ON_THE_FIRST_PAGE = 10


class StageOrder(NamedTuple):
    """One stage of a restoration, the option that is taken in it, and that option's order."""

    found: Restoration
    option: RestorationOption
    plan: Plan


def restoration_report(
    stages: Sequence[StageOrder],
    way_back: Plan,
    geometry: Geometry | None = None,
    notes: Sequence[str] = (),
    stop: threading.Event | None = None,
) -> Report:
    """Of one stage, or of the control room's and then a crew's. Raises Cancelled if stopped."""
    found = stages[0].found
    scenario = stages[-1].found.isolated.scenario
    geometry = geometry or one_line(scenario.network, stop=stop)
    blocks: list[Block] = []
    for at, stage in enumerate(stages):
        if len(stages) > 1:
            blocks.append(Heading(wording.STAGE_TITLES[at], new_page=bool(at)))
        blocks += _stage_section(stage, geometry, stop)
    blocks += order_section(way_back, wording.way_back_title(found), new_page=False)
    blocks += assumptions_section(scenario.replace(max_operations=found.max_operations), None, notes)
    study = "Planned work" if found.planned else "Restoration study"
    return report_on(scenario.network, f"{study} · {wording.fault_title(found)}", blocks)


def _stage_section(stage: StageOrder, geometry: Geometry, stop: threading.Event | None) -> Iterator[Block]:
    found, option = stage.found, stage.option
    tags = dict.fromkeys(found.isolate, "Isolate")
    tags |= dict.fromkeys(option.to_close, "Close") | dict.fromkeys(option.to_open, "Open")
    yield from _restoration_summary(found, option)
    state = "The state during the work" if found.planned else "The restored state"
    yield Heading(f"{state}, with the switches to operate marked")
    yield Diagram(option.after, geometry, tags)
    yield from touched_feeders(found.isolated, option.after, tags, stop)
    yield from order_section(stage.plan)


def _restoration_summary(found: Restoration, option: RestorationOption) -> Iterator[Block]:
    customers = "" if found.lost.customers is None else f"{text.counted(found.lost.customers, 'customer')} "
    lost, gained = (
        ("Supplied through the work", "Moved to another supply") if found.planned else ("Cut off", "Restored")
    )
    yield Tiles(
        (
            Tile(lost, text.kw(found.lost_kw), f"{customers}at {text.counted(found.lost_buses, 'bus')}"),
            Tile(gained, text.kw(option.restored_kw), f"{text.kw(option.unserved_kw)} left without supply"),
            Tile(
                "Operations",
                str(option.operations),
                "beside the isolation" if found.planned else "after the isolation",
            ),
            Tile(
                LOWEST_VOLTAGE.name,
                LOWEST_VOLTAGE.text(option.after),
                LOWEST_VOLTAGE.where(option.after).strip(),
            ),
        )
    )
    outcome = wording.outcome_sentence(found) if option is found.best else "Another option supplies more."
    yield Paragraph(f"{wording.fault_title(found)}. {wording.loss_sentence(found)} {outcome}")
    if waiting := wording.waiting_sentence(option):
        yield Paragraph(waiting)
    for sentence in wording.limit_sentences(option):
        yield Paragraph(sentence, notice=True, abnormal=True)
    yield Paragraph(" ".join((*caveats(found.before.scenario), DISCLAIMER)), notice=True)
    yield Heading("Options")
    headings, *lines = wording.option_table(found)
    rows = [
        TableRow((*cells, f"{switching} (this report)" if each is option else switching))
        for each, (*cells, switching) in zip(found.options, lines, strict=True)
    ]
    numbers = len(headings) - 1
    yield TableBlock(headings, (*[11] * numbers, 100 - 11 * numbers), "r" * numbers + "l", rows)
    if dead := wording.dead_sentences(option):
        yield Heading("What stays without supply, and why")
        yield from map(Paragraph, dead)


def contingency_report(
    found: Contingency,
    present: Contingency | None = None,
    geometry: Geometry | None = None,
    notes: Sequence[str] = (),
    stop: threading.Event | None = None,
) -> Report:
    """With the screening of the `present` state, `found` is that of a proposal."""
    scenario, worst = found.scenario, found.worst
    geometry = geometry or one_line(scenario.network, stop=stop)
    headings, *rows = wording.fault_table(found)
    first, rest = rows[:_ON_THE_FIRST_PAGE], rows[_ON_THE_FIRST_PAGE:_MOST_FAULTS_LISTED]
    left_out = len(found.faults) - len(first) - len(rest)
    screened = f"stopped with {found.skipped:,} to go" if found.skipped else "one on each closed branch"
    figures = (
        Tile("Faults screened", f"{len(found.faults):,}", screened),
        Tile(
            "Not fully restored",
            f"{found.unrestored:,}",
            f"within {text.counted(found.max_operations, 'operation')}",
        ),
        Tile(
            "Worst fault",
            text.kw(worst.unserved_kw),
            f"not restored, on {branch_name(scenario.network, worst.branch)}",
        ),
        Tile("Not restored on average", text.kw(found.mean_unserved_kw), "over all faults"),
    )
    blocks = (
        Tiles(figures),
        Paragraph(wording.contingency_summary(found)),
        *([Paragraph(wording.security_sentence(present, found), notice=True)] if present else []),
        Paragraph(" ".join((*caveats(scenario), DISCLAIMER)), notice=True),
        *_fault_table("The faults, worst first", headings, first),
        *(() if found.skipped else _fault_map(found, geometry)),
        *_fault_table(
            "The other faults" + (f", except the mildest {left_out:,}" if left_out else ""), headings, rest
        ),
        *assumptions_section(scenario.replace(max_operations=found.max_operations), None, notes),
    )
    return report_on(scenario.network, "Contingency study" + (" of the proposal" if present else ""), blocks)


def _fault_map(found: Contingency, geometry: Geometry) -> Iterator[Block]:
    yield Heading("The load that a fault on each branch leaves without supply")
    yield Diagram(power_flow(found.scenario), geometry, {}, found.unserved_by_branch, wording.MAP_TITLE)


def _fault_table(title: str, headings: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> Iterator[Block]:
    if rows:
        numbers = len(headings) - 3
        widths = (12, *[11] * numbers, 76 - 11 * numbers, 12)
        yield Heading(title)
        yield TableBlock(headings, widths, f"l{'r' * numbers}ll", [TableRow(each) for each in rows])
