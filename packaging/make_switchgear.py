"""Make the example `switchgear`: the 135-bus system with illustrative devices, customers and ratings.

    python packaging/make_switchgear.py

The published data have none of these. They follow from the rules below, and describe no real network.
A *trunk* is a line on the way from a tie to the substation, and every other line is on a *lateral*.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from gridreconf.formats import read, save_study
from gridreconf.formats.bundled import bundled_path
from gridreconf.model import Branch, Bus, Network, Scenario, Study
from gridreconf.powerflow import power_flow

NAME = "135-bus system with illustrative switchgear"
CREDIT = "Its switchgear, customers, critical loads and ratings are illustrative: made up by rule."

# Usual ratings of ACSR 4, 2, 1/0, 2/0 and 4/0 AWG, and 336.4 kcmil.
CONDUCTORS_A = (140.0, 180.0, 230.0, 270.0, 340.0, 530.0)
LEAST_TRUNK_A = 180.0
RESERVE = 2.0  # A line can carry this many times its current as built, so as to back up a neighbour.
BREAKS_A = {"breaker": 1250.0, "recloser": 630.0, "remote": 630.0, "manual": 400.0}
RECLOSER_FROM_KW = 2400.0  # A feeder with less load has no recloser.
FUSED_FROM_KW = 100.0  # A lateral with less load is joined solidly.
SOLID_EVERY, DISCONNECTOR_EVERY = 5, 11  # Of the other trunk lines, in the data's order.
SYNCHRONISING_TIES = 3
KW_PER_CUSTOMER = 2.5
ONE_CUSTOMER_FROM_KW = 1000.0  # So large a load is one works, on a supply of its own.
CRITICAL_LOADS = 4

Fields = dict[str, Any]


class Line(NamedTuple):
    """A closed branch as built. `near` is its end towards the substation; `load_kw` is all beyond it."""

    branch: Branch
    near: str
    feeder: int
    load_kw: float
    current_a: float
    trunk: bool
    leaves_trunk: bool


def lines_of(network: Network) -> list[Line]:
    result = power_flow(Scenario(network))
    topology, index = result.topology, network.bus_index
    paths = [topology.path_to_source(at) for at in range(len(network.buses))]
    ties = map(network.branch, network.normally_open)
    trunks = {at for tie in ties for end in tie.buses_at("both") for at in paths[index[end]]}
    lines = []
    for far, path in enumerate(paths):
        if path:
            at, branch = path[0], network.branches[path[0]]
            near = "from" if index[branch.to_bus] == far else "to"
            load_kw = sum(bus.p_kw for bus, way in zip(network.buses, paths, strict=True) if at in way)
            leaves_trunk = at not in trunks and set(path[1:]) <= trunks
            feeder, current_a = int(topology.feeder[far]), float(result.current_a[at])
            lines.append(Line(branch, near, feeder, load_kw, current_a, at in trunks, leaves_trunk))
    return sorted(lines, key=lambda line: network.branch_index[line.branch.id])


def device(kind: str, prefix: str, branch: Branch, ends: str, *, remote: bool) -> Fields:
    """One named device at each of those ends."""
    usual = "remote" if remote else "manual"
    breaks_a = BREAKS_A[usual] if kind == "switch" else BREAKS_A.get(kind)
    fields = {"device": kind, "switch_at": ends, "remote": remote, "breaks_a": breaks_a}
    if ends == "both":
        fields |= {"from_switch": f"{prefix}{branch.id}A", "to_switch": f"{prefix}{branch.id}B"}
    else:
        fields |= {f"{ends}_switch": f"{prefix}{branch.id}", "opens_at": ends}
    return fields | {"synchronises": False}


def automation(lines: list[Line]) -> dict[str, Fields]:
    """A breaker at each head, and a remote device that halves the load: a recloser if the feeder is heavy.

    A heavy feeder also has a line with a remote switch at each end, where a quarter of its load is left.
    """
    found: dict[str, Fields] = {}
    for feeder in sorted({line.feeder for line in lines}):
        head, *others = sorted(
            (each for each in lines if each.feeder == feeder), key=lambda it: -it.current_a
        )
        found[head.branch.id] = device("breaker", "CB", head.branch, head.near, remote=True)
        trunks = [each for each in others if each.trunk]
        half = min(trunks, key=lambda each: abs(each.load_kw - head.load_kw / 2))
        if head.load_kw < RECLOSER_FROM_KW:
            found[half.branch.id] = device("switch", "RS", half.branch, half.near, remote=True)
            continue
        found[half.branch.id] = device("recloser", "R", half.branch, half.near, remote=True)
        trunks.remove(half)
        quarter = min(trunks, key=lambda each: abs(each.load_kw - head.load_kw / 4))
        found[quarter.branch.id] = device("switch", "RS", quarter.branch, "both", remote=True)
    return found


def manual_devices(lines: list[Line]) -> dict[str, Fields]:
    """Most trunk lines have a switch at the near end. A lateral has a fuse where it leaves, or nothing."""
    found: dict[str, Fields] = {line.branch.id: {"switchable": False} for line in lines}
    for number, line in enumerate((each for each in lines if each.trunk), 1):
        if number % DISCONNECTOR_EVERY == 0:
            found[line.branch.id] = device("disconnector", "D", line.branch, line.near, remote=False)
        elif number % SOLID_EVERY:
            found[line.branch.id] = device("switch", "S", line.branch, line.near, remote=False)
    for line in lines:
        if line.leaves_trunk and line.load_kw >= FUSED_FROM_KW:
            found[line.branch.id] = device("fuse", "FU", line.branch, line.near, remote=False)
    return found


def tie_devices(network: Network, lines: list[Line]) -> dict[str, Fields]:
    """The first tie between each pair of feeders is remote. The shortest of those can synchronise."""
    feeder = {end: line.feeder for line in lines for end in line.branch.buses_at("both")}
    found: dict[str, Fields] = {}
    first: dict[frozenset[int], Branch] = {}
    for tie in map(network.branch, network.in_order(network.normally_open)):
        pair = frozenset((feeder[tie.from_bus], feeder[tie.to_bus]))
        if len(pair) == 2 and pair not in first:
            first[pair] = tie
            found[tie.id] = device("switch", "T", tie, "both", remote=True)
        else:
            found[tie.id] = device("switch", "T", tie, "from", remote=False)
    for tie in sorted(first.values(), key=lambda each: each.r_ohm)[:SYNCHRONISING_TIES]:
        found[tie.id]["synchronises"] = True
    return found


def rating_a(line: Line) -> float:
    needed_a = max(RESERVE * line.current_a, LEAST_TRUNK_A if line.trunk else 0)
    return next(size for size in CONDUCTORS_A if size >= needed_a)


def with_customers(network: Network, lines: list[Line]) -> tuple[Bus, ...]:
    """Customers follow the load. On each of the heaviest feeders, the second largest load is critical."""
    feeder = {end: line.feeder for line in lines for end in line.branch.buses_at("both")}
    loads: dict[int, list[Bus]] = {}
    for bus in sorted((each for each in network.buses if each.p_kw), key=lambda each: -each.p_kw):
        loads.setdefault(feeder[bus.id], []).append(bus)
    heaviest = sorted(loads.values(), key=lambda buses: -sum(bus.p_kw for bus in buses))[:CRITICAL_LOADS]
    critical = {buses[1].id for buses in heaviest}

    def customers(bus: Bus) -> int:
        if not bus.p_kw:
            return 0
        return 1 if bus.p_kw >= ONE_CUSTOMER_FROM_KW else max(round(bus.p_kw / KW_PER_CUSTOMER), 1)

    return tuple(replace(bus, customers=customers(bus), critical=bus.id in critical) for bus in network.buses)


def with_switchgear(network: Network) -> Network:
    lines = lines_of(network)
    devices = automation(lines)
    devices |= manual_devices([line for line in lines if line.branch.id not in devices])
    devices |= tie_devices(network, lines)
    ratings = {line.branch.id: rating_a(line) for line in lines}
    branches = tuple(
        replace(branch, rating_a=ratings.get(branch.id, LEAST_TRUNK_A), **devices[branch.id])
        for branch in network.branches
    )
    return Network(with_customers(network, lines), branches, NAME, f"{network.credit} {CREDIT}")


def main() -> None:
    network = with_switchgear(read().study.scenario.network)
    save_study(Study(Scenario(network)), bundled_path("switchgear"))


if __name__ == "__main__":
    main()
