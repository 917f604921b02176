"""The scenario file: a whole study as versioned, readable JSON."""

from pathlib import Path
from typing import Any, TypeVar

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.bundled import bundled_networks, bundled_path
from gridreconf.formats.files import parse_json, read_text, require_size
from gridreconf.formats.records import Record, as_json, as_list, as_point, as_record, from_record, to_record
from gridreconf.model import (
    Branch,
    Bus,
    ClassicOptions,
    EnergyPrice,
    Generator,
    InputError,
    LoadEdit,
    NamedScenario,
    Network,
    Profiles,
    Proposal,
    Scenario,
    Schedule,
    SearchOptions,
    Study,
    SwitchingLimits,
)

FORMAT = "gridreconf scenario"
# A version only adds entries, whose defaults mean what older files meant: so those are read as they stand.
VERSION = 2
SUFFIX = ".gridreconf"

_Element = TypeVar("_Element")


def save_study(study: Study, path: str | Path) -> None:
    """Write the study, or raise InputError and leave the old file as it was."""
    write_atomically(path, (as_json(study_record(study)) + "\n").encode("utf-8", "replace"))


def load_study(path: Path) -> Study:
    return study_from(parse_json(read_text(path), path.name), path.name)


def study_record(study: Study) -> Record:
    network = study.scenario.network
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario": _scenario_record(study.scenario, network),
        "options": _options_record(study.options),
        "proposal": _proposal_record(study.proposal, network),
        "named": [
            {
                "name": kept.name,
                "scenario": _scenario_record(kept.scenario, network),
                "proposal": _proposal_record(kept.proposal, network),
            }
            for kept in study.named
        ],
        "schedule": _schedule_record(study.schedule, network),
        "switching_limits": to_record(study.switching_limits, complete=True),
        "energy_price": study.energy_price and to_record(study.energy_price),
        "moved_buses": dict(study.moved_buses),
        "network": _network_record(network),
    }


def _network_record(network: Network) -> Record:
    return {
        "name": network.name,
        "credit": network.credit,
        "buses": [to_record(bus) for bus in network.buses],
        "branches": [to_record(branch) for branch in network.branches],
    }


def _scenario_record(scenario: Scenario, shared: Network) -> Record:
    record = to_record(scenario, complete=True)
    network = record.pop("network")
    record["units_off"] = sorted(scenario.units_off)
    record |= {key: network.in_order(ids) for key, ids in record.items() if isinstance(ids, frozenset)}
    for key in ("generators", "load_edits"):
        record[key] = [to_record(item) for item in record[key]]
    record["profiles"] = scenario.profiles and to_record(scenario.profiles, complete=True)
    if network is not shared and network != shared:
        record["network"] = _network_record(network)
    return record


def _options_record(options: SearchOptions) -> Record:
    return to_record(options, complete=True) | {"classic": to_record(options.classic, complete=True)}


def _proposal_record(proposal: Proposal | None, shared: Network) -> Record | None:
    if proposal is None:
        return None
    return {
        "open": proposal.basis.network.in_order(proposal.open),
        "units_off": None if proposal.units_off is None else sorted(proposal.units_off),
        "options": _options_record(proposal.options),
        "basis": _scenario_record(proposal.basis, shared),
    }


def _schedule_record(schedule: Schedule | None, shared: Network) -> Record | None:
    if schedule is None:
        return None
    in_order, states = schedule.basis.network.in_order, schedule.open
    return {
        "open": {str(at): in_order(ids) for at, ids in enumerate(states) if not at or ids != states[at - 1]},
        "fixed": in_order(schedule.fixed),
        "options": _options_record(schedule.options),
        "basis": _scenario_record(schedule.basis, shared),
    }


