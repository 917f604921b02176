"""Why load stays dead, in words."""

from typing import Literal, NamedTuple

from gridreconf.model import text
from gridreconf.restoration.reasons import Obstacle, Why
from gridreconf.restoration.result import RestorationOption

Cause = Literal["faulted_section", "no_tie", "limit", "operations"]
_REASONS: dict[Why, tuple[Cause, str]] = {
    "repair": ("faulted_section", "inside the faulted section, until the repair."),
    "crew": ("faulted_section", "inside the faulted section, until a crew narrows it."),
    "no_load": ("operations", "there is no load here to be worth an operation."),
    "one_more_step": ("operations", "{step} would restore it, in one more step."),
    "limit": ("limit", "{step} would break a limit. {breach}"),
    "onward": ("operations", "it can be reached only through another dead area, by {ties}."),
    "manual": ("no_tie", "no remote tie reaches it, and it takes a crew to operate {ties}."),
    "no_tie": ("no_tie", "no tie reaches it{but}."),
}


class WordedArea(NamedTuple):
    """Buses that stay dead for one `cause`, which `reason` puts into words."""

    buses: tuple[str, ...]
    load_kw: float
    cause: Cause
    reason: str

    @property
    def sentence(self) -> str:
        return f"{text.kw(self.load_kw)} at {text.buses(self.buses, 4)}: {self.reason}"


def worded_areas(option: RestorationOption) -> tuple[WordedArea, ...]:
    return tuple(WordedArea(buses, load_kw, *_reason(why)) for buses, load_kw, why in option.dead_areas)


def _reason(obstacle: Obstacle) -> tuple[Cause, str]:
    (cause, words), ties = _REASONS[obstacle.why], text.listed(obstacle.ties, 3)
    return cause, words.format(
        step=f"closing {ties}" if ties else f"starting the unit at bus {obstacle.unit}",
        ties=ties,
        but=f" but {ties}, which {'is' if len(obstacle.ties) == 1 else 'are'} locked" if ties else "",
        breach=_breach(obstacle),
    )


def _breach(obstacle: Obstacle) -> str:
    if obstacle.violation is None or obstacle.violation.kind == "no_convergence":
        return "The feeder cannot carry that load at all."
    worse = ", and worse than before the fault" if obstacle.worse else ""
    return text.sentence(obstacle.violation.clause(would=True) + worse)
