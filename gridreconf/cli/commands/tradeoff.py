"""The front of losses against unused DG."""

from argparse import ArgumentParser, Namespace

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import (
    add_json,
    add_search_options,
    read_study,
)
from gridreconf.cli.outcome import DONE, no_answer
from gridreconf.cli.progress import PREPARING, as_percent, status_line, stop_on_interrupt


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)
    add_search_options(parser, method=False)


def run(args: Namespace) -> int:
    from gridreconf.studies.tradeoff import tradeoff as find_front

    study = read_study(args)
    with status_line(PREPARING) as show, stop_on_interrupt() as stop:
        front = find_front(study.scenario, study.options, stop=stop, progress=as_percent(show, "Searching"))
    if args.json:
        as_json.print_json(
            {"seed": study.options.seed, "points": [as_json.of_flow(point) for point in front]}
        )
    elif front:
        as_text.print_front(study.scenario, front)
    if front:
        return DONE
    margin = f" with the margin of {study.scenario.margin_pct:g}%" if study.scenario.margin_pct else ""
    return no_answer(f"No configuration within limits{margin} was found. `solve` names what is broken.")
