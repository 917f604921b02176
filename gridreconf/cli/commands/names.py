"""The name and the id of every bus and branch."""

from argparse import ArgumentParser, Namespace

from gridreconf.cli.arguments import read_study
from gridreconf.cli.as_text import print_table
from gridreconf.cli.outcome import DONE
from gridreconf.model import InputError, Network, text
from gridreconf.model.switchgear import switches_of
from gridreconf.reporting import lookup
from gridreconf.reporting.names import branch_name, bus_name, bus_names, gear_name


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--find", metavar="TEXT", help="only those with this in a name or an id, the best first"
    )


def run(args: Namespace) -> int:
    network = read_study(args).scenario.network
    found = [("bus", key) for key in network.bus_index] + [("branch", key) for key in network.branch_index]
    if args.find is not None:
        found = [(each.kind, each.id) for each in lookup.matches(network, args.find)]
    if not found:
        raise InputError(f"Nothing has {args.find!r} in its name or id. Leave out --find to list them all.")
    print_table([("Name", "Id", "Switches", "Between"), *(_row(network, *each) for each in found)], "<<<<")
    return DONE


def _row(network: Network, kind: str, key: str) -> tuple[str, ...]:
    if kind == "bus":
        return text.title(bus_name(network, key)), key, "", ""
    branch = network.branch(key)
    switches = gear_name(network, key) if switches_of(branch) else "none"
    return text.title(branch_name(network, key)), key, switches, bus_names(network, branch.buses_at("both"))
