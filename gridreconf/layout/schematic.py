"""The automatic one-line diagram: the stages in order, and the work that each may take."""

import random
import threading
from collections.abc import Iterator
from operator import attrgetter

from gridreconf.layout.budget import Budget
from gridreconf.layout.crossings import embed
from gridreconf.layout.folding import folded
from gridreconf.layout.geometry import Geometry
from gridreconf.layout.labelling import (
    BESIDE,
    clear_switch_point,
    label_width,
    obstacles_of,
    place_switch_labels,
    port_labels,
    spaced,
    switch_point,
)
from gridreconf.layout.ordering import untangled
from gridreconf.layout.placing import BAR_ROOM, Spacing, Subtrees
from gridreconf.layout.ports import choose_ports, subtree_sizes, turn_costs
from gridreconf.layout.refining import SCREEN_HEIGHT, SCREEN_WIDTH, Sketch
from gridreconf.layout.tracing import Lines, trace
from gridreconf.layout.tree import NONE, Tree
from gridreconf.model import Network

_ROW = 32.0
_RUN = 44.0
_MARGIN = 12.0
_SIDEWAYS_MARGIN = 21.0
_FEEDER_CAPTION = 76.0
_LONGEST_RESERVED_ID = 10
_MOST_STRETCH = 1.3
_ORDERING_STEPS = 160_000
_REFINING_STEPS = 750_000
_MOST_ORDERS = 4
_NODES_IN_ALL_ORDERS = 2000
_NODES_IN_ALL_SKETCHES = 16_000
_MOST_NODES_REFINED = 3000
_MOST_BUSES_DRAWN_ROOMY = 300
# The largest lateral that is stacked, in buses, in each of the sketches.
_STACKINGS = (24, 0, 6, 60)
# How much larger a drawing must come out when fitted, for its feeders to run from left to right.
_SIDEWAYS_GAIN = 1.3
_RIBBON = 4.0