def study_from(document: Any, name: str) -> Study:
    """The study in a parsed scenario file called `name`."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{name} is neither a gridreconf scenario nor a pandapower network. "
            "Choose a file written by Save, or by pandapower's to_json."
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: its version is {repr(version)[:40]}. Open an earlier copy.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer gridreconf (file version {version}; this one reads up to "
            f"{VERSION}). Update gridreconf to open it."
        )
    try:
        return _study({key: item for key, item in document.items() if key not in ("format", "version")})
    except InputError as error:
        raise InputError([f"{name}: {fault}" for fault in error.faults]) from None


def _study(record: Record) -> Study:
    network = _network(record.pop("network", None))
    try:
        moved = as_record(record.get("moved_buses", {}), "'moved_buses'")
        moved = {key: as_point(point) for key, point in moved.items()}
    except TypeError as wanted:
        raise InputError(f"Each entry of 'moved_buses' needs {wanted}.") from None
    price = record.get("energy_price")
    return from_record(
        Study,
        record,
        "The file",
        scenario=_scenario(record.get("scenario", {}), network),
        options=_options(record.get("options", {})),
        proposal=_proposal(record.get("proposal"), network),
        named=tuple(_named(item, network) for item in as_list(record.get("named", []), "'named'")),
        moved_buses=moved,
        schedule=_schedule(record.get("schedule"), network),
        energy_price=None if price is None else from_record(EnergyPrice, price, "'energy_price'"),
        switching_limits=from_record(
            SwitchingLimits, record.get("switching_limits", {}), "'switching_limits'"
        ),
    )


def _network(item: Any) -> Network:
    if isinstance(item, str) and item in bundled_networks():
        return load_study(bundled_path(item)).scenario.network
    record = as_record(item, "'network'")
    require_size(*(len(as_list(record.get(key, []), f"'{key}'")) for key in ("buses", "branches")))
    buses, branches = _elements(Bus, record, "buses"), _elements(Branch, record, "branches")
    return from_record(Network, record, "'network'", buses=buses, branches=branches)


def _elements(kind: type[_Element], record: Record, key: str) -> tuple[_Element, ...]:
    elements, faults = [], []
    for number, item in enumerate(as_list(record.get(key, []), f"'{key}'"), 1):
        try:
            elements.append(from_record(kind, item, f"Entry {number} of '{key}'"))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(faults)
    return tuple(elements)


def _scenario(item: Any, shared: Network) -> Scenario:
    record = as_record(item, "A scenario")
    profiles = record.get("profiles")
    return from_record(
        Scenario,
        record,
        "A scenario",
        network=_network(record["network"]) if "network" in record else shared,
        generators=_elements(Generator, record, "generators"),
        load_edits=_elements(LoadEdit, record, "load_edits"),
        profiles=None if profiles is None else from_record(Profiles, profiles, "'profiles'"),
    )


def _options(item: Any) -> SearchOptions:
    classic = from_record(ClassicOptions, as_record(item, "'options'").get("classic", {}), "'classic'")
    return from_record(SearchOptions, item, "'options'", classic=classic)


def _proposal(item: Any, network: Network) -> Proposal | None:
    if item is None:
        return None
    record = as_record(item, "A proposal")
    basis, options = _scenario(record.get("basis"), network), _options(record.get("options", {}))
    return from_record(Proposal, record, "A proposal", basis=basis, options=options)


def _schedule(item: Any, network: Network) -> Schedule | None:
    if item is None:
        return None
    record = as_record(item, "The schedule")
    basis, options = _scenario(record.get("basis"), network), _options(record.get("options", {}))
    changes, states = dict(as_record(record.get("open"), "The schedule's 'open'")), [basis.open]
    for period in map(str, range(len(basis.profiles or ()))):
        if period in changes:
            change = {"open": changes.pop(period)}
            states.append(from_record(Scenario, change, f"Period {period}", network=basis.network).open)
        else:
            states.append(states[-1])
    for period in changes:
        raise InputError(
            f"The schedule changes in period {period[:40]!r}, which its profiles lack. Remove that."
        )
    return from_record(Schedule, record, "The schedule", basis=basis, options=options, open=tuple(states[1:]))


def _named(item: Any, network: Network) -> NamedScenario:
    record = as_record(item, "A named scenario")
    scenario, proposal = (
        _scenario(record.get("scenario"), network),
        _proposal(record.get("proposal"), network),
    )
    return from_record(NamedScenario, record, "A named scenario", scenario=scenario, proposal=proposal)
