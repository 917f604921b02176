"""Page 1 of a switching sheet: who is affected, what is taken for granted, and every flag and caveat."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.model import Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.figures import HEADROOM
from gridreconf.reporting.names import branch_names, device_name, gear_name, load_words
from gridreconf.reporting.order import DISCLAIMER, Plan
from gridreconf.reporting.order.actions import Action, points_around
from gridreconf.reporting.order.notes import may_not_synchronise, synchronising_note
from gridreconf.reporting.order.sheet import thresholds
from gridreconf.reporting.report.blocks import Block, Bullets, Heading, Paragraph, TableBlock, TableRow
from gridreconf.reporting.state import state_words
from gridreconf.reporting.verdict import standing
from gridreconf.studies.present import off_normal

DRAFT = "DRAFT from a study tool. Not to be carried out until it is checked and approved."
# A long order may have a flag at every step. Beyond this many, page 1 names the steps alone.
_MOST_FLAGS_IN_FULL = 4
_MOST_OFF_NORMAL, _MOST_POINTS = 8, 8


class Header(NamedTuple):
    """What the user says of the job. An empty entry is left to the pen, but for the purpose."""

    number: str = ""
    purpose: str = ""
    date: str = ""
    window: str = ""


class Part(NamedTuple):
    """Rows under one letter: those of an order, or else the safety rows."""

    letter: str
    title: str
    actions: Sequence[Action]
    plan: Plan | None = None

    @property
    def preface(self) -> str:
        """The order's, without what the sheet says at each step."""
        plan = self.plan
        return (
            plan.preface.removesuffix(synchronising_note(plan.scenario.network, plan.steps)).strip()
            if plan
            else ""
        )


def heading_blocks(
    header: Header, before: FlowResult, first: Plan, ends: Sequence[FlowResult], isolated: Scenario | None
) -> Iterator[Block]:
    """`ends` are the states after each order, and `isolated` that in which a crew works, if one does."""
    yield Paragraph(DRAFT, notice=True, abnormal=True)
    yield TableBlock(
        ("Number", "Purpose", "Date", "Window"), (16, 46, 16, 22), "llll", [TableRow(header)], boxed=True
    )
    facts = [("Customers affected", _affected(before, first, ends))]
    if isolated:
        names = [
            device_name(isolated.network, each._replace(remote=True)) for each in points_around(isolated)
        ]
        facts.append(("Points of isolation", text.sentence(text.listed(names, _MOST_POINTS) or "none")))
    facts.append(("Checked from", _premises(before.scenario)))
    yield TableBlock((), (16, 84), "ll", list(map(TableRow, facts)), boxed=True, strong=(0,))
    to_sign = [TableRow((line,) * 3) for line in ("Name:", "Signature, date:")]
    yield TableBlock(("Prepared by", "Checked by", "Approved by"), (33, 33, 34), "lll", to_sign, boxed=True)


def _affected(before: FlowResult, first: Plan, ends: Sequence[FlowResult]) -> str:
    old, new, scenario = before.topology, ends[-1].topology, ends[-1].scenario
    moved = np.zeros_like(old.energised)
    for end in (each.topology for each in ends):
        if len(end.loops) <= len(old.loops):  # In a parallel, no bus belongs to one feeder.
            moved |= end.energised & ((old.feeder != end.feeder) | (old.source != end.source))
    groups = {}
    if trips := [step for step in first.steps if step.action == "trip"]:
        groups["Cut off by the fault"] = old.energised & ~trips[-1].result().topology.energised
    how = "Left without supply" if scenario.faults and not scenario.plans_work else "Interrupted"
    groups[how] = old.energised & ~new.energised
    groups["Moved to another feeder"] = old.energised & moved
    groups["Given supply"] = ~old.energised & new.energised
    sentences = []
    for words, buses in groups.items():
        loss = loss_at(before, buses)
        if loss.buses:
            critical = f", {text.kw(loss.critical_kw)} of it critical" if loss.critical_kw else ""
            where = text.counted(loss.buses, "bus")
            sentences.append(f"{words}: {load_words(loss.load_kw, loss.customers)} at {where}{critical}.")
        elif words == how:
            sentences.append(f"{how}: nobody.")
    if loss_at(before, old.energised).customers is None:
        sentences.append("The data give no counts of customers.")
    return " ".join(sentences)


