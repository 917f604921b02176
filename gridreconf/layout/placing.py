"""The tightest coordinates for a tree whose order and ports are chosen.

Nodes joined by level lines share a row, and nodes joined by plumb lines share a column. A row lies
below its parents' and below all that its ties enclose, which is what keeps ties straight. Columns
are then packed from the leaves up, each subtree as close to its trunk as its outline allows.
"""

from dataclasses import dataclass
from itertools import pairwise

from gridreconf.layout.packing import Column, pack
from gridreconf.layout.ports import BAR_COST, BEND_COST
from gridreconf.layout.tree import LEFT, NONE, RIGHT, Tree

BAR_ROOM = 26.0


@dataclass(frozen=True)
class Spacing:
    """The room that things need, in diagram units.

    Each node needs `left` and `right`, or `plumb_left` where a plumb line leads to it. `run` is the
    shortest level line that holds a switch, `tie_run` one that holds its id too, and `feeder` the
    least distance between a busbar's feeders.
    """

    row: float
    run: float
    tie_run: float
    feeder: float
    left: list[float]
    plumb_left: list[float]
    right: list[float]


@dataclass(frozen=True)
class Subtrees:
    """For each node: its buses, the cost of leaving its parent sideways, and whether it is `stacked`.

    The trunk stretches to let a stacked lateral end above the next one, which trades width for height.
    """

    sizes: list[int]
    turn_cost: list[float]
    stacked: list[bool]


