"""What a change of switches does for the load, for an audience: who moves where, and what that gains."""

from collections.abc import Iterator

import numpy as np

from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.figures import NOTICED_KW, gain_clause
from gridreconf.reporting.limits import limits_checked
from gridreconf.reporting.names import feeder_names, generators_at, load_words

_MOST_FEEDERS_NAMED = 2


def load_at(result: FlowResult, buses: Flags) -> str:
    """'310 customers (950.0 kW)' or '950.0 kW of load'. Buses that have no load are counted."""
    held = loss_at(result, buses)
    if held.customers:
        return load_words(held.load_kw, held.customers)
    if held.load_kw < NOTICED_KW:
        return f"{text.counted(held.buses, 'bus')} with no load"
    return f"{text.kw(held.load_kw)} of load"


def on_their_own(result: FlowResult, island: Flags, whose: str = "its") -> str:
    """'on its own', unless connected generators help within those buses."""
    index = result.scenario.network.bus_index
    helping = (each for each in result.generators if each.unit.mode == "connected" and each.output_kw > 0)
    if any(island[index[each.unit.bus]] for each in helping):
        return "apart from the grid, with the other generators there"
    return f"on {whose} own"


def _island_buses(result: FlowResult, among: Flags) -> set[str]:
    buses = result.scenario.network.buses
    return {buses[at].id for at in np.unique(result.topology.source[among]).tolist()}


def _islands(before: FlowResult, after: FlowResult) -> Iterator[str]:
    old, new = before.topology, after.topology
    taken = new.in_island & (old.source != new.source)
    if taken.any():
        sources, supplied = _island_buses(after, taken), np.isin(new.source, new.source[taken])
        who, whose = f"{generators_at(after.scenario, sources, 1)} now supplies", "its"
        if len(sources) > 1:
            who, whose = f"{len(sources):,} generators now supply", "their"
        yield f"{who} {load_at(after, supplied)} {on_their_own(after, supplied, whose)}"
    if (back := old.in_island & new.energised & ~new.in_island).any():
        yield f"the grid takes back {load_at(after, back)}"


def transfer_sentences(before: FlowResult, after: FlowResult) -> list[str]:
    """Such as 'Feeder 40 takes over 950.0 kW of load.' None where every bus stays as it was."""
    old, new, clauses = before.topology, after.topology, []
    if (lost := old.energised & ~new.energised).any():
        clauses.append(f"supply is cut to {load_at(after, lost)}")
    if (restored := ~old.energised & new.energised & ~new.in_island).any():
        clauses.append(f"supply returns to {load_at(after, restored)}")
    clauses += _islands(before, after)
    on_the_grid = (old.feeder >= 0) & (new.feeder >= 0) & ~old.in_island & ~new.in_island
    if (moved := on_the_grid & (old.feeder != new.feeder)).any():
        heads = np.unique(new.feeder[moved]).tolist()
        takes = "takes" if len(heads) == 1 else "take"
        clauses.append(
            f"{feeder_names(after, heads, _MOST_FEEDERS_NAMED)} {takes} over {load_at(after, moved)}"
        )
    return list(map(text.sentence, clauses))


def step_sentences(before: FlowResult, after: FlowResult) -> list[str]:
    """What one step of a search gains, and then how."""
    how = transfer_sentences(before, after) or ["Power takes another path, within the same feeders."]
    if not after.converged:
        return ["The power flow does not converge.", *how]
    same_buses = np.array_equal(before.topology.energised, after.topology.energised)
    gain = gain_clause(before, after) if same_buses else ""
    was, now, limits = len(before.violations), len(after.violations), []
    if was and not now:
        limits.append(f"The network is now within {limits_checked(after.scenario)}.")
    elif before.converged and now != was:
        limits.append(f"Violations {'fall' if now < was else 'rise'} from {was:,} to {now:,}.")
    return [*([f"{gain}."] if gain else []), *how, *limits]
