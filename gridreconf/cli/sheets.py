"""The flags of the switching sheet, and writing it."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gridreconf.cli.outcome import write_report
from gridreconf.model import InputError

if TYPE_CHECKING:
    from gridreconf.reporting.order import Plan

_SUFFIXES = (".pdf", ".html", ".htm", ".xlsx")


def add_sheet_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the switching sheet").add_argument
    add("--switching-sheet", type=_path, metavar="FILE", help="write it (.pdf, .html or .xlsx)")
    add("--sheet-number", default="", metavar="TEXT", help="its number in your register")
    add("--purpose", default="", metavar="TEXT", help="what the switching is for")
    add("--date", default="", metavar="TEXT", help="the day on which it is to be done")
    add("--paper", type=str.lower, choices=("a4", "letter"), help="default: as last set in the window, or a4")


def _path(word: str) -> Path:
    path = Path(word)
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"{path.name}: a switching sheet is PDF, HTML or a workbook. End it in .pdf, .html or .xlsx."
        )
    return path


def write_sheet(
    args: Namespace,
    orders: Sequence[tuple[str, "Plan"]],
    way_back: "Plan",
    notes: Sequence[str],
    window: str = "",
    purpose: str = "",
) -> None:
    """`orders` are titles and plans, in turn."""
    from gridreconf.reporting.order.practice import load_practice
    from gridreconf.reporting.report.switching_sheet import Header, Order, switching_sheet

    practice, header = load_practice(), Header(args.sheet_number, args.purpose or purpose, args.date, window)
    practice = replace(practice, paper=args.paper or practice.paper)
    sheet = switching_sheet([Order(*each) for each in orders], way_back, header, practice, notes)
    write_report(sheet, args.switching_sheet)
