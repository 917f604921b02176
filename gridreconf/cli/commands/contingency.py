"""The restoration after a fault on each closed branch, the worst first."""

import textwrap
from argparse import ArgumentParser, Namespace

from gridreconf.cli import as_json, as_text
from gridreconf.cli.arguments import add_json, add_report, add_restoration_options, study_and_assumptions
from gridreconf.cli.outcome import DONE, INTERRUPTED, write_report
from gridreconf.cli.progress import PREPARING, as_bar, status_line, stop_on_interrupt


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)
    add_report(parser)
    add_restoration_options(parser.add_argument_group("each restoration"), operations=5, effort="quick")


def run(args: Namespace) -> int:
    from gridreconf.reporting.restoration import wording
    from gridreconf.reporting.restoration.as_json import of_contingency
    from gridreconf.restoration.restoring import prepare
    from gridreconf.restoration.screening import contingency

    study, assumptions = study_and_assumptions(args)
    with status_line(PREPARING) as show:
        prepare()
        with stop_on_interrupt() as stop:
            progress = as_bar(show, "Restoring after each fault")
            found = contingency(study.scenario, effort=args.effort or "quick", stop=stop, progress=progress)
    if args.report:
        from gridreconf.reporting.report.faults import contingency_report

        write_report(contingency_report(found, notes=assumptions), args.report)
    if args.json:
        as_json.print_json(of_contingency(found))
    else:
        as_text.print_heading(study.scenario.network)
        print(textwrap.fill(wording.contingency_summary(found), 100), end="\n\n")
        table = wording.fault_table(found)
        as_text.print_table(table, "<" + ">" * (len(table[0]) - 3) + "<<")
        as_text.print_caveats(study.scenario)
    return INTERRUPTED if found.skipped else DONE
