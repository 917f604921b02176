"""Isolate a fault, and restore supply."""

import dataclasses
import textwrap
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import add_restrictions, add_results, study_and_assumptions
from gridreconf.cli.outcome import DONE, no_answer, write_report
from gridreconf.cli.profiles import add_hold_options, hours_to_hold
from gridreconf.cli.progress import PREPARING, status_line
from gridreconf.formats import save_study
from gridreconf.model import InputError, Study

if TYPE_CHECKING:
    from gridreconf.studies.plan import Plan
    from gridreconf.studies.restoration.result import Restoration


def add_arguments(parser: ArgumentParser) -> None:
    add_results(parser)
    add_restrictions(
        parser.add_argument_group("the restoration"), "counted from the isolated state (default: 10)"
    )
    add_hold_options(parser)


def run(args: Namespace) -> int:
    from gridreconf.studies.restoration import wording
    from gridreconf.studies.restoration.restoring import restore

    study, assumptions = study_and_assumptions(args)
    if not study.scenario.faults:
        example = study.scenario.network.branches[0].id if study.scenario.network.branches else "7"
        raise InputError(f"No fault is given. Name the faulted branch, as in --fault {example}.")
    limits = study.switching_limits
    (first, *later), held = hours_to_hold(args, study)
    assumptions += held
    with status_line(PREPARING):
        found = restore(first, also=later)
        plans = (found.plan(None, limits), found.way_back(None, limits)) if args.plan or args.report else None
    if args.json:
        as_json.print_json(_as_json(found, study, plans if args.plan else None))
    else:
        _print(found, plans if args.plan else None)
    if args.save:
        basis = found.isolated.scenario
        save_study(dataclasses.replace(study, scenario=basis, proposal=found.best.proposal(basis)), args.save)
    if args.report and plans:
        from gridreconf.studies.report.faults import restoration_report

        write_report(restoration_report(found, found.best, plans, notes=assumptions), args.report)
    return DONE if found.feasible else no_answer(wording.limit_sentences(found.best)[0])


def _as_json(found: "Restoration", study: Study, plans: "tuple[Plan, Plan] | None") -> as_json.Object:
    from gridreconf.studies.restoration import wording

    best, scenario = found.best, found.isolated.scenario
    answer = as_json.of_flow(best.after) | best.as_json()
    answer |= {
        "feasible": found.feasible,
        "violations": [as_json.of_violation(each) for each in best.violations],
        "inherited_violations": [as_json.of_violation(each) for each in best.inherited],
        "method": "restoration",
        "seed": study.options.seed,
        "search_seconds": found.search_seconds,
        "faults": scenario.network.in_order(scenario.faults),
        "isolate": found.isolate,
        "lost_kw": found.lost_kw,
        "options": [each.as_json() for each in found.options],
        "proven_most": found.proven,
        "notes": wording.notes(found),
    }
    for name, plan in zip(("plan", "way_back"), plans or (), strict=False):
        answer |= {name: [step.as_json() for step in plan.steps], f"{name}_notes": plan.notes}
    return answer


def _print(found: "Restoration", plans: "tuple[Plan, Plan] | None") -> None:
    from gridreconf.studies.restoration import wording

    as_text.print_heading(found.before.scenario.network)
    print(textwrap.fill(f"{wording.fault_title(found)}. {wording.loss_sentence(found)}", 100), end="\n\n")
    as_text.print_table([wording.OPTION_HEADINGS, *map(wording.option_cells, found.options)], ">>>>><")
    for note in wording.notes(found):
        print(f"\n{textwrap.fill(note, 100)}")
    for option in found.options[len(found.options) > 1 :]:
        if dead := wording.dead_sentences(option):
            print(f"\n{wording.dead_heading(option)}")
            print(
                *(textwrap.fill(each, 100, initial_indent="  ", subsequent_indent="    ") for each in dead),
                sep="\n",
            )
    if plans:
        as_text.print_plan(plans[0], "Switching order", small_print=False)
        as_text.print_plan(plans[1], "The way back, after the repair")
