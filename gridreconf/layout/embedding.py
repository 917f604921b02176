"""Planar embeddings of the part of a tree that its ties close into loops."""

from collections.abc import Iterable

from gridreconf.layout.budget import Budget
from gridreconf.layout.tree import NONE, Tree

# Each node's neighbours, in order round it.
Embedding = dict[int, list[int]]
# An edge with a direction. It also names the face beside it, and that face's corner at its start.
Dart = tuple[int, int]

_STEPS_PER_TESTED_EDGE = 60


def loops(tree: Tree, ends: Iterable[int]) -> Embedding:
    """The given ties and their paths to the root, with neighbours in no particular order."""
    around: Embedding = {tree.root: []}
    for end in ends:
        for node in (end, tree.mate[end]):
            chain = chain_to(tree, around, node)
            hang(tree, around, chain, len(around[chain[-1]]))
            around[node].append(tree.mate[node])
    return around


def chain_to(tree: Tree, around: Embedding, node: int) -> list[int]:
    """The node and its ancestors, up to the first that is embedded."""
    chain = [node]
    while chain[-1] not in around:
        chain.append(tree.parent[chain[-1]])
    return chain


def hang(tree: Tree, around: Embedding, chain: list[int], corner: int) -> None:
    """Embed a chain, at that position among the neighbours of its last node."""
    for index, node in enumerate(chain[:-1]):
        around[node] = [tree.parent[node], chain[index - 1]] if index else [tree.parent[node]]
    around[chain[-1]].insert(corner, chain[-2])


def planar(graph: Embedding, budget: Budget) -> Embedding | None:
    """The graph with its neighbours ordered so that no edges cross, if that can be done."""
    import networkx as nx

    toward = _shortcuts(graph)
    budget.spend(len(graph) + _STEPS_PER_TESTED_EDGE * len(toward) / 2)
    _, found = nx.check_planarity(nx.Graph(list(toward)))
    if not isinstance(found, nx.PlanarEmbedding):
        return None
    return {
        node: [toward[node, far] for far in found.neighbors_cw_order(node)] if len(near) > 2 else list(near)
        for node, near in graph.items()
    }


def _shortcuts(graph: Embedding) -> dict[Dart, int]:
    """A smaller simple graph, without nodes of two neighbours: each dart to its first step in `graph`."""
    toward: dict[Dart, int] = {}
    walked: set[Dart] = set()
    for start, near in graph.items():
        for first in near if len(near) > 2 else ():
            if (start, first) in walked:
                continue
            last, node = start, first
            while len(graph[node]) == 2:
                last, node = node, graph[node][graph[node][0] == last]
            walked.add((node, last))
            if node == start or (start, node) in toward:
                stops = [start, NONE - 1 - len(toward), NONE - 2 - len(toward), node]
                toward[start, stops[1]], toward[node, stops[2]] = first, last
                toward[stops[1], stops[2]] = toward[stops[1], start] = toward[stops[2], node] = NONE
            else:
                toward[start, node], toward[node, start] = first, last
    return toward


def face(around: Embedding, start: Dart) -> list[Dart]:
    darts = [start]
    last, node = start
    while True:
        near = around[node]
        last, node = dart = node, near[near.index(last) + 1 - len(near)]
        if dart == start:
            return darts
        darts.append(dart)


def kids_in_order(tree: Tree, around: Embedding, node: int) -> list[int]:
    near = around[node]
    if node == tree.root:
        return list(near)
    up = near.index(tree.parent[node])
    return [] if tree.mate[node] != NONE else near[up + 1 :] + near[:up]
