"""Which way each branch leaves its bus: the fewest bends, with each feeder's trunk running straight.

Costs are in diagram units, as the length of line that is as bad.
"""

from collections.abc import Iterator
from itertools import permutations
from math import inf

from gridreconf.layout.sagging import Sag
from gridreconf.layout.tree import LEFT, NONE, RIGHT, Tree

BEND_COST = 90.0
BAR_COST = 260.0
_TRUNK_TURN_COST_PER_BUS = 22.0
_CORNER_COST = 35.0
_LONGEST_COUNTED_TRUNK = 14
_MOST_KIDS_PERMUTED = 4

_Shape = tuple[float, int, list[int]]


def subtree_sizes(tree: Tree) -> list[int]:
    """The number of buses at or below each node."""
    sizes = [int(node < tree.root) for node in range(len(tree.parent))]
    for node in reversed(tree.preorder(tree.root)[1:]):
        sizes[tree.parent[node]] += sizes[node]
    return sizes


def turn_costs(tree: Tree, sizes: list[int]) -> list[float]:
    """What it costs for each node to leave its parent sideways: nothing, unless it is the trunk."""
    costs = [0.0] * len(sizes)
    for kids in tree.kids:
        if kids:
            *others, trunk = sorted(kids, key=sizes.__getitem__)
            lead = sizes[trunk] - (sizes[others[-1]] if others else 0)
            costs[trunk] = _TRUNK_TURN_COST_PER_BUS * min(lead, _LONGEST_COUNTED_TRUNK)
            costs[trunk] += _CORNER_COST * (not others and lead > 0)
    return costs


def allowed_sides(tree: Tree, node: int) -> tuple[int, ...]:
    if node in tree.busbars or node == tree.root:
        return (0,)
    return ((0,), (0, RIGHT, LEFT), (0, RIGHT, LEFT, LEFT | RIGHT))[min(len(tree.kids[node]), 2)]


def choose_ports(tree: Tree, turn_cost: list[float], sag: Sag | None) -> None:
    """Set the tree's sides, and the order of kids that no tie fixes, by dynamic programming."""
    order, tied = tree.preorder(tree.root), tree.tied()
    # For each node, by the way it leaves its parent (0 is downward): the cost, its sides and its kids.
    best: dict[int, tuple[_Shape, _Shape, _Shape]] = {}
    for node in reversed(order):
        if tree.mate[node] != NONE:
            left, right = (2 * BEND_COST, 0.0) if tree.mate[node] in best else (0.0, 2 * BEND_COST)
            best[node] = ((BEND_COST, 0, []), (left, 0, []), (right, 0, []))
            continue
        down = to_left = to_right = (inf, 0, tree.kids[node])
        for shape in _shapes(tree, node, tied, best, sag):
            cost, sides, kids = shape
            if cost < down[0]:
                down = shape
            if (turned := cost + turn_cost[node] + BEND_COST * bool(sides & RIGHT)) < to_left[0]:
                to_left = (turned, sides, kids)
            if (turned := cost + turn_cost[node] + BEND_COST * bool(sides & LEFT)) < to_right[0]:
                to_right = (turned, sides, kids)
        best[node] = (down, to_left, to_right)
    leaves_by = [0] * len(order)
    for node in order:
        _, sides, kids = best[node][leaves_by[node]]
        tree.sides[node], tree.kids[node] = sides, kids
        if sides & LEFT:
            leaves_by[kids[0]] = LEFT
        if sides & RIGHT:
            leaves_by[kids[-1]] = RIGHT


def _shapes(
    tree: Tree, node: int, tied: set[int], best: dict[int, tuple[_Shape, _Shape, _Shape]], sag: Sag | None
) -> Iterator[_Shape]:
    kids, choices = tree.kids[node], allowed_sides(tree, node)
    orders = [kids]
    if 1 < len(kids) <= _MOST_KIDS_PERMUTED and len(choices) > 1:
        fixed = [kid for kid in kids if kid in tied]
        orders = [list(order) for order in permutations(kids) if [k for k in order if k in tied] == fixed]
    elif sag and node in tied:
        orders.append(sorted(kids, key=tied.__contains__))
    hanging = sum([best[kid][0][0] for kid in kids])
    for order in orders:
        sagging = sag.cost(order) if sag and node in tied else 0
        for sides in choices:
            cost = hanging + sagging + BAR_COST * (len(kids) - sides.bit_count() > 1)
            if sides & LEFT:
                cost += best[order[0]][LEFT][0] - best[order[0]][0][0]
            if sides & RIGHT:
                cost += best[order[-1]][RIGHT][0] - best[order[-1]][0][0]
            yield cost, sides, order
