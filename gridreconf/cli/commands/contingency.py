"""The restoration after a fault on each closed branch, the worst first."""

import textwrap
from argparse import ArgumentParser, Namespace

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import add_json, add_report, add_restrictions, study_and_assumptions
from gridreconf.cli.outcome import DONE, write_report
from gridreconf.cli.progress import PREPARING, as_bar, status_line


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)
    add_report(parser)
    add_restrictions(
        parser.add_argument_group("each restoration"), "counted from the isolated state (default: 5)"
    )


def run(args: Namespace) -> int:
    from gridreconf.studies.restoration import wording
    from gridreconf.studies.restoration.screening import contingency

    study, assumptions = study_and_assumptions(args)
    with status_line(PREPARING) as show:
        found = contingency(study.scenario, progress=as_bar(show, "Restoring after each fault"))
    if args.report:  # First, since a reader such as `head` may end the long listing, and the command.
        from gridreconf.studies.report.faults import contingency_report

        write_report(contingency_report(found, notes=assumptions), args.report)
    if args.json:
        as_json.print_json(found.as_json())
    else:
        as_text.print_heading(study.scenario.network)
        print(textwrap.fill(found.summary, 100), end="\n\n")
        as_text.print_table([wording.FAULT_HEADINGS, *map(wording.fault_cells, found.faults)], "<>>><<")
    return DONE
