"""Sentences about a whole state, and about the step from one state to another."""

import numpy as np

from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.names import job_title, supply_name

_MOST_SWITCHES_NAMED = 4


def step_caption(before: FlowResult, after: FlowResult) -> str:
    """Such as 'Close 153, open 106: 12 buses move to feeder 40'."""
    parts = []
    for verb, ids in (("close", before.open - after.open), ("open", after.open - before.open)):
        if len(ids) > _MOST_SWITCHES_NAMED:
            parts.append(f"{verb} {text.counted(len(ids), 'switch')}")
        elif ids:
            parts.append(f"{verb} {text.listed(after.scenario.network.in_order(ids))}")
    if not parts:
        return "No switch moves"
    return text.capitalised(f"{', '.join(parts)}: {_transfer(before, after)}")


def _transfer(before: FlowResult, after: FlowResult) -> str:
    old, new = before.topology, after.topology
    moved = np.flatnonzero((old.feeder != new.feeder) | (old.in_island != new.in_island))
    if not len(moved):
        return "every bus stays on its feeder"
    buses, ending = text.counted(len(moved), "bus"), "s" if len(moved) == 1 else ""
    _, firsts = np.unique(new.feeder[moved], return_index=True)
    if len(firsts) > 2:
        return f"{buses} change feeder"
    if not new.energised[moved].any():
        return f"{buses} lose{ending} supply"
    return f"{buses} move{ending} to {text.listed([supply_name(after, bus) for bus in moved[firsts]])}"


def abnormal(result: FlowResult, *, dead: bool = True) -> str:
    """Names what no operator may overlook: no convergence, loops, paralleled sources and dead sections."""
    sentences = [each.message for each in result.violations if each.kind == "no_convergence"]
    for kind, what in (("loop", "Loop"), ("paralleled_sources", "Sources in parallel")):
        found = [each for each in result.violations if each.kind == kind]
        if len(found) == 1:
            sentences.append(f"{what}: {found[0].clause()}.")
        elif found:
            sentences.append(
                f"{what}: {len(found):,} are closed, by {text.listed([v.element for v in found], 5)}."
            )
    if dead and (sections := result.topology.dead_sections):
        buses = result.topology.dead_buses
        lost = f"{text.counted(len(buses), 'bus')} and {text.kw(result.unserved_kw)}"
        what = "Dead section" if len(sections) == 1 else f"{len(sections):,} dead sections"
        if result.scenario.faults:
            what = f"{job_title(result.scenario)}, isolated"
        sentences.append(f"{what}: {lost} without supply ({text.listed(buses, 5)}).")
    return " ".join(sentences)
