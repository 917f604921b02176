"""Standard output and error that cannot end a command before it has written its files."""

import codecs
import contextlib
import errno
import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from typing import Any, TextIO, cast

# A reader such as `head` has seen enough. Windows says EINVAL.
_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)
# An id from a file must not steer the terminal. A return may only begin a line of progress.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|(?!\A)\r(?!\n| *\Z)")
_PLAIN = {
    "Δ": "d",
    "Ω": "ohm",
    "Σ": "sum",
    "≥": ">=",
    "≤": "<=",
    "→": "->",
    "×": "x",
    "±": "+/-",
    "°": " deg",
}
_PLAIN |= dict.fromkeys("−–—·─━┈╍", "-") | {"’": "'"} | dict.fromkeys("“”", '"')
_PLAIN |= {"µ": "u", "μ": "u", "┬": "+", "∠": "/"}


def _in_plain_letters(error: UnicodeError) -> tuple[str, int]:
    """What stands for a sign that the encoding lacks. A letter of an id is escaped, to stay exact."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    plain = _PLAIN.get(sign) or unicodedata.normalize("NFKC", sign)
    return plain.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error("gridreconf.plain", _in_plain_letters)


class Guarded:
    """Once a write fails, the rest is dropped. `failure` says why, unless the reader merely left."""

    def __init__(self, stream: TextIO | None) -> None:
        self.failure: OSError | None = None
        self._stream = stream
        self._broken = stream is None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, words: str) -> int:
        self._attempt("write", _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", words))
        return len(words)

    def flush(self) -> None:
        self._attempt("flush")

    def _attempt(self, method: str, *arguments: str) -> None:
        if self._broken:
            return
        try:
            getattr(self._stream, method)(*arguments)
        except OSError as error:
            self._broken = True
            self.failure = None if error.errno in _READER_LEFT else error
            # Python flushes what is left in the buffer as it exits, and would fail again.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self.fileno())


@contextlib.contextmanager
def guarded_streams() -> Iterator[Guarded]:
    """Guard both streams, and give standard output."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # On Windows, a file or a pipe is in cp1252 or the like.
            stream.reconfigure(errors="gridreconf.plain")
    output, errors = Guarded(sys.stdout), Guarded(sys.stderr)
    with contextlib.redirect_stdout(cast(TextIO, output)), contextlib.redirect_stderr(cast(TextIO, errors)):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()