def draw(network: Network, stop: threading.Event | None = None) -> Geometry:
    budget, rng = Budget(0, stop), random.Random(1)
    tree, embeddings = embed(network, budget)
    count = max(1, min(_MOST_ORDERS, _NODES_IN_ALL_ORDERS // len(tree.parent)))
    orders = [untangled(tree, embeddings, rng, budget.allow(_ORDERING_STEPS / count)) for _ in range(count)]
    sketch = _best_sketch(network, orders, budget)
    if len(tree.parent) <= _MOST_NODES_REFINED and not tree.loose:
        # A network that can never fit a screen gains less from polish.
        share = 1.0 if tree.root <= _MOST_BUSES_DRAWN_ROOMY else 0.5
        sketch.refine(rng, budget.allow(_REFINING_STEPS * share))
    lines = _lines(network, sketch)
    budget.spend()
    return _labelled(network, tree, lines, budget)


def _best_sketch(network: Network, orders: list[Tree], budget: Budget) -> Sketch:
    """Of each order of the same tree, in as many styles as its size allows."""
    tree = orders[0]
    sizes, tied = subtree_sizes(tree), tree.tied()
    turn_cost = turn_costs(tree, sizes)
    for order in orders:
        budget.spend()
        choose_ports(order, turn_cost)

    def sketches(spacing: Spacing, sideways: bool) -> Iterator[Sketch]:
        for largest in _STACKINGS[: max(1, _NODES_IN_ALL_SKETCHES // len(sizes))]:
            stacked = [size <= largest and node not in tied for node, size in enumerate(sizes)]
            for order in orders:
                budget.spend()
                yield Sketch(order, spacing, Subtrees(sizes, turn_cost, stacked), sideways=sideways)

    upright = min(sketches(_upright_spacing(network, tree), False), key=attrgetter("cost"))
    across, down = upright.screens
    if down < _SIDEWAYS_GAIN * across or down < 0.5:
        return upright
    sideways = min(sketches(_sideways_spacing(network, tree), True), key=attrgetter("cost"))
    will_wrap = down > _RIBBON * max(across, 1)
    return sideways if will_wrap or _SIDEWAYS_GAIN * max(sideways.screens) < down else upright


def _upright_spacing(network: Network, tree: Tree) -> Spacing:
    """A plumb line has its bus's id to the right, and its switch's to the left unless width is short."""
    is_roomy = tree.root <= _MOST_BUSES_DRAWN_ROOMY
    left, plumb_left, right = ([_MARGIN] * len(tree.parent) for _ in range(3))
    for node, bus in enumerate(network.buses):
        width, least = label_width(bus.id), BAR_ROOM if node in tree.busbars else _MARGIN
        left[node], right[node] = max(width / 2 + 3, least), max(BESIDE + width + 2, least)
        switch_width = _reserved_width(network, tree.branch[node])
        plumb_left[node] = left[node]
        side = plumb_left if is_roomy else right
        side[node] = max(side[node], BESIDE + switch_width + 2)
    widths = [_reserved_width(network, branch) for branch in tree.branch[tree.root :]]
    feeder = _FEEDER_CAPTION if is_roomy else _RUN
    return Spacing(_ROW, _RUN, max(widths) + 4 * _MARGIN, feeder, left, plumb_left, right)


def _sideways_spacing(network: Network, tree: Tree) -> Spacing:
    """Ids lie along the feeders, so the longest sets the distance from bus to bus."""
    widest = max(label_width(bus.id) for bus in network.buses)
    room = [BAR_ROOM if node in tree.busbars else _SIDEWAYS_MARGIN for node in range(len(tree.parent))]
    return Spacing(max(_RUN, 1.5 * widest + BESIDE + 5), _RUN, _RUN, _RUN, room, room, room)


def _reserved_width(network: Network, branch: int) -> float:
    return 0.0 if branch == NONE else label_width(network.branches[branch].id[:_LONGEST_RESERVED_ID])


def _lines(network: Network, sketch: Sketch) -> Lines:
    """The sketch, stretched toward a screen's shape as far as that costs no size, then wrapped."""
    placement, spacing = sketch.placement, sketch.spacing
    across, down = (SCREEN_HEIGHT, SCREEN_WIDTH) if sketch.sideways else (SCREEN_WIDTH, SCREEN_HEIGHT)
    excess = max(placement.width, _RUN) / across / (max(placement.height, _RUN) / down)
    stretch_x, stretch_y = (min(max(ratio, 1), _MOST_STRETCH) for ratio in (1 / excess, excess))
    origin = min(placement.x)
    x = [2.0 * round((value - origin) * stretch_x / 2 + 0.01) for value in placement.x]
    row_height = 2.0 * int(spacing.row * stretch_y / 2)
    first_row_height = max(row_height, (_FEEDER_CAPTION + 2 * _MARGIN) * sketch.sideways)
    lines = trace(network, sketch.tree, x, placement.row, row_height, first_row_height)
    if sketch.sideways:
        lines = _transposed(lines)
    return folded(lines, SCREEN_WIDTH / SCREEN_HEIGHT, max(spacing.right) + spacing.row)


def _transposed(lines: Lines) -> Lines:
    return Lines(
        {name: (y, x) for name, (x, y) in lines.buses.items()},
        {name: tuple((y, x) for x, y in line) for name, line in lines.branches.items()},
        {name: ((y0, x0), (y1, x1)) for name, ((x0, y0), (x1, y1)) in lines.busbars.items()},
    )


def _labelled(network: Network, tree: Tree, lines: Lines, budget: Budget) -> Geometry:
    crossed = {tree.branch[node] for node in tree.loose | tree.crossings}
    crossed.update(
        tree.branch[node]
        for node in range(tree.root, len(tree.parent))
        if tree.parent[node] in tree.crossings
    )
    awkward = [network.branches[branch].id for branch in sorted(crossed)]
    switches = {name: switch_point(line) for name, line in lines.branches.items()}
    labels = port_labels(network, lines)
    obstacles = obstacles_of(lines, (switches[name] for name in switches.keys() - awkward))
    for box in labels.values():
        obstacles.add_box(spaced(box))
    budget.spend()
    switches.update((name, clear_switch_point(lines.branches[name], obstacles)) for name in awkward)
    switch_labels = place_switch_labels(network.branches, switches, obstacles)
    return Geometry(lines.buses, lines.branches, lines.busbars, switches, labels, switch_labels)
