"""An order as the rows of a switching sheet: one action each, with the rows that make a section safe."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import NamedTuple

from gridreconf.model import Scenario, naming, text
from gridreconf.model.switchgear import Switch
from gridreconf.reporting.names import branch_name, bus_name, device_names, generator_name
from gridreconf.reporting.order.notes import may_not_synchronise
from gridreconf.reporting.order.practice import Practice
from gridreconf.reporting.order.steps import Plan, Step
from gridreconf.switching.isolating import open_end_in_doubt

HEADINGS = ("Step", "Device", "Kind", "Place", "By", "Action", "What to expect", "Time", "Initials")
_END_IN_DOUBT = "Which end is open is not on record."
_UNIT_ACTIONS = {
    "start_unit": "START",
    "adjust_unit": "SET OUTPUT",
    "stop_unit": "STOP",
    "trip": "CHECK STOPPED",
    "reclose": "RESTART",
}


class Action(NamedTuple):
    """A row, under HEADINGS. A `reminder` stands before it, and its `flags` after it."""

    number: str
    device: str
    kind: str
    place: str
    by: str
    action: str
    expect: str = ""
    flags: Sequence[str] = ()
    reminder: str = ""

    @property
    def cells(self) -> tuple[str, ...]:
        """The time and the initials are left to the pen."""
        return self.number, self.device, self.kind, self.place, self.by, self.action, self.expect, "", ""


def step_actions(plan: Plan, letter: str, practice: Practice) -> Iterator[Action]:
    """Step 3 of part A is row A3, or rows A3a and A3b where it works a device at each end of a line."""
    for count, step in enumerate(plan.steps, 1):
        number = f"{letter}{count}"
        if step.unit is None:
            yield from _switch_actions(plan, step, number, practice)
        else:
            row = _at_unit(plan.scenario, step.unit, number, _UNIT_ACTIONS[step.action])
            yield row._replace(expect=step.sentence, flags=step.flags)


def _switch_actions(plan: Plan, step: Step, number: str, practice: Practice) -> Iterator[Action]:
    """One device makes or breaks the current. Where it is not on record which end is open, either may."""
    several, was_open = len(step.switches) > 1, step.branch in plan.scenario.open
    in_doubt = several and was_open and open_end_in_doubt(plan.scenario, step.switches[0].branch)
    on_duty = len(step.switches) - 1 if step.action in ("close", "reclose") else 0
    for at, switch in enumerate(step.switches):
        own = number + ascii_lowercase[at] if several else number
        may_carry = at == on_duty or (in_doubt and step.action == "close")
        verb = _verb(plan, step, switch, synchronises=may_carry)
        if in_doubt:
            verb += " IF OPEN" if step.action == "close" else " IF CLOSED"
        row = _at_switch(plan.scenario, switch, own, verb)
        if at == on_duty:
            row = row._replace(expect=_expectation(step), flags=step.flags)
        elif may_carry:
            row = row._replace(expect=f"{_END_IN_DOUBT} If the other is closed: as for {number}b.")
        else:
            row = row._replace(expect="No load current: the line is open at its other end.")
        if at == (0 if in_doubt else on_duty):
            row = row._replace(reminder=_reminder(step, own, practice))
        yield row


def _reminder(step: Step, number: str, practice: Practice) -> str:
    parallels = step.action == "close" and step.loop_current_a is not None
    sentences = [practice.parallel] if parallels and practice.parallel else []
    if may_not_synchronise(step):
        sentences.insert(0, "Make sure that this switch can synchronise: the data do not say.")
    return f"Before {number}: {' '.join(sentences)}" if sentences else ""


def _verb(plan: Plan, step: Step, switch: Switch, *, synchronises: bool) -> str:
    if step.action == "trip":
        return "CHECK BLOWN" if switch.device == "fuse" else "CHECK OPEN"
    if step.action == "open":
        has_tripped = any(each.action == "trip" and switch in each.switches for each in plan.steps)
        return "KEEP OPEN" if has_tripped else "OPEN"
    if step.action == "reclose" and switch.device == "fuse":
        return "REPLACE"
    return "SYNCHRONISE, CLOSE" if step.synchronise and synchronises else "CLOSE"


def _expectation(step: Step) -> str:
    sentences = [text.sentence(step.effect)]
    if step.made_current_a:
        sentences.append(text.sentence(f"{_roughly(step.made_current_a)} flows"))
    if step.broken_current_a:
        sentences.append(f"It interrupts {_roughly(step.broken_current_a)}.")
    return " ".join(sentences)


def _roughly(current_a: float) -> str:
    return "under 1 A" if current_a < 1 else f"about {text.number(current_a, 0, 'A')}"


def _at_switch(scenario: Scenario, switch: Switch, number: str, action: str) -> Action:
    network, branch = scenario.network, scenario.network.branch(switch.branch)
    place = f"At {bus_name(network, switch.bus)}, towards {bus_name(network, branch.far_bus(switch.bus))}"
    own = naming.cleaned(switch.name)  # Whole, as on the device's plate.
    if own:
        place += f", on {branch_name(network, branch.id)}"
    name = own or text.title(device_names(network, [switch]))
    return Action(
        number, name, switch.device.capitalize(), place, "Remote" if switch.remote else "Crew", action
    )


def _at_unit(scenario: Scenario, position: int, number: str, action: str) -> Action:
    unit, name = scenario.generators[position], text.title(generator_name(scenario, position))
    place = f"At {bus_name(scenario.network, unit.bus)}, rated {text.number(unit.rating_kw, 0, 'kW')}"
    return Action(number, name, "Generator", place, "Its operator", action)


def points_around(isolated: Scenario) -> list[Switch]:
    """The devices around the present job's section. A manual one that waits for a crew is elsewhere."""
    network, isolation = isolated.network, isolated.job_isolation
    return [
        each
        for each in isolation.points
        if each.branch in isolation.section
        or isolation.buses.intersection(network.branch(each.branch).buses_at("both"))
    ]


