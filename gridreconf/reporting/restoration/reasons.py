"""Why load stays dead, in words."""

from typing import Literal, NamedTuple

from gridreconf.model import Scenario, text
from gridreconf.reporting.names import bus_names, generators_at, job_noun, switch_names
from gridreconf.restoration.reasons import Obstacle, Why
from gridreconf.restoration.result import RestorationOption

Cause = Literal["faulted_section", "no_tie", "limit", "operations"]
_REASONS: dict[Why, tuple[Cause, str]] = {
    "repair": ("faulted_section", "inside the faulted section, until the repair."),
    "crew": ("faulted_section", "inside the faulted section, until a crew narrows it."),
    "no_load": ("operations", "there is no load here to restore."),
    "one_more_step": ("operations", "{step} would restore it, in one more step."),
    "limit": ("limit", "{step} would break a limit. {breach}"),
    "onward": ("operations", "it can be reached only through another area without supply, by {ties}."),
    "manual": ("no_tie", "no remote tie reaches it, and it takes a crew to operate {ties}."),
    "no_tie": ("no_tie", "no tie reaches it{but}."),
}
_IN_WORK: dict[Why, str] = {
    "repair": "inside the isolated section, since no switch lies between.",
    "crew": "inside the isolated section, since only manual switches lie between.",
    "one_more_step": "{step} would keep it supplied, in one more step.",
}


class _Area(NamedTuple):
    buses: tuple[str, ...]
    load_kw: float
    cause: Cause
    reason: str


class WordedArea(_Area):
    """Buses that stay dead for one `cause`, which `reason` puts into words. The `sentence` has it all."""

    sentence: str


def worded_areas(option: RestorationOption) -> tuple[WordedArea, ...]:
    scenario = option.after.scenario
    areas = tuple(WordedArea(buses, kw, *_reason(why, scenario)) for buses, kw, why in option.dead_areas)
    for area in areas:
        where = bus_names(scenario.network, area.buses, 4)
        who = (
            f"{text.kw(area.load_kw)} at {where}"
            if area.load_kw > 0
            else f"{text.title(where)}, with no load"
        )
        area.sentence = f"{who}: {area.reason}"
    return areas


def _reason(obstacle: Obstacle, scenario: Scenario) -> tuple[Cause, str]:
    (cause, words), ties = _REASONS[obstacle.why], switch_names(scenario, obstacle.ties, 3)
    if scenario.plans_work:
        words = _IN_WORK.get(obstacle.why, words)
    return cause, words.format(
        step=f"closing {ties}" if ties else f"starting {generators_at(scenario, {obstacle.unit})}",
        ties=ties,
        but=f" while {ties} {'is' if len(obstacle.ties) == 1 else 'are'} locked" if ties else "",
        breach=_breach(obstacle, job_noun(scenario)),
    )


def _breach(obstacle: Obstacle, job: str) -> str:
    if obstacle.violation is None or obstacle.violation.kind == "no_convergence":
        return "The feeder cannot carry that load at all."
    worse = f", and worse than before the {job}" if obstacle.worse else ""
    return text.sentence(obstacle.violation.clause(would=True) + worse)
