"""Small faulted networks on which every feature is drawn together."""

import dataclasses
import random
from typing import NamedTuple

from gridreconf.model import Generator, Network, Scenario
from gridreconf.model.profiles import Profiles
from tests.networks import random_network
from tests.together.flows import BASE_A, BASE_KVA
from tests.together.wiring import Wiring

TIMES = ("00:00", "06:00", "12:00", "18:00")
PERIOD_HOURS = 6.0


class Draw(NamedTuple):
    """A scenario before its `faults`. With profiles, a restoration must hold in these `periods`."""

    scenario: Scenario
    faults: frozenset[str]
    periods: tuple[int | None, ...]


def _bus(rng, bus):
    if bus.is_source:
        return dataclasses.replace(bus, source_pu=rng.choice((1.0, 1.0, 1.01)))
    sign = -1 if rng.random() < 0.08 else 1
    return dataclasses.replace(
        bus, p_kw=sign * bus.p_kw, q_kvar=sign * bus.q_kvar, critical=rng.random() < 0.15
    )


def _branch(rng, branch, manual_share):
    branch = dataclasses.replace(branch, rating_a=rng.choice((None, None, 30.0, 50.0, 80.0)))
    if branch.closed and rng.random() < 0.15:
        return dataclasses.replace(branch, switchable=False, device=rng.choice(("switch",) * 4 + ("fuse",)))
    switch_at = rng.choice(("both", "both", "from", "to"))
    device = rng.choice(("switch",) * 5 + ("breaker", "recloser", "disconnector", "fuse"))
    differs = switch_at == "both" and device != "fuse" and rng.random() < 0.25
    return dataclasses.replace(
        branch,
        switch_at=switch_at,
        opens_at=rng.choice(("both", "from", "to")) if switch_at == "both" else switch_at,
        device=device,
        to_device=rng.choice(("switch", "breaker", "disconnector")) if differs else None,
        remote=rng.random() >= manual_share,
        breaks_a=rng.choice((None, None, None, 10.0, 40.0)),
        synchronises=rng.choice((None, None, True, False)),
    )


def _units(rng, network, with_profiles):
    """Island units, each at its own bus, and connected ones."""
    buses = [bus.id for bus in network.buses if not bus.is_source]
    islands = [(bus, "island") for bus in rng.sample(buses, rng.choice((0, 0, 1, 1, 2)))]
    connected = [(rng.choice(buses), "connected") for _ in range(rng.choice((0, 1, 1, 2)))]
    return tuple(
        Generator(
            bus,
            rng.uniform(200, 1100),
            mode,
            curtailable=mode == "connected" and rng.random() < 0.4,
            profile=rng.choice(("", "sun")) if with_profiles else "",
        )
        for bus, mode in islands + connected
    )


def _switched(rng, scenario):
    """A radial state after earlier switching: a transfer, an island cut off, or now and then dead load."""
    wiring, opened = Wiring(scenario), scenario.open
    switches = [each.id for each in scenario.network.branches if each.switchable]
    for _ in range(rng.choice((0, 0, 3, 8, 12))):
        trial = opened ^ set(rng.sample(switches, min(len(switches), rng.choice((1, 2)))))
        whole = len(wiring.supplied(trial, wiring.leaders(trial))) == len(wiring.buses)
        if wiring.is_radial(trial, ()) and (whole or rng.random() < 0.05):
            opened = trial
    return opened


def _islanded(rng, scenario):
    """Most island units are cut off with a few buses, which they can about carry."""
    wiring, opened, units = Wiring(scenario), scenario.open, list(scenario.generators)
    for at, unit in enumerate(units):
        for key in rng.sample(sorted(wiring.branches), len(wiring.branches) if rng.random() < 0.6 else 0):
            island = wiring.parts(opened | {key})[unit.bus]
            forms = unit.mode == "island" and unit.bus in wiring.supplied(opened, ()) and len(island) < 4
            if forms and wiring.branches[key].switchable and wiring.sources.isdisjoint(island):
                load_kw = sum(abs(wiring.buses[bus].p_kw) for bus in island)
                units[at] = dataclasses.replace(unit, rating_kw=load_kw + rng.uniform(50, 600))
                opened |= {key}
    return scenario.replace(open=opened, generators=tuple(units))


