"""The reports on a restoration, and on the screening of every fault."""

import threading
from collections.abc import Iterator, Sequence

from gridreconf.layout import Geometry, one_line
from gridreconf.model import text
from gridreconf.powerflow import power_flow
from gridreconf.studies.figures import LOWEST_VOLTAGE, Tile
from gridreconf.studies.plan import DISCLAIMER, Plan
from gridreconf.studies.report.blocks import (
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
from gridreconf.studies.report.contents import assumptions_section, order_section
from gridreconf.studies.report.diagrams import touched_feeders
from gridreconf.studies.restoration import wording
from gridreconf.studies.restoration.result import Restoration, RestorationOption
from gridreconf.studies.restoration.screening import Contingency, FaultOutcome

# Some seventeen pages. The rest are the mildest, and the JSON and the window's CSV have them all.
_MOST_FAULTS_LISTED = 400
_ON_THE_FIRST_PAGE = 10


def restoration_report(
    found: Restoration,
    option: RestorationOption,
    plans: tuple[Plan, Plan],
    geometry: Geometry | None = None,
    notes: Sequence[str] = (),
    stop: threading.Event | None = None,
) -> Report:
    """`plans` are the option's switching order and its way back. Raises Cancelled if stopped."""
    scenario = found.isolated.scenario
    geometry = geometry or one_line(scenario.network, stop=stop)
    tags = dict.fromkeys(found.isolate, "Isolate")
    tags |= dict.fromkeys(option.to_close, "Close") | dict.fromkeys(option.to_open, "Open")
    blocks = (
        *_restoration_summary(found, option),
        Heading("The restored state, with the switches to operate marked"),
        Diagram(option.after, geometry, tags),
        *touched_feeders(found.isolated, option.after, tags, stop),
        *order_section(plans[0]),
        *order_section(plans[1], "The way back, after the repair", new_page=False),
        *assumptions_section(scenario.replace(max_operations=found.max_operations), None, notes),
    )
    return report_on(scenario.network, f"Restoration study · {wording.fault_title(found)}", blocks)


def _restoration_summary(found: Restoration, option: RestorationOption) -> Iterator[Block]:
    yield Tiles(
        (
            Tile("Lost", text.kw(found.lost_kw), f"at {text.counted(found.lost_buses, 'bus')}"),
            Tile("Restored", text.kw(option.restored_kw), f"{text.kw(option.unserved_kw)} stays dead"),
            Tile("Operations", str(option.operations), "after the isolation"),
            Tile(
                LOWEST_VOLTAGE.name,
                LOWEST_VOLTAGE.text(option.after),
                LOWEST_VOLTAGE.where(option.after).strip(),
            ),
        )
    )
    yield Paragraph(
        f"{wording.fault_title(found)}. {wording.loss_sentence(found)} {wording.outcome_sentence(found)}"
    )
    for sentence in wording.limit_sentences(option):
        yield Paragraph(sentence, notice=True, abnormal=True)
    yield Paragraph(DISCLAIMER, notice=True)
    yield Heading("Options")
    rows = []
    for each in found.options:
        *cells, switching = wording.option_cells(each)
        rows.append(TableRow((*cells, switching + " (this report)" * (each is option))))
    yield TableBlock(wording.OPTION_HEADINGS, (12, 13, 14, 11, 11, 39), "rrrrrl", rows)
    if dead := wording.dead_sentences(option):
        yield Heading("What stays dead, and why")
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
    first, rest = found.faults[:_ON_THE_FIRST_PAGE], found.faults[_ON_THE_FIRST_PAGE:_MOST_FAULTS_LISTED]
    left_out = len(found.faults) - len(first) - len(rest)
    figures = (
        Tile("Faults screened", f"{len(found.faults):,}", "one on each closed branch"),
        Tile(
            "Leave load dead",
            f"{found.unrestored:,}",
            f"within {text.counted(found.max_operations, 'operation')}",
        ),
        Tile("Worst fault", text.kw(worst.unserved_kw), f"not restored, on {worst.branch}"),
        Tile("Mean not restored", text.kw(found.mean_unserved_kw), "over all faults"),
    )
    blocks = (
        Tiles(figures),
        Paragraph(found.summary),
        *([Paragraph(wording.security_sentence(present, found), notice=True)] if present else []),
        Paragraph(DISCLAIMER, notice=True),
        *_fault_table("The faults, worst first", first),
        Heading("The load that a fault on each branch leaves dead"),
        Diagram(power_flow(scenario), geometry, {}, found.unserved_by_branch, wording.MAP_TITLE),
        *_fault_table("The other faults" + f", but for the mildest {left_out:,}" * bool(left_out), rest),
        *assumptions_section(scenario.replace(max_operations=found.max_operations), None, notes),
    )
    return report_on(scenario.network, "Contingency study" + " of the proposal" * bool(present), blocks)


def _fault_table(heading: str, outcomes: Sequence[FaultOutcome]) -> Iterator[Block]:
    if outcomes:
        yield Heading(heading)
        rows = [TableRow(wording.fault_cells(each)) for each in outcomes]
        yield TableBlock(wording.FAULT_HEADINGS, (12, 10, 15, 11, 39, 13), "lrrrll", rows)
