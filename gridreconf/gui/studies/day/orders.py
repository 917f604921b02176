"""The checked order of every change of a day, in one table."""

from PySide6.QtCore import Signal

from gridreconf.days import Change, Day
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Task
from gridreconf.model import SwitchingLimits
from gridreconf.reporting.day.notes import day_plans
from gridreconf.reporting.order import DISCLAIMER, Plan, Step, sheet


class OrdersTable(TableView):
    """`plans` is None until the orders are worked out in the background. `steps` has one for each row."""

    checked = Signal()

    def __init__(self) -> None:
        super().__init__("Switching orders of the day")
        self.plans: list[Plan] | None = None
        self.steps: list[tuple[Change, int, Step]] = []
        self._asked: tuple[Day | None, SwitchingLimits] | None = None
        self.task = Task(self)
        self.task.succeeded.connect(self._take)
        self.setToolTip(DISCLAIMER)

    def follow(self, day: Day | None, limits: SwitchingLimits) -> None:
        if (day, limits) != self._asked:
            self._asked, self.plans, self.steps = (day, limits), None, []
            self.task.cancel()
            self.fill(("Time", *sheet.HEADINGS[:-1]), [], (2,))
            if day:
                self.task.start(lambda stop, progress: (day, day_plans(day, limits, stop=stop)))

    def _take(self, found: tuple[Day, list[Plan]]) -> None:
        (day, self.plans), rows = found, []
        for change, plan in zip(day.changes, self.plans, strict=True):
            for number, step in enumerate(plan.steps, 1):
                _, words, *figures, flags = sheet.cells(number, step)
                lines = (*plan.notes * (number == 1), words, flags)
                rows.append((change.time, str(number), "\n".join(lines).strip(), *figures))
                self.steps.append((change, number, step))
        flagged = {at for at, (_, _, step) in enumerate(self.steps) if step.flags}
        self.fill(("Time", *sheet.HEADINGS[:-1]), rows, (2,), flagged)
        if all(step.worst_loading is None for *_, step in self.steps):
            self.hideColumn(1 + sheet.HEADINGS.index(sheet.LOADING))
        self.checked.emit()
