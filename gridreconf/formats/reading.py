"""What reading a file gives."""

from dataclasses import dataclass

from gridreconf.model import Study


@dataclass(frozen=True)
class Reading:
    """A study, what was taken for granted to make it, and what the user should check. One sentence each."""

    study: Study
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
