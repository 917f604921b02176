"""The best buses for a connected unit."""

from argparse import ArgumentParser, Namespace

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import (
    add_json,
    read_study,
)
from gridreconf.cli.outcome import DONE, no_answer
from gridreconf.cli.progress import PREPARING, as_percent, status_line


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("--kw", type=float, required=True, help="the generator's rating")


def run(args: Namespace) -> int:
    from gridreconf.powerflow import power_flow
    from gridreconf.studies.siting import best_sites

    scenario = read_study(args).scenario
    with status_line(PREPARING) as show:
        present = power_flow(scenario)
        if not present.converged:
            return no_answer(present.violations[0].message)
        siting = best_sites(scenario, args.kw, progress=as_percent(show, "Trying each bus"))
    if args.json:
        as_json.print_json(as_json.of_siting(siting))
    else:
        as_text.print_siting(siting)
    return DONE
