"""The flags that name a table of profiles."""

import dataclasses
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import get_args

from gridreconf.cli.reading import name_and_column, reading_options
from gridreconf.days.profiled import HOLD_HOURS, Hold
from gridreconf.formats.profiles import ProfileTable, ProfileUnit, with_profile_table
from gridreconf.model import InputError, Scenario, Study
from gridreconf.reporting.day.notes import hold_sentence, profile_notes


def add_profile_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("profiles (--encoding and --decimal apply too)").add_argument
    add("--profiles", type=Path, metavar="FILE", help="default: the scenario's own, or illustrative shapes")
    add(
        "--profile-unit", type=str.lower, choices=get_args(ProfileUnit), help="for columns that state no unit"
    )
    add("--profile-sheet", metavar="NAME", help="the workbook's sheet that holds them")
    add(
        "--profile-column",
        type=name_and_column,
        action="append",
        default=[],
        metavar="PROFILE=COLUMN",
        help="a profile's column by header or letter, as in load=Demand; load= for none (repeatable)",
    )
    add("--profile-day", metavar="DAY", help="one day of a longer table: a date, peak or generation")
    add("--profile-step", type=float, metavar="MINUTES", help="the length of rows that are only numbered")


def with_profiles_from(
    args: Namespace, study: Study, assumptions: tuple[str, ...]
) -> tuple[Study, tuple[str, ...]]:
    """The study with the profiles of the flags, if any, and all that was assumed. That is printed too."""
    if args.profiles is None:
        if args.profile_column or args.profile_day or args.profile_step or args.profile_sheet:
            raise InputError("A column, day, step or sheet is chosen from a file. Name it with --profiles.")
        return study, assumptions
    table = ProfileTable(args.profiles, reading_options(args), args.profile_sheet, args.profile_step)
    table.require_one_sheet()
    scenario, assumed = with_profile_table(
        study.scenario, table, args.profile_unit, dict(args.profile_column), args.profile_day
    )
    for sentence in assumed:
        print(f"Assumed: {sentence}", file=sys.stderr)
    return dataclasses.replace(study, scenario=scenario), assumptions + assumed


def add_hold_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("holding for the next hours").add_argument
    add("--at", metavar="TIME", help="work at that time's load, such as 12:00, and hold from then on")
    add("--hours", type=float, metavar="N", help=f"for how long (default: {HOLD_HOURS:g})")
    add("--until", metavar="TIME", help="or until that time")
    add_profile_options(parser)


def hold_from(args: Namespace) -> Hold | None:
    """The hours that the flags ask a state to hold for, if any."""
    if args.at is None:
        if args.hours is not None or args.until or args.profiles:
            raise InputError("Profiles and hours need the time to hold from. Give it, as in --at 12:00.")
        return None
    if args.until and args.hours is not None:
        raise InputError("--until and --hours both say when it ends. Give one of them.")
    if args.until:
        return Hold.between(args.at, args.until)
    return Hold(args.at, HOLD_HOURS if args.hours is None else args.hours)


def hours_to_hold(args: Namespace, study: Study) -> tuple[Study, list[Scenario], tuple[str, ...]]:
    """The study with any profiles; its scenario at `--at` and after, or as it is; and what that means."""
    hold = hold_from(args)
    if hold is None:
        return study, [study.scenario], ()
    study, assumptions = with_profiles_from(args, study, ())
    instants = hold.instants(study.scenario)
    notes = (hold_sentence(hold), *profile_notes(study.scenario))
    print(*notes, sep="\n", file=sys.stderr)
    return study, instants, assumptions + notes
