"""The report's diagrams: the whole network, and where that is too large to read, the feeders touched."""

import threading
from collections.abc import Iterator

import numpy as np

from gridreconf.layout import Geometry, feeders_alone
from gridreconf.powerflow import FlowResult
from gridreconf.reporting import names
from gridreconf.reporting.feeders import MOST_BUSES_LEGIBLE, feeder_names
from gridreconf.reporting.report.blocks import Block, Diagram, Heading, Paragraph
from gridreconf.studies.feeders import (
    branch_ends,
    buses_about,
    feeder_buses,
    heads_among,
    home_feeders,
    touched_switches,
)

_MOST_PAGES, _MOST_FEEDERS_LISTED = 12, 100


def diagram_sections(
    before: FlowResult, after: FlowResult, whole: Geometry, stop: threading.Event | None = None
) -> Iterator[Block]:
    """The state `after`, with the switches to operate marked."""
    tags = dict.fromkeys(before.open - after.open, "Close") | dict.fromkeys(after.open - before.open, "Open")
    yield Heading("Proposed configuration" + (", with the switches to operate marked" if tags else ""))
    yield Diagram(after, whole, tags)
    yield from touched_feeders(before, after, tags, stop)


def touched_feeders(
    before: FlowResult, after: FlowResult, tags: dict[str, str], stop: threading.Event | None = None
) -> Iterator[Block]:
    """Pages of the feeders that differ, in the state `after`. A network that can be read whole has none."""
    network = after.scenario.network
    if len(network.buses) <= MOST_BUSES_LEGIBLE:
        return
    pages = list(dict.fromkeys(_pages(before, after)))
    for buses in pages[:_MOST_PAGES]:
        yield Heading(f"{feeder_names(before, heads_among(before, buses))}, as proposed")
        yield Diagram(after, feeders_alone(network, buses, stop=stop), tags)
    if left := frozenset[str]().union(*pages[_MOST_PAGES:]):
        others = names.feeder_names(before, heads_among(before, left), _MOST_FEEDERS_LISTED)
        yield Paragraph(f"Also touched, and not drawn here: {others}. The window shows any feeder alone.")


def _pages(before: FlowResult, after: FlowResult) -> Iterator[frozenset[str]]:
    """Feeders that exchange load share a page where they fit. Those with most operations come first."""
    network = before.scenario.network
    for switches in touched_switches(before, after):
        buses = buses_about((before, after), switches)
        if len(buses) <= MOST_BUSES_LEGIBLE:
            yield buses
            continue
        ends = branch_ends(network)[[network.branch_index[key] for key in switches]]
        heads, counts = np.unique(home_feeders(before)[ends], return_counts=True)
        for head in heads[np.argsort(-counts, kind="stable")].tolist():
            if head >= 0:
                yield feeder_buses(before, [network.buses[head].id])
