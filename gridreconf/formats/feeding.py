"""Who feeds whom in a network that may still be faulty, to judge whether it was read sensibly.

There is no `Topology` before a network is valid, and importing networkx takes longer than most readings.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from gridreconf.model import Branch, Bus

# A tree's buses, parents first, each with its parent and the position of the link to it; None for a root.
_Tree = dict[str, tuple[str, int] | None]


def _trees(
    links: Iterable[tuple[str, str]], sources: Iterable[str], others: Iterable[str]
) -> Iterator[_Tree]:
    """All that the sources reach, then all that each of the other buses not yet reached does."""
    neighbours = defaultdict(list)
    for at, (one, other) in enumerate(links):
        neighbours[one].append((other, at))
        neighbours[other].append((one, at))
    reached: set[str] = set()

    def grow(queue: list[str]) -> _Tree:
        tree: _Tree = dict.fromkeys(queue)
        for parent in queue:
            for child, at in neighbours[parent]:
                if child not in tree:
                    tree[child] = parent, at
                    queue.append(child)
        reached.update(tree)
        return tree

    yield grow(list(sources))
    yield from (grow([bus]) for bus in others if bus not in reached)


def unreachable_sections(
    buses: Iterable[str], links: Iterable[tuple[str, str]], sources: Iterable[str]
) -> list[list[str]]:
    """The groups of joined buses that hold no source."""
    _, *sections = _trees(links, sources, buses)
    return [list(section) for section in sections]


def estimated_drop_pu(buses: Mapping[str, Bus], branches: Iterable[Branch]) -> float:
    """The largest sum of (rP + xQ) / V² from a source, over a tree of the closed branches."""
    lines = [line for line in branches if line.closed and line.from_bus in buses and line.to_bus in buses]
    sources = [key for key, bus in buses.items() if bus.is_source]
    (tree,) = _trees(((line.from_bus, line.to_bus) for line in lines), sources, ())
    fed = [(child, above[0], lines[above[1]]) for child, above in tree.items() if above]
    through_kva = {key: complex(buses[key].p_kw, buses[key].q_kvar) for key in tree}
    for child, parent, _ in reversed(fed):
        through_kva[parent] += through_kva[child]
    drop_pu = dict.fromkeys(sources, 0.0)
    for child, parent, line in fed:
        ohm_kw = line.r_ohm * through_kva[child].real + line.x_ohm * through_kva[child].imag
        drop_pu[child] = drop_pu[parent] + ohm_kw / (1000 * buses[line.to_bus].kv ** 2)
    return max(map(abs, drop_pu.values()), default=0.0)
