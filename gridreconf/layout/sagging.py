"""Keeping ties from pulling a large drawing apart.

A tie runs level, beneath all that lies between its ends. So it sags under a long lateral, and it pulls
the bus at its higher end down, with all that hangs there. Both are foreseen here from depths in the tree.
"""

from math import inf

from gridreconf.layout.tree import NONE, Tree

# The two bends of a leg are worth it from this many rows on.
_SHORTEST_LEG = 6
# What each row of sag costs, in diagram units: the line that it adds at both ends.
_SAG_COST = 64.0


class Sag:
    """For a tree whose ties are in order."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._depths = tree, tree.depths()
        order, self._tied = tree.preorder(tree.root), tree.tied()
        self._lowest = list(self._depths)
        for node in reversed(order[1:]):
            parent = tree.parent[node]
            self._lowest[parent] = max(self._lowest[parent], self._lowest[node])
        # The depth of the tie that runs beneath the space to the left of each tied node, and to its right.
        self._left: dict[int, float] = {}
        self._right: dict[int, float] = {}
        beneath = [inf]
        for node in filter(self._tied.__contains__, order):
            self._left[node] = beneath[-1]
            if (mate := tree.mate[node]) != NONE:
                if mate in self._left:
                    beneath.pop()
                else:
                    beneath.append(max(self._depths[node], self._depths[mate]))
                self._right[node] = beneath[-1]
        for node in filter(self._tied.__contains__, reversed(order[1:])):
            self._right.setdefault(tree.parent[node], self._right[node])

    def cost(self, kids: list[int]) -> float:
        """What it costs in sag to have one node's kids in that order."""
        level = next((self._left[kid] for kid in kids if kid in self._tied), inf)
        rows = 0.0
        for kid in kids:
            if kid in self._tied:
                level = self._right[kid]
            else:
                rows += max(self._lowest[kid] - level, 0)
        return _SAG_COST * rows

    def legs(self) -> set[int]:
        """The ends that had better drop to their tie than have their bus pulled down to it."""
        tree, depths = self._tree, self._depths
        return {
            end
            for end, mate in enumerate(tree.mate)
            if mate != NONE
            and depths[mate] - depths[end] >= _SHORTEST_LEG
            and self._lowest[tree.parent[end]] > depths[end] + 1
        }
