"""Embedding the ties: with no crossing where the network is planar, and otherwise with few."""

import random
from collections import deque
from itertools import groupby

from gridreconf.layout.budget import Budget
from gridreconf.layout.embedding import Dart, Embedding, chain_to, face, hang, loops, planar
from gridreconf.layout.tracks import gather
from gridreconf.layout.tree import Tree, span
from gridreconf.model import Network

_TESTING_STEPS = 1_500_000
_ROUTING_STEPS = 300_000
_RETRY_STEPS = 350_000
_GATHERING_STEPS = 200_000
_MOST_TRIES = 12
# Past these, going round each other makes the ties and the whole drawing too long to read.
_MOST_CROSSING_TIES = 30
_MOST_CROSSINGS = 150


def embed(network: Network, budget: Budget) -> tuple[Tree, list[Embedding]]:
    """The network's tree, and an embedding for each of its connected parts that has ties."""
    sources = [index for index, bus in enumerate(network.buses) if bus.is_source]
    tree = span(network, sources)
    parts = _parts(tree, budget)
    inner = {top for ends, around in parts if around is None for top in _inner_tops(tree, ends, budget)}
    if inner:
        tree = span(network, [source for source in sources if source not in inner])
        parts = _parts(tree, budget)
    knotted_ties = sum(len(ends) for ends, around in parts if around is None)
    embeddings = []
    for ends, around in parts:
        if around is not None:
            embeddings.append(around)
        elif found := _fewest_crossings(tree, ends, budget, len(ends) / knotted_ties):
            tree = found[0]
            embeddings.append(found[1])
        else:
            tree.loose.update(ends, (tree.mate[end] for end in ends))
    if tree.loose:
        gather(tree, budget.allow(_GATHERING_STEPS))
    return tree, embeddings


def _parts(tree: Tree, budget: Budget) -> list[tuple[list[int], Embedding | None]]:
    return [(ends, planar(loops(tree, ends), budget)) for ends in _ties_by_part(tree)]


def _ties_by_part(tree: Tree) -> list[list[int]]:
    """One end of each tie, grouped by the connected part of the network that it is in."""
    import networkx as nx

    top = {tree.root: tree.root}
    for node in tree.preorder(tree.root)[1:]:
        top[node] = node if tree.parent[node] == tree.root else top[tree.parent[node]]
    ends = [node for node, mate in enumerate(tree.mate) if mate > node]
    joined = nx.Graph((top[end], top[tree.mate[end]]) for end in ends)
    first = {node: min(part) for part in nx.connected_components(joined) for node in part}
    ends.sort(key=lambda end: first[top[end]])
    return [list(part) for _, part in groupby(ends, lambda end: first[top[end]])]


def _inner_tops(tree: Tree, ends: list[int], budget: Budget) -> list[int]:
    """The substations that must leave the top row, if that alone makes this part planar."""
    graph = loops(tree, ends)
    first, *others = graph[tree.root]

    def fits(tops: list[int]) -> bool:
        rooted = {node: [other for other in near if other != tree.root] for node, near in graph.items()}
        rooted[tree.root] = tops
        for top in tops:
            rooted[top].append(tree.root)
        return planar(rooted, testing) is not None

    testing = budget.allow(_RETRY_STEPS)
    if not others or not fits([first]):
        return []
    kept = [first]
    for top in others:
        if testing and fits([*kept, top]):
            kept.append(top)
    return [top for top in others if top not in kept]


def _fewest_crossings(
    tree: Tree, ends: list[int], budget: Budget, share: float
) -> tuple[Tree, Embedding] | None:
    """The best of as many orders of the ties as this part's share of the work allows."""
    rng = random.Random(0)
    retries = budget.allow(_RETRY_STEPS * share)
    tries: list[tuple[Tree, Embedding]] = []
    while len(tries) < _MOST_TRIES and retries:
        testing, routing = budget.allow(_TESTING_STEPS * share), budget.allow(_ROUTING_STEPS * share)
        around, rest = _planar_subset(tree, ends, testing)
        if around is None:
            break
        trial = tree.copy()
        for end in rest:
            _insert(trial, around, end, routing)
            if not routing or len(trial.crossings) - len(tree.crossings) > _MOST_CROSSINGS:
                break
        else:
            tries.append((trial, around))
        retries.spend((_TESTING_STEPS + _ROUTING_STEPS) * share - testing.steps - routing.steps + tree.root)
        ends = rng.sample(ends, len(ends))
    return min(tries, key=lambda found: len(found[0].crossings), default=None)


