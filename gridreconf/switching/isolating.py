"""The isolation of a fault: the devices that have yet to open, and what the reader has to know."""

from gridreconf.model import Scenario, text
from gridreconf.model.switchgear import Switch, usual_open_ends
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import ends_of


def isolating_points(scenario: Scenario, before: FlowResult) -> dict[str, tuple[Switch, ...]]:
    """By branch, the devices that isolate the faults and are not open yet, from the source outward."""
    network, points = scenario.network, dict[str, tuple[Switch, ...]]()

    def distance(key: str) -> int:
        return max(len(before.topology.path_to_source(end)) for end in ends_of(before, key))

    for key in sorted(network.in_order(scenario.isolation.switches), key=distance):
        on_branch = scenario.isolation.points_on(key)
        closed = tuple(
            each for each in on_branch if not scenario.positions.stands_open(network.branch(key), each.bus)
        )
        if closed:
            points[key] = closed
    return points


def isolation_notes(scenario: Scenario) -> list[str]:
    """What the reader has to know about the isolation, beyond its steps."""
    if not scenario.faults:
        return []
    network, isolation, notes = scenario.network, scenario.isolation, []
    was_open = scenario.onsets[-1].open
    for key in network.in_order(scenario.faults):
        branch = network.branch(key)
        if key in scenario.outages:
            notes.append(f"Branch {key} is out of service already, so a fault on it interrupts no supply.")
        elif not branch.closed and (key in was_open or not branch.switchable):
            notes.append(_open_tie_note(scenario, key))
        elif key in was_open and _is_taken_as_open_at_both_ends(scenario, key):
            notes.append(
                f"Branch {key} was open before its fault, and is taken to be so at both ends. An order opens "
                "one end only: make sure of the other before anything is reclosed."
            )
        elif branch.switchable and branch.switch_at != "both":
            bus = branch.far_bus(*branch.buses_at(branch.switch_at))
            if bus in isolation.buses:
                notes.append(
                    f"Branch {key} has no switch at bus {bus}, so that bus is in the faulted section."
                )
    inside = isolation.section - isolation.switches - scenario.open
    if locked := network.in_order(inside & scenario.locked):
        notes.append(f"Locked closed, so that the faulted section runs on beyond: {text.listed(locked)}.")
    if manual := network.in_order((inside & scenario.fixed) - scenario.locked):
        notes.append(f"The faulted section runs on through switches that need a crew: {text.listed(manual)}.")
    if forced := network.in_order((scenario.locked & isolation.switches) - scenario.open):
        notes.append(f"Locked, but the breaker has to open to isolate the fault: {text.listed(forced)}.")
    ties = [
        key
        for key in network.in_order((isolation.switches & scenario.open) - scenario.faults)
        if all(
            scenario.positions.stands_open(network.branch(key), each.bus) for each in isolation.points_on(key)
        )
    ]
    if ties:
        notes.append(f"Open already, and to stay open until the repair: {text.listed(ties, 40)}.")
    return notes


def _is_taken_as_open_at_both_ends(scenario: Scenario, key: str) -> bool:
    """The end at which a line was opened is on record only where that was done after a fault."""
    branch = scenario.network.branch(key)
    in_doubt = branch.switchable and usual_open_ends(branch) == "both"
    return in_doubt and key not in {each.branch for each in scenario.open_ends}


def _open_tie_note(scenario: Scenario, key: str) -> str:
    branch, before = scenario.network.branch(key), scenario.before_faults()
    joined = [bus for bus in branch.buses_at("both") if not before.positions.stands_open(branch, bus)]
    if joined and branch.switchable:
        return f"Branch {key} is an open tie, but is joined to bus {joined[0]}, and its fault with it."
    return f"Branch {key} is an open tie, so a fault on it interrupts no supply. Keep it open."
