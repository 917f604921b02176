"""Dividing a network that is too wide into blocks, which `shelving` then packs into a page.

Feeders that share ties stay in one block where they can. Ties between blocks become connectors.
"""

from collections import Counter, defaultdict

from gridreconf.layout.block import Block, Drafting
from gridreconf.layout.folding import screens
from gridreconf.layout.ports import subtree_sizes
from gridreconf.layout.shelving import Piece, Rack, packed
from gridreconf.layout.ties import Siblings, neighbours, parting
from gridreconf.layout.tracing import Lines
from gridreconf.layout.tree import NONE, Tree

# Past this, the planarity tests cost more than the few ties that they add are worth.
_MOST_BUSES_IN_A_BLOCK = 1000
# A drawing stays in one piece up to this width in diagram units, or this width to height.
_WIDEST_UNWRAPPED = 2200.0
_FLATTEST_UNWRAPPED = 3.0
# A page must come out this much larger when fitted, and larger again by the share of the ties that it cuts.
_LEAST_PAGE_GAIN = 1.1
# A subtree is about this wide for each of its leaves, less what laterals save by lying one above another.
_LEAF_WIDTH = 62.0
_STACKING_EXPONENT = 0.8
_MOST_UNDERESTIMATE = 1.6
# A bar wraps only if it is this much wider than its widest feeder.
_LEAST_WRAP_GAIN = 1.25
# A busbar wraps only this near a substation. Further down, every bus on the way would become a bar.
_DEEPEST_WRAPPED_BAR = 6


def page(drafting: Drafting, tree: Tree) -> Lines:
    """The tree in one block if that has a fair shape, and otherwise in several."""
    whole, width = None, None
    if tree.root <= _MOST_BUSES_IN_A_BLOCK:
        whole = Block(drafting, tree, alone=True)
        width, height = whole.sketch.placement.width, whole.sketch.placement.height
        if width < max(_WIDEST_UNWRAPPED, _FLATTEST_UNWRAPPED * height):
            return whole.lines()
    division = _Division(drafting, tree, width)
    if not division.wrapped and len(division.groups(tree.root)) == 1:
        return (whole or Block(drafting, tree, alone=True)).lines()
    lines = packed(division.rack(tree.root))
    if whole:
        cut = (len(lines.stubs) - len(whole.sketch.tree.stubs())) / max(2 * len(tree.ties()), 1)
        if max(whole.sketch.screens) < (_LEAST_PAGE_GAIN + cut) * max(screens(lines)):
            return whole.lines()
    return lines


class _Division:
    """Which bars wrap, and which of their kids share a block."""

    def __init__(self, drafting: Drafting, tree: Tree, known_width: float | None) -> None:
        self._drafting, self._tree = drafting, tree
        self._sizes, depths = subtree_sizes(tree), tree.depths()
        self._most_width = max(drafting.page_width, _WIDEST_UNWRAPPED)
        self._widths = _widths(tree)
        if known_width:
            ratio = known_width / sum(self._widths[top] for top in tree.kids[tree.root])
            self._widths = [min(max(ratio, 1), _MOST_UNDERESTIMATE) * width for width in self._widths]
        self.wrapped: set[int] = set()
        for bar in tree.busbars:
            is_large = self._widths[bar] > self._most_width or self._sizes[bar] > _MOST_BUSES_IN_A_BLOCK
            if is_large and depths[bar] <= _DEEPEST_WRAPPED_BAR and self._is_divisible(bar):
                node = bar
                while node != tree.root:
                    self.wrapped.add(node)
                    node = tree.parent[node]
        self._partings: dict[int, list[Siblings]] = defaultdict(list)
        for end in tree.ties():
            pair = parting(tree, depths, end)
            if self.wrapped.isdisjoint(pair):
                self._partings[tree.parent[pair[0]]].append(pair)

    def _is_divisible(self, bar: int) -> bool:
        """Whether wrapping would make the bar much narrower."""
        return (
            _LEAST_WRAP_GAIN * max((self._widths[kid] for kid in self._tree.kids[bar]), default=0)
            < self._widths[bar]
        )

    def groups(self, top: int) -> list[list[int]]:
        """The kids that do not wrap, merged along their ties for as long as a block is not too large."""
        group_of = {kid: [kid] for kid in self._tree.kids[top] if kid not in self.wrapped}
        partings = self._partings[top]
        for one, other in (*neighbours(partings), *(pair for pair, _ in Counter(partings).most_common())):
            if group_of[one] is not group_of[other]:
                merged = group_of[one] + group_of[other]
                width, buses = (sum(table[kid] for kid in merged) for table in (self._widths, self._sizes))
                if width <= self._most_width and buses <= _MOST_BUSES_IN_A_BLOCK:
                    group_of.update(dict.fromkeys(merged, merged))
        groups = list({group[0]: group for group in group_of.values()}.values())
        return groups if top == self._tree.root else self._gathered(groups)

    def _gathered(self, groups: list[list[int]]) -> list[list[int]]:
        """Small groups of much the same size together, which saves the margins between them."""
        gathered: list[list[int]] = []
        for group in sorted(groups, key=lambda group: max(self._sizes[kid] for kid in group)):
            if gathered and sum(self._widths[kid] for kid in gathered[-1] + group) < self._most_width / 4:
                gathered[-1] += group
            else:
                gathered.append(group)
        return gathered

    def rack(self, top: int) -> Rack:
        tree, network = self._tree, self._drafting.network
        rack = Rack(None if top == tree.root else network.buses[tree.bus[top]].id)
        if top != tree.root and tree.parent[top] != tree.root:
            feeds = [tree.branch[top], *(tree.branch[end] for end in self._parallel(top, tree.parent[top]))]
            rack.feeds = [network.branches[branch] for branch in feeds]
        drawn = {end for bar in self.wrapped for end in self._parallel(top, bar)}
        for group in self.groups(top):
            if kids := [kid for kid in group if kid not in drawn]:
                block = Block(self._drafting, tree.part(top, kids), alone=False, may_fold=top == tree.root)
                rack.items.append(Piece.of(block.lines(), block.margin))
        rack.items += [self.rack(kid) for kid in tree.kids[top] if kid in self.wrapped]
        return rack

    def _parallel(self, bar: int, other: int) -> list[int]:
        """A wrapped bar's ends of the ties to the wrapped bar just above or below it, as of transformers."""
        tree = self._tree
        if tree.parent[bar] != other and tree.parent[other] != bar:
            return []
        return [
            end for end in tree.kids[bar] if tree.mate[end] != NONE and tree.parent[tree.mate[end]] == other
        ]


def _widths(tree: Tree) -> list[float]:
    """A guess at the width of each node's subtree. What hangs from a bar lies side by side."""
    leaves, side_by_side = [0] * len(tree.parent), [0.0] * len(tree.parent)
    widths = [0.0] * len(tree.parent)
    for node in reversed(tree.preorder(tree.root)[1:]):
        leaves[node] = leaves[node] or 1
        widths[node] = max(side_by_side[node], _LEAF_WIDTH * leaves[node] ** _STACKING_EXPONENT)
        parent = tree.parent[node]
        leaves[parent] += leaves[node]
        if parent in tree.busbars:
            side_by_side[parent] += widths[node]
        else:
            side_by_side[parent] = max(side_by_side[parent], widths[node])
    return widths
