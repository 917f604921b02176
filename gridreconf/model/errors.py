"""The errors that a user can meet. Each message names the element and the remedy."""

from collections.abc import Sequence

from gridreconf.model.text import capitalised

_MOST_SHOWN = 25


class GridreconfError(Exception):
    """Root of every error that is meant to be shown to the user as it is."""


class InputError(GridreconfError):
    """A file, flag or value is wrong. `problems` holds each that was found. `faults` is its older name."""

    def __init__(self, problems: str | Sequence[str]) -> None:
        self.problems = self.faults = (problems,) if isinstance(problems, str) else tuple(problems)
        lines = list(self.problems[:_MOST_SHOWN])
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines):,} more.")
        super().__init__("\n".join(lines))


class IslandError(InputError):
    """The unit at position `unit` among the scenario's generators can form no island, for that `cause`."""

    def __init__(self, unit: int, name: str, cause: str, remedy: str) -> None:
        super().__init__(f"{capitalised(name)} can form no island: {cause}. {remedy}.")
        self.unit, self.cause = unit, cause


class Cancelled(GridreconfError):
    """Work that has no useful partial result was stopped on request."""
