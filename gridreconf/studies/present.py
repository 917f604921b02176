"""Taking the present state: setting the switches that a table lists, and scaling loads to its currents."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from gridreconf.model import InputError, LoadEdit, OpenEnd, Scenario, text
from gridreconf.model.checks import require_number
from gridreconf.model.measured import Measurement, SwitchReading
from gridreconf.model.names import branch_name, gear_name
from gridreconf.model.switchgear import usual_open_ends
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.studies.scaling import Scaling, agrees, scaled_to


class StateChange(NamedTuple):
    """What a table does to the scenario `before` it. It `listed` so many switches.

    The `half_closed` lines have one device closed by it, and stay open at their other end. The `flows`
    are those before and after, if any switch changes.
    """

    before: Scenario
    after: Scenario
    listed: int
    scalings: tuple[Scaling, ...]
    half_closed: tuple[str, ...]
    flows: tuple[FlowResult, FlowResult] | None

    @property
    def to_open(self) -> list[str]:
        return self.after.network.in_order(self.after.all_open - self.before.all_open)

    @property
    def to_close(self) -> list[str]:
        return self.after.network.in_order(self.before.all_open - self.after.all_open)

    @property
    def other_end(self) -> list[str]:
        """The lines that stay open, but not at the same ends."""
        before, after = self.before.positions, self.after.positions
        known = {each.branch for each in (*self.before.open_ends, *self.after.open_ends)}
        still_open = self.after.network.in_order(self.before.open & self.after.open & known)
        return [key for key in still_open if before.ends_open(key) != after.ends_open(key)]


def with_state(scenario: Scenario, readings: Sequence[SwitchReading]) -> StateChange:
    """All of the table, or else InputError with every row that cannot be so."""
    switched = _switched(scenario, readings)
    measured, problems = [], []
    for each in readings:
        if each.branch not in switched.all_open and each.current_a is not None:
            measured.append(each)
        elif each.current_a:
            problems.append(
                f"{each.where}: {gear_name(scenario.network, each.branch)} is open, "
                f"so it cannot carry {text.amps(each.current_a)}. "
                "Correct its state, or leave the current out."
            )
    if problems:
        raise InputError(problems)
    after, scalings = scaled_to(switched, measured)
    said_open = {each.branch for each in readings if each.closed is False}
    half_closed = [each.branch for each in readings if each.closed and each.branch in after.open - said_open]
    flows = (power_flow(scenario), power_flow(after)) if after.open != scenario.open else None
    return StateChange(scenario, after, len(readings), scalings, tuple(half_closed), flows)


def with_current(present: FlowResult, branch_id: str, current_a: float) -> StateChange:
    """One more measured current. The earlier ones that the flow still agrees with are kept to as well."""
    earlier = [each for each in present.scenario.measurements if agrees(present, each.branch, each.current_a)]
    currents = {each.branch: each.current_a for each in earlier} | {branch_id: current_a}
    require_number("The current (A)", current_a, 0)
    readings = [
        SwitchReading(text.title(branch_name(present.scenario.network, key)), key, None, amps)
        for key, amps in currents.items()
    ]
    return with_state(present.scenario, readings)


def without_measurement(scenario: Scenario, measurement: Measurement) -> Scenario:
    return scenario.replace(measurements=tuple(each for each in scenario.measurements if each != measurement))


def _switched(scenario: Scenario, readings: Sequence[SwitchReading]) -> Scenario:
    """A lock does not count, since the table tells what is so."""
    network, by_branch = scenario.network, defaultdict(list)
    stated = [each for each in readings if each.closed is not None]
    if problems := [f"{each.where}: {why}" for each in stated if (why := _why_not(scenario, each))]:
        raise InputError(problems)
    for each in stated:
        by_branch[each.branch].append(each)
    opened, ends = set(scenario.open), {each.branch: each for each in scenario.open_ends}
    for key, rows in by_branch.items():
        branch = network.branch(key)
        if rows[0].bus is None:
            (opened.discard if rows[0].closed else opened.add)(key)
            continue
        parted = set(branch.buses_at(scenario.positions.ends_open(key)) if key in scenario.open else ())
        parted -= {each.bus for each in rows}
        parted |= {each.bus for each in rows if each.bus and not each.closed}
        (opened.add if parted else opened.discard)(key)
        ends.pop(key, None)
        if parted and (scenario.faults or branch.ends_at(parted) != usual_open_ends(branch)):
            ends[key] = OpenEnd(key, branch.ends_at(parted))
    return scenario.replace(open=opened, open_ends=tuple(ends.values()))


def _why_not(scenario: Scenario, reading: SwitchReading) -> str:
    key = reading.branch
    branch, switch = branch_name(scenario.network, key), gear_name(scenario.network, key)
    if reading.closed and key in scenario.outages:
        return f"{branch} is out of service here, so it cannot be closed. Return it to service first."
    points = [each.bus for each in scenario.isolation.points_on(key)]
    if reading.closed and points and reading.bus in (None, *points):
        return f"{switch} isolates a fault or work here, so it cannot be closed. End that job first."
    moves = reading.closed == (key in scenario.open)
    if moves and not scenario.network.branch(key).switchable and key not in scenario.reclosable:
        return f"{branch} has no switch in this network. Correct the row, or give the branch a switch."
    return ""


def with_generation(scenario: Scenario, percent: float) -> Scenario:
    """Every unit at that share of its rating, and every negative load at that share of the data's.

    A unit that would have less than its minimum is off.
    """
    require_number("The generation (%)", percent, 0, 100)
    share = percent / 100
    units = tuple(
        dataclasses.replace(unit, availability=0.0 if share * unit.rating_kw < unit.min_kw else share)
        for unit in scenario.generators
    )
    exporting = {bus.id: bus for bus in scenario.network.buses if bus.p_kw < 0}
    edits = [each for each in scenario.load_edits if each.bus not in exporting]
    if share < 1:
        edits += [LoadEdit(bus.id, share * bus.p_kw, share * bus.q_kvar) for bus in exporting.values()]
    return scenario.replace(generators=units, load_edits=tuple(edits))


def off_normal(scenario: Scenario) -> list[str]:
    """The switches that do not stand as the network has them, in its order."""
    opened = scenario.open | scenario.outages | scenario.isolation.switches
    return scenario.network.in_order(opened ^ scenario.network.normally_open)
