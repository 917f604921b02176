"""The switching sheet: a document to carry an order out by, with its way back."""

import datetime
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridreconf.layout import feeders_alone
from gridreconf.model import text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.feeders import MOST_BUSES_LEGIBLE, feeder_names
from gridreconf.reporting.names import job_title, load_words
from gridreconf.reporting.order import DISCLAIMER, Plan
from gridreconf.reporting.order.actions import (
    HEADINGS,
    Action,
    releasing_actions,
    securing_actions,
    step_actions,
)
from gridreconf.reporting.order.practice import Practice
from gridreconf.reporting.order.sheet import thresholds
from gridreconf.reporting.report.blocks import (
    Block,
    Bullets,
    Diagram,
    Heading,
    Paragraph,
    Report,
    TableBlock,
    TableRow,
)
from gridreconf.studies.feeders import buses_about, heads_among

DRAFT = "DRAFT from a study tool. Not to be carried out until it is checked and approved."
_WIDTHS = (5, 10, 9, 20, 7, 16, 21, 6, 6)
_MOST_DIAGRAMS = 12
# A long order may have a flag at every step. Beyond this many, page 1 names the steps alone.
_MOST_FLAGS_IN_FULL = 6


class Order(NamedTuple):
    """One of a sheet's orders, under its title."""

    title: str
    plan: Plan


class Header(NamedTuple):
    """What the user says of the job. An empty entry is left to the pen, but for the purpose."""

    number: str = ""
    purpose: str = ""
    date: str = ""
    window: str = ""


class _Part(NamedTuple):
    letter: str
    title: str
    actions: Sequence[Action]
    plan: Plan | None = None


def switching_sheet(
    orders: Sequence[Order],
    way_back: Plan,
    header: Header,
    practice: Practice,
    notes: Sequence[str] = (),
    stop: threading.Event | None = None,
) -> Report:
    """The `orders` follow one another. `notes` join the caveats. Raises Cancelled if stopped."""
    start, end = orders[0].plan.scenario, orders[-1].plan.target
    before = power_flow(start.before_faults() if _begins_with_a_fault(orders[0].plan) else start)
    after = power_flow(end)
    secures = way_back.after_job  # Other switching while a section is isolated leaves that as it is.
    parts = list(_parts(orders, way_back, practice, secures=secures))
    purpose = header.purpose or (job_title(end) if secures else "Reconfiguration")
    blocks = (
        *_header(header._replace(purpose=purpose), _affected(before, after)),
        *_first_page_notes(parts, notes),
        *(block for part in parts for block in _part_section(part, new_page=part is parts[0])),
        *_diagrams(before, after, parts[: len(orders)], stop),
    )
    made = f"{start.network.name} · made {datetime.datetime.now():%Y-%m-%d %H:%M}"
    title = f"Switching sheet {header.number}".strip()
    return Report(f"{title} (draft)", made, blocks, f"{title} · {DRAFT}", practice.paper, monochrome=True)


def _begins_with_a_fault(plan: Plan) -> bool:
    return bool(plan.scenario.faults) and any(step.isolates for step in plan.steps)


def _parts(orders: Sequence[Order], way_back: Plan, practice: Practice, *, secures: bool) -> Iterator[_Part]:
    letters, end = map(_letter, range(len(orders) + 3)), orders[-1].plan.target
    for (title, plan), letter in zip(orders, letters, strict=False):
        yield _Part(letter, title, list(step_actions(plan, letter, practice)), plan)
    if secures:
        job = "work" if end.plans_work else "repair"
        for title, actions in (
            (f"Making the section safe, before the {job}", securing_actions),
            (f"Releasing the section, after the {job}", releasing_actions),
        ):
            letter = next(letters)
            yield _Part(letter, title, actions(end, letter, practice))
    letter = next(letters)
    yield _Part(letter, "The way back", list(step_actions(way_back, letter, practice)), way_back)


