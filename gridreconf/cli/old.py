"""What each command does. Each imports what it needs when it runs, so that `--help` is immediate."""

import contextlib
import dataclasses
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from gridreconf.cli.arguments import options_from, scenario_from
from gridreconf.cli.progress import as_percent, status_line, stop_on_interrupt
from gridreconf.cli.reading import read_network, reading_options
from gridreconf.formats import export, save_study
from gridreconf.formats.scenario_file import SUFFIX
from gridreconf.model import InputError, Study, text

if TYPE_CHECKING:
    from gridreconf.search import Solution

DONE, NO_ANSWER = 0, 3
_PREPARING = "Preparing the solver (on first use it is compiled, which takes up to 30 s)"
_REPORT_SUFFIXES = (".html", ".htm", ".pdf")


def _study_and_assumptions(args: Namespace) -> tuple[Study, tuple[str, ...]]:
    reading = read_network(args)
    study = reading.study
    scenario, options = scenario_from(args, study.scenario), options_from(args, study.options)
    said = (*reading.assumptions, *reading.warnings)
    return dataclasses.replace(study, scenario=scenario, options=options), said


def _study(args: Namespace) -> Study:
    return _study_and_assumptions(args)[0]


def _no_answer(message: str) -> int:
    print(message, file=sys.stderr)
    return NO_ANSWER


def window(args: Namespace) -> int:
    from gridreconf.gui.app import run

    return run(args.network, reading_options(args))


def flow(args: Namespace) -> int:
    from gridreconf.cli import as_json, as_text
    from gridreconf.powerflow import power_flow

    scenario = _study(args).scenario
    with status_line(_PREPARING):
        result = power_flow(scenario)
    if args.json:
        as_json.print_json(as_json.of_flow(result))
    elif result.converged:
        as_text.print_flow(result)
    return DONE if result.converged else _no_answer(result.violations[0].message)


def solve(args: Namespace) -> int:
    from gridreconf import search
    from gridreconf.cli import as_json, as_text

    if args.report and args.report.suffix.lower() not in _REPORT_SUFFIXES:
        raise InputError(f"{args.report.name}: a report is HTML or PDF. End the name in .html or .pdf.")
    study, assumptions = _study_and_assumptions(args)
    plan = None
    with status_line(_PREPARING) as show:
        search.warm_up(study.options.method)
        with stop_on_interrupt() as stop:
            solution = search.solve(
                study.scenario,
                study.options,
                on_event=lambda event: show(f"Searching: objective {text.number(event.objective, 3)}"),
                stop=stop,
            )
        if args.plan:
            from gridreconf.studies.plan import switching_plan

            progress = as_percent(show, "Checking the switching order")
            plan = switching_plan(
                study.scenario, solution.proposal.open, study.switching_limits, progress=progress
            )
    if args.json:
        as_json.print_json(as_json.of_solution(solution, plan))
    else:
        as_text.print_solution(solution, plan)
    if args.save:
        save_study(dataclasses.replace(study, proposal=solution.proposal), args.save)
    if args.report:
        _write_report(study, solution, assumptions, args.report)
    if solution.after.feasible:
        return DONE
    return _no_answer(f"No configuration within limits was found. {solution.after.violations[0].message}")


def _write_report(study: Study, solution: "Solution", assumptions: tuple[str, ...], path: Path) -> None:
    from gridreconf.studies.report import Subject, compose

    subject = Subject(
        solution.proposal,
        solution.events,
        study.switching_limits,
        moved_buses=study.moved_buses,
        assumptions=(*assumptions, *solution.notes),
    )
    with _needing_qt():
        from gridreconf.gui.report import write_report
    write_report(compose(subject), path)


def tradeoff(args: Namespace) -> int:
    from gridreconf.cli import as_json, as_text
    from gridreconf.studies.tradeoff import tradeoff as find_front

    study = _study(args)
    with status_line(_PREPARING) as show, stop_on_interrupt() as stop:
        front = find_front(study.scenario, study.options, stop=stop, progress=as_percent(show, "Searching"))
    if args.json:
        as_json.print_json(
            {"seed": study.options.seed, "points": [as_json.of_flow(point) for point in front]}
        )
    elif front:
        as_text.print_front(front)
    return (
        DONE
        if front
        else _no_answer("No configuration within limits was found. `solve` names what is broken.")
    )


def diagram(args: Namespace) -> int:
    from gridreconf import layout
    from gridreconf.cli import as_json

    if not (args.output or args.json):
        raise InputError(
            "Say where the diagram goes: -o FILE (.svg, .png or .pdf), or --json for its geometry."
        )
    study = _study(args)
    network = study.scenario.network
    if args.geographic:
        geometry = layout.geographic(network)
        if geometry is None:
            raise InputError(f"{network.name} has no coordinates. Leave out --geographic.")
    else:
        geometry = layout.with_moved_buses(network, layout.one_line(network), study.moved_buses)
    if args.json:
        as_json.print_json(as_json.of_geometry(geometry))
    if args.output:
        from gridreconf.powerflow import power_flow

        with _needing_qt():
            from gridreconf.gui.diagram.export import export_diagram
        with status_line(_PREPARING):
            export_diagram(power_flow(study.scenario), geometry, args.output)
    return DONE


def site(args: Namespace) -> int:
    from gridreconf.cli import as_json, as_text
    from gridreconf.powerflow import power_flow
    from gridreconf.studies.siting import best_sites

    scenario = _study(args).scenario
    with status_line(_PREPARING) as show:
        present = power_flow(scenario)
        if not present.converged:
            return _no_answer(present.violations[0].message)
        siting = best_sites(scenario, args.kw, progress=as_percent(show, "Trying each bus"))
    if args.json:
        as_json.print_json(siting.as_json())
    else:
        as_text.print_siting(siting)
    return DONE


def convert(args: Namespace) -> int:
    study = _study(args)
    if args.output.suffix.lower() == SUFFIX:
        save_study(study, args.output)
    else:
        for sentence in export(study.scenario, args.output):
            print(f"Warning: {sentence}", file=sys.stderr)
    return DONE


@contextlib.contextmanager
def _needing_qt() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"Images and reports need Qt, which did not load ({error}). On Debian or Ubuntu, install "
            "libegl1, libgl1, libxkbcommon0, libdbus-1-3 and libfontconfig1."
        ) from None
