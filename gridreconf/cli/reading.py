"""The NETWORK argument and the reading options, which every command takes."""

import argparse
import sys

from gridreconf.formats import Reading, ReadOptions, bundled_networks, examples, read
from gridreconf.formats.dispatch import described
from gridreconf.formats.options import (
    DECIMAL_MARKS,
    IGNORE,
    IMPEDANCE_UNITS,
    POWER_UNITS,
    SWITCHABLE,
    with_columns,
)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network",
        nargs="?",
        metavar="NETWORK",
        help=f"a file or folder: {described()}; or one of: "
        f"{', '.join([*bundled_networks(), *examples()])} (default: the 135-bus system)",
    )
    add = parser.add_argument_group("reading a network").add_argument
    add("--switchable", choices=SWITCHABLE, help="every line, or only those with a switch in the file")
    add("--no-switch", type=id_list, default=(), metavar="IDS", help="branches that have no switch")
    add("--normally-open", type=id_list, metavar="IDS", help="the branches that are open as built")

    add = parser.add_argument_group("reading tables").add_argument
    add("--kv", type=float, help="the line-to-line voltage, for a table that states none")
    add("--source", type=id_list, metavar="IDS", help="the substation's bus, or several")
    add("--power-unit", choices=POWER_UNITS, help="the unit of the loads")
    add("--impedance-unit", choices=IMPEDANCE_UNITS, help="the unit of resistance and reactance")
    add("--base-mva", type=float, metavar="MVA", help="the base of values in per unit")
    add(
        "--column",
        type=name_and_column,
        action="append",
        default=[],
        metavar="ROLE=COLUMN",
        help="a column by header or letter, as in r=D or p=Demand; skip=E,F leaves some out (repeatable)",
    )
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="NAME",
        help="go on without a table, statement or model that is not understood (repeatable)",
    )
    add("--sheet", metavar="NAME", help="the sheet or file that holds the branches")
    add("--bus-sheet", metavar="NAME", help="the sheet or file that holds the buses")
    add("--encoding", help="the encoding of a text file, such as cp1250")
    add("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="the decimal mark: . or ,")


def reading_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        switchable=args.switchable,
        fixed=args.no_switch,
        normally_open=args.normally_open,
        kv=args.kv,
        sources=args.source,
        power_unit=args.power_unit,
        impedance_unit=args.impedance_unit,
        base_mva=args.base_mva,
        columns=with_columns({}, [*args.column, *((IGNORE, name) for name in args.ignore)]),
        sheet=args.sheet,
        bus_sheet=args.bus_sheet,
        encoding=args.encoding,
        decimal=args.decimal,
    )


def read_network(args: argparse.Namespace) -> Reading:
    """Read NETWORK, and print each assumption and warning to standard error."""
    reading = read(args.network, reading_options(args))
    for label, sentences in (("Assumed", reading.assumptions), ("Warning", reading.warnings)):
        for sentence in sentences:
            print(f"{label}: {sentence}", file=sys.stderr)
    return reading


def id_list(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


def name_and_column(text: str) -> tuple[str, str]:
    role, equals, column = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not a name and a column, such as r=D or load=B")
    return role.strip().lower(), column.strip()
