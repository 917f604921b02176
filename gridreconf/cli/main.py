"""The `gridreconf` command: choosing what to run, and turning errors into messages and exit statuses."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from gridreconf import __version__
from gridreconf.cli.arguments import add_scenario_options, add_state
from gridreconf.cli.commands import COMMANDS
from gridreconf.cli.outcome import BAD_INPUT, INTERRUPTED
from gridreconf.cli.reading import add_reading_options, reading_options
from gridreconf.cli.streams import guarded_streams
from gridreconf.model import Cancelled, GridreconfError


def main(words: Sequence[str] | None = None) -> int:
    # The matrices here are tiny, and a pool of idle BLAS threads would only compete with the search.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing and compiling make millions of objects that stay, and each collection walks them all.
    gc.set_threshold(50_000)
    words = sys.argv[1:] if words is None else words
    with guarded_streams() as output:
        try:
            status = _command(words[0], words[1:]) if words and words[0] in COMMANDS else _window(words)
        except Cancelled:
            print("Stopped before there was an answer.", file=sys.stderr)
            return INTERRUPTED
        except GridreconfError as error:
            print(f"Error: {error}", file=sys.stderr)
            return BAD_INPUT
        except KeyboardInterrupt:
            return INTERRUPTED
        output.flush()
        if output.failure:
            reason = output.failure.strerror or output.failure
            print(f"Error: The output could not be written: {reason}. Send it elsewhere.", file=sys.stderr)
            return BAD_INPUT
    return status


def _command(name: str, words: Sequence[str]) -> int:
    command, summary = importlib.import_module(f"gridreconf.cli.commands.{name}"), COMMANDS[name]
    parser = argparse.ArgumentParser(
        f"gridreconf {name}",
        usage="%(prog)s [NETWORK] [options]",
        description=f"{summary[0].upper()}{summary[1:]}.",
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    add_scenario_options(parser)
    add_reading_options(parser)
    return int(command.run(parser.parse_args(words)))


def _window(words: Sequence[str]) -> int:
    listing = "\n".join(f"  {name:<13}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "gridreconf",
        usage="%(prog)s [NETWORK] [options]\n       %(prog)s COMMAND [NETWORK] [options]",
        description="Reconfigure a distribution network with distributed generation.\n"
        f"Without a command, open the window.\n\ncommands (each has its own --help):\n{listing}",
        epilog="exit status: 0 done; 2 bad input; 3 nothing within limits found, or no convergence",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gridreconf {__version__}")
    add_state(parser.add_argument)
    add_reading_options(parser)
    args = parser.parse_args(words)
    from gridreconf.gui.app import run

    return run(args.network, reading_options(args), args.state)
