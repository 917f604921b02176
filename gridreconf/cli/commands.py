"""What each command does. Each imports what it needs when it runs, so that `--help` is immediate."""

import dataclasses
import sys
from argparse import Namespace

from gridreconf.cli.arguments import options_from, scenario_from
from gridreconf.cli.progress import status_line, stop_on_interrupt
from gridreconf.cli.reading import read_study, reading_options
from gridreconf.model import Study, text

DONE, NO_ANSWER = 0, 3
_PREPARING = "Preparing the solver (on first use it is compiled, which takes up to 30 s)"


def _study(args: Namespace) -> Study:
    study = read_study(args)
    scenario, options = scenario_from(args, study.scenario), options_from(args, study.options)
    return dataclasses.replace(study, scenario=scenario, options=options)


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

    study = _study(args)
    with status_line(_PREPARING) as show:
        search.warm_up(study.options.method)
        with stop_on_interrupt() as stop:
            solution = search.solve(
                study.scenario,
                study.options,
                on_event=lambda event: show(f"Searching: objective {text.number(event.objective, 3)}"),
                stop=stop,
            )
    if args.json:
        as_json.print_json(as_json.of_solution(solution))
    else:
        as_text.print_solution(solution)
    if solution.after.feasible:
        return DONE
    return _no_answer(f"No configuration within limits was found. {solution.after.violations[0].message}")