def _cut_off(scenario, faults):
    """The buses beyond the faults' section that have no supply."""
    wiring = Wiring(scenario)
    section = wiring.section(faults, wiring.standing_open(scenario.open), scenario.remote_only)
    live = wiring.supplied(scenario.open | section.held, wiring.leaders(scenario.open))
    return sorted(set(wiring.buses) - live - section.buses)


def _faults(rng, scenario):
    """Most are drawn again until they cut off some buses, so that there is work to do."""
    count, ids = rng.choice((1, 1, 2)), [each.id for each in scenario.network.branches]
    for _ in range(rng.choice((1, 8, 8, 8))):
        faults = frozenset(rng.sample(ids, count))
        if len(_cut_off(scenario, faults)) > 1:
            break
    return faults


def _tightened(rng, scenario, faults):
    """Ties that can about carry the load that is cut off, and connected units that would help them to."""
    lost, network = _cut_off(scenario, faults), scenario.network
    lost_kva = sum(abs(scenario.load_kva(bus)) for bus in lost)
    if not lost_kva:
        return scenario
    branches = (
        dataclasses.replace(each, rating_a=rng.uniform(0.4, 1.1) * lost_kva / BASE_KVA * BASE_A)
        if each.id in scenario.open and rng.random() < 0.7
        else each
        for each in network.branches
    )
    units = (
        dataclasses.replace(each, bus=rng.choice(lost), rating_kw=rng.uniform(0.3, 1.2) * lost_kva)
        if each.mode == "connected" and rng.random() < 0.6
        else each
        for each in scenario.generators
    )
    return scenario.replace(network=Network(network.buses, tuple(branches)), generators=tuple(units))


def _profiles(rng):
    load = tuple(rng.uniform(0.4, 1.2) for _ in TIMES)
    sun = (0.0, rng.uniform(0.3, 1), 1.0, rng.choice((0.0, 0.4)))
    return Profiles(TIMES, (PERIOD_HOURS,) * len(TIMES), ("load", "sun"), (load, sun))


def draw(seed, *, day=False):
    """A quarter of the draws have profiles, and with `day` all do."""
    rng = random.Random(seed)
    plain = random_network(seed, rng.randint(6, 10), rng.randint(3, 5), rng.choice((1, 2, 2)), ohm=2.0)
    manual_share = rng.choice((0.0, 0.0, 0.2, 0.4))
    network = Network(
        tuple(_bus(rng, each) for each in plain.buses),
        tuple(_branch(rng, each, manual_share) for each in plain.branches),
    )
    with_profiles = rng.random() < 0.25 or day
    switches = [each.id for each in network.branches if each.switchable]
    scenario = Scenario(
        network,
        _units(rng, network, with_profiles),
        v_min_pu=rng.choice((0.93, 0.96, 0.975)),
        v_max_pu=rng.choice((1.015, 1.05)),
        locked=frozenset(rng.sample(switches, rng.choice((0, 0, 1, 2)))),
        margin_pct=rng.choice((0.0, 0.0, 10.0, 25.0)),
        max_operations=rng.choice((2, 3, 4, 5)),
        remote_only=rng.random() < 0.25,
        profiles=_profiles(rng) if with_profiles else None,
    )
    scenario = scenario.replace(open=_switched(rng, scenario))
    scenario = _islanded(rng, scenario)
    faults = _faults(rng, scenario)
    first = rng.randrange(len(TIMES))
    periods = tuple((first + later) % len(TIMES) for later in range(rng.randint(1, 3)))
    return Draw(_tightened(rng, scenario, faults), faults, periods if with_profiles else (None,))
