"""A scenario flattened for formats that know only a network."""

import dataclasses
from collections.abc import Sequence

from gridreconf.model import Branch, Bus, Network, Scenario
from gridreconf.model.text import listed
from gridreconf.powerflow import FlowResult

_LARGEST_NUMBER = 10_000_000


def as_operated(scenario: Scenario) -> Network:
    """The network with the scenario's loads and limits, and its switch states as the normal ones."""
    edits = {edit.bus: edit for edit in scenario.load_edits}

    def loaded(bus: Bus) -> Bus:
        load = edits.get(bus.id, bus)
        return dataclasses.replace(
            bus,
            p_kw=load.p_kw * scenario.factor_at(bus),
            q_kvar=load.q_kvar * scenario.factor_at(bus),
            v_min_pu=bus.v_min_pu if scenario.v_min_pu is None else scenario.v_min_pu,
            v_max_pu=bus.v_max_pu if scenario.v_max_pu is None else scenario.v_max_pu,
        )

    def switched(branch: Branch) -> Branch:
        at = ends.get(branch.id, branch.opens_at) if branch.switch_at == "both" else branch.opens_at
        return dataclasses.replace(branch, closed=branch.id not in scenario.open, opens_at=at)

    network, ends = scenario.network, {each.branch: each.at for each in scenario.open_ends}
    branches = tuple(map(switched, network.branches))
    return dataclasses.replace(network, buses=tuple(map(loaded, network.buses)), branches=branches)


def numbered(ids: Sequence[str], lowest: int) -> dict[str, int]:
    """The ids' own numbers ('7' or 'line:7') if all have distinct ones, else their positions."""
    tails = [key.rpartition(":")[2] for key in ids]
    if all(tail.isdecimal() and len(tail) < 10 and lowest <= int(tail) < _LARGEST_NUMBER for tail in tails):
        numbers = {key: int(tail) for key, tail in zip(ids, tails, strict=True)}
        if len(set(numbers.values())) == len(ids):
            return numbers
    return {key: number for number, key in enumerate(ids, lowest)}


def unit_warnings(flow: FlowResult) -> list[str]:
    """What changes when units are written as sources and fixed injections."""
    fates = {
        "islanded": "feeds an island, and is written as a source at 1 pu",
        "standby": "is not islanded yet, and is written as out of service",
        "curtailed": "is curtailed, and is written with its present output",
    }
    buses = {state: [item.unit.bus for item in flow.generators if item.state == state] for state in fates}
    return [
        f"The unit at bus {listed(buses[state])} {fate}." for state, fate in fates.items() if buses[state]
    ]
