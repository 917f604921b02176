"""One power flow."""

from argparse import ArgumentParser, Namespace

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import (
    add_json,
    read_study,
)
from gridreconf.cli.outcome import DONE, no_answer
from gridreconf.cli.progress import PREPARING, status_line


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)


def run(args: Namespace) -> int:
    from gridreconf.powerflow import power_flow

    study = read_study(args)
    with status_line(PREPARING):
        result = power_flow(study.scenario)
    if args.json:
        as_json.print_json(as_json.of_flow(result))
    elif result.converged:
        as_text.print_flow(result, study.energy_price)
    return DONE if result.converged else no_answer(result.violations[0].message)
