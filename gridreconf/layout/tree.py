"""The network as one ordered tree, which is what every stage of the one-line layout works on.

     root                 An undrawn root holds the substations. A branch outside the tree is
    /    \\                a tie: two leaves, its ends, that are each other's mates. Ties cross
  bus     bus             nothing if, read from left to right, their ends nest like brackets.
  / \\     / \\             Where two branches must cross, the crossing is a node of the tree.
bus end~end  bus
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from gridreconf.model import Network

NONE = -1
LEFT, RIGHT = 1, 2
_FEEDERS_OF_A_BUSBAR = 5


@dataclass
class Tree:
    """Nodes below `root` are the buses, by position; those above it are tie ends and crossings.

    `branch` is the branch that joins a node to its parent. `sides` says whether a node's first kid
    leaves it to the LEFT and its last to the RIGHT; the others leave downward, from a bar if they
    are several. `loose` holds the ends of ties that do not nest, and run beneath everything.
    """

    root: int
    parent: list[int] = field(default_factory=list)
    branch: list[int] = field(default_factory=list)
    mate: list[int] = field(default_factory=list)
    kids: list[list[int]] = field(default_factory=list)
    sides: list[int] = field(default_factory=list)
    busbars: set[int] = field(default_factory=set)
    crossings: set[int] = field(default_factory=set)
    loose: set[int] = field(default_factory=set)

    def add(self, parent: int = NONE, branch: int = NONE) -> int:
        """A new node, which is not yet among its parent's kids."""
        self.parent.append(parent)
        self.branch.append(branch)
        self.mate.append(NONE)
        self.kids.append([])
        self.sides.append(0)
        return len(self.parent) - 1

    def join(self, end: int, other: int) -> None:
        self.mate[end], self.mate[other] = other, end

    def copy(self) -> "Tree":
        """The copy shares each list of kids, so stages replace those lists and never alter them."""
        return Tree(
            self.root,
            list(self.parent),
            list(self.branch),
            list(self.mate),
            list(self.kids),
            list(self.sides),
            self.busbars,
            set(self.crossings),
            set(self.loose),
        )

    def preorder(self, top: int) -> list[int]:
        order, stack = [], [top]
        while stack:
            order.append(stack.pop())
            stack += self.kids[order[-1]][::-1]
        return order

    def tied(self) -> set[int]:
        """The nodes with a tie at or below them: those whose order among kids is not free."""
        found = {NONE}
        for node, mate in enumerate(self.mate):
            if mate != NONE:
                while node not in found:
                    found.add(node)
                    node = self.parent[node]
        return found - {NONE}


def span(network: Network, tops: Iterable[int]) -> Tree:
    """The feeders as built, hung from `tops`. What is dead as built hangs from an open branch."""
    tree = Tree(len(network.buses))
    for _ in range(tree.root + 1):
        tree.add()
    pairs = [(network.bus_index[b.from_bus], network.bus_index[b.to_bus]) for b in network.branches]
    links: list[list[tuple[int, int, bool]]] = [[] for _ in network.buses]
    for index, (one, other) in enumerate(pairs):
        links[one].append((other, index, network.branches[index].closed))
        links[other].append((one, index, network.branches[index].closed))
    _grow(tree, links, tops)
    for bus in range(tree.root):
        if tree.parent[bus] == NONE:
            _grow(tree, links, [bus])
    used = set(tree.branch)
    for index, (one, other) in enumerate(pairs):
        if index not in used:
            tree.join(tree.add(one, index), tree.add(other, index))
    for node, parent in enumerate(tree.parent):
        if parent != NONE:
            tree.kids[parent].append(node)
    _mark_busbars(network, tree)
    return tree


def _grow(tree: Tree, links: list[list[tuple[int, int, bool]]], tops: Iterable[int]) -> None:
    closed = deque((top, tree.root, NONE) for top in tops)
    opened: deque[tuple[int, int, int]] = deque()
    while closed or opened:
        bus, parent, branch = (closed or opened).popleft()
        if tree.parent[bus] == NONE:
            tree.parent[bus], tree.branch[bus] = parent, branch
            for other, index, is_closed in links[bus]:
                if tree.parent[other] == NONE:
                    (closed if is_closed else opened).append((other, bus, index))


def _mark_busbars(network: Network, tree: Tree) -> None:
    """Sources, the buses that their transformers and couplers feed, and buses with many feeders."""
    stations = set()
    for node in tree.preorder(tree.root):
        if node < tree.root:
            fed = tree.parent[node] in stations and network.branches[tree.branch[node]].kind != "line"
            if fed or network.buses[node].is_source:
                stations.add(node)
            if node in stations or len(tree.kids[node]) >= _FEEDERS_OF_A_BUSBAR:
                tree.busbars.add(node)
