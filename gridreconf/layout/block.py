"""Feeders drawn side by side as one piece: the stages in order, and the work that each may take."""

import random
from collections.abc import Iterator
from math import sqrt
from operator import attrgetter

from gridreconf.layout.budget import Budget
from gridreconf.layout.folding import folded
from gridreconf.layout.labelling import BESIDE, label_width, stub_label_width
from gridreconf.layout.ordering import untangled
from gridreconf.layout.placing import BAR_ROOM, Spacing, Subtrees
from gridreconf.layout.ports import choose_ports, subtree_sizes, turn_costs
from gridreconf.layout.refining import SCREEN_HEIGHT, SCREEN_WIDTH, Sketch
from gridreconf.layout.sagging import Sag
from gridreconf.layout.ties import embed, ranked
from gridreconf.layout.tracing import Lines, trace
from gridreconf.layout.tree import NONE, Tree
from gridreconf.model import Network

# Distances, in diagram units.
_ROW = 32.0
_RUN = 44.0
_MARGIN = 12.0
_SIDEWAYS_MARGIN = 21.0
_FEEDER_CAPTION = 76.0
_SHORTEST_STUB = 26.0
_LONGEST_RESERVED_ID = 10
_MOST_STRETCH = 1.3
# A page is about this wide for each root of its nodes.
_PAGE_WIDTH = 115.0
# A tie that is so many times as long as the deepest feeder goes round others, and is hard to follow.
# Within bounds: a screen and a half, and three. A small network is taken in at a glance, and keeps more.
_LONGEST_TIE_IN_FEEDERS = 2.5
_NEVER_TOO_LONG = 2000.0
_LONGEST_TIE = 3600.0
_LONGEST_TIE_OF_A_SMALL_NETWORK = 5000.0
_MOST_BUSES_DRAWN_ROOMY = 300
# The work of a whole drawing. A feeder is drawn at a click, so it gets only a share.
_FOCUS_EFFORT = 0.2
_TESTING_STEPS = 1_500_000
_ORDERING_STEPS = 160_000
_REFINING_STEPS = 750_000
_MOST_ORDERS = 4
_NODES_IN_ALL_ORDERS = 2000
_NODES_IN_ALL_SKETCHES = 16_000
_NODES_IN_ALL_ROUNDS = 12_000
_MOST_ROUNDS = 6
_NODES_IN_ALL_TRIES = 1200
_MOST_TRIES = 8
_LEAST_ORDERING_SHARE = 0.15
_MOST_NODES_REFINED = 3000
# The largest lateral that is stacked, in buses, in each of the sketches.
_STACKINGS = (24, 0, 6, 60)
# How much larger a drawing must come out when fitted, for its feeders to run from left to right.
_SIDEWAYS_GAIN = 1.3
# A drawing that takes this many times more screens one way than the other is a ribbon, and may wrap.
_RIBBON = 2.0
_RIBBON_OF_A_SMALL_NETWORK = 4.0
# A block on a page is wrapped only if it is higher than this share of the page's width.
_TALLEST_SHARE = 0.7


class Drafting:
    """What the blocks of one drawing share. A `focus` is of chosen feeders, and must be quick."""

    def __init__(self, network: Network, tree: Tree, budget: Budget, *, focus: bool) -> None:
        self.network, self.budget, self.stub_width = network, budget, stub_label_width(network)
        self.effort, self.nodes = _FOCUS_EFFORT if focus else 1.0, len(tree.parent)
        self.is_roomy = tree.root <= _MOST_BUSES_DRAWN_ROOMY
        self.page_width = _PAGE_WIDTH * sqrt(self.nodes)
        self.longest_tie, self.ribbon = _LONGEST_TIE_OF_A_SMALL_NETWORK, _RIBBON_OF_A_SMALL_NETWORK
        if focus or not self.is_roomy:
            by_depth = max(_LONGEST_TIE_IN_FEEDERS * _ROW * max(tree.depths()), _NEVER_TOO_LONG)
            self.longest_tie, self.ribbon = min(by_depth, _LONGEST_TIE), _RIBBON

    def times(self, nodes_in_all: int, most: int) -> int:
        """How often something can be done whose work grows with the size of the drawing."""
        return max(1, min(most, int(self.effort * nodes_in_all / self.nodes)))


