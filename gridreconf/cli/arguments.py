"""The flags that commands share, and the study that they describe."""

import argparse
import contextlib
import dataclasses
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gridreconf.cli.naming import as_id, take_names
from gridreconf.cli.reading import id_list, read_network, reading_options
from gridreconf.cli.sheets import add_sheet_options
from gridreconf.model import EnergyPrice, Generator, InputError, Network, Scenario, Study, text
from gridreconf.model.names import branch_name

_REPORT_SUFFIXES = (".html", ".htm", ".pdf")
# The scenario's fields that a flag of the same `dest` replaces.
_REPLACED = (
    "open",
    "loss_weight",
    "dg_weight",
    "v_min_pu",
    "v_max_pu",
    "load_scale",
    "max_operations",
    "margin_pct",
    "operation_cost",
    "remote_only",
)
_EFFORTS = ("quick", "normal", "thorough")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=_report_path, metavar="FILE", help="write a report (.html or .pdf)")


def add_results(parser: argparse.ArgumentParser) -> None:
    """The outputs of a command that proposes switching."""
    add_json(parser)
    parser.add_argument("--plan", action="store_true", help="also give the checked switching order")
    parser.add_argument("--save", type=Path, metavar="SCENARIO", help="save the scenario with its result")
    add_report(parser)
    add_sheet_options(parser)


def _report_path(word: str) -> Path:
    if (path := Path(word)).suffix.lower() not in _REPORT_SUFFIXES:
        raise InputError(f"{path.name}: a report is HTML or PDF. End the name in .html or .pdf.")
    return path


def add_search_options(parser: argparse.ArgumentParser, *, method: bool = True) -> None:
    group = parser.add_argument_group("the search (a saved scenario brings its own settings)")
    add = group.add_argument
    if method:
        add("--method", choices=("fast", "classic"), help="default: fast")
    add("--seed", type=int, metavar="N", help="default: 1")
    add("--time-limit", type=float, dest="time_limit_s", metavar="SECONDS", help="default: stop by itself")
    add("--effort", choices=_EFFORTS, help="how long to persist without a time limit")
    add_restrictions(group, "counted from the present state")


def add_restrictions(group: "argparse._ArgumentGroup", counted: str) -> None:
    """The flags of a command that operates switches. `counted` explains its cap on operations."""
    group.add_argument("--lock", type=id_list, metavar="IDS", help="switches that must stay as they are")
    group.add_argument("--max-operations", type=int, metavar="N", help=counted)
    group.add_argument(
        "--remote-only", action="store_true", default=None, help="leave the manual switches as they are"
    )


def add_restoration_options(group: "argparse._ArgumentGroup", *, operations: int, effort: str) -> None:
    """With the command's defaults, for its help."""
    add_restrictions(group, f"counted from the isolated state (default: {operations})")
    group.add_argument(
        "--effort",
        choices=_EFFORTS,
        help=f"how long to improve an answer that is not proven (default: {effort})",
    )


