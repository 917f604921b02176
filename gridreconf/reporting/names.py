"""The names of supplies and devices."""

from gridreconf.model import Network, Scenario, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult


def supply_name(result: FlowResult, bus: int) -> str:
    """'feeder 40', 'island 51', 'substation 1' or 'no supply'."""
    topology, buses = result.topology, result.scenario.network.buses
    if topology.feeder[bus] >= 0:
        return f"{'island' if topology.in_island[bus] else 'feeder'} {buses[topology.feeder[bus]].id}"
    return f"substation {buses[topology.source[bus]].id}" if topology.energised[bus] else "no supply"


def device_name(*switches: Switch) -> str:
    """The devices of one branch, in turn: 'switch 106 at bus 105', or 'breaker CB 2 at bus 1 (branch L7)'."""
    first, last = switches[0], switches[-1]
    remarks = [f"branch {first.branch}"] if first.name or last.name else []
    remarks += [] if first.remote and last.remote else ["by crew"]
    if first != last and not first.name and first == last._replace(bus=first.bus):
        remarks.insert(0, f"buses {first.bus} and {last.bus}")
        words = f"{_own_name(first)} at both ends"
    else:
        words = " and then ".join(f"{_own_name(each)} at bus {each.bus}" for each in switches)
    return f"{words} ({', '.join(remarks)})" if remarks else words


def _own_name(switch: Switch) -> str:
    if switch.name.casefold().startswith(switch.device):
        return switch.name
    return f"{switch.device} {switch.name or switch.branch}"


def switch_name(network: Network, branch_id: str) -> str:
    """A branch's switch as a whole: 'switch 106', or the user's own names, as in 'CB 2 (branch L7)'."""
    branch = network.branch(branch_id)
    own = " and ".join(dict.fromkeys(filter(None, (branch.from_switch, branch.to_switch))))
    return (
        f"{own} (branch {branch_id})" if own else f"{'switch' if branch.switchable else 'branch'} {branch_id}"
    )


def job_title(scenario: Scenario) -> str:
    """'Fault on 99', or 'Work on 66 and 67'."""
    branches = scenario.network.in_order(scenario.job)
    noun = "Work" if scenario.plans_work else "Fault" if len(branches) == 1 else "Faults"
    return f"{noun} on {text.listed(branches, 4)}"


def job_noun(scenario: Scenario) -> str:
    """What the section is isolated for, as in 'before the fault'."""
    return "work" if scenario.plans_work else "fault"


def load_words(load_kw: float, customers: int | None) -> str:
    """'950.0 kW', or '950.0 kW and 310 customers'."""
    return text.kw(load_kw) + ("" if customers is None else f" and {text.counted(customers, 'customer')}")
