"""Which ties can be drawn through with no crossing, and which of those are worth it."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from gridreconf.layout.budget import Budget
from gridreconf.layout.embedding import Embedding, loops, planar
from gridreconf.layout.tree import NONE, Tree
from gridreconf.model import Network

# Two kids of one node, the lesser first.
Siblings = tuple[int, int]


def parting(tree: Tree, depths: list[int], end: int) -> Siblings:
    """Where the paths to a tie's two ends part."""
    one, other = end, tree.mate[end]
    while tree.parent[one] != tree.parent[other]:
        if depths[one] > depths[other]:
            one = tree.parent[one]
        else:
            other = tree.parent[other]
    return min(one, other), max(one, other)


def neighbours(partings: Iterable[Siblings]) -> list[Siblings]:
    """The siblings to put side by side, those with most ties first: two for each, and no ring."""
    far_end: dict[int, int] = {}
    chosen = []
    for (one, other), _ in Counter(partings).most_common():
        ends = far_end.get(one, one), far_end.get(other, other)
        if NONE not in ends and ends[0] != other:
            far_end[one] = far_end[other] = NONE
            far_end[ends[0]], far_end[ends[1]] = ends[1], ends[0]
            chosen.append((one, other))
    return chosen


def ranked(network: Network, tree: Tree) -> tuple[list[int], list[int]]:
    """The ties that are closed or join neighbours, and the others. In each, the most nearly level first."""
    depths = tree.depths()
    ends = sorted(tree.ties(), key=lambda end: abs(depths[end] - depths[tree.mate[end]]))
    partings = {end: parting(tree, depths, end) for end in ends}
    beside = set(neighbours(partings.values()))
    claims = {end: (network.branches[tree.branch[end]].closed, partings[end] in beside) for end in ends}
    ends.sort(key=claims.__getitem__, reverse=True)
    return [end for end in ends if any(claims[end])], [end for end in ends if not any(claims[end])]


def embed(tree: Tree, wanted: list[int], tries: int, budget: Budget) -> list[Embedding]:
    """An embedding of each connected part, with the earliest wanted ties that fit. The others are cut."""
    embeddings = [
        planar(loops(tree, sorted(ends)), budget) or _most_that_fit(tree, ends, tries, budget)
        for ends in _by_part(tree, wanted)
    ]
    embedded = {node for around in embeddings for node in around}
    for end in tree.ties():
        if end not in embedded:
            tree.cut(end)
    return embeddings


def _by_part(tree: Tree, ends: list[int]) -> list[list[int]]:
    """The ties grouped by the connected part of the network that they are in."""
    if not ends:
        return []
    import networkx as nx

    top = {tree.root: tree.root}
    for node in tree.preorder(tree.root)[1:]:
        top[node] = node if tree.parent[node] == tree.root else top[tree.parent[node]]
    joined = nx.Graph((top[end], top[tree.mate[end]]) for end in ends)
    first = {node: min(part) for part in nx.connected_components(joined) for node in part}
    ends = sorted(ends, key=lambda end: first[top[end]])
    return [list(part) for _, part in groupby(ends, lambda end: first[top[end]])]


def _most_that_fit(tree: Tree, ends: list[int], tries: int, budget: Budget) -> Embedding:
    """Each further try starts with the ties that the last one refused, since one tie may block several."""
    found = [_planar_subset(tree, ends, budget)]
    while len(found) < tries and budget and sum(end not in found[-1] for end in ends) > 1:
        ends = sorted(ends, key=found[-1].__contains__)
        found.append(_planar_subset(tree, ends, budget))
    return max(found, key=lambda around: sum(end in around for end in ends))


def _planar_subset(tree: Tree, ends: list[int], budget: Budget) -> Embedding:
    """The ties are tested in batches, which grow while they fit and are halved when they do not."""
    around, kept, untried = loops(tree, ends[:1]), ends[:1], ends[1:]
    batch = len(ends) // 4 + 1
    while untried and budget:
        if found := planar(loops(tree, kept + untried[:batch]), budget):
            around, kept, untried, batch = found, kept + untried[:batch], untried[batch:], batch + 1
        elif batch > 1:
            batch //= 2
        else:
            untried = untried[1:]
    return around
