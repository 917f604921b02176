"""Choosing, among the embeddings of the same loops, one whose ties have little to go round."""

import math
import random

from gridreconf.layout.budget import Budget
from gridreconf.layout.embedding import Embedding, face, kids_in_order
from gridreconf.layout.tree import NONE, Tree

_MOST_FLIPS_PER_FORK = 40
_FIRST_TEMPERATURE = 30.0


def untangled(tree: Tree, embeddings: list[Embedding], rng: random.Random, budget: Budget) -> Tree:
    """A copy of the tree with its kids in the order of the best embeddings found."""
    ordered = tree.copy()
    embedded = {node for around in embeddings for node in around}
    for node in embedded:
        ordered.kids[node] = []
    for around in embeddings:
        best = _anneal(tree, around, rng, budget.allow(budget.steps * len(around) / len(embedded)))
        for node in best:
            ordered.kids[node] += kids_in_order(tree, best, node)
    for node in embedded:
        ordered.kids[node] += [kid for kid in tree.kids[node] if kid not in embedded]
    return ordered


def _anneal(tree: Tree, around: Embedding, rng: random.Random, budget: Budget) -> Embedding:
    forks = [node for node, near in around.items() if len(near) > 2]
    forks += [tree.root] * (len(around[tree.root]) == 2)
    if not forks:
        return around
    around = dict(around)
    cost = least = _detours(tree, around)
    best, steps, flips = dict(around), budget.steps, _MOST_FLIPS_PER_FORK * len(forks)
    for flip in range(flips):
        if not budget:
            break
        changes = _flip(tree, around, rng.choice(forks), rng, budget)
        if not changes:
            continue
        before = {node: around[node] for node in changes}
        around.update(changes)
        budget.spend(len(around) * 0.6)
        trial = _detours(tree, around)
        temperature = _FIRST_TEMPERATURE * min(budget.steps / steps, 1 - flip / flips)
        if trial > cost - temperature * math.log(1 - rng.random()):
            around.update(before)
            continue
        cost = trial
        if cost < least:
            best, least = dict(around), cost
    return best


def _detours(tree: Tree, around: Embedding) -> int:
    """The sum over ties of the distance between their ends, along the outline of the tree."""
    mate, root = tree.mate, tree.root
    passed: dict[int, int] = {}
    total = distance = 0
    for node in around[root]:
        last = root
        while node != root:
            distance += 1
            if mate[node] == NONE:
                near = around[node]
                last, node = node, near[near.index(last) + 1 - len(near)]
            else:
                passed[node] = distance
                total += distance - passed.get(mate[node], distance)
                last, node = node, last
    return total


def _flip(tree: Tree, around: Embedding, fork: int, rng: random.Random, budget: Budget) -> Embedding:
    """The changes that mirror a random piece held only by `fork` and at most one other node."""
    first = rng.randrange(len(around[fork]))
    near = around[fork][first:] + around[fork][:first]
    if fork == tree.root and rng.random() < 0.3:
        return {fork: near}
    count = rng.randrange(1, len(near)) if rng.random() < 0.5 else min(2, len(near) - 1)
    one_side, other_side = face(around, (fork, near[0])), face(around, (fork, near[count]))
    budget.spend(8 + 0.4 * (len(one_side) + len(other_side)))
    changes = {fork: near[:count][::-1] + near[count:]}
    if (fork, near[count]) not in one_side:
        corners = dict(other_side)
        shared = [dart for dart in one_side if dart[0] in corners and dart[0] != fork]
        if not shared:
            return {}
        hinge, after = rng.choice(shared)
        start = around[hinge].index(corners[hinge])
        turned = around[hinge][start:] + around[hinge][:start]
        changes[hinge] = turned[: turned.index(after)][::-1] + turned[turned.index(after) :]
        stack = near[:count] + turned[: turned.index(after)]
    else:
        stack = near[:count]
    while stack:
        node = stack.pop()
        if node not in changes:
            changes[node] = around[node][::-1]
            stack += around[node]
    budget.spend(0.5 * len(changes))
    return changes if any(len(near) > 2 and near != around[node] for node, near in changes.items()) else {}
