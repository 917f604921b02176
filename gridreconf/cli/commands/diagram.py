"""The one-line diagram, as an image or as its geometry."""

from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from pathlib import Path

from gridreconf.cli import as_json
from gridreconf.cli.arguments import (
    add_json,
    read_study,
)
from gridreconf.cli.outcome import DONE, needing_qt
from gridreconf.cli.progress import PREPARING, status_line
from gridreconf.cli.reading import id_list
from gridreconf.model import InputError, Scenario


def add_arguments(parser: ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="a .svg, .png or .pdf file")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--geographic", action="store_true", help="draw by the data's coordinates")
    extent.add_argument(
        "--feeder", type=id_list, metavar="IDS", help="only the feeders that these buses are on"
    )


def run(args: Namespace) -> int:
    from gridreconf import layout

    if not (args.output or args.json):
        raise InputError(
            "Say where the diagram goes: -o FILE (.svg, .png or .pdf), or --json for its geometry."
        )
    study = read_study(args)
    network = study.scenario.network
    geometry: layout.Geometry | None
    if args.feeder is not None:
        geometry = layout.feeders_alone(network, _feeder_buses(study.scenario, args.feeder))
    elif args.geographic:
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


def _feeder_buses(scenario: Scenario, bus_ids: Collection[str]) -> frozenset[str]:
    from gridreconf.powerflow import power_flow
    from gridreconf.studies.feeders import feeder_buses

    if not bus_ids:
        raise InputError("--feeder names no bus. Give the ids of buses, such as --feeder 40,64.")
    with status_line(PREPARING):
        return feeder_buses(power_flow(scenario), bus_ids)
