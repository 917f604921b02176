"""Writing the network in another format."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from gridreconf.cli.arguments import (
    read_study,
)
from gridreconf.cli.outcome import DONE
from gridreconf.formats import export, save_study
from gridreconf.formats.dispatch import described
from gridreconf.formats.scenario_file import SUFFIX


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", required=True, help=described(written=True)
    )


def run(args: Namespace) -> int:
    study = read_study(args)
    if args.output.suffix.lower() == SUFFIX:
        save_study(study, args.output)
    else:
        for sentence in export(study.scenario, args.output):
            print(f"Warning: {sentence}", file=sys.stderr)
    return DONE
