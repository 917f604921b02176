"""The automatic one-line diagram: the stages in order, and the work that each may take."""

import random
import threading
from collections.abc import Callable

from gridreconf.layout.crossings import embed
from gridreconf.layout.folding import folded
from gridreconf.layout.geometry import Geometry, Point
from gridreconf.layout.labelling import (
    BESIDE,
    label_width,
    obstacles_of,
    place_switch_labels,
    switch_point,
    usual_label,
)
from gridreconf.layout.ordering import untangled
from gridreconf.layout.placing import Spacing
from gridreconf.layout.refining import SCREEN_HEIGHT, SCREEN_WIDTH, Draft
from gridreconf.layout.tracing import BUSBAR_OVERHANG, Lines, trace
from gridreconf.layout.tree import NONE, Tree
from gridreconf.layout.work import Work
from gridreconf.model import Network

_ROW = 32.0
_RUN = 44.0
_MARGIN = 12.0
_LONGEST_RESERVED_ID = 10
_MOST_STRETCH = 1.35
_ORDERING_STEPS = 300_000
_REFINING_STEPS = 700_000
_MOST_DRAFTS = 6
_NODES_IN_ALL_DRAFTS = 1500
_SIDEWAYS_ASPECT = 0.75


def draw(network: Network, stop: threading.Event | None = None) -> Geometry:
    work, rng = Work(0, stop), random.Random(1)
    tree, embeddings = embed(network, work)
    count = max(1, min(_MOST_DRAFTS, _NODES_IN_ALL_DRAFTS // len(tree.parent)))
    orders = [untangled(tree, embeddings, rng, work.allow(_ORDERING_STEPS / count)) for _ in range(count)]
    draft = _best_draft(orders, _upright_spacing(network, tree), sideways=False)
    if draft.placement.width < _SIDEWAYS_ASPECT * draft.placement.height:
        draft = _best_draft(orders, _sideways_spacing(network, tree), sideways=True)
    draft.refine(rng, work.allow(_REFINING_STEPS))
    lines = _lines(network, draft)
    work.spend()
    return _labelled(network, lines, work)


def _best_draft(orders: list[Tree], spacing: Spacing, *, sideways: bool) -> Draft:
    return min((Draft(order, spacing, sideways) for order in orders), key=lambda draft: draft.cost)


def _upright_spacing(network: Network, tree: Tree) -> Spacing:
    """A plumb line has its bus's id to the right, and its switch's id to the left."""
    left, right = [_MARGIN] * len(tree.parent), [_MARGIN] * len(tree.parent)
    for node, bus in enumerate(network.buses):
        right[node] = max(BESIDE + label_width(bus.id) + 3, 2 * BUSBAR_OVERHANG * (node in tree.busbars))
        if tree.branch[node] != NONE:
            left[node] = (
                BESIDE + label_width(network.branches[tree.branch[node]].id[:_LONGEST_RESERVED_ID]) + 1
            )
        left[node] = max(left[node], 1.5 * BUSBAR_OVERHANG * (node in tree.busbars))
    return Spacing(_ROW, _RUN, _MARGIN, left, right)


def _sideways_spacing(network: Network, tree: Tree) -> Spacing:
    """Ids lie along the feeders, so the longest sets the distance from bus to bus."""
    widest = max(label_width(bus.id) for bus in network.buses)
    room = [2 * BUSBAR_OVERHANG if node in tree.busbars else 20.0 for node in range(len(tree.parent))]
    return Spacing(max(_RUN, widest + 2 * BESIDE + 8), _RUN, 20.0, room, room)


def _lines(network: Network, draft: Draft) -> Lines:
    """The draft, stretched toward a screen's shape as far as that costs no size, then wrapped."""
    placement, spacing = draft.placement, draft.spacing
    across, down = (SCREEN_HEIGHT, SCREEN_WIDTH) if draft.sideways else (SCREEN_WIDTH, SCREEN_HEIGHT)
    excess = (placement.width + _RUN) / across / ((placement.height + spacing.row) / down)
    stretch_x, stretch_y = (min(max(ratio, 1), _MOST_STRETCH) for ratio in (1 / excess, excess))
    origin = min(placement.x)
    x = [2.0 * round((value - origin) * stretch_x / 2 + 0.01) for value in placement.x]
    lines = trace(network, draft.tree, x, placement.row, 2.0 * int(spacing.row * stretch_y / 2))
    lines = folded(
        lines,
        SCREEN_WIDTH / SCREEN_HEIGHT if not draft.sideways else across / down,
        max(spacing.right) + _RUN,
    )
    return _mapped(lines, lambda point: (point[1], point[0])) if draft.sideways else lines


def _mapped(lines: Lines, move: Callable[[Point], Point]) -> Lines:
    return Lines(
        {name: move(point) for name, point in lines.buses.items()},
        {name: tuple(map(move, line)) for name, line in lines.branches.items()},
        {name: (move(one), move(other)) for name, (one, other) in lines.busbars.items()},
    )


def _labelled(network: Network, lines: Lines, work: Work) -> Geometry:
    switches = {name: switch_point(line) for name, line in lines.branches.items()}
    labels = {name: usual_label(name, point) for name, point in lines.buses.items()}
    obstacles = obstacles_of(lines, switches.values())
    for box in labels.values():
        obstacles.add_box(box)
    work.spend()
    switch_labels = place_switch_labels(network.branches, switches, obstacles)
    return Geometry(lines.buses, lines.branches, lines.busbars, switches, labels, switch_labels)
