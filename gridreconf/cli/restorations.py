"""What `restore` and `isolate` print and write."""

import textwrap
from argparse import Namespace
from collections.abc import Sequence

from gridreconf.cli import as_json, as_text
from gridreconf.cli.outcome import DONE, no_answer, write_report
from gridreconf.cli.profiles import hold_from
from gridreconf.cli.sheets import write_sheet
from gridreconf.model import Study, SwitchingLimits
from gridreconf.reporting.day.notes import window_words
from gridreconf.reporting.order import Plan, plan_for, way_back
from gridreconf.reporting.restoration import wording
from gridreconf.reporting.restoration.as_json import of_option, of_work
from gridreconf.restoration.result import Restoration


def finish(args: Namespace, found: Restoration, study: Study, assumptions: Sequence[str]) -> int:
    """Print the answer, write the report and the sheet, and give the exit status."""
    stages, limits = found.stages or (found,), study.switching_limits
    worded = args.report or args.switching_sheet or (args.plan and not args.json)
    plans = _plans(stages, limits) if worded else []
    if args.json:
        as_json.print_json(_as_json(found, study, limits if args.plan else None))
    else:
        _print(found, plans if args.plan else [])
    if args.report:
        from gridreconf.reporting.report.faults import StageOrder, restoration_report

        orders = [StageOrder(each, each.best, plan) for each, plan in zip(stages, plans, strict=False)]
        write_report(restoration_report(orders, plans[-1], notes=assumptions), args.report)
    if args.switching_sheet:
        hold, titled = hold_from(args), list(zip(wording.order_titles(stages), plans, strict=False))
        notes = (*wording.sheet_notes(stages[-1].best), *assumptions)
        write_sheet(args, titled, plans[-1], notes, window_words(hold) if hold else "")
    broken = [each for each in (found, *found.stages) if not each.feasible]
    return no_answer(wording.limit_sentences(broken[0].best)[0]) if broken else DONE


def _plans(stages: Sequence[Restoration], limits: SwitchingLimits) -> list[Plan]:
    """That of each stage, and then the way back."""
    return [
        *(plan_for(each.proposal(), limits) for each in stages),
        way_back(stages[-1].at_the_end(), limits),
    ]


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
        "faults": scenario.network.in_order(scenario.faults - scenario.work),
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
    if found.planned:
        answer |= of_work(found)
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
        as_text.print_plan(plans[-1], wording.way_back_title(found))
    else:
        as_text.print_caveats(found.before.scenario)


def _print_options(found: Restoration) -> None:

    outcome, *notes = wording.notes(found)
    print(textwrap.fill(f"{wording.fault_title(found)}. {wording.loss_sentence(found)}", 100))
    print(textwrap.fill(outcome, 100), end="\n\n")
    table = wording.option_table(found)
    as_text.print_table(table, ">" * (len(table[0]) - 1) + "<")
    for note in notes:
        print(f"\n{textwrap.fill(note, 100)}")
    for option in found.options[1:] or found.options:
        if dead := wording.dead_sentences(option):
            print(f"\n{wording.dead_heading(option)}")
            for each in dead:
                print(textwrap.fill(each, 100, initial_indent="  ", subsequent_indent="    "))
