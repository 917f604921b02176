"""The switching sheet: a document to carry an order out by, with its way back."""

import datetime
import itertools
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from gridreconf.layout import feeders_alone
from gridreconf.model import Scenario, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.reporting.feeders import feeder_names
from gridreconf.reporting.names import device_labels, job_title
from gridreconf.reporting.order import Plan
from gridreconf.reporting.order.actions import (
    HEADINGS,
    Action,
    reconnecting_actions,
    releasing_actions,
    securing_actions,
    step_actions,
)
from gridreconf.reporting.order.practice import Practice
from gridreconf.reporting.report.blocks import (
    Block,
    Diagram,
    Heading,
    Paragraph,
    Report,
    TableBlock,
    TableRow,
)
from gridreconf.reporting.report.sheet_cover import DRAFT, Header, Part, heading_blocks, notes_blocks
from gridreconf.studies.feeders import buses_about, buses_on_the_way, heads_among

__all__ = ["Header", "Order", "switching_sheet"]

_WIDTHS = (5, 10, 9, 20, 7, 16, 21, 6, 6)
_MOST_DIAGRAMS = 12
# With more than this on a page, the labels are too small to read, or the tags have no room.
_MOST_BUSES_DRAWN, _MOST_TAGS = 140, 12
_LONGEST_TAG = 22  # characters; the diagram shortens a longer one in its middle


class Order(NamedTuple):
    """One of a sheet's orders, under its title. A way back first `releases` what that scenario isolates."""

    title: str
    plan: Plan
    releases: Scenario | None = None


def switching_sheet(
    orders: Sequence[Order],
    way_back: Plan,
    header: Header,
    practice: Practice,
    notes: Sequence[str] = (),
    stop: threading.Event | None = None,
) -> Report:
    """The `orders` follow one another. `notes` join the caveats. Raises Cancelled if stopped."""
    first, ends = orders[0].plan, [power_flow(each.plan.target) for each in orders]
    start, end = first.scenario, ends[-1].scenario
    begins_with_a_fault = (
        bool(start.faults) and first.job == "fault" and any(each.isolates for each in first.steps)
    )
    before = power_flow(start.before_faults() if begins_with_a_fault else start)
    isolated = end if way_back.after_job else None  # Other switching leaves an isolated section as it is.
    parts = _parts(orders, way_back, practice, isolated)
    purpose = header.purpose or (job_title(end) if isolated else "Reconfiguration")
    blocks = (
        *heading_blocks(header._replace(purpose=purpose), before, first, ends, isolated),
        *notes_blocks(parts, ends, notes),
        *(block for part in parts for block in _part_section(part, new_page=part is parts[0])),
        *_diagrams([part for part in parts if part.plan], [before, *ends], stop),
    )
    made = f"{start.network.name} · made {datetime.datetime.now():%Y-%m-%d %H:%M}"
    title = f"Switching sheet {header.number}".strip()
    return Report(f"{title} (draft)", made, blocks, f"{title} · {DRAFT}", practice.paper, monochrome=True)


def _parts(
    orders: Sequence[Order], way_back: Plan, practice: Practice, isolated: Scenario | None
) -> list[Part]:
    parts: list[Part] = []

    def add(title: str, rows: Callable[[str], Sequence[Action]], plan: Plan | None = None) -> None:
        letter = _letter(len(parts))
        actions = rows(letter)
        if actions or plan:
            parts.append(Part(letter, title, actions, plan))

    def add_order(title: str, plan: Plan, releases: Scenario | None, when: str = "") -> None:
        if releases:
            add(f"Releasing the section{when}", lambda letter: releasing_actions(releases, letter, practice))
        add(title, lambda letter: list(step_actions(plan, letter, practice)), plan)
        if releases:
            add("Reconnecting the generation", partial(reconnecting_actions, releases, plan))

    for order in orders:
        add_order(*order)
    job = "work" if isolated and isolated.plans_work else "repair"
    if isolated:
        title = f"Making the section safe, before the {job}"
        add(title, lambda letter: securing_actions(isolated, letter, practice))
    add_order("The way back", way_back, isolated, f", after the {job}")
    return parts


