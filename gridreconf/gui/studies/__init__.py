"""The studies that the window offers. One line of STUDIES gives a study its menu entry and its tab."""

import importlib
from collections.abc import Callable
from typing import Literal, NamedTuple

from PySide6.QtWidgets import QWidget

from gridreconf import days
from gridreconf.gui.dialogs.elements import concerns_a_day
from gridreconf.gui.document import Document
from gridreconf.model import Study

__all__ = ["STUDIES", "StudyEntry", "wanted_page"]

Viewer = Literal["operator", "audience", "both"]


class StudyEntry(NamedTuple):
    """`panel` is the module, within this folder, and the class. It is imported when it is first opened.

    It opens by itself for its `viewer` when it is `wanted`. One for "both" stays open for a presentation.
    `prepare` loads or compiles kernels of its own, and is run in the background as the window starts.
    """

    key: str
    title: str
    icon: str
    panel: str
    wanted: Callable[[Study], bool] | None = None
    viewer: Viewer = "operator"
    prepare: Callable[[], None] | None = None

    def create(self, document: Document) -> QWidget:
        module, _, name = self.panel.rpartition(".")
        made: QWidget = getattr(importlib.import_module(f"{__name__}.{module}"), name)(document)
        return made


def _has_fault(study: Study) -> bool:
    return bool(study.scenario.faults) and not study.scenario.plans_work


def _has_work(study: Study) -> bool:
    return study.work is not None or bool(study.scenario.work)


def _prepare_faults() -> None:
    from gridreconf.restoration.restoring import prepare

    prepare()


STUDIES = (
    StudyEntry("order", "Switching order", "order", "order.OrderPanel"),
    StudyEntry(
        "restoration",
        "Restoration",
        "restore",
        "restoration.RestorationPanel",
        _has_fault,
        prepare=_prepare_faults,
    ),
    StudyEntry("work", "Planned work", "order", "work.WorkPanel", _has_work),
    StudyEntry("story", "Story of the fault", "play", "story.StoryPanel", _has_fault, "audience"),
    StudyEntry("contingency", "Contingency", "warning", "contingency.ContingencyPanel"),
    StudyEntry("day", "Day", "day", "day.panel.DayPanel", concerns_a_day, "both", days.warm_up),
    StudyEntry("tradeoff", "Trade-off", "tradeoff", "curves.TradeoffPanel"),
    StudyEntry("operations", "Operations", "chart", "curves.OperationsPanel"),
    StudyEntry("siting", "Best sites", "siting", "siting.SitingPanel"),
    StudyEntry("scenarios", "Scenarios", "scenarios", "scenarios.ScenariosPanel"),
)


def wanted_page(study: Study, *viewers: Viewer) -> str:
    """The key of the first entry for those viewers that is wanted now, or else an empty one."""
    return next(
        (each.key for each in STUDIES if each.viewer in viewers and each.wanted and each.wanted(study)), ""
    )
