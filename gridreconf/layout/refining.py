"""A local search over orders and ports, for the placement that costs least and fills a screen best."""

import math
import random

from gridreconf.layout.placing import Placement, Spacing, Weights
from gridreconf.layout.ports import allowed_sides
from gridreconf.layout.tree import LEFT, NONE, RIGHT, Tree
from gridreconf.layout.work import Work

SCREEN_WIDTH, SCREEN_HEIGHT = 1260.0, 680.0
_STEPS_PER_PLACED_NODE = 3.0
_SIZE_COST_PER_BUS = 110.0
_SIDEWAYS_PENALTY = 0.15
_FIRST_TEMPERATURE = 40.0
_MOST_MOVES_PER_NODE = 16


class Draft:
    """A tree with its ports chosen, and its placement. One `sideways` is drawn with x and y exchanged."""

    def __init__(self, tree: Tree, spacing: Spacing, weights: Weights, *, sideways: bool) -> None:
        self.tree, self.spacing, self._weights, self.sideways = tree.copy(), spacing, weights, sideways
        self.placement = self._place()

    @property
    def cost(self) -> float:
        return self._cost(self.placement)

    def refine(self, rng: random.Random, work: Work) -> None:
        tree, tied = self.tree, self.tree.tied()
        nodes = [node for node, kids in enumerate(tree.kids) if kids and node not in tree.crossings]
        weights = [1 if len(tree.kids[node]) == 1 else 4 for node in nodes]
        moves = int(
            min(work.steps / _STEPS_PER_PLACED_NODE / len(tree.kids), _MOST_MOVES_PER_NODE * len(nodes))
        )
        for move, node in enumerate(rng.choices(nodes, weights, k=moves)):
            work.spend()
            kids, sides = list(tree.kids), list(tree.sides)
            _change(tree, node, tied, rng)
            if kids == tree.kids and sides == tree.sides:
                continue
            trial = self._place()
            allowance = -_FIRST_TEMPERATURE * max(0.0, 1 - 1.4 * move / moves) * math.log(1 - rng.random())
            if self._cost(trial) < self.cost + allowance:
                self.placement = trial
            else:
                tree.kids, tree.sides = kids, sides

    def _place(self) -> Placement:
        return Placement(self.tree, self.spacing, self._weights)

    def _cost(self, placement: Placement) -> float:
        wide, high = placement.width, placement.height
        across, down = (high, wide) if self.sideways else (wide, high)
        screens = across / SCREEN_WIDTH, down / SCREEN_HEIGHT
        weight = _SIZE_COST_PER_BUS * math.sqrt(self.tree.root * 135)
        return (placement.cost + weight * (max(screens) + 0.3 * min(screens))) * (
            1 + _SIDEWAYS_PENALTY * self.sideways
        )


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
