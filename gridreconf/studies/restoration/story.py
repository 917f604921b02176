"""A fault and its restoration as a sequence of states, each with a caption."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.figures import LOWEST_VOLTAGE, NOT_SUPPLIED, NOTICED_KW, Tile
from gridreconf.studies.plan import Plan
from gridreconf.studies.restoration.reasons import dead_load_kw
from gridreconf.studies.restoration.result import Restoration, RestorationOption
from gridreconf.studies.restoration.wording import fault_title


class Scene(NamedTuple):
    """`tags` are words to set beside branches. The flow is solved when it is wanted."""

    heading: str
    caption: str
    result: Callable[[], FlowResult]
    tags: dict[str, str]
    operations: int = 0

    def tiles(self, result: FlowResult) -> list[Tile]:
        """The large figures of the scene's flow."""
        buses = text.counted(int((~result.topology.energised).sum()), "bus")
        return [
            Tile(NOT_SUPPLIED.name, text.kw(dead_load_kw(result)), f"at {buses}"),
            Tile(LOWEST_VOLTAGE.name, LOWEST_VOLTAGE.text(result), LOWEST_VOLTAGE.where(result).strip()),
            Tile("Operations", str(self.operations), "after the isolation"),
        ]


def story(found: Restoration, option: RestorationOption, plan: Plan) -> list[Scene]:
    """The fault, the customers lost, the isolation, each step of the option's plan, and the outcome."""
    scenes = [*_opening(found), *_steps(plan)]
    back = f"{text.kw(option.restored_kw)} is back after {text.counted(option.operations, 'operation')}."
    if option.unserved_kw < NOTICED_KW:
        heading, caption = "Every customer has supply", back if found.lost_kw else "No load was lost."
    else:
        waiting = f"{text.kw(option.unserved_kw)} is still without supply."
        heading, caption = "The outcome", f"{back} {waiting}" if option.restored_kw else waiting
    return [*scenes, Scene(heading, caption, lambda: option.after, {}, option.operations)]


def _opening(found: Restoration) -> Iterator[Scene]:
    scenario = found.isolated.scenario
    failed = dict.fromkeys(scenario.faults, "Fault")
    branch = scenario.network.branch(min(scenario.faults))
    where = f", between buses {branch.from_bus} and {branch.to_bus}" * (len(failed) == 1)
    yield Scene("The fault", f"{fault_title(found)}{where}.", lambda: found.before, failed)
    if found.lost_buses:
        lost = f"Customers at {text.counted(found.lost_buses, 'bus')} lose supply: {text.kw(found.lost_kw)}."
        yield Scene("The customers lost", lost, lambda: found.isolated, {})
    if found.isolate:
        opened = f"Open {text.listed(found.isolate)}, so that no supply can reach the fault."
        yield Scene("The isolation", opened, lambda: found.isolated, dict.fromkeys(found.isolate, "Open"))


def _steps(plan: Plan) -> Iterator[Scene]:
    steps = [step for step in plan.steps if not step.isolates]
    for number, step in enumerate(steps, 1):
        tags = {step.branch: step.action.capitalize()} if step.branch else {}
        made = sum(each.branch is not None for each in steps[:number])
        caption = " ".join((step.sentence, *step.flags[:1]))
        yield Scene(f"Supply comes back: step {number} of {len(steps)}", caption, step.result, tags, made)
