"""The network as one ordered tree, which is what every stage of the one-line layout works on.

     root                 An undrawn root holds the substations. A branch outside the tree is
    /    \\                a tie: two leaves, its ends, that are each other's mates. Ties cross
  bus     bus             nothing if, read from left to right, their ends nest like brackets.
  / \\     / \\             An end with no mate is a stub: its tie is drawn as connectors.
bus end~end  bus
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from gridreconf.model import Network

NONE = -1
LEFT, RIGHT = 1, 2
_FEEDERS_OF_A_BUSBAR = 5


@dataclass
class Tree:
    """Nodes below `root` are buses, and those above it are the ends of ties.

    `bus` is each bus's position in the network, and `branch` that of the branch that joins a node to
    its parent. `sides` says whether a node's first kid leaves it to the LEFT and its last to the
    RIGHT; the others leave downward, from a bar if they are several. An end in `legs` drops to its tie
    even if it leaves its bus toward its mate.
    """

    bus: Sequence[int]
    parent: list[int] = field(default_factory=list)
    branch: list[int] = field(default_factory=list)
    mate: list[int] = field(default_factory=list)
    kids: list[list[int]] = field(default_factory=list)
    sides: list[int] = field(default_factory=list)
    busbars: set[int] = field(default_factory=set)
    legs: set[int] = field(default_factory=set)
    root: int = field(init=False)

    def __post_init__(self) -> None:
        self.root = len(self.bus)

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

    def cut(self, end: int) -> None:
        """Make a tie's ends stubs."""
        self.mate[self.mate[end]] = NONE
        self.mate[end] = NONE

    def ties(self) -> list[int]:
        """One end of each tie."""
        return [node for node in range(self.root, len(self.mate)) if self.mate[node] > node]

    def stubs(self) -> list[int]:
        return [node for node in range(self.root + 1, len(self.mate)) if self.mate[node] == NONE]

    def copy(self) -> "Tree":
        """For other ties, orders and sides. It shares each list of kids, so stages never alter one."""
        return replace(self, mate=list(self.mate), kids=list(self.kids), sides=list(self.sides))

    def preorder(self, top: int) -> list[int]:
        order, stack = [], [top]
        while stack:
            order.append(stack.pop())
            stack += self.kids[order[-1]][::-1]
        return order

    def depths(self) -> list[int]:
        """How many steps each node is below the root."""
        depths = [0] * len(self.parent)
        for node in self.preorder(self.root)[1:]:
            depths[node] = depths[self.parent[node]] + 1
        return depths

    def part(self, top: int, kids: Iterable[int]) -> "Tree":
        """Some kids of the root or of a bar, with all below them. Ties to the rest become stubs."""
        nodes = sorted({self.root, top, *(node for kid in kids for node in self.preorder(kid))})
        new = {node: index for index, node in enumerate(nodes)}
        part = Tree([self.bus[node] for node in nodes[: new[self.root]]])
        for node in nodes:
            if node in (self.root, top):
                part.add(NONE if node == self.root else part.root)
            else:
                part.add(new[self.parent[node]], self.branch[node])
                part.mate[-1] = new.get(self.mate[node], NONE)
        part.adopt()
        part.busbars = {new[node] for node in nodes if node in self.busbars or node == top} - {part.root}
        return part

    def adopt(self) -> None:
        """List each node among its parent's kids."""
        for node, parent in enumerate(self.parent):
            if parent != NONE:
                self.kids[parent].append(node)

    def tied(self) -> set[int]:
        """The nodes with a tie at or below them: those whose order among kids is not free."""
        found = {NONE}
        for node, mate in enumerate(self.mate):
            if mate != NONE:
                while node not in found:
                    found.add(node)
                    node = self.parent[node]
        return found - {NONE}


def span(network: Network, buses: Sequence[int]) -> Tree:
    """Those buses as built, hung from their sources. What is dead as built hangs from an open branch.

    A part with no source hangs from its first bus. A branch to any other bus is a stub, unless it leaves
    a substation.
    """
    tree = Tree(buses)
    for _ in range(tree.root + 1):
        tree.add()
    node_of = {network.buses[bus].id: node for node, bus in enumerate(buses)}
    pairs = {
        index: (node_of.get(branch.from_bus, NONE), node_of.get(branch.to_bus, NONE))
        for index, branch in enumerate(network.branches)
        if branch.from_bus in node_of or branch.to_bus in node_of
    }
    links: list[list[tuple[int, int, bool]]] = [[] for _ in buses]
    for index, (one, other) in pairs.items():
        if NONE not in (one, other):
            links[one].append((other, index, network.branches[index].closed))
            links[other].append((one, index, network.branches[index].closed))
    _grow(tree, links, [node for node, bus in enumerate(buses) if network.buses[bus].is_source])
    for node in range(tree.root):
        if tree.parent[node] == NONE:
            _grow(tree, links, [node])
    used, stations = set(tree.branch), set(_stations(network, tree, links))
    for index, (one, other) in pairs.items():
        if NONE in (one, other):
            if max(one, other) not in stations:
                tree.add(max(one, other), index)
        elif index not in used:
            tree.join(tree.add(one, index), tree.add(other, index))
    tree.adopt()
    tree.busbars = stations | {n for n in range(tree.root) if len(tree.kids[n]) >= _FEEDERS_OF_A_BUSBAR}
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


def _stations(network: Network, tree: Tree, links: list[list[tuple[int, int, bool]]]) -> Iterator[int]:
    """Sources, and the buses that their transformers and couplers feed."""
    stack = [node for node, bus in enumerate(tree.bus) if network.buses[bus].is_source]
    while stack:
        yield (node := stack.pop())
        for other, branch, _ in links[node]:
            if tree.parent[other] == node and tree.branch[other] == branch:
                stack += [other] * (network.branches[branch].kind != "line")
