"""Changing switchgear and customers. They are the network's own, so every kept scenario gets them too."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from gridreconf.gui.dialogs.switchgear import Changes
from gridreconf.gui.document import Document
from gridreconf.model import Branch, NamedScenario, Network, Proposal, Scenario, text


def set_switchgear(document: Document, branch_ids: Sequence[str], changes: Changes) -> None:
    """One undo step. A bad value raises InputError, and changes nothing."""
    chosen = set(branch_ids)

    def edited(network: Network) -> Network:
        branches = (_equipped(each, changes) if each.id in chosen else each for each in network.branches)
        return replace(network, branches=tuple(branches))

    if changes:
        _commit(document, f"Edit the switchgear of {_which('branch', branch_ids)}", edited)


def set_switchable(document: Document, switchable: frozenset[str]) -> None:
    """Give exactly these branches a switch."""

    def edited(network: Network) -> Network:
        branches = (replace(each, switchable=each.id in switchable) for each in network.branches)
        return replace(network, branches=tuple(branches))

    if edited(document.network) != document.network:
        _commit(document, "Choose the switchable branches", edited)


def set_customers(document: Document, bus_ids: Sequence[str], changes: Changes) -> None:
    """As `set_switchgear`, for buses."""
    chosen = set(bus_ids)

    def edited(network: Network) -> Network:
        buses = (replace(each, **changes) if each.id in chosen else each for each in network.buses)
        return replace(network, buses=tuple(buses))

    if changes:
        _commit(document, f"Edit the customers of {_which('bus', bus_ids)}", edited)


def _which(noun: str, ids: Sequence[str]) -> str:
    return f"{noun} {ids[0]}" if len(ids) == 1 else text.counted(len(ids), noun)


def _equipped(branch: Branch, changes: Changes) -> Branch:
    """An end that has no switch has no device or name, and is not the one that stands open."""
    fields, ends = dict(changes), changes.get("switch_at", branch.switch_at)
    if ends == "from":
        fields |= {"to_device": None, "to_switch": ""}
    elif ends == "to":
        own = changes.get("to_device", None if "device" in changes else branch.to_device)
        fields |= {
            "device": own or changes.get("device", branch.device),
            "to_device": None,
            "from_switch": "",
        }
    if "both" not in (ends, branch.opens_at):
        fields["opens_at"] = ends
    return replace(branch, **fields)


def _work_points(scenario: Scenario) -> set[tuple[str, str]]:
    return {(each.branch, each.bus) for each in scenario.work_isolation.points}


def _commit(document: Document, label: str, edited: Callable[[Network], Network]) -> None:
    study, networks = document.study, dict[int, Network]()

    def moved(scenario: Scenario) -> Scenario:
        if id(scenario.network) not in networks:
            networks[id(scenario.network)] = edited(scenario.network)
        return scenario.replace(network=networks[id(scenario.network)])

    def carried(proposal: Proposal | None) -> Proposal | None:
        """A restoration depends on these data, and must be found again. So must what cannot be operated."""
        if proposal is None or proposal.basis.faults or proposal.work:
            return None
        basis = moved(proposal.basis)
        operable = all(map(basis.can_operate, (proposal.open ^ basis.open) - basis.reclosable))
        return replace(proposal, basis=basis) if operable else None

    scenario = moved(study.scenario)
    if _work_points(scenario) != _work_points(study.scenario):
        document.refused.emit(
            "With that switchgear, the work that is under way would need other points of isolation than "
            "those that were opened. Finish the work, make the change, and plan it again."
        )
        return
    named = tuple(
        NamedScenario(each.name, moved(each.scenario), carried(each.proposal)) for each in study.named
    )
    proposal = carried(study.proposal) or study.proposal  # One that is left behind shows as stale.
    document.commit(label, replace(study, scenario=scenario, proposal=proposal, named=named))
