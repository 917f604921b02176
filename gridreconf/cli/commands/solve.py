"""The search for the best open switches."""

import dataclasses
from argparse import ArgumentParser, Namespace

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import (
    add_results,
    add_search_options,
    study_and_assumptions,
)
from gridreconf.cli.outcome import DONE, no_answer, write_report
from gridreconf.cli.progress import PREPARING, as_percent, status_line, stop_on_interrupt
from gridreconf.cli.reading import id_list
from gridreconf.cli.sheets import write_sheet
from gridreconf.formats import save_study
from gridreconf.model import InputError, text
from gridreconf.reporting.notes import FLAGS, solution_notes


def add_arguments(parser: ArgumentParser) -> None:
    add_results(parser)
    add_search_options(parser)
    parser.add_argument(
        "--feeder",
        type=id_list,
        metavar="IDS",
        help="keep to the feeders that these buses are on, and their ties",
    )


def run(args: Namespace) -> int:
    from gridreconf import search
    from gridreconf.studies import within
    from gridreconf.studies.tolerated import tripped_violations

    study, assumptions = study_and_assumptions(args)
    if args.feeder == ():
        raise InputError("--feeder names no bus. Give the ids of buses, such as --feeder 40,64.")
    plan, options = None, dataclasses.replace(study.options, feeders=frozenset(args.feeder or ()))
    with status_line(PREPARING) as show:
        search.warm_up(study.options.method)
        with stop_on_interrupt() as stop:
            solution = within.solve(
                study.scenario,
                options,
                on_event=lambda event: show(f"Searching: objective {text.number(event.objective, 3)}"),
                stop=stop,
            )
        if args.plan or args.switching_sheet:
            from gridreconf.reporting.order import switching_plan

            progress = as_percent(show, "Checking the switching order")
            plan = switching_plan(
                study.scenario, solution.proposal.open, study.switching_limits, progress=progress
            )
    if args.json:
        as_json.print_json(as_json.of_solution(solution, plan if args.plan else None))
    else:
        as_text.print_solution(solution, plan if args.plan else None, study.energy_price)
    if args.save:
        save_study(dataclasses.replace(study, proposal=solution.proposal), args.save)
    if args.report:
        from gridreconf.reporting.report import Subject, compose

        subject = Subject(
            solution.proposal,
            solution.events,
            study.switching_limits,
            moved_buses=study.moved_buses,
            assumptions=(*assumptions, *solution_notes(solution, FLAGS)),
            price=study.energy_price,
        )
        write_report(compose(subject), args.report)
    if plan and args.switching_sheet:
        from gridreconf.reporting.order import way_back_of

        back = way_back_of(solution.proposal, plan)
        write_sheet(args, [("The switching", plan)], back, (*solution_notes(solution, FLAGS), *assumptions))
    if tripped := tripped_violations(solution.after):
        return no_answer(f"This is not safe. {tripped[0].message} `gridreconf restore` allows for that.")
    if solution.after.holds_margin:
        return DONE
    if solution.after.feasible:
        return no_answer(
            f"No configuration was found that holds a margin of {study.scenario.margin_pct:g}%. "
            f"{solution.after.margin_violations[0].message}"
        )
    return no_answer(as_text.why_infeasible(solution))
