"""The panels of the studies, and the report's export. A panel's code is imported when it is first made."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from PySide6.QtGui import QAction
    from PySide6.QtWidgets import QWidget

    from gridreconf.gui.document import Document

__all__ = ["PANELS", "StudyPanel", "report_actions"]


class StudyPanel(NamedTuple):
    key: str
    title: str
    icon: str
    create: Callable[["Document"], "QWidget"]


def _order(document: "Document") -> "QWidget":
    from gridreconf.gui.studies.order import OrderPanel

    return OrderPanel(document)


def _tradeoff(document: "Document") -> "QWidget":
    from gridreconf.gui.studies.curves import TradeoffPanel

    return TradeoffPanel(document)


def _operations(document: "Document") -> "QWidget":
    from gridreconf.gui.studies.curves import OperationsPanel

    return OperationsPanel(document)


def _siting(document: "Document") -> "QWidget":
    from gridreconf.gui.studies.siting import SitingPanel

    return SitingPanel(document)


def _scenarios(document: "Document") -> "QWidget":
    from gridreconf.gui.studies.scenarios import ScenariosPanel

    return ScenariosPanel(document)


PANELS = (
    StudyPanel("order", "Switching order", "order", _order),
    StudyPanel("tradeoff", "Trade-off", "tradeoff", _tradeoff),
    StudyPanel("operations", "Operations", "chart", _operations),
    StudyPanel("siting", "Best sites", "siting", _siting),
    StudyPanel("scenarios", "Scenarios", "scenarios", _scenarios),
)


def report_actions(document: "Document", window: "QWidget") -> list["QAction"]:
    """The entries for the Export menu. They enable themselves when there is a proposal to report on."""
    from gridreconf.gui.studies.exporting import ReportExport

    return ReportExport(document, window).actions
