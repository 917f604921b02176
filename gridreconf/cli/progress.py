"""Progress on a terminal's standard error, and Ctrl+C as a request to stop with the best so far."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator

PREPARING = "Preparing the solver (on first use it is compiled, which takes up to 30 s)"


@contextlib.contextmanager
def status_line(first: str) -> Iterator[Callable[[str], None]]:
    """Gives a function that rewrites one line of status. Off a terminal it shows nothing."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _status: None
        return
    from tqdm import tqdm

    with tqdm(desc=first, bar_format="{desc}  [{elapsed}]", leave=False, miniters=0) as line:

        def show(status: str) -> None:
            line.set_description_str(status, refresh=False)
            line.update(0)

        yield show


def as_percent(show: Callable[[str], None], doing: str) -> Callable[[float], None]:
    return lambda fraction: show(f"{doing}: {fraction:.0%}")


def as_bar(show: Callable[[str], None], doing: str) -> Callable[[float], None]:
    return lambda fraction: show(f"{doing} [{'#' * round(20 * fraction):.<20}] {fraction:.0%}")


@contextlib.contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    stop = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda _signal, _frame: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)
