"""Progress and Stop for a long study."""

import threading
from collections.abc import Callable

from gridreconf.model import Cancelled

Progress = Callable[[float], None]


def report_progress(fraction: float, stop: threading.Event | None, progress: Progress | None) -> None:
    """Pass on the fraction done, or raise Cancelled if the study was asked to stop."""
    if stop is not None and stop.is_set():
        raise Cancelled("Stopped.")
    if progress is not None:
        progress(fraction)
