"""Something that can be written to a file. `control/exports.py` asks where, writes it and reports."""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

CSV = {".csv": "CSV table"}


class Export(NamedTuple):
    """`what` is as in "the switching order". `kinds` maps each file ending to its format's name.

    `write(path, stop, progress)` runs in a thread, and may give notes on what the format changes.
    What is `to_print` can be opened from the message that says it is written.
    """

    what: str
    kinds: Mapping[str, str]
    write: Callable[[Path, threading.Event, Callable[[float], None]], tuple[str, ...] | None]
    to_print: bool = False