def _premises(start: Scenario) -> str:
    """The switches and the load that the steps were checked from, to compare with those on the day."""
    network, sentences = start.network, ["All switches normal."]
    if keys := off_normal(start):
        states = [f"{gear_name(network, key)} {state_words(start, key)}" for key in keys]
        if rest := states[_MOST_OFF_NORMAL:]:
            states[_MOST_OFF_NORMAL:] = [f"and {len(rest):,} more"]
        sentences = [f"Off normal: {'; '.join(states)}."]
    if isolated := network.in_order(start.faults):
        sentences.append(f"Isolated already, for other work or a fault: {branch_names(network, isolated)}.")
    load = "Load as in the profiles" if start.load_factors else "Load as in the data"
    changes = [f"at {100 * start.load_scale:g}%"] if start.load_scale != 1 else []
    if start.measurements:
        changes.append(f"scaled to {text.counted(len(start.measurements), 'measured current')}")
    if start.load_edits:
        changes.append(f"edited at {text.counted(len(start.load_edits), 'bus')}")
    sentences.append(f"{load}, {text.listed(changes)}." if changes else f"{load}.")
    if units := start.generators:
        available_kw = sum(each.available_kw for each in units)
        rated_kw = sum(each.rating_kw for each in units)
        sentences.append(f"Generation available: {text.kw(available_kw)} of {text.kw(rated_kw)}.")
    return " ".join(sentences)


def notes_blocks(parts: Sequence[Part], ends: Sequence[FlowResult], notes: Sequence[str]) -> Iterator[Block]:
    """Every flag and caveat once, with the rows or the parts that it concerns."""
    flags = defaultdict(list)
    for action in (action for part in parts for action in part.actions):
        for flag in action.flags:
            flags[flag].append(action.number)
    flagged = list(dict.fromkeys(action.number for part in parts for action in part.actions if action.flags))
    lines = [f"{text.listed(numbers, 12)}: {flag}" for flag, numbers in flags.items()]
    further = []
    if len(lines) > _MOST_FLAGS_IN_FULL:
        lines, further = [f"{text.listed(flagged, len(flagged))}: see each step, and the list below."], lines
    yield Heading(f"Flags: {text.counted(len(flagged), 'step')} flagged" if flagged else "Flags: none")
    yield from (Paragraph(f"FLAG {line}", strong=True) for line in lines)
    caveats = list(dict.fromkeys(_caveats(parts, ends, notes)))
    yield Heading(f"Caveats: {len(caveats)}")
    yield from (Bullets((each,)) for each in caveats)  # A block each, so that a page can end between them.
    if further:
        yield Heading("The flags in full")
        yield from (Paragraph(f"FLAG {line}", strong=True) for line in further)


def _caveats(parts: Sequence[Part], ends: Sequence[FlowResult], notes: Sequence[str]) -> Iterator[str]:
    """Those on the whole sheet come first, in case the page runs over."""
    orders = [(part, part.plan) for part in parts if part.plan]
    remarks = defaultdict(list)
    for part, plan in orders:
        for note in filter(None, (part.preface, *plan.afterword)):
            remarks[note].append(part.letter)
    yield DISCLAIMER
    yield from _thin_headroom([part for part, _ in orders], ends)
    unsure = [
        f"{part.letter}{count}"
        for part, plan in orders
        for count, step in enumerate(plan.steps, 1)
        if may_not_synchronise(step)
    ]
    if unsure:
        yield f"The data do not say that the switch can synchronise, in {text.listed(unsure, len(unsure))}."
    yield from (note for note, letters in remarks.items() if len(letters) == len(orders))
    yield from notes
    yield thresholds(orders[0][1].limits)
    for note, letters in remarks.items():
        if len(letters) < len(orders):
            yield f"Part {text.listed(letters, len(letters))}: {note}"


def _thin_headroom(parts: Sequence[Part], ends: Sequence[FlowResult]) -> Iterator[str]:
    """Of the states that the orders leave, that with the least to spare, if it is little."""
    verdicts = [(part, end, standing(end)) for part, end in zip(parts, ends, strict=False) if end.feasible]
    if thin := [each for each in verdicts if each[2].fragile or each[2].level == "alarm"]:
        part, _, verdict = min(thin, key=lambda each: (each[2].fragile, HEADROOM.shown(each[1])))
        yield f"After part {part.letter}: {verdict.text}"