def _at_section(isolated: Scenario, action: str, expect: str) -> Iterator[Action]:
    for branch in map(isolated.network.branch, isolated.network.in_order(isolated.job)):
        place = (
            f"Between {bus_name(isolated.network, branch.from_bus)} and "
            f"{bus_name(isolated.network, branch.to_bus)}"
        )
        name = text.title(branch_name(isolated.network, branch.id))
        yield Action("", name, branch.kind.capitalize(), place, "Crew", action, expect)


def _units_inside(isolated: Scenario) -> list[int]:
    return [at for at, unit in enumerate(isolated.generators) if unit.bus in isolated.job_isolation.buses]


def _numbered(rows: Sequence[Action], letter: str) -> list[Action]:
    worded = (row for row in rows if row.action.strip())
    return [row._replace(number=f"{letter}{count}") for count, row in enumerate(worded, 1)]


def securing_actions(isolated: Scenario, letter: str, practice: Practice) -> list[Action]:
    """Every way in is locked and tagged before the section is proved dead and earthed."""
    rows = []
    for switch in points_around(isolated):
        row = _at_switch(isolated, switch, "", "")._replace(by="Crew")
        rows += [
            row._replace(action=practice.lock, expect="It stands open. If not, stop."),
            row._replace(action=practice.tag),
        ]
    for position in _units_inside(isolated):
        row = _at_unit(isolated, position, "", "DISCONNECT")
        rows.append(row._replace(expect="It is inside the section, and could feed it."))
        rows += [row._replace(action=practice.lock), row._replace(action=practice.tag)]
    rows += _at_section(isolated, practice.prove_dead, "No voltage on any phase.")
    rows += _at_section(isolated, practice.earth, "")
    return _numbered(rows, letter)


def releasing_actions(isolated: Scenario, letter: str, practice: Practice) -> list[Action]:
    """The reverse of `securing_actions`. A device that isolates another job too keeps its lock."""
    rows = [*_at_section(isolated, practice.all_clear, ""), *_at_section(isolated, practice.unearth, "")]
    others = isolated.replace(faults=isolated.faults - isolated.job).isolation
    shared = {(each.branch, each.bus) for each in others.points}
    leave = "LEAVE LOCKED", "It isolates other work or another fault too. Take off only this job’s tag."
    for position in _units_inside(isolated):
        stays = isolated.generators[position].bus in others.buses
        action, expect = leave if stays else (practice.unlock, "")
        rows.append(_at_unit(isolated, position, "", action)._replace(expect=expect))
    for each in points_around(isolated):
        action, expect = leave if (each.branch, each.bus) in shared else (practice.unlock, "")
        rows.append(_at_switch(isolated, each, "", action)._replace(by="Crew", expect=expect))
    return _numbered(rows, letter)


def reconnecting_actions(isolated: Scenario, way_back: Plan, letter: str) -> list[Action]:
    """For the units that were disconnected for the job, and that its way back does not start itself."""
    started, still_dead = {step.unit for step in way_back.steps}, way_back.target.isolation.buses
    rows = [
        _at_unit(isolated, at, "", "RECONNECT")._replace(expect="Its bus has supply again.")
        for at in _units_inside(isolated)
        if at not in started and isolated.generators[at].bus not in still_dead
    ]
    return _numbered(rows, letter)