def _planar_subset(tree: Tree, ends: list[int], budget: Budget) -> tuple[Embedding | None, list[int]]:
    """An embedding of the ties that fit with no crossing, tested in growing batches; and the others."""
    around: Embedding = {tree.root: []}
    kept: list[int] = []
    refused: list[int] = []
    # A tie that does not fit is known to be among the next `suspects`.
    batch, suspects = 2, 0
    while budget and (trial := ends[len(kept) + len(refused) :][: (suspects + 1) // 2 or batch]):
        if suspects == 1:
            refused += trial
            batch, suspects = 2, 0
            expected = len(refused) * len(ends) / (len(kept) + len(refused))
            if len(refused) > _MOST_CROSSING_TIES or (
                len(refused) > 5 and expected > 2 * _MOST_CROSSING_TIES
            ):
                return None, ends
        elif found := planar(loops(tree, kept + trial), budget):
            around, kept, batch, suspects = found, kept + trial, 2 * batch, max(suspects - len(trial), 0)
        else:
            suspects = len(trial)
    return around, ends[len(kept) + len(refused) :] + refused


def _insert(tree: Tree, around: Embedding, end: int, budget: Budget) -> None:
    """Add a tie, and the branches that lead only to it, across the fewest edges."""
    chains = [chain_to(tree, around, end), chain_to(tree, around, tree.mate[end])]
    if chains[0][-1] == chains[1][-1]:
        hang(tree, around, chains[0], len(around[chains[0][-1]]))
        chains[1] = chain_to(tree, around, tree.mate[end])
        fork = chains[1][-1]
        hang(tree, around, chains[1], around[fork].index(chains[0][chains[0].index(fork) - 1]) + 1)
        crossed: list[Dart] = []
    else:
        chains.sort(key=lambda chain: chain[-1] == tree.root)
        start, *crossed, finish = _route(tree, around, chains[0][-1], chains[1][-1], budget)
        for chain, (anchor, following) in zip(chains, (start, finish), strict=True):
            hang(tree, around, chain, around[anchor].index(following))
    _thread(tree, around, chains[0][0], crossed)


def _route(tree: Tree, around: Embedding, start: int, goal: int, budget: Budget) -> list[Dart]:
    """A corner of `start`, the fewest edges to cross, and a corner of `goal`: a search over faces."""
    queue: deque[tuple[Dart, Dart | None]] = deque(((start, near), None) for near in around[start])
    entered_from: dict[Dart, Dart | None] = {}
    seen: set[Dart] = set()
    while True:
        entry, previous = queue.popleft()
        if entry in seen:
            continue
        entered_from[entry] = previous
        darts = face(around, entry)
        budget.spend(len(darts))
        seen.update(darts)
        for corner in darts:
            if corner[0] == goal:
                route = [corner]
                while (previous := entered_from[entry]) is not None:
                    route.append((entry[1], entry[0]))
                    entry = previous
                return [entry, *reversed(route)]
        crossable = [dart for dart in darts if tree.mate[dart[0]] != dart[1] and tree.root not in dart]
        queue.extend(((far, near), entry) for near, far in crossable)


def _thread(tree: Tree, around: Embedding, end: int, crossed: list[Dart]) -> None:
    """Join `end` to its mate through a new crossing node on each of the edges."""
    ends, last = [end], tree.mate[end]
    for near, far in crossed:
        lower = far if tree.parent[far] == near else near
        crossing = tree.add(tree.parent[lower], tree.branch[lower])
        tree.parent[lower] = crossing
        tree.crossings.add(crossing)
        arriving, leaving = tree.add(crossing, tree.branch[end]), tree.add(crossing, tree.branch[end])
        around[near][around[near].index(far)] = around[far][around[far].index(near)] = crossing
        around[crossing] = [near, arriving, far, leaving]
        around[arriving], around[leaving] = [crossing], [crossing]
        ends += (arriving, leaving)
    for one, other in zip(ends[::2], [*ends[1::2], last], strict=True):
        tree.join(one, other)
        around[one].append(other)
        around[other].append(one)
