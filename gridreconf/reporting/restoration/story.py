"""A fault and its restoration as a sequence of states, each with a caption."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gridreconf.model import Network, text
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.supply import unserved
from gridreconf.reporting.figures import LOWEST_VOLTAGE, NOT_SUPPLIED, NOTICED_KW, Tile
from gridreconf.reporting.names import bus_names, device_names, load_words
from gridreconf.reporting.order import Plan, Step
from gridreconf.reporting.restoration.wording import fault_title
from gridreconf.restoration.result import Restoration, RestorationOption

_HEADINGS = {
    "trip": "The protection trips",
    "open": "The fault is isolated",
    "reclose": "The healthy part is reconnected",
}


class Scene(NamedTuple):
    """`tags` are words to set beside branches. The flow is solved when it is wanted."""

    heading: str
    caption: str
    result: Callable[[], FlowResult]
    tags: dict[str, str]
    operations: int = 0

    def tiles(self, result: FlowResult) -> list[Tile]:
        """The large figures of the scene's flow."""
        lost = unserved(result)
        where = f"at {text.counted(lost.buses, 'bus')}"
        who = where if lost.customers is None else f"{text.counted(lost.customers, 'customer')} {where}"
        return [
            Tile(NOT_SUPPLIED.name, text.kw(lost.load_kw), who),
            Tile(LOWEST_VOLTAGE.name, LOWEST_VOLTAGE.text(result), LOWEST_VOLTAGE.where(result).strip()),
            Tile("Operations", str(self.operations), "after the isolation"),
        ]


def story(found: Restoration, option: RestorationOption, plans: Sequence[Plan]) -> list[Scene]:
    """The fault, each step of the plans from the trip onward, and the outcome.

    The plans lead from what was `found` to the option. A second one is a crew's.
    """
    scenes = [_fault(found)]
    for stage, plan in enumerate(plans):
        scenes += _steps(plan, scenes[-1].operations, "With a crew. " if stage else "")
    lost, left, operations = found.lost, option.unserved, scenes[-1].operations
    restored_kw = lost.load_kw - left.load_kw
    customers = None if lost.customers is None else lost.customers - (left.customers or 0)
    back = f"{text.counted(operations, 'operation')} restored supply to {load_words(restored_kw, customers)}"
    if left.load_kw < NOTICED_KW and not left.customers:
        heading = "Every customer has supply"
        caption = f"{back}." if lost.load_kw else "Once the fault is isolated, no load is lost."
    else:
        waiting = f"Still without supply: {load_words(left.load_kw, left.customers)}."
        heading, caption = "The outcome", waiting
        if restored_kw >= NOTICED_KW:
            share = min(restored_kw / lost.load_kw, 0.99)
            caption = f"{back}, {share:.0%} of what was lost. {waiting}"
    return [*scenes, Scene(heading, caption, lambda: option.after, {}, operations)]


def _fault(found: Restoration) -> Scene:
    scenario = found.isolated.scenario
    failed = dict.fromkeys(scenario.faults, "Fault")
    branch = scenario.network.branch(min(scenario.faults))
    where = f", between {bus_names(scenario.network, branch.buses_at('both'))}" if len(failed) == 1 else ""
    return Scene("The fault", f"{fault_title(found)}{where}.", lambda: found.before, failed)


def _steps(plan: Plan, operations: int, lead: str) -> Iterator[Scene]:
    """A scene for each step. The trips share one, and so do the steps that isolate."""
    network = plan.scenario.network
    for action in ("trip", "open"):
        if alike := [step for step in plan.steps if step.isolates and step.action == action]:
            yield _scene(network, lead + _HEADINGS[action], alike, operations)
    rest = [step for step in plan.steps if step.action == "reclose" or not step.isolates]
    number, count = 0, sum(not step.isolates for step in rest)
    for step in rest:
        if step.isolates:
            yield _scene(network, lead + _HEADINGS[step.action], [step], operations)
        else:
            number, operations = number + 1, operations + (step.branch is not None)
            yield _scene(network, f"{lead}Supply comes back: step {number} of {count}", [step], operations)


def _scene(network: Network, heading: str, steps: Sequence[Step], operations: int) -> Scene:
    tags = {step.branch: step.tag for step in steps if step.branch}
    words = [step.sentence for step in steps]
    if len(steps) > 1 and steps[0].action == "open":
        opened = device_names(network, (each for step in steps for each in step.switches), 4)
        words = [f"With {opened} open, no supply can reach the fault."]
    return Scene(heading, " ".join((*words, *steps[-1].flags[:1])), steps[-1].result, tags, operations)