class Placement:
    """Each node's `x` and `row`, with the cost of the bends, bars and line that they take."""

    def __init__(self, tree: Tree, spacing: Spacing, subtrees: Subtrees) -> None:
        self._tree, self._spacing, self._subtrees = tree, spacing, subtrees
        count = len(tree.parent)
        # A row or a column is named by one of its nodes.
        self._row_of, self._column_of = list(range(count)), list(range(count))
        # Nodes that lie below their parent, and leaves that lie above a tie or a lower lateral.
        self._hung: list[int] = []
        self._enclosed: list[tuple[int, int]] = []
        self._ties: list[tuple[int, int]] = []
        self._bars: list[tuple[int, int, int]] = []
        self._heading, self._floor = [0] * count, [NONE] * count
        # Columns from left to right, each with its lowest node; and in the order that they branch off.
        self._columns: list[tuple[int, int]] = []
        self._offshoots: list[int] = []
        self._left, self._right = list(spacing.left), list(spacing.right)
        self.cost = 0.0
        self._walk()
        self.row = self._rows()
        self.x = self._pack()
        self.width = max(self.x) - min(self.x)
        self.height = (max(self.row) - 1) * spacing.row
        self.cost += self._length()

    def _walk(self) -> None:
        """Go round the tree from left to right, noting what shares a row or a column."""
        tree, column_of, floor = self._tree, self._column_of, self._floor
        left, right, spacing = self._left, self._right, self._spacing
        enclosing: list[int] = []
        stack = [tree.root]
        while stack:
            node = stack.pop()
            if node < 0:
                self._columns.append((column_of[~node], ~node))
                continue
            if floor[node] == NONE:
                floor[node] = floor[tree.parent[node]]
            kids, sides = tree.kids[node], tree.sides[node]
            if not kids:
                self._leaf(node, enclosing)
                continue
            if len(kids) == 1 and not sides:
                trunk = kids[0]
                stack.append(trunk)
            else:
                trunk = self._fork(node, stack)
                if trunk == NONE:
                    continue
            column_of[trunk] = column = column_of[node]
            self._hung.append(trunk)
            if spacing.plumb_left[trunk] > left[column]:
                left[column] = spacing.plumb_left[trunk]
            if spacing.right[trunk] > right[column]:
                right[column] = spacing.right[trunk]

    def _fork(self, node: int, stack: list[int]) -> int:
        """Note the kids that start a column of their own, and return the one that does not."""
        tree = self._tree
        kids, sides = tree.kids[node], tree.sides[node]
        hanging = kids[sides & LEFT : len(kids) - (sides >> 1)]
        if sides & LEFT:
            self._turn(node, kids[0], LEFT)
        if sides & RIGHT:
            self._turn(node, kids[-1], RIGHT)
        if not hanging:
            stack += [*kids[sides & LEFT :], ~node, *kids[: sides & LEFT]]
            return NONE
        stack += kids[::-1]
        if len(hanging) == 1:
            return hanging[0]
        self.cost += BAR_COST
        self._bars.append((node, hanging[0], hanging[-1]))
        middle = (
            hanging.index(max(hanging, key=self._subtrees.sizes.__getitem__)) if sides else len(hanging) // 2
        )
        for kid in hanging[:middle] + hanging[:middle:-1]:
            self._offshoots.append(kid)
            self._drop(kid)
        return hanging[middle]

    def _turn(self, node: int, kid: int, side: int) -> None:
        """A kid that leaves sideways stays level with its parent, unless it needs the port facing it."""
        tree = self._tree
        self.cost += self._subtrees.turn_cost[kid]
        if self._subtrees.stacked[kid]:
            self._floor[kid] = self._next_offshoot(node, side)
        self._offshoots.append(kid)
        if tree.mate[kid] != NONE:
            self._heading[kid] = side
        elif tree.sides[kid] & ~side or kid in tree.busbars:
            self.cost += BEND_COST
            self._drop(kid)
        else:
            self._row_of[kid] = self._row_of[node]

    def _next_offshoot(self, node: int, side: int) -> int:
        """The next node down the trunk that has something on that side."""
        kids, sides = self._tree.kids, self._tree.sides
        while len(kids[node]) - sides[node].bit_count() == 1:
            node = kids[node][sides[node] & LEFT]
            if sides[node] & side or len(kids[node]) - sides[node].bit_count() > 1:
                return node
        return NONE

    def _drop(self, kid: int) -> None:
        self._hung.append(kid)
        self._left[kid] = self._spacing.plumb_left[kid]

    def _leaf(self, node: int, enclosing: list[int]) -> None:
        """A tie's end that heads toward its mate is not a point of its own: the tie starts at the bus."""
        tree, heading = self._tree, self._heading[node]
        nests = tree.mate[node] != NONE
        closes = nests and bool(enclosing) and enclosing[-1] == tree.mate[node]
        if nests and heading == (LEFT if closes else RIGHT) and node not in tree.legs:
            self._row_of[node] = self._row_of[tree.parent[node]]
            self._column_of[node] = self._column_of[tree.parent[node]]
        else:
            self._columns.append((self._column_of[node], node))
            if heading:
                self._drop(node)
            if nests:
                self.cost += BEND_COST * (2 if heading else 1)
        if closes:
            self._ties.append((enclosing.pop(), node))
        if nests and not closes:
            enclosing.append(node)
        elif enclosing:
            self._enclosed.append((node, enclosing[-1]))
        if self._floor[node] != NONE:
            self._enclosed.append((node, self._floor[node]))

    def _rows(self) -> list[int]:
        """Each node's row, by longest paths from the root's."""
        row_of, parent = self._row_of, self._tree.parent
        # Ties close from left to right, so a row's left part is already named when its right part joins.
        joined = list(range(len(row_of)))
        for opening, closing in self._ties:
            joined[row_of[closing]] = joined[row_of[opening]]
        row_of = [joined[row] for row in row_of]
        beneath: list[list[int]] = [[] for _ in row_of]
        waiting, level = [0] * len(row_of), [0] * len(row_of)
        for upper, lower in [(parent[node], node) for node in self._hung] + self._enclosed:
            beneath[row_of[upper]].append(row_of[lower])
            waiting[row_of[lower]] += 1
        ready = [self._tree.root]
        for row in ready:
            following = level[row] + 1
            for lower in beneath[row]:
                if level[lower] < following:
                    level[lower] = following
                waiting[lower] -= 1
                if not waiting[lower]:
                    ready.append(lower)
        return [level[row] for row in row_of]

    def _pack(self) -> list[float]:
        parent, column_of, row = self._tree.parent, self._column_of, self.row
        for bar, first, last in self._bars:
            room = BAR_ROOM + self._spacing.run * bool(self._tree.sides[bar]) / 3
            self._left[column_of[first]] = max(self._left[column_of[first]], room)
            self._right[column_of[last]] = max(self._right[column_of[last]], room)
        rank = {column: index for index, (column, _) in enumerate(self._columns)}
        columns: list[Column] = [
            (row[parent[top]] if parent[top] != NONE else 0, row[foot], self._left[top], self._right[top])
            for top, foot in self._columns
        ]
        offshoots = [(rank[column_of[parent[kid]]], rank[kid]) for kid in self._offshoots if kid in rank]
        spacing = self._spacing
        runs = [(rank[column_of[one]], rank[column_of[other]], spacing.tie_run) for one, other in self._ties]
        for bar in self._tree.busbars:
            feeders = [rank[column_of[kid]] for kid in self._tree.kids[bar]]
            runs += [(one, other, spacing.feeder) for one, other in pairwise(feeders)]
        x = pack(columns, offshoots[::-1], runs, self._spacing.run)
        return [x[rank[column]] for column in column_of]

    def _length(self) -> float:
        tree, x, row = self._tree, self.x, self.row
        plumb = sum([row[node] - row[tree.parent[node]] for node in self._hung]) * self._spacing.row
        level = sum([x[closing] - x[opening] for opening, closing in self._ties])
        for kid in self._offshoots:
            if tree.parent[kid] not in tree.busbars and tree.parent[kid] != tree.root:
                level += abs(x[kid] - x[tree.parent[kid]])
        return plumb + level
