"""The `gridreconf` command: choosing what to run, and turning errors into messages and exit statuses."""

import gc
import io
import os
import sys
from collections.abc import Sequence

from gridreconf.cli import commands
from gridreconf.cli.arguments import parse
from gridreconf.model import GridreconfError

BAD_INPUT, INTERRUPTED = 2, 130


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # An id may not fit the terminal's encoding.
            stream.reconfigure(errors="backslashreplace")
    # The matrices here are tiny, and a pool of idle BLAS threads would only compete with the search.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing and compiling make millions of objects that stay, and each collection walks them all.
    gc.set_threshold(50_000)
    args = parse(sys.argv[1:] if words is None else words)
    try:
        status: int = getattr(commands, args.command)(args)
        if sys.stdout:
            sys.stdout.flush()
    except GridreconfError as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
