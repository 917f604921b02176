"""Embedding the ties: with no crossing where the network is planar, and otherwise with few."""

import random
from collections import deque
from dataclasses import replace

from gridreconf.layout.embedding import Dart, Embedding, chain_to, face, hang, loops, planar
from gridreconf.layout.tree import NONE, Tree, span
from gridreconf.layout.work import Work
from gridreconf.model import Network

_TESTING_STEPS = 450_000
_ROUTING_STEPS = 600_000
_ROUTING_STEPS_PER_NODE = 20
_STEPS_PER_CROSSING = 150
_RETRY_STEPS = 200_000
_MOST_TRIES = 12


def embed(network: Network, work: Work) -> tuple[Tree, list[Embedding]]:
    """The network's tree, and an embedding for each of its connected parts that has ties."""
    sources = [index for index, bus in enumerate(network.buses) if bus.is_source]
    tree = span(network, sources)
    parts = [(ends, planar(loops(tree, ends), work)) for ends in _ties_by_part(tree)]
    inner = {top for ends, around in parts if around is None for top in _inner_tops(tree, ends, work)}
    if inner:
        tree = span(network, [source for source in sources if source not in inner])
        parts = [(ends, planar(loops(tree, ends), work)) for ends in _ties_by_part(tree)]
    knotted_ties = sum(len(ends) for ends, around in parts if around is None)
    embeddings = []
    for ends, around in parts:
        if around is None:
            tree, around = _fewest_crossings(tree, ends, work, len(ends) / knotted_ties)
        embeddings.append(around)
    return tree, embeddings


def _ties_by_part(tree: Tree) -> list[list[int]]:
    """One end of each tie, grouped by the connected part of the network that it is in."""
    seen = {tree.root, NONE}
    parts = []
    for top in tree.kids[tree.root]:
        stack, ends = [top], []
        while stack:
            node = stack.pop()
            if node not in seen:
                seen.add(node)
                stack += (tree.parent[node], tree.mate[node], *tree.kids[node])
                if tree.mate[node] > node:
                    ends.append(node)
        if ends:
            parts.append(sorted(ends))
    return parts


def _inner_tops(tree: Tree, ends: list[int], work: Work) -> list[int]:
    """The substations that must leave the top row, if that alone makes this part planar."""
    graph = loops(tree, ends)
    first, *others = graph[tree.root]

    def fits(tops: list[int]) -> bool:
        rooted = {node: [other for other in near if other != tree.root] for node, near in graph.items()}
        rooted[tree.root] = tops
        for top in tops:
            rooted[top].append(tree.root)
        return planar(rooted, testing) is not None

    testing = work.allow(_RETRY_STEPS)
    if not others or not fits([first]):
        return []
    kept = [first]
    for top in others:
        if testing and fits([*kept, top]):
            kept.append(top)
    return [top for top in others if top not in kept]


def _fewest_crossings(tree: Tree, ends: list[int], work: Work, share: float) -> tuple[Tree, Embedding]:
    """The best of as many orders of the ties as this part's share of the work allows."""
    rng = random.Random(0)
    retries = work.allow(_RETRY_STEPS * share)
    routing_steps = (_ROUTING_STEPS + _ROUTING_STEPS_PER_NODE * tree.root) * share
    tries: list[tuple[Tree, Embedding]] = []
    while len(tries) < _MOST_TRIES and retries:
        trial = replace(
            tree,
            **{name: list(getattr(tree, name)) for name in ("parent", "branch", "mate", "kids", "sides")},
            crossings=set(tree.crossings),
            loose=set(tree.loose),
        )
        testing, routing = work.allow(_TESTING_STEPS * share), work.allow(routing_steps)
        tries.append((trial, _insert_ties(trial, ends, testing, routing)))
        retries.spend(_TESTING_STEPS * share - testing.steps + routing_steps - routing.steps + tree.root)
        ends = rng.sample(ends, len(ends))
    return min(tries, key=lambda found: (len(found[0].loose), len(found[0].crossings)))


def _insert_ties(tree: Tree, ends: list[int], testing: Work, routing: Work) -> Embedding:
    """First every tie that keeps the graph planar, then the others across the fewest branches."""
    around: Embedding = {tree.root: []}
    kept, crossing = [], []
    for end in ends:
        if routing and _insert(tree, around, end, routing, may_cross=False):
            kept.append(end)
        elif testing and (reordered := planar(loops(tree, [*kept, end]), testing)):
            kept.append(end)
            around = reordered
        else:
            crossing.append(end)
    for end in crossing:
        if not (routing and _insert(tree, around, end, routing, may_cross=True)):
            tree.loose |= {end, tree.mate[end]}
    return around


def _insert(tree: Tree, around: Embedding, end: int, work: Work, *, may_cross: bool) -> bool:
    chains = [chain_to(tree, around, end), chain_to(tree, around, tree.mate[end])]
    if chains[0][-1] == chains[1][-1]:
        hang(tree, around, chains[0], len(around[chains[0][-1]]))
        chains[1] = chain_to(tree, around, tree.mate[end])
        fork = chains[1][-1]
        hang(tree, around, chains[1], around[fork].index(chains[0][chains[0].index(fork) - 1]) + 1)
        crossed: list[Dart] = []
    else:
        chains.sort(key=lambda chain: chain[-1] == tree.root)
        route = _route(tree, around, chains[0][-1], chains[1][-1], work, may_cross)
        if route is None:
            return False
        start, *crossed, finish = route
        for chain, (anchor, following) in zip(chains, (start, finish), strict=True):
            hang(tree, around, chain, around[anchor].index(following))
    work.spend(_STEPS_PER_CROSSING * len(crossed))
    _thread(tree, around, chains[0][0], crossed)
    return True


def _route(
    tree: Tree, around: Embedding, start: int, goal: int, work: Work, may_cross: bool
) -> list[Dart] | None:
    """A corner of `start`, the fewest edges to cross, and a corner of `goal`: a search over faces."""
    queue: deque[tuple[Dart, Dart | None]] = deque(((start, near), None) for near in around[start])
    entered_from: dict[Dart, Dart | None] = {}
    seen: set[Dart] = set()
    while queue:
        entry, previous = queue.popleft()
        if entry in seen:
            continue
        entered_from[entry] = previous
        darts = face(around, entry)
        work.spend(len(darts) * (1 if may_cross else 0.5))
        seen.update(darts)
        for corner in darts:
            if corner[0] == goal:
                route = [corner]
                while (previous := entered_from[entry]) is not None:
                    route.append((entry[1], entry[0]))
                    entry = previous
                return [entry, *reversed(route)]
        if may_cross:
            queue.extend(((far, near), entry) for near, far in darts if tree.mate[near] != far)
    return None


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
