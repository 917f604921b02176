"""Isolate a fault, and restore supply."""

import dataclasses
import itertools
from argparse import ArgumentParser, Namespace

from gridreconf.cli.arguments import add_restoration_options, add_results, study_and_assumptions
from gridreconf.cli.profiles import add_hold_options, hours_to_hold
from gridreconf.cli.progress import PREPARING, status_line, stop_on_interrupt
from gridreconf.cli.restorations import finish
from gridreconf.formats import save_study
from gridreconf.model import InputError, NamedScenario, Study
from gridreconf.restoration.result import Restoration

_WHOLE_DAY = "The whole day"


def add_arguments(parser: ArgumentParser) -> None:
    add_results(parser)
    group = parser.add_argument_group("the restoration")
    add_restoration_options(group, operations=10, effort="normal")
    group.add_argument(
        "--one-stage",
        action="store_true",
        help="a crew is on site: use manual switches at once, and not in a second stage",
    )
    add_hold_options(parser)


def run(args: Namespace) -> int:
    from gridreconf.restoration.restoring import prepare, restore

    study, assumptions = study_and_assumptions(args)
    if not study.scenario.faults:
        example = study.scenario.network.branches[0].id if study.scenario.network.branches else "7"
        raise InputError(f"No fault is given. Name the faulted branch, as in --fault {example}.")
    study, (first, *later), held = hours_to_hold(args, study)
    with status_line(PREPARING) as show:
        prepare()
        show("Finding what can be restored")
        with stop_on_interrupt() as stop:
            found = restore(
                first, also=later, effort=args.effort or "normal", staged=not args.one_stage, stop=stop
            )
    if args.save:
        save_study(_with_answer(study, found, at_a_time=args.at is not None), args.save)
    return finish(args, found, study, assumptions + held)


def _with_answer(study: Study, found: Restoration, *, at_a_time: bool) -> Study:
    """The scenario of one time has no profiles, so the whole day's is kept beside it."""
    named, whole = study.named, study.scenario
    if at_a_time and (whole.profiles or any(unit.profile for unit in whole.generators)):
        names = (_WHOLE_DAY if number == 1 else f"{_WHOLE_DAY} {number}" for number in itertools.count(1))
        free = next(name for name in names if all(name != each.name for each in named))
        named += (NamedScenario(free, whole),)
    return dataclasses.replace(
        study, scenario=found.isolated.scenario, proposal=found.proposal(), named=named
    )
