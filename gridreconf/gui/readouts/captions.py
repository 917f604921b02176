"""Sentences about a whole state, and about the step from one state to another."""

from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.supply import unserved
from gridreconf.reporting.names import bus_names, gear_names, job_title, load_words
from gridreconf.reporting.transfers import step_sentences

_MOST_NAMED = 4


def step_caption(before: FlowResult, after: FlowResult) -> str:
    """Such as 'Losses fall by 12.3 kW (3.8%). Feeder 40 takes over 950.0 kW of load.'"""
    return "No switch moves." if before.open == after.open else " ".join(step_sentences(before, after))


def abnormal(result: FlowResult, *, dead: bool = True) -> str:
    """Names what no operator may overlook: no convergence, loops, paralleled sources and dead sections."""
    network = result.scenario.network
    sentences = [each.message for each in result.violations if each.kind == "no_convergence"]
    for kind, what in (("loop", "loops"), ("paralleled_sources", "paths between substations")):
        found = [each for each in result.violations if each.kind == kind]
        if len(found) == 1:
            sentences.append(found[0].message)
        elif found:
            switches = gear_names(network, (each.element for each in found), _MOST_NAMED)
            sentences.append(f"{len(found):,} {what} are closed, by {switches}.")
    if dead and (sections := result.topology.dead_sections):
        lost = load_words(result.unserved_kw, unserved(result).customers)
        what = "Dead section" if len(sections) == 1 else f"{len(sections):,} dead sections"
        if result.scenario.faults:
            what = f"{job_title(result.scenario)}, isolated"
        where = bus_names(network, result.topology.dead_buses, _MOST_NAMED)
        sentences.append(f"{what}: {lost} without supply, at {where}.")
    return " ".join(sentences)
