"""A search that keeps to some feeders and their ties."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from gridreconf import search
from gridreconf.model import InputError, Scenario, SearchOptions, text
from gridreconf.model.names import generator_names
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.studies.feeders import branch_ends, feeder_buses, home_feeders


def branches_within(present: FlowResult, bus_ids: Iterable[str]) -> frozenset[str]:
    """The branches with an end on a feeder that one of those buses is on, its ties among them."""
    network = present.scenario.network
    chosen = np.zeros(len(network.buses), bool)
    chosen[[network.bus_index[key] for key in feeder_buses(present, bus_ids)]] = True
    chosen &= (home_feeders(present) >= 0) | ~present.topology.energised  # A busbar serves others too.
    return frozenset(
        network.branches[at].id for at in np.flatnonzero(chosen[branch_ends(network)].any(1)).tolist()
    )


def solve(scenario: Scenario, options: SearchOptions, **controls: Any) -> search.Solution:
    """As `search.solve`, but where the options name `feeders`, every other switch stays as it is."""
    if not options.feeders:
        return search.solve(scenario, options, **controls)
    present = power_flow(scenario)
    free = branches_within(present, options.feeders)
    on_feeders = feeder_buses(present, options.feeders)
    for each, name in zip(
        present.generators, generator_names(scenario.network, scenario.generators), strict=True
    ):
        if each.state == "standby" and not scenario.may_stand_by and each.unit.bus not in on_feeders:
            raise InputError(
                f"{text.capitalised(name)} has yet to be islanded, "
                "and is on none of the chosen feeders. "
                "Add its feeder, or search the whole network."
            )
    # A lock on an isolating switch would move the isolation.
    others = frozenset(scenario.network.branch_index) - free - scenario.isolation.switches
    found = search.solve(scenario.replace(locked=scenario.locked | others), options, **controls)
    after = power_flow(found.after.scenario.replace(locked=scenario.locked))
    return dataclasses.replace(found, before=present, after=after)