class Block:
    """A tree's sketch, with the ties that neither cross nor run far. One that is `alone` has the page."""

    def __init__(self, drafting: Drafting, tree: Tree, *, alone: bool, may_fold: bool = True) -> None:
        self._drafting, self._alone, self._may_fold = drafting, alone, may_fold
        self._share = drafting.effort * len(tree.parent) / drafting.nodes
        self._rng = random.Random(1)
        rounds = drafting.times(_NODES_IN_ALL_ROUNDS, _MOST_ROUNDS)
        preferred, others = ranked(drafting.network, tree)
        wanted = preferred + others * (rounds > 1)
        for _ in range(rounds):
            self.sketch = self._best_sketch(self._orders(tree.copy(), wanted))
            if not (far := self._far_reaching()):
                return
            # Without the worst, the others have less to go round, and ties that they crossed may fit.
            lesser = [end for end in far if end in others]
            dropped = lesser or far[: len(far) // 3 + 1]
            wanted = [end for end in wanted if end not in dropped]
        while far:
            for end in far[: len(far) // 2 + 1]:
                self.sketch.tree.cut(end)
            self.sketch = self._best_sketch([self.sketch.tree])
            far = self._far_reaching()

    def lines(self) -> Lines:
        """The sketch refined, stretched toward a screen's shape as far as that costs no size, and wrapped."""
        drafting, sketch = self._drafting, self.sketch
        if drafting.nodes <= _MOST_NODES_REFINED:
            # A network that can never fit a screen gains less from polish.
            steps = _REFINING_STEPS * self._share * (1.0 if drafting.is_roomy else 0.5)
            sketch.refine(self._rng, drafting.budget.allow(steps))
        placement, spacing = sketch.placement, sketch.spacing
        across, down = (SCREEN_HEIGHT, SCREEN_WIDTH) if sketch.sideways else (SCREEN_WIDTH, SCREEN_HEIGHT)
        excess = max(placement.width, _RUN) / across / (max(placement.height, _RUN) / down)
        most = _MOST_STRETCH if sketch.alone else 1
        stretch_x, stretch_y = (min(max(ratio, 1), most) for ratio in (1 / excess, excess))
        origin = min(placement.x)
        x = [2.0 * round((value - origin) * stretch_x / 2 + 0.01) for value in placement.x]
        row_height = 2.0 * int(spacing.row * stretch_y / 2)
        first_row_height = max(row_height, (_FEEDER_CAPTION + 2 * _MARGIN) * sketch.sideways)
        lines = trace(drafting.network, sketch.tree, x, placement.row, row_height, first_row_height)
        if sketch.sideways:
            lines = lines.transposed()
        if self._alone:
            is_ribbon = not sketch.alone or sketch.screens[0] > drafting.ribbon * sketch.screens[1]
        else:
            is_ribbon = self._may_fold and placement.height > _TALLEST_SHARE * drafting.page_width
        return folded(lines, 2.0 * round(self.margin / 2) + _MARGIN) if is_ribbon else lines

    @property
    def margin(self) -> float:
        """How far labels may reach beyond the lines."""
        spacing = self.sketch.spacing
        return spacing.row if self.sketch.sideways else max(*spacing.right, *spacing.plumb_left)

    def _orders(self, tree: Tree, wanted: list[int]) -> list[Tree]:
        drafting, budget = self._drafting, self._drafting.budget
        tries = drafting.times(_NODES_IN_ALL_TRIES, _MOST_TRIES)
        embeddings = embed(tree, wanted, tries, budget.allow(_TESTING_STEPS))
        count = drafting.times(_NODES_IN_ALL_ORDERS, _MOST_ORDERS)
        steps = _ORDERING_STEPS * max(self._share, _LEAST_ORDERING_SHARE) / count
        return [untangled(tree, embeddings, self._rng, budget.allow(steps)) for _ in range(count)]

    def _far_reaching(self) -> list[int]:
        """The ties that run too far, the worst first. Pulling a bus down to a tie counts as running."""
        tree, placement = self.sketch.tree, self.sketch.placement
        depths, reach = tree.depths(), {}
        for end in tree.ties():
            buses = tree.parent[end], tree.parent[tree.mate[end]]
            if tree.parent[buses[0]] == buses[1] or tree.parent[buses[1]] == buses[0]:
                continue  # Branches in parallel belong together.
            rows = sum(placement.row[end] - min(placement.row[bus], depths[bus]) for bus in buses)
            reach[end] = abs(placement.x[end] - placement.x[tree.mate[end]]) + _ROW * rows
        longest = self._drafting.longest_tie
        return sorted((end for end in reach if reach[end] > longest), key=lambda end: -reach[end])

    def _best_sketch(self, orders: list[Tree]) -> Sketch:
        """Of each order of the same tree, in as many styles as its size allows."""
        drafting, tree = self._drafting, orders[0]
        sizes, tied = subtree_sizes(tree), tree.tied()
        turn_cost = turn_costs(tree, sizes)
        for order in orders:
            drafting.budget.spend()
            sag = None if drafting.is_roomy else Sag(order)
            order.legs = sag.legs() if sag else set()
            choose_ports(order, turn_cost, sag)

        def sketches(spacing: Spacing, sideways: bool) -> Iterator[Sketch]:
            for largest in _STACKINGS[: drafting.times(_NODES_IN_ALL_SKETCHES, len(_STACKINGS))]:
                stacked = [size <= largest and node not in tied for node, size in enumerate(sizes)]
                for order in orders:
                    drafting.budget.spend()
                    subtrees = Subtrees(sizes, turn_cost, stacked)
                    yield Sketch(order, spacing, subtrees, sideways=sideways, alone=self._alone)

        upright = min(sketches(_upright_spacing(drafting, tree), False), key=attrgetter("cost"))
        across, down = upright.screens
        if not self._alone or down < max(_SIDEWAYS_GAIN * across, 0.5):
            return upright
        sideways = min(sketches(_sideways_spacing(drafting, tree), True), key=attrgetter("cost"))
        if _SIDEWAYS_GAIN * max(sideways.screens) < down:
            return sideways
        # A ribbon will be wrapped, so what counts is its area.
        upright.alone = down < drafting.ribbon * max(across, 1)
        return upright


def _upright_spacing(drafting: Drafting, tree: Tree) -> Spacing:
    """A plumb line has its bus's id to the right, and its switch's to the left unless width is short."""
    network = drafting.network
    left, plumb_left, right = ([_MARGIN] * len(tree.parent) for _ in range(3))
    for node, bus in enumerate(tree.bus):
        width, least = label_width(network.buses[bus].id), BAR_ROOM if node in tree.busbars else _MARGIN
        left[node], right[node] = max(width / 2 + 3, least), max(BESIDE + width + 2, least)
        switch_width = _reserved_width(network, tree.branch[node])
        plumb_left[node] = left[node]
        side = plumb_left if drafting.is_roomy else right
        side[node] = max(side[node], BESIDE + switch_width + 2)
    for node in tree.stubs():
        width = _reserved_width(network, tree.branch[node])
        left[node] = right[node] = drafting.stub_width / 2 + _SHORTEST_STUB - _MARGIN + 2
        plumb_left[node] = max(drafting.stub_width / 2 + 4, BESIDE + width + 2)
    widths = [_reserved_width(network, branch) for branch in tree.branch[tree.root :]]
    feeder = _FEEDER_CAPTION if drafting.is_roomy else _RUN
    return Spacing(_ROW, _RUN, max(widths) + 4 * _MARGIN, feeder, left, plumb_left, right)


def _sideways_spacing(drafting: Drafting, tree: Tree) -> Spacing:
    """Ids lie along the feeders, so the longest sets the distance from bus to bus."""
    widest = max(label_width(drafting.network.buses[bus].id) for bus in tree.bus)
    row = max(_RUN, 1.5 * widest + BESIDE + 5)
    if tree.stubs():
        half = drafting.stub_width / 2
        row = max(row, half + max(half, widest + BESIDE, _SHORTEST_STUB) + 6)
    room = [BAR_ROOM if node in tree.busbars else _SIDEWAYS_MARGIN for node in range(len(tree.parent))]
    return Spacing(row, _RUN, _RUN, _RUN, room, room, room)


def _reserved_width(network: Network, branch: int) -> float:
    return 0.0 if branch == NONE else label_width(network.branches[branch].id[:_LONGEST_RESERVED_ID])
