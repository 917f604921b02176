"""Ties too knotted to nest: each drops to a track of its own beneath the feeders."""

from gridreconf.layout.budget import Budget
from gridreconf.layout.tree import Tree

_MOST_PASSES = 60


def gather(tree: Tree, budget: Budget) -> None:
    """Order kids so that loose ties are short: again and again, by the mean place of their ends' mates."""
    # Each fork's kids that have loose ends, and the next fork or end down from each of them.
    forks: dict[int, list[int]] = {}
    foot = {end: end for end in tree.loose}
    for node in reversed(tree.preorder(tree.root)):
        kids = [kid for kid in tree.kids[node] if kid in foot]
        if len(kids) > 1:
            forks[node] = kids
        if kids:
            foot[node] = node if node in forks else foot[kids[0]]
    best, least = dict(forks), None
    for _ in range(_MOST_PASSES):
        place = _places(forks, foot, foot[tree.root])
        length = sum(abs(place[end] - place[tree.mate[end]]) for end in place)
        if least is None or length < least:
            best, least = dict(forks), length
        pull = {end: (place[end] + place[tree.mate[end]], 1) for end in place}
        for node, kids in forks.items():
            pulls = [pull[foot[kid]] for kid in kids]
            pull[node] = sum(total for total, _ in pulls), sum(count for _, count in pulls)
            forks[node] = sorted(kids, key=lambda kid: pull[foot[kid]][0] / pull[foot[kid]][1])
        budget.spend(6 * len(place))
        if not budget:
            break
    for node, kids in best.items():
        tree.kids[node] = kids + [kid for kid in tree.kids[node] if kid not in foot]


def _places(forks: dict[int, list[int]], foot: dict[int, int], top: int) -> dict[int, int]:
    place: dict[int, int] = {}
    stack = [top]
    while stack:
        node = stack.pop()
        if node in forks:
            stack += [foot[kid] for kid in reversed(forks[node])]
        else:
            place[node] = len(place)
    return place


def tracks(tree: Tree, ends: list[int]) -> list[tuple[int, int, int]]:
    """For ends listed from left to right: each tie's two ends and its track. Short ties lie highest."""
    place = {end: index for index, end in enumerate(ends)}
    spans = [(index, place[tree.mate[end]]) for index, end in enumerate(ends)]
    depth, found = [0] * len(ends), []
    for length, first in sorted((last - first, first) for first, last in spans if first < last):
        track = max(depth[first : first + length + 1]) + 1
        depth[first : first + length + 1] = [track] * (length + 1)
        found.append((ends[first], ends[first + length], track))
    return found
