"""How a command ends: its exit status, and the files that need Qt."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from gridreconf.model import InputError

if TYPE_CHECKING:
    from gridreconf.reporting.report.blocks import Report

DONE, BAD_INPUT, NO_ANSWER, INTERRUPTED = 0, 2, 3, 130


def no_answer(message: str) -> int:
    print(message, file=sys.stderr)
    return NO_ANSWER


def write_report(report: "Report", path: Path) -> None:
    with needing_qt():
        from gridreconf.gui.report import write_report as write
    write(report, path)


@contextlib.contextmanager
def needing_qt() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"Images and reports need Qt, which did not load ({error}). On Debian or Ubuntu, install "
            "libegl1, libgl1, libxkbcommon0, libdbus-1-3 and libfontconfig1."
        ) from None
