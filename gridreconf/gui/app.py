"""Starts the window. Qt is imported late, so that its absence can be explained."""

import os
import sys
from pathlib import Path

from gridreconf import formats
from gridreconf.formats import Reading, ReadOptions
from gridreconf.gui import display_check
from gridreconf.model import InputError


def run(source: str | None, options: ReadOptions, state: Path | None = None) -> int:
    """Show a network, a scenario or the 135-bus system until the window is closed. Gives the exit status.

    A source that cannot be read raises InputError, unless it is a file and there is a screen to say so on.
    A table of `state` is offered once the window can solve it.
    """
    bundled = source is None or source in formats.bundled_networks() or source in formats.examples()
    origin = source if bundled else Path(source or "")
    obstacle = display_check.obstacle()
    reading: Reading | None = None
    try:
        reading = formats.read(source, options)
    except InputError as error:
        unseen = obstacle or os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal"))
        if unseen or state or not os.path.exists(source or ""):  # noqa: PTH110 (never raises)
            raise
        print(error, file=sys.stderr)
    if obstacle:
        print(obstacle, file=sys.stderr)
        return display_check.CANNOT_START
    from gridreconf.gui.session import run_session

    return run_session(origin, reading, state)