def _letter(at: int) -> str:
    """I and O would be read as digits."""
    alphabet = "ABCDEFGHJKLMNPQRSTUVWXYZ"
    return (_letter(at // len(alphabet) - 1) if at >= len(alphabet) else "") + alphabet[at % len(alphabet)]


def _part_section(part: Part, *, new_page: bool) -> Iterator[Block]:
    yield Heading(f"Part {part.letter}. {part.title}", new_page)
    if part.plan:
        yield Paragraph(part.plan.summary)
    if part.preface:
        yield Paragraph(part.preface, strong=True)
    if part.actions:
        rows = [TableRow(each.cells, " ".join(each.flags), each.reminder) for each in part.actions]
        yield TableBlock(HEADINGS, _WIDTHS, "l" * len(HEADINGS), rows, boxed=True, strong=(0, 5))


def _tags(part: Part, after: Scenario) -> dict[str, str]:
    """By branch, the steps that work it. Where there is room, their action and device too: 'A3 open S45'."""
    steps = defaultdict(list)
    for count, step in enumerate(part.plan.steps if part.plan else (), 1):
        if step.branch:
            steps[step.branch].append((f"{part.letter}{count}", step))
    tags = {}
    for key, numbered in steps.items():
        numbers, last = ", ".join(number for number, _ in numbered), numbered[-1][1]
        names = device_labels(after.network, last.switches)
        action = f"{numbers} {last.tag.lower()}" if len(numbered) == 1 else numbers
        choices = () if key in after.faults else (f"{action} {names}", action)  # That has a tag of its own.
        tags[key] = next((each for each in choices if len(each) <= _LONGEST_TAG), numbers)
    return tags


def _pages(states: Sequence[FlowResult], keys: Sequence[str]) -> Iterator[tuple[list[str], frozenset[str]]]:
    """The branches to tag on each page, and its buses: their feeders, or else just the ways to them."""

    def buses(some: Sequence[str]) -> frozenset[str]:
        whole = buses_about(states, some)
        return whole if len(whole) <= _MOST_BUSES_DRAWN else buses_on_the_way(states, some)

    page: list[str] = []
    for key in keys:
        if page and (len(page) == _MOST_TAGS or len(buses([*page, key])) > _MOST_BUSES_DRAWN):
            yield page, buses(page)
            page = []
        page.append(key)
    if page:
        yield page, buses(page)


def _drawings(
    parts: Sequence[Part], states: Sequence[FlowResult]
) -> Iterator[tuple[str, FlowResult, frozenset[str], dict[str, str]]]:
    """The title, state, buses and tags of each page. `states` are those before and after each part."""
    for part, (before, after) in zip(parts, itertools.pairwise(states), strict=False):
        tags, network = _tags(part, after.scenario), after.scenario.network
        keys = list(dict.fromkeys((*tags, *network.in_order(after.scenario.job))))
        for page, buses in _pages((before, after), keys):
            names = feeder_names(before, heads_among(before, buses))
            extent = "" if buses == buses_about((before, after), page) else ", without the side branches"
            shown = {key: tags[key] for key in page if key in tags}
            yield f"After part {part.letter}: {names}{extent}", after, buses, shown


def _diagrams(
    parts: Sequence[Part], states: Sequence[FlowResult], stop: threading.Event | None
) -> Iterator[Block]:
    drawings = _drawings(parts, states)
    for title, state, buses, tags in itertools.islice(drawings, _MOST_DIAGRAMS):
        yield Heading(title, new_page=True)
        yield Diagram(state, feeders_alone(state.scenario.network, buses, stop=stop), tags, monochrome=True)
    if next(drawings, None):
        yield Paragraph(
            f"The later steps are not drawn: a sheet has {text.counted(_MOST_DIAGRAMS, 'diagram')} at most."
        )
