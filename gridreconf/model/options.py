"""How a search is run."""

from dataclasses import dataclass, field
from typing import Literal

from gridreconf.model.checks import require_choice, require_count, require_number

Method = Literal["fast", "classic"]
Effort = Literal["quick", "normal", "thorough"]


@dataclass(frozen=True, slots=True)
class ClassicOptions:
    """The published search's parameters. Shares round up.

    `single_*` concerns k = 1 and `multiple_*` every larger k. The candidates are a share of a
    loop's switches; the closings, a share of the number of open switches, are the fruitless tries
    after which k moves on. The search ends after `stall_limit` configurations without gain.
    """

    single_candidates: float = 0.3
    multiple_candidates: float = 0.2
    single_closings: float = 1 / 3
    multiple_closings: float = 0.3
    k_max: int = 3
    stall_limit: int = 5000

    def __post_init__(self) -> None:
        require_number("The share of candidates for k = 1", self.single_candidates, 0, 1, above=True)
        require_number("The share of candidates for k > 1", self.multiple_candidates, 0, 1, above=True)
        require_number("The share of closings for k = 1", self.single_closings, 0, 100, above=True)
        require_number("The share of closings for k > 1", self.multiple_closings, 0, 100, above=True)
        require_count("The largest neighbourhood k", self.k_max, 1, 10)
        require_count("The stall limit", self.stall_limit, 1)


@dataclass(frozen=True, slots=True)
class SearchOptions:
    """Without a time limit the search stops by itself, and a seed always gives the same answer.

    `effort` scales how long the fast method persists when there is no time limit. With `feeders`, which are
    named by buses on them, only their switches and ties move.
    """

    method: Method = "fast"
    seed: int = 1
    time_limit_s: float | None = None
    effort: Effort = "normal"
    classic: ClassicOptions = field(default_factory=ClassicOptions)
    feeders: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        require_choice("The method", self.method, ("fast", "classic"))
        require_count("The seed", self.seed)
        require_choice("The effort", self.effort, ("quick", "normal", "thorough"))
        if self.time_limit_s is not None:
            require_number("The time limit (s)", self.time_limit_s, 0, above=True)
