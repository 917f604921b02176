"""The one-line diagram, as an image or as its geometry."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gridreconf.cli import as_json
from gridreconf.cli.arguments import (
    add_json,
    read_study,
)
from gridreconf.cli.outcome import DONE, needing_qt
from gridreconf.cli.progress import PREPARING, status_line
from gridreconf.model import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="a .svg, .png or .pdf file")
    parser.add_argument("--geographic", action="store_true", help="draw by the data's coordinates")


def run(args: Namespace) -> int:
    from gridreconf import layout

    if not (args.output or args.json):
        raise InputError(
            "Say where the diagram goes: -o FILE (.svg, .png or .pdf), or --json for its geometry."
        )
    study = read_study(args)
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

        with needing_qt():
            from gridreconf.gui.diagram.export import export_diagram
        with status_line(PREPARING):
            export_diagram(power_flow(study.scenario), geometry, args.output)
    return DONE
