"""The errors that a user can meet. Each message names the element and the remedy."""

from collections.abc import Sequence

_MOST_FAULTS_SHOWN = 25


class GridreconfError(Exception):
    """Root of every error that is meant to be shown to the user as it is."""


class InputError(GridreconfError):
    """A file, flag or value is wrong. `faults` holds every fault found, one sentence each."""

    def __init__(self, faults: str | Sequence[str]) -> None:
        self.faults = (faults,) if isinstance(faults, str) else tuple(faults)
        lines = list(self.faults[:_MOST_FAULTS_SHOWN])
        if len(self.faults) > len(lines):
            lines.append(f"... and {len(self.faults) - len(lines):,} more.")
        super().__init__("\n".join(lines))


class IslandError(InputError):
    """The unit at position `unit` among the scenario's generators can form no island."""

    def __init__(self, message: str, unit: int) -> None:
        super().__init__(message)
        self.unit = unit


class Cancelled(GridreconfError):
    """Work that has no useful partial result was stopped on request."""
