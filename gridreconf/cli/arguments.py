"""The commands' flags, and the scenario and search options that they describe."""

import argparse
import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridreconf import __version__
from gridreconf.cli.reading import add_reading_options, id_list
from gridreconf.formats.dispatch import described
from gridreconf.model import Generator, InputError, Scenario, SearchOptions

_COMMANDS = {
    "flow": "one power flow",
    "solve": "search for the best open switches",
    "tradeoff": "losses against unused DG",
    "diagram": "the one-line diagram as SVG, PNG or PDF, or its geometry",
    "site": "the best buses for a connected unit",
    "convert": "write the network in another format",
}


def parse(words: Sequence[str]) -> argparse.Namespace:
    """`command` names the function of `commands` to run. Without a command word, it is the window."""
    if not words or words[0] not in _COMMANDS:
        return _window_parser().parse_args(words)
    command = words[0]
    parser = argparse.ArgumentParser(
        f"gridreconf {command}",
        usage="%(prog)s [NETWORK] [options]",
        description=f"{_COMMANDS[command][0].upper()}{_COMMANDS[command][1:]}.",
        allow_abbrev=False,
    )
    parser.set_defaults(command=command)
    _add_outputs(parser, command)
    if command in ("solve", "tradeoff"):
        _add_search_options(parser, command)
    _add_scenario_options(parser)
    add_reading_options(parser)
    return parser.parse_args(words[1:])


def _window_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<10}{summary}" for name, summary in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        "gridreconf",
        usage="%(prog)s [NETWORK] [options]\n       %(prog)s COMMAND [NETWORK] [options]",
        description="Reconfigure a distribution network with distributed generation.\n"
        f"Without a command, open the window.\n\ncommands (each has its own --help):\n{listing}",
        epilog="exit status: 0 done; 2 bad input; 3 nothing feasible found, or no convergence",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(command="window")
    parser.add_argument("--version", action="version", version=f"gridreconf {__version__}")
    add_reading_options(parser)
    return parser


def _add_outputs(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command != "convert":
        add("--json", action="store_true", help="print one JSON object")
    if command == "solve":
        add("--plan", action="store_true", help="also give the checked switching order")
        add("--save", type=Path, metavar="SCENARIO", help="save the scenario with its result")
        add("--report", type=Path, metavar="FILE", help="write a report (.html or .pdf)")
    elif command == "diagram":
        add("-o", "--output", type=Path, metavar="FILE", help="a .svg, .png or .pdf file")
        add("--geographic", action="store_true", help="draw by the data's coordinates")
    elif command == "site":
        add("--kw", type=float, required=True, help="the unit's rating")
    elif command == "convert":
        add("-o", "--output", type=Path, metavar="FILE", required=True, help=described(written=True))


def _add_search_options(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("the search (a saved scenario brings its own settings)").add_argument
    if command == "solve":
        add("--method", choices=("fast", "classic"), help="default: fast")
    add("--seed", type=int, metavar="N", help="default: 1")
    add("--time-limit", type=float, dest="time_limit_s", metavar="SECONDS", help="default: stop by itself")
    add("--effort", choices=("quick", "normal", "thorough"), help="how long to persist without a time limit")
    add("--lock", type=id_list, metavar="IDS", help="switches that must stay as they are")
    add("--max-operations", type=int, metavar="N", help="counted from the present state")


def _add_scenario_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the scenario (IDS is a comma-separated list)").add_argument
    add(
        "--dg",
        action="append",
        default=[],
        metavar="BUS:KW[:island|connected]",
        help="add a unit (repeatable)",
    )
    add("--open", type=id_list, metavar="IDS", help="the open switches, in place of the present ones")
    add("--outage", type=id_list, metavar="IDS", help="branches that are out of service")
    add("--loss-weight", type=float, metavar="W", help="the price of a kW lost (default: 1)")
    add("--dg-weight", type=float, metavar="W", help="the price of a kW of DG left unused (default: 1)")
    add("--v-min", type=float, dest="v_min_pu", metavar="PU", help="the lowest voltage allowed at every bus")
    add("--v-max", type=float, dest="v_max_pu", metavar="PU", help="the highest voltage allowed at every bus")
    add("--load-scale", type=float, metavar="FACTOR", help="multiplies every load")


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def scenario_from(args: argparse.Namespace, scenario: Scenario) -> Scenario:
    """Units, locks and outages are added to the scenario's own; other flags replace its values."""
    numbers = ("loss_weight", "dg_weight", "v_min_pu", "v_max_pu", "load_scale", "max_operations")
    return scenario.replace(
        generators=(*scenario.generators, *map(_generator, args.dg)),
        locked=scenario.locked.union(getattr(args, "lock", None) or ()),
        outages=scenario.outages.union(args.outage or ()),
        **_given(args, "open", *numbers),
    )


def options_from(args: argparse.Namespace, options: SearchOptions) -> SearchOptions:
    return dataclasses.replace(options, **_given(args, "method", "seed", "time_limit_s", "effort"))


def _generator(word: str) -> Generator:
    """Read from the right, since a bus's id may itself hold a colon."""
    rest, _, last = word.rpartition(":")
    mode: Any = last.lower() if last.lower() in ("island", "connected") else "auto"
    bus, _, rating = (word if mode == "auto" else rest).rpartition(":")
    try:
        return Generator(bus, float(rating if bus else ""), mode)
    except ValueError:
        raise InputError(
            f"--dg {word} is not BUS:KW, BUS:KW:island or BUS:KW:connected. "
            "Write it as in --dg 51:2000:island."
        ) from None
