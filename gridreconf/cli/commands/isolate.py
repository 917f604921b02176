"""Make branches dead for a crew, moving their load away first."""

import dataclasses
from argparse import ArgumentParser, Namespace

from gridreconf.cli.arguments import add_restoration_options, add_results, study_and_assumptions
from gridreconf.cli.profiles import add_hold_options, hold_from, hours_to_hold
from gridreconf.cli.progress import PREPARING, status_line, stop_on_interrupt
from gridreconf.cli.reading import id_list
from gridreconf.cli.restorations import finish
from gridreconf.formats import save_study
from gridreconf.model import InputError, Work


def add_arguments(parser: ArgumentParser) -> None:
    add_results(parser)
    group = parser.add_argument_group("the work")
    group.add_argument("--work", type=id_list, action="extend", metavar="IDS", help="the branches to work on")
    add_restoration_options(group, operations=10, effort="quick")
    group.add_argument("--one-stage", action="store_true", help="changes nothing: work always has one stage")
    add_hold_options(parser)


def run(args: Namespace) -> int:
    from gridreconf.restoration.restoring import plan_work, prepare

    study, assumptions = study_and_assumptions(args)
    saved, branches = None if args.work else study.work, study.scenario.network.branches
    if not (args.work or saved):
        example = branches[0].id if branches else "7"
        raise InputError(f"No work is given. Name the branch to work on, as in --work {example}.")
    if saved and saved.start and args.at is None:
        args.at = saved.start
        if args.until is None and args.hours is None:
            args.hours = saved.hours
    work, hold = saved.branches if saved else frozenset(args.work), hold_from(args)
    study, (first, *later), held = hours_to_hold(args, study)
    with status_line(PREPARING) as show:
        prepare()
        show("Finding where the load can go")
        with stop_on_interrupt() as stop:
            found = plan_work(first, work, also=later, effort=args.effort or "quick", stop=stop)
    if args.save:
        wanted = Work(work, *hold) if hold else Work(work)
        save_study(
            dataclasses.replace(study, work=wanted, proposal=found.best.proposal(study.scenario)), args.save
        )
    return finish(args, found, study, assumptions + held)
