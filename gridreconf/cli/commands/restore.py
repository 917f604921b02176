"""Isolate a fault, and restore supply."""

import dataclasses
import itertools
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import add_restoration_options, add_results, study_and_assumptions
from gridreconf.cli.outcome import DONE, no_answer, write_report
from gridreconf.cli.profiles import add_hold_options, hours_to_hold
from gridreconf.cli.progress import PREPARING, status_line, stop_on_interrupt
from gridreconf.formats import save_study
from gridreconf.model import InputError, NamedScenario, Study, SwitchingLimits
from gridreconf.reporting.order import Plan, plan_for, way_back
from gridreconf.reporting.restoration import wording
from gridreconf.reporting.restoration.as_json import of_option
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
    limits = study.switching_limits
    (first, *later), held = hours_to_hold(args, study)
    assumptions += held
    with status_line(PREPARING) as show:
        prepare()
        show("Finding what can be restored")
        with stop_on_interrupt() as stop:
            found = restore(
                first, also=later, effort=args.effort or "normal", staged=not args.one_stage, stop=stop
            )
    stages = found.stages or (found,)
    worded = args.report or (args.plan and not args.json)
    plans = _plans(stages, limits) if worded else []
    if args.json:
        as_json.print_json(_as_json(found, study, limits if args.plan else None))
    else:
        _print(found, plans if args.plan else [])
    if args.save:
        save_study(_with_answer(study, found, at_a_time=args.at is not None), args.save)
    if args.report:
        from gridreconf.reporting.report.faults import StageOrder, restoration_report

        orders = [StageOrder(each, each.best, plan) for each, plan in zip(stages, plans, strict=False)]
        write_report(restoration_report(orders, plans[-1], notes=assumptions), args.report)
    broken = [each for each in (found, *found.stages) if not each.feasible]
    return no_answer(wording.limit_sentences(broken[0].best)[0]) if broken else DONE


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


def _plans(stages: Sequence[Restoration], limits: SwitchingLimits) -> list[Plan]:
    """That of each stage, and then the way back."""
    return [*(plan_for(each.proposal(), limits) for each in stages), way_back(stages[-1].proposal(), limits)]


def _as_json(found: Restoration, study: Study, limits: SwitchingLimits | None) -> as_json.Object:
    """With `limits`, the orders too."""

    best, scenario = found.best, found.isolated.scenario
    answer = as_json.of_flow(best.after) | of_option(best)
    answer |= {
        "feasible": found.feasible,
        "violations": [as_json.of_violation(each) for each in best.violations],
        "inherited_violations": [as_json.of_violation(each) for each in best.inherited],
        "method": "restoration",
        "seed": study.options.seed,
        "search_seconds": found.search_seconds,
        "faults": scenario.network.in_order(scenario.faults),
        "remote_only": scenario.remote_only,
        "tripped": [each._asdict() for each in scenario.positions.trip.switches],
        "isolate": found.isolate,
        "lost_kw": found.lost_kw,
        "lost_customers": found.lost.customers,
        "options": [of_option(each) for each in found.options],
        "proven_most": found.proven,
        "notes": wording.notes(found),
        "stages": [_as_json(each, study, limits) for each in found.stages],
    }
    if limits:
        for name, plan in zip(("plan", "way_back"), _plans([found], limits), strict=True):
            answer |= {name: [step.as_json() for step in plan.steps], f"{name}_notes": plan.notes}
    return answer


def _print(found: Restoration, plans: Sequence[Plan]) -> None:

    as_text.print_heading(found.before.scenario.network)
    for at, stage in enumerate(found.stages or (found,)):
        if found.stages:
            print("\n" if at else "", wording.STAGE_TITLES[at], sep="", end="\n\n")
        _print_options(stage)
        if plans:
            as_text.print_plan(plans[at], "Switching order", small_print=False)
    if found.stages:
        print(f"\n{textwrap.fill(f'{wording.at_once_sentence(found)} --one-stage gives that.', 100)}")
    if plans:
        as_text.print_plan(plans[-1], "The way back, after the repair")
    else:
        as_text.print_caveats(found.before.scenario)


def _print_options(found: Restoration) -> None:

    print(textwrap.fill(f"{wording.fault_title(found)}. {wording.loss_sentence(found)}", 100), end="\n\n")
    table = wording.option_table(found)
    as_text.print_table(table, ">" * (len(table[0]) - 1) + "<")
    for note in wording.notes(found):
        print(f"\n{textwrap.fill(note, 100)}")
    for option in found.options[1:] or found.options:
        if dead := wording.dead_sentences(option):
            print(f"\n{wording.dead_heading(option)}")
            for each in dead:
                print(textwrap.fill(each, 100, initial_indent="  ", subsequent_indent="    "))
