"""Quick walks over a network that may still be faulty, to judge whether it was read sensibly."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from gridreconf.model import Branch, Bus


def unreachable_sections(
    buses: Iterable[str], links: Iterable[tuple[str, str]], sources: Iterable[str]
) -> list[list[str]]:
    """The groups of joined buses that hold no source."""
    neighbours = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen: set[str] = set()

    def spread(section: list[str]) -> list[str]:
        seen.update(section)
        for bus in section:
            for other in neighbours[bus]:
                if other not in seen:
                    seen.add(other)
                    section.append(other)
        return section

    spread(list(sources))
    return [spread([bus]) for bus in buses if bus not in seen]


def estimated_drop_pu(buses: Mapping[str, Bus], branches: Iterable[Branch]) -> float:
    """The largest sum of (rP + xQ) / V² from a source, over a tree of the closed branches."""
    neighbours = defaultdict(list)
    for branch in branches:
        if branch.closed and branch.from_bus in buses and branch.to_bus in buses:
            neighbours[branch.from_bus].append((branch.to_bus, branch))
            neighbours[branch.to_bus].append((branch.from_bus, branch))
    order = [key for key, bus in buses.items() if bus.is_source]
    drop_pu = dict.fromkeys(order, 0.0)
    tree = []
    for parent in order:
        for child, branch in neighbours[parent]:
            if child not in drop_pu:
                drop_pu[child] = 0.0
                order.append(child)
                tree.append((parent, child, branch))
    through_kva = {key: complex(buses[key].p_kw, buses[key].q_kvar) for key in order}
    for parent, child, _ in reversed(tree):
        through_kva[parent] += through_kva[child]
    for parent, child, branch in tree:
        ohm_kw = branch.r_ohm * through_kva[child].real + branch.x_ohm * through_kva[child].imag
        drop_pu[child] = drop_pu[parent] + ohm_kw / (1000 * buses[branch.to_bus].kv ** 2)
    return max(map(abs, drop_pu.values()), default=0.0)