def add_state(add: Callable[..., object]) -> None:
    add(
        "--state",
        type=Path,
        metavar="FILE",
        help="a table of today's switch states, and any measured currents",
    )


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the scenario (IDS is a comma-separated list of ids, or of names in full)"
    ).add_argument
    add(
        "--dg",
        action="append",
        default=[],
        metavar="BUS:KW[:island|connected[:PROFILE]]",
        help="add a generator (repeatable)",
    )
    add_state(add)
    add("--generation", type=float, metavar="PERCENT", help="put every generator at this share of its rating")
    add("--open", type=id_list, metavar="IDS", help="the open switches, in place of the present ones")
    add("--outage", type=id_list, metavar="IDS", help="branches that are out of service, and isolated")
    add("--fault", type=id_list, action="extend", metavar="IDS", help="branches that have yet to be isolated")
    add("--loss-weight", type=float, metavar="W", help="the price of a kW lost (default: 1)")
    add(
        "--dg-weight",
        type=float,
        metavar="W",
        help="the price of a kW of generation left unused (default: 1)",
    )
    add("--v-min", type=float, dest="v_min_pu", metavar="PU", help="the lowest voltage allowed at every bus")
    add("--v-max", type=float, dest="v_max_pu", metavar="PU", help="the highest voltage allowed at every bus")
    add("--load-scale", type=float, metavar="FACTOR", help="multiplies every load")
    add(
        "--margin",
        type=float,
        dest="margin_pct",
        metavar="PERCENT",
        help="keep every limit with all loads this much higher, and lower",
    )
    add("--operation-cost", type=float, metavar="KW", help="what an operation must gain to be worth making")
    add("--energy-price", type=float, metavar="PER_MWH", help="also give losses in money; needs --currency")
    add("--currency", metavar="NAME", help="that of the energy price, such as EUR")


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _scenario_from(args: argparse.Namespace, scenario: Scenario) -> Scenario:
    """Units, locks, outages and faults are added to the scenario's own; other flags replace its values.

    A table of states tells of the network with those units, and before any load scale or new fault.
    """
    given, new_faults = _given(args, *_REPLACED), args.fault or ()
    scenario = scenario.replace(
        generators=(*scenario.generators, *(_generator(each, scenario.network) for each in args.dg)),
        locked=scenario.locked.union(getattr(args, "lock", None) or ()),
        outages=scenario.outages.union(args.outage or ()),
        **{name: value for name, value in given.items() if name != "load_scale"},
    )
    if args.generation is not None:
        from gridreconf.studies.present import with_generation

        scenario = with_generation(scenario, args.generation)
    if args.state:
        scenario = _in_state(args, scenario)
    scenario = scenario.replace(faults=scenario.faults.union(new_faults), **_given(args, "load_scale"))
    for key in (key for key in scenario.unswitched_outages if key in (args.outage or ())):
        name = text.capitalised(branch_name(scenario.network, key))
        message = (
            f"{name} has no switch, so nothing can have isolated it as --outage supposes, and supply "
            f"to either end would reach the failure. Use --fault {key}, which isolates its section."
        )
        if "lock" in args:  # The command operates switches, so its answer would be an unsafe instruction.
            raise InputError(message)
        print(f"Warning: {message}", file=sys.stderr)
    return scenario


def _in_state(args: argparse.Namespace, scenario: Scenario) -> Scenario:
    """The scenario with the table of `--state` taken. What that changes is printed."""
    from gridreconf.cli.as_text import print_table
    from gridreconf.formats.state import read_state
    from gridreconf.reporting import state
    from gridreconf.studies.present import with_state

    change = with_state(scenario, read_state(args.state, scenario.network, reading_options(args)))
    with contextlib.redirect_stdout(sys.stderr):
        print(f"State: {state.change_summary(change)} {state.off_normal_words(change.after)}.")
        if change.scalings:
            print_table(state.factor_rows(change), "<>>>>>")
        for sentence in state.change_warnings(change):
            print(f"Warning: {sentence}")
    return change.after


def _price_from(args: argparse.Namespace, saved: EnergyPrice | None) -> EnergyPrice | None:
    if args.energy_price is None and args.currency is None:
        return saved
    if args.energy_price is None or not (args.currency or saved):
        raise InputError(
            "Give the price of a MWh with its currency, as in --energy-price 120 --currency EUR."
        )
    return EnergyPrice(args.energy_price, args.currency or (saved.currency if saved else ""))


def study_and_assumptions(args: argparse.Namespace) -> tuple[Study, tuple[str, ...]]:
    """NETWORK with the flags applied, and what its reader assumed or warned of."""
    reading = read_network(args)
    study = reading.study
    take_names(args, study.scenario.network)
    options = dataclasses.replace(study.options, **_given(args, "method", "seed", "time_limit_s", "effort"))
    scenario, price = _scenario_from(args, study.scenario), _price_from(args, study.energy_price)
    study = dataclasses.replace(study, scenario=scenario, options=options, energy_price=price)
    return study, (*reading.assumptions, *reading.warnings)


def read_study(args: argparse.Namespace) -> Study:
    return study_and_assumptions(args)[0]


def _generator(word: str, network: Network) -> Generator:
    """Read from the right, since a bus's id may itself hold a colon."""
    moded = re.fullmatch(r"(.*):(island|connected|auto)(?::([^:]*))?", word, re.IGNORECASE)
    mode: Any = moded[2].lower() if moded else "auto"
    bus, _, rating = (moded[1] if moded else word).rpartition(":")
    try:
        rating_kw = float(rating if bus else "")
    except ValueError:
        raise InputError(
            f"--dg {word} is not BUS:KW, BUS:KW:island or BUS:KW:connected. "
            "Write it as in --dg 51:2000:island, or with a profile as in --dg 51:2000:connected:solar."
        ) from None
    return Generator(as_id(network, "bus", bus, "dg"), rating_kw, mode, profile=(moded and moded[3]) or "")
