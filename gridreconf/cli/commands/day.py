"""A day, period by period: the best schedule, the best single configuration, or the present switches."""

from __future__ import annotations

import dataclasses
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gridreconf import days
from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import add_results, add_search_options, study_and_assumptions
from gridreconf.cli.outcome import DONE, no_answer, write_report
from gridreconf.cli.profiles import add_profile_options, with_profiles_from
from gridreconf.cli.progress import PREPARING, as_percent, status_line, stop_on_interrupt
from gridreconf.cli.sheets import write_sheet
from gridreconf.formats import save_study
from gridreconf.model import InputError, Proposal, Study
from gridreconf.reporting.day import sheet, wording
from gridreconf.reporting.day.notes import breach_notes, day_notes, day_orders, day_plans, premises
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.notes import FLAGS

if TYPE_CHECKING:
    from gridreconf.reporting.order import Plan


def add_arguments(parser: ArgumentParser) -> None:
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--fixed", action="store_true", help="the best single configuration for the whole day")
    instead("--no-search", action="store_true", help="the present switches, period by period")
    add_results(parser)
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write the schedule as a table")
    add_profile_options(parser)
    add_search_options(parser, method=False)


def run(args: Namespace) -> int:
    study, assumptions = with_profiles_from(args, *study_and_assumptions(args))
    scenario, options, ordered = study.scenario, study.options, args.plan or args.switching_sheet
    with status_line(PREPARING) as show:
        answers = [days.present_day(scenario)]
        if not args.no_search:
            days.warm_up()
            with stop_on_interrupt() as stop:
                progress = as_percent(show, "Searching")
                if args.fixed:
                    answers.append(days.best_day(scenario, options, fixed=True, stop=stop, progress=progress))
                else:
                    answers = list(days.three_answers(scenario, options, stop=stop, progress=progress))
        day, progress = answers[-1], as_percent(show, "Checking the switching orders")
        plans = day_plans(day, study.switching_limits, progress=progress) if ordered else None
    if args.json:
        as_json.print_json(_as_json(answers, plans if args.plan else None) | {"seed": options.seed})
    else:
        _print(answers, plans if args.plan else None, study)
    _write_files(args, answers, study, assumptions)
    if args.switching_sheet:
        if not plans:
            raise InputError("No switch is operated in this day, so there is no switching sheet to write.")
        notes = (*premises(day), *assumptions)
        write_sheet(args, *day_orders(day, plans), notes, f"From {day.periods[0].time}", wording.PURPOSE)
    if day.holds_margin or (args.no_search and day.converged):
        return DONE
    return no_answer("\n".join((wording.verdict(day), *breach_notes(day, FLAGS))))


def _write_files(
    args: Namespace, answers: Sequence[days.Day], study: Study, assumptions: Sequence[str]
) -> None:
    day = answers[-1]
    if args.csv:
        sheet.write_csv(day, args.csv)
    if args.save:
        save_study(_with_answer(study, answers), args.save)
    if args.report:
        from gridreconf.reporting.day.report import day_report

        write_report(day_report(answers, study, FLAGS, assumptions=assumptions), args.report)


def _with_answer(study: Study, answers: Sequence[days.Day]) -> Study:
    """A single configuration is a proposal, and no schedule. What was not searched for stays as it was."""
    day = answers[-1]
    if day.kind == "schedule":
        return dataclasses.replace(study, schedule=days.Answers(*answers).kept(study.options))
    if day.kind == "fixed":
        state = day.periods[0].scenario
        proposal = Proposal(study.scenario, state.open, study.options, state.units_off)
        return dataclasses.replace(study, proposal=proposal)
    return study


def _totals(day: days.Day) -> as_json.Object:
    keys = (
        "loss_kwh",
        "unused_dg_kwh",
        "unserved_kwh",
        "objective",
        "operations",
        "feasible",
        "holds_margin",
    )
    return {key: getattr(day, key) for key in keys}


def _as_json(answers: Sequence[days.Day], plans: Sequence[Plan] | None) -> as_json.Object:
    day = answers[-1]
    periods = [
        {"time": each.time, "hours": each.hours, **as_json.of_flow(each.flow())} for each in day.periods
    ]
    changes: list[as_json.Object] = [
        {"period": each.at, "time": each.time, "to_close": each.to_close, "to_open": each.to_open}
        for each in day.changes
    ]
    for change, plan in zip(changes, plans or (), strict=False):
        change |= {"plan": [step.as_json() for step in plan.steps], "plan_notes": plan.notes}
    answer = _totals(day) | {"search_seconds": day.search_seconds, "notes": day_notes(day, FLAGS)}
    answer |= {
        "caveats": caveats(day.scenario),
        "answers": {each.kind: _totals(each) for each in answers},
        "changes": changes,
        "periods": periods,
    }
    if plans is not None:
        timed = ((change["time"], step) for change in changes for step in change["plan"])
        answer["plan"] = [{"time": time, **step} for time, step in timed]
    return answer


def _print(answers: Sequence[days.Day], plans: Sequence[Plan] | None, study: Study) -> None:
    day = answers[-1]
    as_text.print_heading(day.scenario.network)
    titles = ("", *(wording.TITLES[each.kind] for each in answers))
    as_text.print_table([titles, *sheet.side_by_side(answers, study.energy_price)], "<" + ">" * len(answers))
    ending = ", stopped early" if day.stopped else ""
    searched = f" (seed {study.options.seed}, {day.search_seconds:.2f} s{ending})"
    said = (wording.saving(answers[0], day) if len(answers) > 1 else "", wording.verdict(day))
    title = f"{titles[-1]}{'' if day.kind == 'present' else searched}."
    print(f"\n{textwrap.fill(' '.join(filter(None, (title, *said))), 100)}")
    as_text.print_caveats(day.scenario)
    print()
    rows = [(*row[:-2], " ".join(row[-2:]).strip()) for row in sheet.by_period(day)[1:]]
    headings = sheet.by_period(day)[0][:-1]
    as_text.print_table([headings, *rows], "<" + ">" * (len(headings) - 2) + "<")
    for note in premises(day):
        print(f"\n{textwrap.fill(note, 100)}")
    for change, plan in zip(day.changes, plans or (), strict=False):
        as_text.print_plan(plan, f"Switching order at {change.time}", small_print=change is day.changes[-1])