def _letter(at: int) -> str:
    """I and O would be read as digits."""
    alphabet = "ABCDEFGHJKLMNPQRSTUVWXYZ"
    return (_letter(at // len(alphabet) - 1) if at >= len(alphabet) else "") + alphabet[at % len(alphabet)]


def _affected(before: FlowResult, after: FlowResult) -> str:
    old, new = before.topology, after.topology
    elsewhere = (old.feeder != new.feeder) | (old.source != new.source)
    how = "Without supply" if after.scenario.faults and not after.scenario.plans_work else "Interrupted"
    sentences = []
    for words, buses in (
        (how, old.energised & ~new.energised),
        ("Moved to another feeder", old.energised & new.energised & elsewhere),
        ("Given supply", ~old.energised & new.energised),
    ):
        loss = loss_at(after, buses)
        if loss.buses:
            critical = f", {text.kw(loss.critical_kw)} of it critical" if loss.critical_kw else ""
            where = text.counted(loss.buses, "bus")
            sentences.append(f"{words}: {load_words(loss.load_kw, loss.customers)} at {where}{critical}.")
        elif words == how:
            sentences.append(f"{how}: nobody.")
    if loss_at(after, old.energised).customers is None:
        sentences.append("The data give no counts of customers.")
    return " ".join(sentences)


def _header(header: Header, affected: str) -> Iterator[Block]:
    yield Paragraph(DRAFT, notice=True, abnormal=True)
    yield TableBlock(
        ("Number", "Purpose", "Date", "Window"), (16, 48, 16, 20), "llll", [TableRow(header)], boxed=True
    )
    yield TableBlock(("Customers affected",), (100,), "l", [TableRow((affected,))], boxed=True)
    to_sign = [TableRow((line,) * 3) for line in ("Name:", "Signature, date:")]
    yield TableBlock(("Prepared by", "Checked by", "Approved by"), (33, 33, 34), "lll", to_sign, boxed=True)


def _first_page_notes(parts: Sequence[_Part], notes: Sequence[str]) -> Iterator[Block]:
    """Every flag and caveat once, with the rows or the parts that it concerns."""
    flags, remarks = defaultdict(list), defaultdict(list)
    plans = {part.letter: part.plan for part in parts if part.plan}
    for action in (action for part in parts for action in part.actions):
        for flag in action.flags:
            flags[flag].append(action.number)
    for letter, plan in plans.items():
        for note in plan.notes:
            remarks[note].append(letter)
    flagged = list(dict.fromkeys(action.number for part in parts for action in part.actions if action.flags))
    lines = [f"{text.listed(numbers, 12)}: {flag}" for flag, numbers in flags.items()]
    if len(lines) > _MOST_FLAGS_IN_FULL:
        lines = [f"Flagged: {text.listed(flagged, len(flagged))}. Each flag stands at its step.", *lines]
    yield Heading(f"Flags: {text.counted(len(flagged), 'step')} flagged" if flagged else "Flags: none")
    caveats = [
        note if len(letters) == len(plans) else f"Part {text.listed(letters)}: {note}"
        for note, letters in remarks.items()
    ]
    caveats += [*notes, thresholds(next(iter(plans.values())).limits), DISCLAIMER]
    first, further = lines[:_MOST_FLAGS_IN_FULL], lines[_MOST_FLAGS_IN_FULL:]
    yield from (Paragraph(f"FLAG {line}", strong=True) for line in first)
    yield Heading("Caveats")
    yield Bullets(tuple(dict.fromkeys(caveats)))
    if further:
        yield Heading("Further flags")
        yield from (Paragraph(f"FLAG {line}", strong=True) for line in further)


def _part_section(part: _Part, *, new_page: bool) -> Iterator[Block]:
    yield Heading(f"Part {part.letter}. {part.title}", new_page)
    if part.plan:
        yield Paragraph(part.plan.summary)
        if part.plan.preface:
            yield Paragraph(part.plan.preface, strong=True)
    if part.actions:
        rows = [TableRow(each.cells, " ".join(each.flags), each.reminder) for each in part.actions]
        yield TableBlock(HEADINGS, _WIDTHS, "l" * len(HEADINGS), rows, boxed=True, strong=(0, 5))


def _tags(parts: Sequence[_Part]) -> dict[str, str]:
    """By branch, the steps that work it, and its devices' names: 'A3 open S45'."""
    tags: dict[str, list[str]] = defaultdict(list)
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for part in parts:
        for number, step in enumerate(part.plan.steps if part.plan else (), 1):
            if step.branch:
                tags[step.branch].append(f"{part.letter}{number} {step.tag.lower()}")
                names[step.branch] |= dict.fromkeys(each.name or step.branch for each in step.switches)
    return {key: f"{', '.join(each)} {', '.join(names[key])}" for key, each in tags.items()}


def _diagrams(
    before: FlowResult, after: FlowResult, parts: Sequence[_Part], stop: threading.Event | None
) -> Iterator[Block]:
    """The touched feeders together, or where that could not be read, as many as fit on each page."""
    tags, network = _tags(parts), after.scenario.network
    pages: list[frozenset[str]] = []
    for key in (*tags, *network.in_order(after.scenario.job)):
        buses = buses_about((before, after), [key])
        if any(buses <= page for page in pages):
            continue
        if pages and len(pages[-1] | buses) <= MOST_BUSES_LEGIBLE // 2:
            pages[-1] |= buses
        else:
            pages.append(buses)
    for buses in pages[:_MOST_DIAGRAMS]:
        names = feeder_names(before, heads_among(before, buses))
        yield Heading(f"{names}, once the switching is done", new_page=True)
        yield Diagram(after, feeders_alone(network, buses, stop=stop), tags, monochrome=True)
    if len(pages) > _MOST_DIAGRAMS:
        left = text.counted(len(pages) - _MOST_DIAGRAMS, "further diagram")
        yield Paragraph(f"The later steps would take {left}. The window shows any feeder alone.")
