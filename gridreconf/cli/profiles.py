"""The flags that name a table of profiles."""

import dataclasses
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import get_args

from gridreconf.cli.reading import reading_options
from gridreconf.formats.profiles import ProfileUnit, read_profiles
from gridreconf.model import Study


def add_profile_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("profiles (--encoding and --decimal apply too)").add_argument
    add("--profiles", type=Path, metavar="FILE", help="default: the scenario's own, or illustrative shapes")
    add(
        "--profile-unit", type=str.lower, choices=get_args(ProfileUnit), help="for columns that state no unit"
    )
    add("--profile-sheet", metavar="NAME", help="the workbook's sheet that holds them")


def with_profiles_from(
    args: Namespace, study: Study, assumptions: tuple[str, ...]
) -> tuple[Study, tuple[str, ...]]:
    """The study with the profiles of the flags, if any, and all that was assumed. That is printed too."""
    if args.profiles is None:
        return study, assumptions
    reading = read_profiles(args.profiles, reading_options(args), args.profile_unit, args.profile_sheet)
    for sentence in reading.assumptions:
        print(f"Assumed: {sentence}", file=sys.stderr)
    scenario = study.scenario.replace(profiles=reading.profiles)
    return dataclasses.replace(study, scenario=scenario), assumptions + reading.assumptions
