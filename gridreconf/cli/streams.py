"""Standard output and error that cannot end a command before it has written its files."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO, cast

# A reader such as `head` has seen enough. Windows says EINVAL.
_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)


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
        self._attempt("write", words)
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
    output, errors = Guarded(sys.stdout), Guarded(sys.stderr)
    with contextlib.redirect_stdout(cast(TextIO, output)), contextlib.redirect_stderr(cast(TextIO, errors)):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()
