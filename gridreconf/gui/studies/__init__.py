"""The studies that the window offers. One line of STUDIES gives a study its menu entry and its tab."""

import importlib
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from gridreconf.gui.document import Document

__all__ = ["STUDIES", "StudyEntry"]


class StudyEntry(NamedTuple):
    """`panel` is the module, within this folder, and the class. It is imported when it is first opened."""

    key: str
    title: str
    icon: str
    panel: str

    def create(self, document: Document) -> QWidget:
        module, _, name = self.panel.rpartition(".")
        made: QWidget = getattr(importlib.import_module(f"{__name__}.{module}"), name)(document)
        return made


STUDIES = (
    StudyEntry("order", "Switching order", "order", "order.OrderPanel"),
    StudyEntry("restoration", "Restoration", "restore", "restoration.RestorationPanel"),
    StudyEntry("story", "Story of the fault", "play", "story.StoryPanel"),
    StudyEntry("contingency", "Contingency", "warning", "contingency.ContingencyPanel"),
    StudyEntry("day", "Day", "day", "day.panel.DayPanel"),
    StudyEntry("tradeoff", "Trade-off", "tradeoff", "curves.TradeoffPanel"),
    StudyEntry("operations", "Operations", "chart", "curves.OperationsPanel"),
    StudyEntry("siting", "Best sites", "siting", "siting.SitingPanel"),
    StudyEntry("scenarios", "Scenarios", "scenarios", "scenarios.ScenariosPanel"),
)
