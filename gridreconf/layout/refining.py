"""A local search over orders and ports, for the placement that costs least and fills a screen best."""

import math
import random

from gridreconf.layout.budget import Budget
from gridreconf.layout.placing import Placement, Spacing, Subtrees
from gridreconf.layout.ports import allowed_sides
from gridreconf.layout.tree import LEFT, NONE, RIGHT, Tree

# The diagram's pane in a full-HD window, less the labels round the edge.
SCREEN_WIDTH, SCREEN_HEIGHT = 1200.0, 600.0
_STEPS_PER_PLACED_NODE = 3.0
_SIZE_COST = 1100.0
_SMALL_ENOUGH = 0.7
_FIRST_TEMPERATURE = 90.0
_MOST_MOVES_PER_NODE = 40
_BAD_RISE = 100.0
_RETRY_CHANCE = 0.12


class Sketch:
    """A tree with its ports chosen, and its placement. One `sideways` is drawn with x and y exchanged.

    One that is `alone` should fill a screen. Any other shares a page, and should take little area.
    """

    def __init__(
        self, tree: Tree, spacing: Spacing, subtrees: Subtrees, *, sideways: bool, alone: bool
    ) -> None:
        self.alone = alone
        self.tree, self.spacing, self._subtrees, self.sideways = tree.copy(), spacing, subtrees, sideways
        self.placement = self._place()

    @property
    def cost(self) -> float:
        return self._cost(self.placement)

    @property
    def screens(self) -> tuple[float, float]:
        return self._screens(self.placement)

    def refine(self, rng: random.Random, budget: Budget) -> None:
        """Simulated annealing. A change that has proved bad is seldom tried again."""
        tree, tied, steps = self.tree, self.tree.tied(), budget.steps
        nodes = [node for node, kids in enumerate(tree.kids) if kids]
        weights = [1 if len(tree.kids[node]) == 1 else 4 for node in nodes]
        bad: set[tuple[int, ...]] = set()
        moves = _MOST_MOVES_PER_NODE * len(nodes)
        for move, node in enumerate(rng.choices(nodes, weights, k=moves)):
            kids, sides = list(tree.kids), list(tree.sides)
            _change(tree, node, tied, rng)
            change = (node, tree.sides[node], *(4 * kid + tree.sides[kid] for kid in tree.kids[node]))
            budget.spend(10 + len(kids) / 50)
            rise = math.inf
            if (kids != tree.kids or sides != tree.sides) and (
                change not in bad or rng.random() < _RETRY_CHANCE
            ):
                budget.spend(_STEPS_PER_PLACED_NODE * len(kids))
                trial = self._place()
                rise = self._cost(trial) - self.cost
                if rise > _BAD_RISE:
                    bad.add(change)
            warmth = max(0.0, min(budget.steps / steps, 1 - move / moves) - 0.3)
            if rise < -_FIRST_TEMPERATURE * warmth * math.log(1 - rng.random()):
                self.placement = trial
            else:
                tree.kids, tree.sides = kids, sides
            if not budget:
                return

    def _place(self) -> Placement:
        return Placement(self.tree, self.spacing, self._subtrees)

    def _screens(self, placement: Placement) -> tuple[float, float]:
        wide, high = placement.width, placement.height
        across, down = (high, wide) if self.sideways else (wide, high)
        return across / SCREEN_WIDTH, down / SCREEN_HEIGHT

    def _cost(self, placement: Placement) -> float:
        """Shrinking is worth nothing once a small screen is enough, and less the further off a fit is."""
        lesser, greater = sorted(self._screens(placement))
        if not self.alone:
            return placement.cost + _SIZE_COST * math.sqrt(self.tree.root * lesser * greater)
        size = max(greater, _SMALL_ENOUGH) if greater < 1 else 2 * math.sqrt(greater) - 1
        return placement.cost + _SIZE_COST * math.sqrt(self.tree.root) * (size + 0.3 * lesser)


def _change(tree: Tree, node: int, tied: set[int], rng: random.Random) -> None:
    """Move a kid that no tie holds, or change the node's ports. Lists of kids are replaced, not altered."""
    kids = tree.kids[node]
    free = [kid for kid in kids if kid not in tied]
    if len(kids) > 1 and free and rng.random() < 0.6:
        moved = rng.choice(free)
        others = [kid for kid in kids if kid != moved]
        place = rng.choice([index for index in range(len(kids)) if kids[index] != moved])
        tree.kids[node] = [*others[:place], moved, *others[place:]]
        if len(kids) == 2:
            _mirror(tree, moved)
            tree.sides[node] = _mirrored(tree.sides[node])
            return
    choices = [sides for sides in allowed_sides(tree, node) if len(kids) - sides.bit_count() < 2]
    choices = [sides for sides in choices or allowed_sides(tree, node) if sides != tree.sides[node]]
    if not choices or (tree.kids[node] is not kids and rng.random() < 0.7):
        return
    tree.sides[node] = sides = rng.choice(choices)
    for index, kid in enumerate(tree.kids[node]):
        heading = sides & LEFT if index == 0 and sides & LEFT else sides & RIGHT * (index == len(kids) - 1)
        if rng.random() < 0.6:
            _straighten(tree, kid, heading)


def _straighten(tree: Tree, node: int, heading: int) -> None:
    """Let a plain chain of buses carry on the way it starts."""
    while len(tree.kids[node]) == 1 and tree.mate[tree.kids[node][0]] == NONE and node not in tree.busbars:
        tree.sides[node] = heading
        node = tree.kids[node][0]


def _mirror(tree: Tree, top: int) -> None:
    for node in tree.preorder(top):
        tree.kids[node] = tree.kids[node][::-1]
        tree.sides[node] = _mirrored(tree.sides[node])


def _mirrored(sides: int) -> int:
    return (0, RIGHT, LEFT, LEFT | RIGHT)[sides]
