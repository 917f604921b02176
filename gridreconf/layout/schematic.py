"""The automatic one-line diagram, of a whole network or of some of its feeders."""

import threading
from collections.abc import Iterable
from dataclasses import replace

from gridreconf.layout.block import Drafting
from gridreconf.layout.budget import Budget
from gridreconf.layout.connectors import joined, stub
from gridreconf.layout.geometry import Geometry
from gridreconf.layout.labelling import (
    obstacles_of,
    place_switch_label,
    place_switch_labels,
    port_labels,
    spaced,
    switch_point,
)
from gridreconf.layout.paging import page
from gridreconf.layout.tracing import Lines
from gridreconf.layout.tree import Tree, span
from gridreconf.model import InputError, Network

# A drawing too large to read when fitted is stretched to a width to height between these, if it is near.
_NARROWEST, _FLATTEST = 1.25, 2.2
_MOST_STRETCH = 2.0


def draw(network: Network, stop: threading.Event | None = None) -> Geometry:
    """The whole network's diagram, computed afresh."""
    return _drawn(network, span(network, range(len(network.buses))), Budget(0, stop), focus=False)


def feeders_alone(network: Network, buses: Iterable[str], *, stop: threading.Event | None = None) -> Geometry:
    """A diagram of those buses only, such as some feeders' in any switch state and their substations'.

    A branch to any other bus is a single stub, but for those that leave a substation, which are left out.
    Raises Cancelled once `stop` is set.
    """
    chosen = sorted({network.bus_index[network.bus(name).id] for name in buses})
    if not chosen:
        raise InputError("There is nothing to draw. Choose at least one bus.")
    tree = span(network, chosen)
    if not all(network.buses[chosen[top]].is_source for top in tree.kids[tree.root]):
        # An island or a dead section hangs from the bus that is nearest to its usual supply.
        depths = span(network, range(len(network.buses))).depths()
        tree = span(network, sorted(chosen, key=depths.__getitem__))
    return _drawn(network, tree, Budget(0, stop), focus=True)


def _drawn(network: Network, tree: Tree, budget: Budget, *, focus: bool) -> Geometry:
    drafting = Drafting(network, tree, budget, focus=focus)
    lines = page(drafting, tree)
    budget.spend()
    if not drafting.is_roomy:
        lines = _in_shape(lines)
    ordered = {name: lines.buses[name] for name in (network.buses[bus].id for bus in sorted(tree.bus))}
    return _labelled(drafting, replace(lines, buses=ordered))


def _in_shape(lines: Lines) -> Lines:
    (left, top), (right, bottom) = lines.bounds()
    aspect = max(right - left, 1) / max(bottom - top, 1)
    if _NARROWEST <= aspect <= _FLATTEST:
        return lines
    across, down = (min(max(ratio, 1), _MOST_STRETCH) for ratio in (_NARROWEST / aspect, aspect / _FLATTEST))
    return lines.mapped(lambda point: (float(round(point[0] * across)), float(round(point[1] * down))))


def _labelled(drafting: Drafting, lines: Lines) -> Geometry:
    network, cut = drafting.network, {name for name, _ in lines.stubs}
    branches = [branch for branch in network.branches if branch.id in lines.branches or branch.id in cut]
    connectors = {
        branch.id: tuple(
            stub(branch, bus, lines.stubs[branch.id, bus], drafting.stub_width)
            for bus in (branch.from_bus, branch.to_bus)
            if (branch.id, bus) in lines.stubs
        )
        for branch in branches
        if branch.id in cut
    }
    routes = {b.id: lines.branches.get(b.id) or joined(b, connectors[b.id]) for b in branches}
    switches = {
        name: connectors[name][0].switch if name in cut else switch_point(routes[name]) for name in routes
    }
    labels = port_labels(network, lines)
    stubs = [item for pair in connectors.values() for item in pair]
    obstacles = obstacles_of(lines, [*switches.values(), *(pair[-1].switch for pair in connectors.values())])
    for box in (*labels.values(), *(item.label for item in stubs)):
        obstacles.add_box(spaced(box))
    drafting.budget.spend()
    for name, pair in connectors.items():
        connectors[name] = tuple(
            item._replace(switch_label=place_switch_label(name, item.switch, obstacles)) for item in pair
        )
    switch_labels = place_switch_labels((b for b in branches if b.id not in cut), switches, obstacles)
    switch_labels.update(
        (name, first) for name, pair in connectors.items() if (first := pair[0].switch_label)
    )
    return Geometry(
        lines.buses, routes, lines.busbars, switches, labels, switch_labels, connectors, lines.bar_runs
    )
